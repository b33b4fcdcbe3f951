import assert from "node:assert/strict";
import { expect, test } from "vitest";
import {
  DamagedBlockError,
  KCLOSE,
  KCREATE,
  KOPEN,
  KREADN,
  KREADP,
  lastError,
} from "../../src/ksam/library.ts";
import { walkImage } from "../../src/ksam/mod.ts";
import { depth } from "../support/depth.ts";
import { POINTERS, scan, Workout } from "../support/engine-workout.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { Model, shown } from "../support/model.ts";
import { randomKey, seededTest } from "../support/random.ts";
import { checkTree, sourceOf, sourceOfOpen } from "../support/tree.ts";

const SEEDS = depth(3, 6);
const reached = new Set();

/** Names what a change did, from where its key led beforehand and from the two shapes. */
function classify(op, place, before, after) {
  const grown = (kind) => after[kind] - before[kind];
  const newEdge = after.rightEdge.filter((number) => !before.rightEdge.includes(number));
  return {
    "append split": op === "insert" && grown("data") === 1 && place.atEnd,
    "midpoint split": op === "insert" && grown("data") === 1 && !place.atEnd,
    "three-way split": grown("data") === 2,
    "rewrite split": op === "rewrite" && grown("data") > 0,
    "index split": grown("index") === 1,
    "root split": grown("index") >= 2 && grown("depth") === 1,
    "multilevel split": grown("index") >= 3,
    "last key raised": op === "insert" && place.overshot,
    "free block reused": grown("free") < 0,
    "data block freed": grown("data") < 0,
    "redundant index block freed": grown("index") < 0,
    "new right edge": op === "delete" && newEdge.length >= 1,
    "new right edge of several levels": op === "delete" && newEdge.length >= 2,
    "file emptied": before.records.length > 0 && after.records.length === 0,
  };
}

seededTest(
  "the routines agree with a sorted list, and the tree stays sound",
  SEEDS,
  (random, seed) => {
    const disk = new MemoryDisk();
    const name = `/model-${seed}`;
    KCREATE(name, 1024, [0, 20, 0, 50][seed % 4], disk);
    const file = KOPEN(name, POINTERS, 2, disk);
    const model = new Model();
    const workout = new Workout(file, model, random);
    let shape = checkTree(sourceOfOpen(file));

    const change = (op, key, data) => {
      file.tree.search(key);
      const { block, slot, overshotLevel } = file.tree.path;
      const place = { atEnd: slot === block.count, overshot: overshotLevel >= 0 };
      workout[op](key, data);
      const before = shape;
      shape = checkTree(sourceOfOpen(file));
      assert.equal(shape.records.length, model.records.length);
      for (const [event, happened] of Object.entries(classify(op, place, before, shape))) {
        if (happened) reached.add(event);
      }
      workout.read();
      workout.read();
    };

    // 512 bytes between two records of 510 need three blocks.
    for (const [first, size] of [[1, 253], [3, 253], [2, 255]]) {
      change("insert", new Uint8Array(255).fill(first), new Uint8Array(size));
    }
    for (const target of [200, 40, 120, 0]) {
      const growing = model.records.length < target;
      while (model.records.length !== target) change(...workout.nextChange(growing));
      expect(shape.records).toEqual(model.records.map(shown));
    }
    expect(KCLOSE(file)).toBe(0);
    expect(checkTree(sourceOf(disk.bytes(name))).data).toBe(1);
  },
);

test("those runs reached every kind of split and collapse", () => {
  const none = { rightEdge: [], records: [] };
  expect([...reached].sort()).toEqual(Object.keys(classify("", {}, none, none)).sort());
});

// With two buffers every side table is built anew, and with many it is kept up through the changes.
seededTest("wide index blocks find every key", 6, (random, seed) => {
  const disk = new MemoryDisk();
  KCREATE(`/wide-${seed}`, 1024, 0, disk);
  const file = KOPEN(`/wide-${seed}`, POINTERS, seed % 2 ? 2 : 5000, disk);
  const workout = new Workout(file, new Model(), random);
  // No start; starts that share a few bytes; and starts that differ long before they end.
  const starts = [[""], ["abc", "abd", "ab\0"], [
    "a-long-start",
    "b-long-start",
    "b-long-start, and more",
  ]][seed % 3];
  const shortKey = () =>
    Uint8Array.of(
      ...new TextEncoder().encode(random.pick(starts)),
      ...new Uint8Array(random.between(1, 9)).map(() => random.pick([0, 0, 1, 255])),
    );
  workout.knownKey = shortKey;
  for (let step = 0; step < depth(1500, 6000); step++) {
    workout[random.pick(["insert", "insert", "delete"])](shortKey(), new Uint8Array(200));
    workout.read();
  }
  expect(checkTree(sourceOfOpen(file)).records).toEqual(workout.model.records.map(shown));
});

seededTest("a damaged image is refused by block, and never hangs a scan", 1, (random) => {
  const disk = new MemoryDisk();
  KCREATE("/sound", 1024, 0, disk);
  const sound = KOPEN("/sound", POINTERS, 2, disk);
  const workout = new Workout(sound, new Model(), random);
  for (let i = 0; i < 150; i++) workout.insert(randomKey(random, 40));
  KCLOSE(sound);

  let refused = 0;
  for (let round = 0; round < depth(400, 800); round++) {
    const bytes = disk.bytes("/sound").slice();
    for (let i = 0; i < 3; i++) {
      const block = random.pick([0, random.below(bytes.length / 1024)]);
      bytes[block * 1024 + random.below(random.pick([40, 1024]))] = random.pick([
        0,
        1,
        2,
        255,
        random.below(256),
      ]);
    }
    disk.put("/damaged", bytes);
    const file = KOPEN("/damaged", 1, 2, disk);
    try {
      if (file === -1) throw lastError();
      expect(scan(file, KREADN).length).toBeLessThan(10_000);
      expect(scan(file, KREADP).length).toBeLessThan(10_000);
    } catch (error) {
      expect(error).toBeInstanceOf(DamagedBlockError);
      if (file !== -1) {
        expect([...walkImage(sourceOf(bytes))].some((visit) => visit instanceof Error)).toBe(true);
      }
      refused++;
    }
    if (file !== -1) KCLOSE(file);
  }
  expect(refused).toBeGreaterThan(100);
});
