/**
 * Whole records over the engine's, which hold 255 bytes. A longer one is a base, with the user's
 * key, and trailers 1, 2, ..., whose key is that key padded to `maxKeyLength`, then the number.
 */
import { dataAt, MAX_DATA_LENGTH, type Pointer, type Tree } from "../../ksam/mod.ts";
import { allocateBytes, copyBytes, joinBytes } from "../../layout/mod.ts";
import { invariant } from "../base/invariant.ts";

export function trailerKey(key: Uint8Array, maxKeyLength: number, number: number): Uint8Array {
  const padded = allocateBytes(maxKeyLength + 1);
  padded.set(key);
  padded[maxKeyLength] = number;
  return padded;
}

export function isOnTrailer({ bytes, at }: Pointer, maxKeyLength: number): boolean {
  return bytes[at]! > maxKeyLength;
}

/** How many KSAM records it takes to store this much data. */
export function partCount(length: number): number {
  return Math.max(1, Math.ceil(length / MAX_DATA_LENGTH));
}

/**
 * Makes `data` the record's, or deletes the record. `old` is the data that it has now, if it
 * exists. A write that throws may be half done.
 */
export function writeRecord(
  tree: Tree,
  maxKeyLength: number,
  key: Uint8Array,
  old: Uint8Array | undefined,
  data: Uint8Array | undefined,
): void {
  const oldParts = old ? partCount(old.length) : 0;
  const newParts = data ? partCount(data.length) : 0;
  for (let part = 0; part < oldParts || part < newParts; part++) {
    const partKey = part === 0 ? key : trailerKey(key, maxKeyLength, part);
    const partData = newParts > 1
      ? data!.subarray(part * MAX_DATA_LENGTH, (part + 1) * MAX_DATA_LENGTH)
      : data;
    if (part >= newParts) invariant(tree.delete(partKey), "a deleted record existed");
    else if (part < oldParts) {
      invariant(tree.rewrite(partKey, partData!), "a rewritten record existed");
    } else invariant(tree.insert(partKey, partData!), "an inserted key was absent");
  }
}

/** Deletes whatever there is of a record, as after a write that was half done. */
export function eraseRecord(tree: Tree, maxKeyLength: number, key: Uint8Array): void {
  tree.delete(key);
  for (let part = 1; tree.delete(trailerKey(key, maxKeyLength, part)); part++);
}

/** The base's data and that of its trailers. `scout` is moved over them from the base. */
export function gatherTrailers(base: Uint8Array, scout: Pointer, maxKeyLength: number): Uint8Array {
  const parts = [base];
  scout.unread = false;
  while (scout.next() && isOnTrailer(scout, maxKeyLength)) {
    parts.push(copyBytes(dataAt(scout.bytes, scout.at)));
  }
  return joinBytes(parts);
}
