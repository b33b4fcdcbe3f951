/**
 * The root or an index block, read and changed in place. A record is: suffix length, displacement,
 * son, suffix. Its key is the first `displacement` bytes of the key before it, then the suffix.
 */
import type { Block } from "./block.ts";
import { freeSpaceCount, getWord, headerSize, MAX_KEY_LENGTH, setWord } from "./format.ts";
import { commonPrefixLength, compareKeys, comparePrefix, hintOf } from "./key.ts";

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
/** The side table keeps one key in full for this many records. */
const FULL_KEY_INTERVAL = 16;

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

/**
 * Builds the side table, and so checks that the records fit the block and its count. What it has of
 * the first `unchanged` records is kept, as far as the last full key among them.
 */
export function mapIndexBlock(block: Block, unchanged = 0): void {
  if (unchanged === 0) block.forgetSlots();
  const { bytes, slots, fullKeys = [] } = block;
  let keyLength = 0;
  let at = headerSize(block.number);
  if (unchanged > 0) {
    const kept = Math.ceil(unchanged / FULL_KEY_INTERVAL);
    fullKeys.length = kept;
    slots.length = (kept - 1) * FULL_KEY_INTERVAL + 1;
    expanded.set(fullKeys.at(-1)!);
    keyLength = fullKeys.at(-1)!.length;
    at = slots.at(-1)! + PREFIX_SIZE + bytes[slots.at(-1)!]!;
  }
  while (bytes[at] !== 0) {
    const highValue = isHighValueAt(bytes, at);
    const next = at + PREFIX_SIZE + (highValue ? 0 : bytes[at]!);
    if (next > bytes.length - (highValue ? 0 : 1)) {
      throw block.damaged(`the record at byte ${at} runs past its end`);
    }
    const count = slots.push(at);
    if (highValue) break;
    const displacement = bytes[at + 1]!;
    if (displacement > keyLength || displacement + bytes[at]! > MAX_KEY_LENGTH) {
      throw block.damaged(
        `the record at byte ${at} has the impossible displacement ${displacement}`,
      );
    }
    keyLength = expand(bytes, at);
    if (count % FULL_KEY_INTERVAL === 1) fullKeys.push(expanded.slice(0, keyLength));
    at = next;
  }
  if (slots.length === 0) throw block.damaged("it is an index block with no records");
  block.adoptSlots(at);
  block.fullKeys = fullKeys;
  block.hintsAt = -1;
}

/** How many of the block's full keys are below `key`. */
function countBelow(block: Block, key: Uint8Array): number {
  const fullKeys = block.fullKeys!;
  const first = fullKeys[0];
  if (first === undefined) return 0;
  if (block.hintsAt < 0) {
    const from = block.hintsAt = commonPrefixLength(first, fullKeys.at(-1)!);
    block.fullKeyHints = fullKeys.map((each) => hintOf(each, 0, each.length, from));
  }
  const shared = comparePrefix(first, 0, first.length, key, block.hintsAt);
  if (shared !== 0) return shared > 0 ? 0 : fullKeys.length;
  const hints = block.fullKeyHints!;
  const hint = hintOf(key, 0, key.length, block.hintsAt);
  let low = 0;
  for (let high = hints.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((hints[middle]! - hint || compareKeys(fullKeys[middle]!, key)) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The slot of the first record whose key is `key` or higher; `block.count` if there is none. */
export function findSonSlot(block: Block, key: Uint8Array): number {
  const { bytes, slots, count } = block;
  const fullKeys = block.fullKeys!;
  const low = countBelow(block, key);
  if (low === 0) return 0;

  // From here the record before `slot` is below `key`, and first differs from it at `matched`.
  // A record that keeps more than those bytes keeps the difference too, and needs no look.
  let matched = commonPrefixLength(fullKeys[low - 1]!, key);
  while (key[matched] === 0) matched++;
  for (let slot = (low - 1) * FULL_KEY_INTERVAL + 1; slot < count; slot++) {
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

/** The record in `slot`, with its key expanded. */
export function indexRecordAt(block: Block, slot: number): IndexRecord {
  const { bytes, slots } = block;
  const son = sonAt(block, slot);
  if (isHighValueAt(bytes, slots[slot]!)) return { key: HIGH_VALUE, son };
  const nearest = block.fullKeys![Math.floor(slot / FULL_KEY_INTERVAL)]!;
  expanded.set(nearest);
  let length = nearest.length;
  for (let i = slot - slot % FULL_KEY_INTERVAL + 1; i <= slot; i++) {
    length = expand(bytes, slots[i]!);
  }
  return { key: expanded.slice(0, length), son };
}

export function indexRecords(block: Block): IndexRecord[] {
  return Array.from({ length: block.count }, (_, slot) => indexRecordAt(block, slot));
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
  written.forEach(({ key }, i) => {
    newRestStart += indexRecordSize(key, i === 0 ? previous : written[i - 1]!.key);
  });
  const newEnd = newRestStart + end - restStart;
  const highValue = restStart < end ? highValueSize > 0 : written.at(-1)?.key === HIGH_VALUE;
  if (newEnd + (highValue ? 0 : 1) > bytes.length) return false;

  bytes.copyWithin(newRestStart, restStart, end);
  encode(bytes, slots[slot]!, written, previous);
  close(block, newEnd, highValue, slot);
  return true;
}

/** Makes `records`, which must fit, the whole of the block. The root keeps its prefix. */
export function writeIndexBlock(block: Block, records: IndexRecord[]): void {
  const end = encode(block.bytes, headerSize(block.number), records, undefined);
  close(block, end, records.at(-1)!.key === HIGH_VALUE);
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
      const suffixLength = size - PREFIX_SIZE;
      bytes[at] = suffixLength;
      bytes[at + 1] = key.length - suffixLength;
      bytes.set(key.subarray(key.length - suffixLength), at + PREFIX_SIZE);
    }
    at += size;
    previous = key;
  }
  return at;
}

/** Zeroes what follows the records and sets the count, in which a high value record is free. */
function close(block: Block, end: number, highValue: boolean, unchanged = 0): void {
  const { bytes } = block;
  bytes.fill(0, end);
  setWord(bytes, 0, -(bytes.length - end + (highValue ? PREFIX_SIZE : 0)));
  mapIndexBlock(block, unchanged);
}
