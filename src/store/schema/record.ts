/** A record as users know it, and the rules that a file's definition sets for it. */
import { compareKeys } from "../../ksam/mod.ts";
import { allocateBytes } from "../../layout/mod.ts";
import { type Definition, RECORD_NUMBER_LENGTH } from "./definition.ts";
import { StoreError } from "../base/errors.ts";
import { keySpanOf } from "./layouts.ts";

export const MAX_RECORD_NUMBER = 2 ** 32 - 1;

export interface StoredRecord {
  key: Uint8Array;
  data: Uint8Array;
}

/** A record to be written. The key may be left to its data, or to the next record number. */
export interface NewRecord {
  key?: Uint8Array;
  data: Uint8Array;
}

export function keyOfNumber(number: number): Uint8Array {
  const key = allocateBytes(RECORD_NUMBER_LENGTH);
  for (let i = RECORD_NUMBER_LENGTH - 1; i >= 0; i--, number >>>= 8) key[i] = number;
  return key;
}

export function numberOfKey(key: Uint8Array): number {
  let number = 0;
  for (let i = 0; i < key.length; i++) number = number * 256 + key[i]!;
  return number;
}

export function checkKey({ name, maxKeyLength }: Definition, key: Uint8Array): void {
  if (key.length < 1 || key.length > maxKeyLength) {
    throw new StoreError(
      "invalid-key",
      `The key has ${key.length} bytes, but a key of ${name} has 1 to ${maxKeyLength}.`,
    );
  }
}

/** Checks a record against the definition, and gives it its key if it came without. */
export function completeRecord(
  definition: Definition,
  { key, data }: NewRecord,
  highestNumber: () => number,
): StoredRecord {
  const { name, recordLength, maxDataLength } = definition;
  if (recordLength ? data.length !== recordLength : data.length > maxDataLength) {
    const wanted = recordLength ? `exactly ${recordLength}` : `at most ${maxDataLength}`;
    throw invalidRecord(
      `The data has ${data.length} bytes, but a record of ${name} has ${wanted}.`,
    );
  }

  const span = keySpanOf(definition);
  if (span) {
    const end = span.offset + span.length;
    if (data.length < end) {
      throw invalidRecord(`The data has ${data.length} bytes, but its key ends at byte ${end}.`);
    }
    const inside = data.subarray(span.offset, end);
    if (key && compareKeys(key, inside) !== 0) {
      throw invalidRecord(
        `The key differs from the ${span.length} bytes at offset ${span.offset} of the data, ` +
          "which are the record's key. To change a key, delete the record and insert another.",
      );
    }
    return { key: inside, data };
  }

  if (definition.key === "sequence") {
    key ??= nextRecordNumber(name, highestNumber());
    if (key.length !== RECORD_NUMBER_LENGTH || numberOfKey(key) === 0) {
      throw invalidRecord(
        `A record number is a key of ${RECORD_NUMBER_LENGTH} bytes, counted from 1.`,
      );
    }
  }
  if (!key) throw invalidRecord(`The record needs a key: in ${name} it lies apart from the data.`);
  checkKey(definition, key);
  return { key, data };
}

function nextRecordNumber(name: string, highest: number): Uint8Array {
  if (highest < MAX_RECORD_NUMBER) return keyOfNumber(highest + 1);
  throw new StoreError(
    "file-full",
    `File ${name} has reached record number ${MAX_RECORD_NUMBER}. Give an unused one as the key.`,
  );
}

export function invalidRecord(message: string): StoreError {
  return new StoreError("invalid-record", message);
}
