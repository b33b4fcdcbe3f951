/** A data block, read and changed in place. A record is: key length, data length, key, data. */
import { type Block, startsScratch } from "./block.ts";
import { freeSpaceCount, setWord } from "./format.ts";
import { compareKeyAt } from "./key.ts";

const FIRST_RECORD_AT = 2;
const NULL_RECORD_SIZE = 1;
/** Slots added to a full side table, so that a run of inserts seldom copies it. */
const SPARE_SLOTS = 32;

export function dataRecordSize(key: Uint8Array, data: Uint8Array): number {
  return 2 + key.length + data.length;
}

export function sizeAt(bytes: Uint8Array, at: number): number {
  return 2 + bytes[at]! + bytes[at + 1]!;
}

/** A view of the key of the record at byte `at`. */
export function keyAt(bytes: Uint8Array, at: number): Uint8Array {
  return bytes.subarray(at + 2, at + 2 + bytes[at]!);
}

/** A view of the data of the record at byte `at`. */
export function dataAt(bytes: Uint8Array, at: number): Uint8Array {
  const start = at + 2 + bytes[at]!;
  return bytes.subarray(start, start + bytes[at + 1]!);
}

/** Builds the side table, and so checks that the records fit the block and its count. */
export function mapDataBlock(block: Block): void {
  const { bytes } = block;
  let count = 0;
  let at = FIRST_RECORD_AT;
  while (bytes[at] !== 0) {
    const next = at + sizeAt(bytes, at);
    if (!(next < bytes.length)) throw block.damaged(`the record at byte ${at} runs past its end`);
    startsScratch[count++] = at;
    at = next;
  }
  block.adoptStarts(count, at);
}

export function clearDataBlock(block: Block): void {
  block.bytes.fill(0);
  setWord(block.bytes, 0, block.bytes.length - FIRST_RECORD_AT);
  block.count = 0;
  block.fullKeys = undefined;
}

/** The bytes that records can still take. The null record counts as free, but needs its byte. */
export function room(block: Block): number {
  return freeSpaceCount(block.bytes) - NULL_RECORD_SIZE;
}

export function compareSlot(block: Block, slot: number, key: Uint8Array): number {
  const at = block.starts[slot]!;
  return compareKeyAt(block.bytes, at + 2, block.bytes[at]!, key);
}

/** The slot of `key`; if it is absent, the complement (`~`) of the slot where it belongs. */
export function findSlot(block: Block, key: Uint8Array): number {
  let low = 0;
  let high = block.count;
  while (low < high) {
    const middle = (low + high) >> 1;
    const order = compareSlot(block, middle, key);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return ~low;
}

export function insertRecord(block: Block, slot: number, key: Uint8Array, data: Uint8Array): void {
  const { bytes, count } = block;
  const at = startOf(block, slot);
  const size = dataRecordSize(key, data);
  shiftBytes(bytes, at, size);
  bytes[at] = key.length;
  bytes[at + 1] = data.length;
  bytes.set(key, at + 2);
  bytes.set(data, at + 2 + key.length);

  if (count === block.starts.length) {
    const grown = new Uint16Array(count + (count >> 1) + SPARE_SLOTS);
    grown.set(block.starts);
    block.starts = grown;
  }
  const { starts } = block;
  for (let i = count; i > slot; i--) starts[i] = starts[i - 1]! + size;
  starts[slot] = at;
  block.count++;
}

export function rewriteRecord(block: Block, slot: number, data: Uint8Array): void {
  const { bytes, starts, count } = block;
  const at = starts[slot]!;
  const growth = data.length - bytes[at + 1]!;
  if (growth !== 0) {
    shiftBytes(bytes, at + sizeAt(bytes, at), growth);
    for (let i = slot + 1; i < count; i++) starts[i]! += growth;
  }
  bytes[at + 1] = data.length;
  bytes.set(data, at + 2 + bytes[at]!);
}

export function deleteRecord(block: Block, slot: number): void {
  const { bytes, starts } = block;
  const size = sizeAt(bytes, starts[slot]!);
  shiftBytes(bytes, starts[slot]! + size, -size);
  const count = --block.count;
  for (let i = slot; i < count; i++) starts[i] = starts[i + 1]! - size;
}

/** Moves the records from `slot` on into the empty block `brother`. */
export function moveRecords(block: Block, slot: number, brother: Block): void {
  const { bytes } = block;
  const start = startOf(block, slot);
  const end = startOf(block, block.count);
  brother.bytes.set(bytes.subarray(start, end), FIRST_RECORD_AT);
  setWord(brother.bytes, 0, bytes.length - FIRST_RECORD_AT - (end - start));
  mapDataBlock(brother);
  bytes.fill(0, start, end);
  setWord(bytes, 0, bytes.length - start);
  block.count = slot;
}

/** Where the record in `slot` starts; the slot after the last is the null record's. */
function startOf(block: Block, slot: number): number {
  return slot < block.count
    ? block.starts[slot]!
    : block.bytes.length - freeSpaceCount(block.bytes);
}

/** Moves the records from byte `from` on by `distance`, and zeroes the space that this frees. */
function shiftBytes(bytes: Uint8Array, from: number, distance: number): void {
  const end = bytes.length - freeSpaceCount(bytes);
  if (from < end) bytes.copyWithin(from + distance, from, end);
  if (distance < 0) bytes.fill(0, end + distance, end);
  bytes[end + distance] = 0;
  setWord(bytes, 0, bytes.length - end - distance);
}
