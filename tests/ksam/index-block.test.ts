import assert from "node:assert/strict";
import { expect } from "vitest";
import { replaceIndexRecord, writeIndexBlock } from "../../src/ksam/index-block.ts";
import { findSonSlot } from "../../src/ksam/index-search.ts";
import { Block, compareKeys, indexRecords, MAX_BLOCK_SIZE } from "../../src/ksam/mod.ts";
import { seededTest } from "../support/random.ts";

/** Keys of a few long parts, each from a short list, so that many share their hints. */
function keysOfParts(random) {
  const some = (least, most, make) => Array.from({ length: random.between(least, most) }, make);
  const byte = () => random.pick([0, 0, 1, 7, 255]);
  const parts = some(1, 4, () => some(1, 3, () => some(0, 11, byte)));
  const partFrom = (choices) => random.chance(0.03) ? [byte()] : random.pick(choices);
  return () => Uint8Array.from([...parts.flatMap(partFrom), ...some(1, 5, byte)]);
}

seededTest("an index block is searched rightly through all its changes", 2, (random) => {
  let mostLevels = 0;
  const levelsOf = ({ finer }) => 1 + Math.max(0, ...finer?.values().map(levelsOf) ?? []);
  for (let round = 0; round < 100; round++) {
    const newKey = keysOfParts(random);
    const records = Array.from({ length: random.between(1, 600) }, newKey).sort(compareKeys)
      .filter((key, i, keys) => i === 0 || compareKeys(key, keys[i - 1]) !== 0)
      .map((key) => ({ key, son: 1 }));
    if (random.chance(0.5)) records.push({ key: null, son: 1 });
    const block = new Block(1, new Uint8Array(MAX_BLOCK_SIZE));
    writeIndexBlock(block, records);

    for (let step = 0; step < 200; step++) {
      const key = (random.chance(0.25) && random.pick(records).key) || newKey();
      const slot = records.filter((record) =>
        record.key && compareKeys(record.key, key) < 0
      ).length;
      assert.equal(findSonSlot(block, key), slot);
      mostLevels = Math.max(mostLevels, levelsOf(block.indexHints));

      const old = records[slot];
      if (!old || records.length === 1 || !random.chance(0.1)) continue;
      const taken = old.key && compareKeys(old.key, key) === 0;
      const replacement = taken ? [] : [{ key, son: 2 }, old];
      if (replaceIndexRecord(block, slot, replacement)) records.splice(slot, 1, ...replacement);
    }
    assert.deepEqual(indexRecords(block), records);
  }
  expect(mostLevels).toBeGreaterThan(2);
});
