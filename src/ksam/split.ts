/** Making room. Each function here leaves the tree valid and the path stale. */
import type { Block } from "./block.ts";
import { clearDataBlock, keyAt, moveRecords, sizeAt } from "./data-block.ts";
import { allocateBlock } from "./free-chain.ts";
import { replaceIndexRecord, writeIndexBlock } from "./index-block.ts";
import {
  HIGH_VALUE,
  type IndexRecord,
  indexRecordAt,
  indexRecords,
  indexRecordSize,
} from "./index-record.ts";
import type { Path } from "./path.ts";

/** The thesis's append split: the block stays as it is, and an empty one follows it. */
export function splitForAppend(path: Path): void {
  const { block } = path;
  splitDataBlock(path, block.count, keyOfSlot(block, block.count - 1));
  if (path.loading) path.blocks.finish(block);
}

/** Splits so that both halves are about equally full once `key` is inserted with `size` bytes. */
export function splitForInsert(path: Path, key: Uint8Array, size: number): void {
  const { block, slot } = path;
  const cut = midpoint(recordSizes(block).toSpliced(slot, 0, size));
  const kept = cut > slot ? cut - 1 : cut;
  splitDataBlock(path, kept, cut === slot + 1 ? key : keyOfSlot(block, kept - 1));
}

/**
 * Splits so that both halves are about equally full once a rewrite has added `growth` bytes to the
 * record that the path is on.
 */
export function splitForRewrite(path: Path, growth: number): void {
  const sizes = recordSizes(path.block);
  sizes[path.slot]! += growth;
  const kept = midpoint(sizes);
  splitDataBlock(path, kept, keyOfSlot(path.block, kept - 1));
}

/**
 * Freeing an index block's last son leaves keys that pass its father but are above all of its own
 * records. Before such a key is inserted, the last record takes the father's key for the block.
 */
export function raiseLastKey(path: Path): void {
  const level = path.overshotLevel;
  const { key } = indexRecordAt(path.indexBlock(level - 1), path.slots[level - 1]!);
  replaceOnPath(path, level, [{ key, son: recordOnPath(path, level).son }]);
}

/** Keeps `kept` records, whose keys are at most `key`, and moves the rest to a new block. */
function splitDataBlock(path: Path, kept: number, key: Uint8Array): void {
  const { blocks, block } = path;
  const brother = allocateBlock(blocks);
  clearDataBlock(brother);
  if (kept < block.count) {
    blocks.modify(block);
    moveRecords(block, kept, brother);
  }
  const level = path.depth - 1;
  replaceOnPath(path, level, [
    { key, son: block.number },
    { key: recordOnPath(path, level).key, son: brother.number },
  ]);
}

/** Replaces the index record that the path follows at `level`, and splits upward as needed. */
function replaceOnPath(path: Path, level: number, records: IndexRecord[]): void {
  const { blocks } = path;
  for (;; level--) {
    const block = path.indexBlock(level);
    const slot = path.slots[level]!;
    blocks.modify(block);
    if (replaceIndexRecord(block, slot, records)) return;

    // The root must stay block 0, so both of its halves move down. That keeps the tree balanced.
    const all = indexRecords(block).toSpliced(slot, 1, ...records);
    // A load in key order only ever adds at the high value, so there the left half stays full.
    const cut = records.at(-1)!.key === HIGH_VALUE ? all.length - 2 : indexMidpoint(all);
    const left = level === 0 ? allocateBlock(blocks) : block;
    writeIndexBlock(left, all.slice(0, cut));
    const right = allocateBlock(blocks);
    writeIndexBlock(right, all.slice(cut));

    const rightKey = level === 0 ? all.at(-1)!.key : recordOnPath(path, level - 1).key;
    records = [{ key: all[cut - 1]!.key, son: left.number }, { key: rightKey, son: right.number }];
    if (level === 0) return writeIndexBlock(block, records);
  }
}

function recordOnPath(path: Path, level: number): IndexRecord {
  return indexRecordAt(path.indexBlock(level), path.slots[level]!);
}

function keyOfSlot(block: Block, slot: number): Uint8Array {
  return keyAt(block.bytes, block.startOf(slot)).slice();
}

function recordSizes(block: Block): number[] {
  return block.starts().map((at) => sizeAt(block.bytes, at));
}

/** How many records go to the left half, at least one and never all. */
function midpoint(sizes: number[]): number {
  const half = sizes.reduce((sum, size) => sum + size) / 2;
  let cut = 1;
  for (let left = sizes[0]!; cut < sizes.length - 1 && left + sizes[cut]! / 2 <= half; cut++) {
    left += sizes[cut]!;
  }
  return cut;
}

/**
 * The midpoint of an index block that overflows. Three index records always fit a block, so there
 * are enough for two in each half.
 */
function indexMidpoint(records: IndexRecord[]): number {
  const cut = midpoint(records.map(({ key }, i) => indexRecordSize(key, records[i - 1]?.key)));
  return Math.min(Math.max(cut, 2), records.length - 2);
}
