/** The byte layouts in which the 13 routines take and give keys and records. */
import { dataAt, keyAt, sizeAt } from "./data-block.ts";
import { MAX_DATA_LENGTH, MAX_KEY_LENGTH } from "./format.ts";

/** A data area of this size holds any record. */
export const AREA_SIZE = 2 + MAX_KEY_LENGTH + MAX_DATA_LENGTH;

/** Bytes, or text to be written as UTF-8. */
export type Bytes = Uint8Array | string;

function toBytes(what: string, value: Bytes, maxLength: number): Uint8Array {
  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
  if (bytes.length > maxLength) {
    throw new RangeError(`the ${what} has ${bytes.length} bytes, but at most ${maxLength} fit`);
  }
  return bytes;
}

/** A data area that holds a length byte and the key, for KPOINT, KDELETE and KREADK. */
export function keyArea(key: Bytes): Uint8Array {
  const bytes = toBytes("key", key, MAX_KEY_LENGTH);
  const area = new Uint8Array(AREA_SIZE);
  area[0] = bytes.length;
  area.set(bytes, 1);
  return area;
}

/** A data area that holds both length bytes, the key and the data, for KINSERT and KRWRITE. */
export function recordArea(key: Bytes, data: Bytes): Uint8Array {
  const keyBytes = toBytes("key", key, MAX_KEY_LENGTH);
  const dataBytes = toBytes("data", data, MAX_DATA_LENGTH);
  const area = new Uint8Array(AREA_SIZE);
  area.set([keyBytes.length, dataBytes.length]);
  area.set(keyBytes, 2);
  area.set(dataBytes, 2 + keyBytes.length);
  return area;
}

/** Copies of the key and data that a routine has read into `area`. */
export function readArea(area: Uint8Array): { key: Uint8Array; data: Uint8Array } {
  return { key: Uint8Array.from(keyAt(area, 0)), data: Uint8Array.from(dataAt(area, 0)) };
}

const NOTHING: Uint8Array = new Uint8Array();
/**
 * The views that were made last, kept for reuse. A program passes one area again and again, mostly
 * with the same lengths.
 */
let lastKey = { area: NOTHING, key: NOTHING };
let lastRecord = { area: NOTHING, key: NOTHING, data: NOTHING };

/** A view of the key in an area that is laid out as by `keyArea`. */
export function keyIn(area: Uint8Array): Uint8Array {
  checkArea(area, 1 + area[0]!);
  if (lastKey.area !== area || lastKey.key.length !== area[0]) {
    lastKey = { area, key: area.subarray(1, 1 + area[0]!) };
  }
  return lastKey.key;
}

/** Views of the key and data in an area that is laid out as by `recordArea`. */
export function recordIn(area: Uint8Array): { key: Uint8Array; data: Uint8Array } {
  checkArea(area, sizeAt(area, 0));
  const { key, data } = lastRecord;
  if (lastRecord.area !== area || key.length !== area[0] || data.length !== area[1]) {
    lastRecord = { area, key: keyAt(area, 0), data: dataAt(area, 0) };
  }
  return lastRecord;
}

function checkArea(area: Uint8Array, sizeBytes: number): void {
  if (!area[0]) throw new RangeError("the area's first byte, the key length, is 0 or missing");
  if (!(sizeBytes <= area.length)) {
    throw new RangeError(`the area has ${area.length} bytes, fewer than its length bytes call for`);
  }
}
