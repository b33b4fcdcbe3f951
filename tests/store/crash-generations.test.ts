/** The crash test for keeping, dropping, restoring and redefining. */
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { openStore, stateOf } from "../support/store.ts";
import {
  createKeeping,
  dropAll,
  dropNewest,
  keep,
  renameAll,
  replacing,
  restoreNewest,
  supersede,
  toEbcdic,
} from "./crash/generations.ts";
import { cutPowerEverywhere, failEverywhere, RECOVER } from "./crash/harness.ts";
import { bulk, write } from "./crash/operations.ts";

const SHARED = { name: "letter", segments: [{ offset: 0, length: 1 }], duplicates: true };
const many = Array.from({ length: 7 }, (_, i) => ["x", `c${i}`, 1900]);

const WORKLOAD = [
  RECOVER,
  [createKeeping("x", { alternateKeys: [SHARED] })],
  [write(["x", "a1", 40])],
  [keep("x")],
  // The generation takes over blocks, and a whole volume, that only the journal has so far.
  [write(...many)],
  [replacing("x", bulk("x", "replace", ["b1", "b2"]))],
  [write(["x", "b3", 40])],
  [restoreNewest("x")],
  RECOVER,
  [dropNewest("x")],
  [keep("x", true)],
  [supersede("x", ["d1"])],
  [write(["x", "d2", 40])],
  [toEbcdic("x")],
  [renameAll("x", "y")],
  [dropAll("y")],
];

seededTest("power fails at every step of the generations", 1, async (random) => {
  const steps = await cutPowerEverywhere(WORKLOAD, random, depth(7, 1));
  const handovers = steps.filter((step) => /rename \/data\/files\/x\.ksam/.test(step));
  expect(handovers.length, "first images that were handed over").toBeGreaterThanOrEqual(4);
});

test.each([["EIO", false], ["EIO", true], ["ENOSPC", true], ["EMFILE", false]])(
  "%s throughout the workload loses no generation (lasting: %s)",
  async (code, lasting) => {
    expect(await failEverywhere(WORKLOAD, code, lasting, depth(59, 11))).toBeGreaterThan(150);
  },
);

test("whichever renames of a handover a power loss keeps, both contents survive", async () => {
  const [disk, random, losses] = [new MemoryDisk(), randomFrom(1), []];
  let renamed = false;
  const store = await openStore(faultyDisk(disk, (kind, path) => {
    renamed ||= kind === "rename" && path === "/data/files/x.ksam";
    if (!renamed || kind !== "sync" || path !== "/data/files") return;
    for (let i = 0; i < 20; i++) losses.push(disk.afterPowerLoss(random));
  }));
  for (
    const { run } of [createKeeping("x"), write(["x", "a1", 40]), bulk("x", "replace", ["b1"])]
  ) await run(store);
  const state = await stateOf(store);
  expect([Object.keys(state.files), losses.length >= 20]).toEqual([["x", "x@1"], true]);
  for (const after of losses) expect(await stateOf(await openStore(after))).toEqual(state);
});
