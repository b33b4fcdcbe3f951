/** A data block, read and changed in place. A record is: key length, data length, key, data. */
import { type Block, START_BITS } from "./block.ts";
import { freeSpaceCount, setWord } from "./format.ts";
import { commonPrefixLength, compareKeyAt, comparePrefix, hintOf } from "./key.ts";

const FIRST_RECORD_AT = 2;
const NULL_RECORD_SIZE = 1;
const CACHE_LINE = 64;
/** `warm` stores what it reads here, only so that the compiler does not remove those reads. */
const warmth = new Int32Array(1);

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
  block.forgetSlots();
  const { bytes, slots } = block;
  let at = FIRST_RECORD_AT;
  while (bytes[at] !== 0) {
    const next = at + sizeAt(bytes, at);
    if (!(next < bytes.length)) throw block.damaged(`the record at byte ${at} runs past its end`);
    slots.push(at);
    at = next;
  }
  block.adoptSlots(at);
}

export function clearDataBlock(block: Block): void {
  block.bytes.fill(0);
  setWord(block.bytes, 0, block.bytes.length - FIRST_RECORD_AT);
  block.forgetSlots();
  block.count = 0;
}

/** The bytes that records can still take. The null record counts as free, but needs its byte. */
export function room(block: Block): number {
  return freeSpaceCount(block.bytes) - NULL_RECORD_SIZE;
}

export function compareSlot(block: Block, slot: number, key: Uint8Array): number {
  const at = block.startOf(slot);
  return compareKeyAt(block.bytes, at + 2, block.bytes[at]!, key);
}

/**
 * The slot of `key`; if it is absent, the complement (`~`) of the slot where it belongs. Each record
 * that a search looks at is a cache miss, so it looks only where the hints are equal.
 */
export function findSlot(block: Block, key: Uint8Array): number {
  const { slots, count } = block;
  if (count === 0) return ~0;
  warm(block);
  if (block.hintsAt < 0) addHints(block);
  const hint = hintOf(key, 0, key.length, block.hintsAt);
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    const order = (slots[middle]! >> START_BITS) - hint || warmAndCompare(block, middle, key);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  // The hints misled if the key lacks the bytes that all the others share.
  const order = compareShared(block, low < count ? low : low - 1, key);
  return order === 0 ? ~low : order > 0 ? ~0 : ~count;
}

function addHints(block: Block): void {
  const { bytes, slots, count } = block;
  const from = commonPrefixLength(
    keyAt(bytes, block.startOf(0)),
    keyAt(bytes, block.startOf(count - 1)),
  );
  for (let slot = 0; slot < count; slot++) {
    const at = block.startOf(slot);
    slots[slot] = hintOf(bytes, at + 2, bytes[at]!, from) << START_BITS | at;
  }
  block.hintsAt = from;
}

/** Compares the bytes before the hints, as the record in `slot` has them, with those of `key`. */
function compareShared(block: Block, slot: number, key: Uint8Array): number {
  const at = block.startOf(slot);
  return comparePrefix(block.bytes, at + 2, block.bytes[at]!, key, block.hintsAt);
}

/**
 * Brings a block into the processor's cache: it reads each memory page of a block of the usual
 * size, and eight places in its side table. The cache misses then overlap, where a search would
 * meet them one after another.
 */
function warm({ bytes, slots, count }: Block): void {
  let sum = bytes[0]! + bytes[bytes.length >> 1]! + bytes[bytes.length - 1]!;
  for (let slot = 0; slot < count; slot += (count >> 3) + 1) sum ^= slots[slot]!;
  warmth[0] = sum;
}

/**
 * Compares the record in `slot` with `key`. A record whose hint is equal is most likely the one
 * sought, so the rest of it is fetched into the cache as well.
 */
function warmAndCompare(block: Block, slot: number, key: Uint8Array): number {
  const { bytes } = block;
  const at = block.startOf(slot);
  const last = bytes.length - 1;
  warmth[0] = bytes[Math.min(at + CACHE_LINE, last)]! + bytes[Math.min(at + 2 * CACHE_LINE, last)]!;
  return compareKeyAt(bytes, at + 2, bytes[at]!, key);
}

export function insertRecord(block: Block, slot: number, key: Uint8Array, data: Uint8Array): void {
  const { bytes, slots, count } = block;
  const atEdge = slot === 0 || slot === count;
  if (block.hintsAt >= 0 && atEdge && (count === 0 || compareShared(block, 0, key) !== 0)) {
    block.hintsAt = -1;
  }
  const at = startOf(block, slot);
  const size = dataRecordSize(key, data);
  shiftBytes(bytes, at, size);
  bytes[at] = key.length;
  bytes[at + 1] = data.length;
  bytes.set(key, at + 2);
  bytes.set(data, at + 2 + key.length);

  slots.push(0);
  for (let i = count; i > slot; i--) slots[i] = slots[i - 1]! + size;
  slots[slot] = block.hintsAt < 0
    ? at
    : hintOf(key, 0, key.length, block.hintsAt) << START_BITS | at;
  block.count++;
}

export function rewriteRecord(block: Block, slot: number, data: Uint8Array): void {
  const { bytes, slots, count } = block;
  const at = block.startOf(slot);
  const growth = data.length - bytes[at + 1]!;
  if (growth !== 0) {
    shiftBytes(bytes, at + sizeAt(bytes, at), growth);
    for (let i = slot + 1; i < count; i++) slots[i]! += growth;
  }
  bytes[at + 1] = data.length;
  bytes.set(data, at + 2 + bytes[at]!);
}

export function deleteRecord(block: Block, slot: number): void {
  const { bytes, slots } = block;
  const at = block.startOf(slot);
  const size = sizeAt(bytes, at);
  shiftBytes(bytes, at + size, -size);
  const count = --block.count;
  for (let i = slot; i < count; i++) slots[i] = slots[i + 1]! - size;
  slots.pop();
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
  block.count = block.slots.length = slot;
  block.hintsAt = -1;
}

/** Where the record in `slot` starts; the slot after the last is the null record's. */
function startOf(block: Block, slot: number): number {
  return slot < block.count
    ? block.startOf(slot)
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
