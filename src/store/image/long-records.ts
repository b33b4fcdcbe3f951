/**
 * Whole records over the engine's, which hold 255 bytes. A longer one is a base, with the user's
 * key, and trailers 1, 2, ..., whose key is that key padded to `maxKeyLength`, then the number.
 */
import { dataAt, MAX_DATA_LENGTH, type Pointer, type Tree } from "../../ksam/mod.ts";
import { allocateBytes, copyBytes } from "../../layout/mod.ts";
import { invariant } from "../base/invariant.ts";

/** A trailer's number is one byte. */
const MAX_TRAILERS = 255;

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

/** A long record is put together here and then copied, which leaves no garbage for each part. */
const gathered = new Uint8Array((1 + MAX_TRAILERS) * MAX_DATA_LENGTH);

/** Returns the data of the base that `scout` is on, and of its trailers. It moves over those. */
export function gatherTrailers(scout: Pointer, maxKeyLength: number): Uint8Array {
  let length = 0;
  scout.unread = false;
  do {
    const part = dataAt(scout.bytes, scout.at);
    gathered.set(part, length);
    length += part.length;
  } while (scout.next() && isOnTrailer(scout, maxKeyLength));
  return copyBytes(gathered.subarray(0, length));
}
