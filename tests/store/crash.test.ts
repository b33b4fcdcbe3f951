import assert from "node:assert/strict";
import { expect, test } from "vitest";
import * as ksam from "../../src/store/mod.ts";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { openStore } from "../support/store.ts";
import {
  assertOneOf,
  cutPowerEverywhere,
  failEverywhere,
  powerLosses,
  RECOVER,
  UPGRADE,
} from "./crash/harness.ts";
import {
  backup,
  bulk,
  create,
  drop,
  flush,
  later,
  newSegment,
  once,
  rename,
  reorganize,
  together,
  upload,
  user,
  write,
} from "./crash/operations.ts";

const WORKLOAD = [
  RECOVER,
  [create("a")],
  [create("b")],
  [write(["a", "k1", 600]), write(["a", "k5", 1900], ["b", "k5", 10]), write(["a", "k3", 900])],
  UPGRADE,
  [
    write(["a", "k2", 700], ["b", "k2", 700]),
    flush("a"),
    later(write(["a", "k4", 800], ["a", "k1", 20])),
  ],
  [bulk("b", "upsert", ["k9", "k2", "k7"])],
  [write(["a", "k5", null], ["b", "k6", 1200]), later(write(["a", "k6", 500]))],
  RECOVER,
  [newSegment, once("key", ["a", "k0", 1500])],
  [rename("a", "c"), write(["b", "k1", 300])],
  [create("a")],
  [bulk("a", "insert", ["n3", "n1", "n2"])],
  [user("clerk"), write(["a", "n0", 400], ["c", "k3", null])],
  [bulk("c", "replace", ["r1"])],
  [write(["b", "k8", 50]), drop("c")],
  [reorganize("b")],
  [backup],
  [upload("a", ["u2", "u1"]), write(["b", "k3", 40])],
  [together(["a", "upsert", ["u1", "t1"]], ["b", "replace", ["t2", "t3"]])],
  [write(["a", "n9", 999], ["b", "k0", 999])],
];

seededTest(
  "power fails at every step, and again at every step of some recoveries",
  depth(1, 3),
  async (random) => {
    const steps = await cutPowerEverywhere(WORKLOAD, random);
    expect(steps.length).toBeGreaterThan(300);
    // The format is written once for the new directory, and twice by the upgrade.
    expect(steps.filter((step) => step.endsWith("rename /data/format.new"))).toHaveLength(3);
  },
);

test.each(["journal/0", "files/", "checksums/", "checkpoint.new"])(
  "that test fails on a disk that only pretends to sync %s",
  async (part) => {
    const pretend = (disk) =>
      Object.assign(faultyDisk(disk, () => {}), {
        open: (path, mode) => ({
          ...disk.open(path, mode),
          ...(path.includes(part) && { sync: () => Promise.resolve() }),
        }),
      });
    const losses = await powerLosses(WORKLOAD, randomFrom(1), pretend);
    const checkAll = async () => {
      for (const { disk, states, step } of losses) {
        await assertOneOf(await openStore(disk), states, step);
      }
    };
    await expect(checkAll()).rejects.toSatisfy((error) =>
      error instanceof ksam.StoreError || error instanceof assert.AssertionError
    );
  },
);

test.each([["EIO", false], ["EIO", true], ["ENOSPC", true]])(
  "%s at every step loses nothing (lasting: %s)",
  async (code, lasting) => {
    expect(await failEverywhere(WORKLOAD, code, lasting)).toBeGreaterThan(300);
  },
);

test.each([false, true])(
  "a lack of descriptors at every step stops nothing, and loses nothing (lasting: %s)",
  async (lasting) => {
    expect(await failEverywhere(WORKLOAD, "EMFILE", lasting, depth(7, 1))).toBeGreaterThan(150);
  },
);
