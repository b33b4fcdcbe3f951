/**
 * The root or an index block, read and changed in place. A record is: suffix length, displacement,
 * son, suffix. Its key is the first `displacement` bytes of the key before it, then the suffix.
 */
import type { Block } from "./block.ts";
import { freeSpaceCount, getWord, headerSize, MAX_KEY_LENGTH, setWord } from "./format.ts";
import { commonPrefixLength, comparePrefix } from "./key.ts";

/** The key above all keys. No user can form it. */
export const HIGH_VALUE = null;
export type IndexKey = Uint8Array | typeof HIGH_VALUE;

/** An index record with its key in full. */
export interface IndexRecord {
  key: IndexKey;
  son: number;
}

const PREFIX_SIZE = 4;
const HIGH_VALUE_MARK = 255;
/** A hint is this many bytes of a key, as a number. The high value's is above all of those. */
const HINT_BYTES = 6;
const ABOVE_ALL_HINTS = 256 ** HINT_BYTES;

const expanded = new Uint8Array(MAX_KEY_LENGTH);

function isHighValueAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === HIGH_VALUE_MARK && bytes[at + 1] === HIGH_VALUE_MARK;
}

/** Turns the key in `expanded` into that of the record at byte `at`, and returns its length. */
function expand(bytes: Uint8Array, at: number): number {
  const length = bytes[at]!;
  const displacement = bytes[at + 1]!;
  for (let i = 0; i < length; i++) expanded[displacement + i] = bytes[at + PREFIX_SIZE + i]!;
  return displacement + length;
}

/** Builds the side table, and so checks that the records fit the block and its count. */
export function mapIndexBlock(block: Block): void {
  block.forgetSlots();
  const { bytes, slots } = block;
  let keyLength = 0;
  let shared = 0;
  let at = headerSize(block.number);
  while (bytes[at] !== 0) {
    const highValue = isHighValueAt(bytes, at);
    const next = at + PREFIX_SIZE + (highValue ? 0 : bytes[at]!);
    if (next > bytes.length - (highValue ? 0 : 1)) {
      throw block.damaged(`the record at byte ${at} runs past its end`);
    }
    slots.push(at);
    if (highValue) break;
    const displacement = bytes[at + 1]!;
    if (displacement > keyLength || displacement + bytes[at]! > MAX_KEY_LENGTH) {
      throw block.damaged(
        `the record at byte ${at} has the impossible displacement ${displacement}`,
      );
    }
    keyLength = displacement + bytes[at]!;
    shared = slots.length === 1 ? keyLength : Math.min(shared, displacement);
    at = next;
  }
  if (slots.length === 0) throw block.damaged("it is an index block with no records");
  block.adoptSlots(at);
  block.hintsAt = shared;
  block.indexHints = slots.map((at) =>
    isHighValueAt(bytes, at) ? Infinity : indexHintOf(expanded, expand(bytes, at), shared)
  );
}

function indexHintOf(key: Uint8Array, length: number, from: number): number {
  let hint = 0;
  for (let i = from; i < from + HINT_BYTES; i++) hint = hint * 256 + (i < length ? key[i]! : 0);
  return hint;
}

/** The slot of the first record whose key is `key` or higher; `block.count` if there is none. */
export function findSonSlot(block: Block, key: Uint8Array): number {
  const { bytes, hintsAt, count } = block;
  const hints = block.indexHints!;
  const order = comparePrefix(bytes, headerSize(block.number) + PREFIX_SIZE, hintsAt, key, hintsAt);
  if (order > 0) return 0;
  const hint = order < 0 ? ABOVE_ALL_HINTS : indexHintOf(key, key.length, hintsAt);
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >> 1;
    if (hints[middle]! < hint) low = middle + 1;
    else high = middle;
  }
  return low < count && hints[low] === hint ? scanFrom(block, low, key) : low;
}

/** Goes on from the first record that has the hint of `key`. */
function scanFrom({ bytes, slots, count }: Block, slot: number, key: Uint8Array): number {
  // After a step, the record before `slot` is below `key`, and first differs from it at `matched`.
  // A record that keeps more than those bytes keeps the difference too, and needs no look.
  for (let matched = MAX_KEY_LENGTH; slot < count; slot++) {
    const at = slots[slot]!;
    if (isHighValueAt(bytes, at)) return slot;
    let i = bytes[at + 1]!;
    if (i > matched) continue;
    const length = i + bytes[at]!;
    const keyStart = at + PREFIX_SIZE - i;
    for (;; i++) {
      if (i >= key.length) return slot;
      const difference = (i < length ? bytes[keyStart + i]! : 0) - key[i]!;
      if (difference > 0) return slot;
      if (difference < 0) break;
    }
    matched = i;
  }
  return count;
}

export function sonAt(block: Block, slot: number): number {
  return getWord(block.bytes, block.startOf(slot) + 2);
}

export function setSon(block: Block, slot: number, son: number): void {
  setWord(block.bytes, block.startOf(slot) + 2, son);
}

