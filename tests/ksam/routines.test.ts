import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import * as ksam from "../../src/ksam/library.ts";
import { rootPrefix } from "../../src/ksam/mod.ts";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { hex } from "../support/model.ts";
import { checkTree, sourceOf, sourceOfOpen } from "../support/tree.ts";

const { KCREATE, KOPEN, KCLOSE, KINSERT, KDELETE, KREAD, KREADK, KREADN, KREADP, KPOINT } = ksam;
const { keyArea, recordArea, lastError } = ksam;
const disk = new MemoryDisk();
const area = new Uint8Array(ksam.AREA_SIZE);
const keyIn = () => new TextDecoder().decode(ksam.readArea(area).key);
const numbered = (number, length = 8) => String(number).padStart(8, "0").padEnd(length, "k");

function fileOf(name, keys, { data = "x", freePercent = 0, on = disk, buffers = 2 } = {}) {
  KCREATE(name, 1024, freePercent, on);
  const file = KOPEN(name, 2, buffers, on);
  for (const key of keys) expect(KINSERT(file, 1, recordArea(key, data))).toBe(0);
  return file;
}

test("a new file is a root with the high value record, and one empty data block", () => {
  KCREATE("/new", 1024, 0, disk);
  expect(hex(disk.bytes("/new"))).toBe(
    "0afc0004000002000000ffff0100".padEnd(2048, "0") + "fe03".padEnd(2048, "0"),
  );
});

test.each([[2048, 50, 2048, 50], [512, 51, 1024, 0], [1500, -1, 1024, 0], [32768, 1.5, 1024, 0], [
  NaN,
  NaN,
  1024,
  0,
]])(
  "KCREATE with %s and %s makes blocks of %s, %s percent free",
  (size, percent, blockSize, freePercent) => {
    expect(KCREATE(`/fallback-${size}`, size, percent, disk)).toBe(0);
    expect(rootPrefix(disk.bytes(`/fallback-${size}`))).toMatchObject({ blockSize, freePercent });
  },
);

test("KOPEN falls back to one pointer and two buffers, and names why it fails", () => {
  KCREATE("/open", 1024, 0, disk);
  const file = KOPEN("/open", 0, 1, disk);
  expect(file.tree.blocks.pool.capacityBytes).toBe(2048);
  expect([ksam.KRESET(file, 0), ksam.KRESET(file, 1)]).toEqual([2, -1]);
  expect([KOPEN("/open", 1, 2, disk), lastError().message]).toEqual([-1, "/open is already open"]);
  expect([KCLOSE(file), KCLOSE(file), lastError().message]).toEqual([0, -1, "/open is closed"]);
  expect([KCREATE("/open", 1024, 0, disk), KOPEN("/absent", 1, 2, disk), lastError().code]).toEqual(
    [-1, -1, "ENOENT"],
  );
  disk.put("/text", new Uint8Array(4096).fill(65));
  expect([KOPEN("/text", 1, 2, disk), lastError().message]).toEqual([
    -1,
    expect.stringContaining("not be a KSAM image"),
  ]);
});

test("the return codes are the thesis's, and AB and AB\\0 are one key", () => {
  const file = fileOf("/codes", ["AB", "M"]);
  expect(["AB\0", "C", "Z"].map((key) => KREADK(file, 0, keyArea(key)))).toEqual([0, 1, 2]);
  expect(KINSERT(file, 0, recordArea("AB\0", ""))).toBe(3);
  expect(KINSERT(file, 0, recordArea("", "x"))).toBe(-1);
  expect(KREAD(file, 0, new Uint8Array(3))).toBe(-1);
});

test("reading backward from 29 gives 25, 20, 10", () => {
  const file = fileOf("/backward", ["10", "20", "25", "30", "40"]);
  expect(KPOINT(file, 0, keyArea("29"))).toBe(1);
  const keys = [];
  while (KREADP(file, 0, area) === 0) keys.push(keyIn());
  expect(keys).toEqual(["25", "20", "10"]);
});

