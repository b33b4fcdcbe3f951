/**
 * A record of the root or an index block: suffix length, displacement, son, suffix. Its key is the
 * first `displacement` bytes of the key before it, then the suffix.
 */
import type { Block } from "./block.ts";
import { getWord, MAX_KEY_LENGTH, setWord } from "./format.ts";
import { commonPrefixLength } from "./key.ts";

/** The key above all keys. No user can form it. */
export const HIGH_VALUE = null;
export type IndexKey = Uint8Array | typeof HIGH_VALUE;

/** An index record with its key in full. */
export interface IndexRecord {
  key: IndexKey;
  son: number;
}

export const PREFIX_SIZE = 4;
export const HIGH_VALUE_MARK = 255;

export function isHighValueAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === HIGH_VALUE_MARK && bytes[at + 1] === HIGH_VALUE_MARK;
}

/** Turns `key` into that of the record at byte `at`, and returns its length. */
export function expand(key: Uint8Array, bytes: Uint8Array, at: number): number {
  const length = bytes[at]!;
  const displacement = bytes[at + 1]!;
  for (let i = 0; i < length; i++) key[displacement + i] = bytes[at + PREFIX_SIZE + i]!;
  return displacement + length;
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
  const key = new Uint8Array(MAX_KEY_LENGTH);
  return slots.map((at, slot) => ({
    key: isHighValueAt(bytes, at) ? HIGH_VALUE : key.slice(0, expand(key, bytes, at)),
    son: sonAt(block, slot),
  }));
}

/** The bytes that `key` takes when it follows `previous`, or comes first. */
export function indexRecordSize(key: IndexKey, previous: IndexKey | undefined): number {
  if (key === HIGH_VALUE) return PREFIX_SIZE;
  return PREFIX_SIZE + key.length - (previous ? commonPrefixLength(previous, key) : 0);
}