export function endsInHighValue(block: Block): boolean {
  return isHighValueAt(block.bytes, block.startOf(block.count - 1));
}

/** The record in `slot`. Its key is filled in from its end, by the records before it. */
export function indexRecordAt(block: Block, slot: number): IndexRecord {
  const { bytes, slots, hintsAt } = block;
  const son = sonAt(block, slot);
  if (isHighValueAt(bytes, slots[slot]!)) return { key: HIGH_VALUE, son };
  const key = new Uint8Array(bytes[slots[slot]!]! + bytes[slots[slot]! + 1]!);
  for (let missing = key.length; missing > 0; slot = missing > hintsAt ? slot - 1 : 0) {
    const at = slots[slot]!;
    const displacement = bytes[at + 1]!;
    while (missing > displacement) {
      key[--missing] = bytes[at + PREFIX_SIZE + missing - displacement]!;
    }
  }
  return { key, son };
}

export function indexRecords(block: Block): IndexRecord[] {
  const { bytes, slots } = block;
  return slots.map((at, slot) => ({
    key: isHighValueAt(bytes, at) ? HIGH_VALUE : expanded.slice(0, expand(bytes, at)),
    son: sonAt(block, slot),
  }));
}

/** The bytes that `key` takes when it follows `previous`, or comes first. */
export function indexRecordSize(key: IndexKey, previous: IndexKey | undefined): number {
  if (key === HIGH_VALUE) return PREFIX_SIZE;
  return PREFIX_SIZE + key.length - (previous ? commonPrefixLength(previous, key) : 0);
}

/**
 * Puts `records` in the place of the one in `slot`, and compresses the record after them anew.
 * Returns false, with the block untouched, if they do not fit.
 */
export function replaceIndexRecord(block: Block, slot: number, records: IndexRecord[]): boolean {
  const { bytes, slots, count } = block;
  const highValueSize = endsInHighValue(block) ? PREFIX_SIZE : 0;
  const end = bytes.length + freeSpaceCount(bytes) + highValueSize;
  const previous = slot > 0 ? indexRecordAt(block, slot - 1).key : undefined;
  const written = slot + 1 < count ? [...records, indexRecordAt(block, slot + 1)] : records;
  const restStart = slot + 2 < count ? slots[slot + 2]! : end;

  let newRestStart = slots[slot]!;
  const starts = written.map(({ key }, i) => {
    const start = newRestStart;
    newRestStart += indexRecordSize(key, i === 0 ? previous : written[i - 1]!.key);
    return start;
  });
  const newEnd = newRestStart + end - restStart;
  const highValue = restStart < end ? highValueSize > 0 : written.at(-1)?.key === HIGH_VALUE;
  if (newEnd + (highValue ? 0 : 1) > bytes.length) return false;

  bytes.copyWithin(newRestStart, restStart, end);
  encode(bytes, slots[slot]!, written, previous);
  close(bytes, newEnd, highValue);

  // The hints hold as long as every key starts with the same bytes as before.
  const { hintsAt } = block;
  if (slot === 0 || starts.some((at) => bytes[at + 1]! < hintsAt)) mapIndexBlock(block);
  else {
    const hints = written.map(({ key }) => key ? indexHintOf(key, key.length, hintsAt) : Infinity);
    for (let i = slot + 2; i < count; i++) slots[i]! += newRestStart - restStart;
    slots.splice(slot, 2, ...starts);
    block.indexHints!.splice(slot, 2, ...hints);
    block.count = slots.length;
  }
  return true;
}

/** Makes `records`, which must fit, the whole of the block. The root keeps its prefix. */
export function writeIndexBlock(block: Block, records: IndexRecord[]): void {
  const end = encode(block.bytes, headerSize(block.number), records, undefined);
  close(block.bytes, end, records.at(-1)!.key === HIGH_VALUE);
  mapIndexBlock(block);
}

function encode(
  bytes: Uint8Array,
  at: number,
  records: IndexRecord[],
  previous: IndexKey | undefined,
): number {
  for (const { key, son } of records) {
    const size = indexRecordSize(key, previous);
    setWord(bytes, at + 2, son);
    if (key === HIGH_VALUE) {
      bytes.fill(HIGH_VALUE_MARK, at, at + 2);
    } else {
      bytes[at] = size - PREFIX_SIZE;
      const displacement = bytes[at + 1] = key.length - bytes[at]!;
      // A view of so small an array would make V8 move it off the heap.
      for (let i = displacement; i < key.length; i++) bytes[at + size - key.length + i] = key[i]!;
    }
    at += size;
    previous = key;
  }
  return at;
}

/** Zeroes what follows the records and sets the count, in which a high value record is free. */
function close(bytes: Uint8Array, end: number, highValue: boolean): void {
  bytes.fill(0, end);
  setWord(bytes, 0, -(bytes.length - end + (highValue ? PREFIX_SIZE : 0)));
}