test.each([["forward", 0], ["forward", 1], ["backward", 0], ["backward", 1]])(
  "a scan %s skips and repeats nothing while pointer %s deletes",
  (direction, deleter) => {
    const keys = Array.from({ length: 500 }, (_, i) => numbered(i));
    const file = fileOf(`/scan-${direction}-${deleter}`, keys, { data: "x".repeat(200) });
    if (direction === "backward") KPOINT(file, 0, keyArea("z"));
    const seen = [];
    while ((direction === "forward" ? KREADN : KREADP)(file, 0, area) === 0) {
      if (seen.push(keyIn()) % 7 > 0) expect(KDELETE(file, deleter, keyArea(keyIn()))).toBe(0);
    }
    expect(seen).toEqual(direction === "forward" ? keys : keys.toReversed());
  },
);

test("a load leaves the free percent in each block, and otherwise fills it", () => {
  const keys = Array.from({ length: 400 }, (_, i) => numbered(i));
  const file = fileOf("/load", keys, { data: "x".repeat(40), freePercent: 25 });
  const full = checkTree(sourceOfOpen(file)).freeBytes.slice(0, -1);
  expect(new Set(full)).toEqual(new Set([1022 - 15 * 50]));
});

test("a descending load makes a shallow tree", () => {
  const keys = Array.from({ length: 4000 }, (_, i) => numbered(4000 - i));
  expect(checkTree(sourceOfOpen(fileOf("/descending", keys, { data: "x".repeat(250) }))).depth)
    .toBe(2);
});

test("one area serves for keys and records of any lengths in turn", () => {
  const file = fileOf("/one-area", []);
  const records = [["AB", "1"], ["CD", "234"], ["EFG", "567"], ["HIJ", "890"]];
  for (const [key, data] of records) {
    area.set(recordArea(key, data));
    expect(KINSERT(file, 0, area)).toBe(0);
  }
  for (const [key, data] of records) {
    area.set(keyArea(key));
    expect(KREADK(file, 0, area)).toBe(0);
    expect(ksam.readArea(area)).toEqual(ksam.readArea(recordArea(key, data)));
  }
});

test("the least recently used buffer makes way", () => {
  KCLOSE(
    fileOf("/lru", [0, 1, 2, 3, 4, 5].map((i) => numbered(i, 255)), { data: "x".repeat(200) }),
  );
  const file = KOPEN("/lru", 1, 3, disk);
  const { device } = file.tree.blocks;
  const reads = [];
  const read = device.read.bind(device);
  device.read = (number, into) => (reads.push(number), read(number, into));
  for (const i of [0, 2, 0, 4, 0, 2]) KREADK(file, 0, keyArea(numbered(i, 255)));
  expect(reads).toEqual([1, 2, 3, 2]);
});

test("a failed write is code -1, and KPURGE can still save everything", () => {
  let failing = false;
  const on = faultyDisk(disk, () => {
    if (failing) throw diskError("ENOSPC");
  });
  const file = fileOf("/failing", Array.from({ length: 50 }, (_, i) => numbered(i)), {
    data: "x".repeat(200),
    on,
  });
  failing = true;
  expect([KCLOSE(file), lastError().code]).toEqual([-1, "ENOSPC"]);
  failing = false;
  expect(ksam.KPURGE(file)).toBe(0);
  expect(checkTree(sourceOf(disk.bytes("/failing"))).records).toHaveLength(50);
});

test("a full file refuses a split, also part-way, and takes records again after deletes", () => {
  const file = fileOf("/full", [], { buffers: depth(200, 2) });
  const data = new Uint8Array(253);
  let count = 0;
  while (KINSERT(file, 0, recordArea(numbered(2 * count, 255), data)) === 0) count++;
  expect(lastError()).toBeInstanceOf(ksam.FileFullError);

  // With one block free, a three-way split gets its first block and not its second.
  for (const number of [0, 2]) expect(KDELETE(file, 0, keyArea(numbered(number, 255)))).toBe(0);
  ksam.KPURGE(file);
  const before = disk.bytes("/full").slice();
  expect(checkTree(sourceOf(before), { records: false })).toMatchObject({ free: 1 });
  expect(rootPrefix(before).end).toBe(65_535);
  expect(KINSERT(file, 0, recordArea(numbered(5, 255), new Uint8Array(255)))).toBe(-1);
  expect(lastError()).toBeInstanceOf(ksam.FileFullError);
  ksam.KPURGE(file);
  expect(Buffer.compare(disk.bytes("/full"), before)).toBe(0);

  expect(KINSERT(file, 0, recordArea(numbered(5, 255), data))).toBe(0);
});
