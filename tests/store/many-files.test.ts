import { expect, test } from "vitest";
import { MAX_FILES_WITHOUT_LIST } from "../../src/store/catalog/file-list.ts";
import * as ksam from "../../src/store/mod.ts";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { admin, get, openStore, put, stateOf } from "../support/store.ts";
import { cutPowerEverywhere, failEverywhere, RECOVER } from "./crash/harness.ts";
import { create, drop, flush, rename, write } from "./crash/operations.ts";

async function addFiles(store, from, to) {
  for (let i = from; i < to; i++) {
    await ksam.createFile(store, admin, { name: `f${1000 + i}`, blockSize: 1024 });
    await put(store, `f${1000 + i}`, "k", `${i}`);
  }
}

test("a create writes as much with 400 files as with 100, and few images stay open", async () => {
  const disk = new MemoryDisk();
  let written = 0;
  const open = disk.open.bind(disk);
  disk.open = (path, mode) => {
    const file = open(path, mode);
    // The journal writes zeros ahead, now and then.
    const counts = !path.includes("journal");
    return {
      ...file,
      write: (bytes, at) => (written += counts && bytes.length, file.write(bytes, at)),
    };
  };
  const store = await openStore(disk);
  const costs = [];
  for (const count of [100, 400]) {
    await addFiles(store, store.files().length, count);
    written = 0;
    await addFiles(store, count, count + 1);
    costs.push(written);
  }
  expect(costs[1]).toBeLessThan(costs[0] * 1.02);

  const state = await stateOf(store);
  // The journal and the reserve are open too.
  expect(disk.openFiles).toBeLessThanOrEqual(ksam.MAX_OPEN_IMAGES + 2);
  expect(await stateOf(await openStore(disk.afterPowerLoss(randomFrom(1))))).toEqual(state);
});

test("the list of files stays small, and one that is damaged, cut or missing is refused", async () => {
  const disk = new MemoryDisk();
  const store = await openStore(disk);
  await addFiles(store, 0, 40);
  for (let i = 0; i < 300; i++) {
    await put(store, "f1000", "k", `${i}`);
    await ksam.flushFile(store, admin, "f1000");
  }
  await store.close();
  const lists = disk.list("/data").filter((name) => name.endsWith(".ndjson"));
  expect(lists).toHaveLength(1);
  const path = `/data/${lists[0]}`;
  const bytes = disk.bytes(path).slice();
  expect(bytes.filter((byte) => byte === 10).length).toBeLessThanOrEqual(3 * 40);

  disk.put(path, bytes.subarray(0, bytes.lastIndexOf(10, -2) + 1));
  await expect(openStore(disk)).rejects.toThrow(`${path} is damaged`);
  disk.remove(path);
  await expect(openStore(disk)).rejects.toThrow(`${path} is missing`);
  disk.put(path, bytes);
  expect(await get(await openStore(disk), "f1000", "k")).toBe("299");
});

const NAMES = Array.from({ length: MAX_FILES_WITHOUT_LIST + 2 }, (_, i) => `f${i}`);
/** The list begins, grows, and is written anew once most of its files are gone. */
const WORKLOAD = [
  RECOVER,
  ...NAMES.map((name) => [create(name)]),
  [write(["f0", "k", 300], ["f1", "k", 300]), flush("f0")],
  [rename("f1", "g")],
  RECOVER,
  ...NAMES.slice(14).map((name) => [drop(name)]),
  [write(["g", "l", 300])],
];

seededTest(
  "power fails at every step of keeping the list of files",
  depth(0, 1),
  async (random) => {
    const steps = await cutPowerEverywhere(WORKLOAD, random);
    expect(steps.some((step) => step.endsWith("create /data/catalog-2.ndjson"))).toBe(true);
  },
);

test.runIf(depth(false, true))("EIO while the list is kept loses nothing", async () => {
  expect(await failEverywhere(WORKLOAD, "EIO", false, 23)).toBeGreaterThan(1000);
});
