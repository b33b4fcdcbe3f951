/** What every kind of elementary field has in common. */
import type { ByteOrder } from "../base/dialect.ts";

export type Scalar = string | number | null;

/** A codec returns this for bytes that are no value of their field. */
export class Invalid {
  constructor(readonly reason: string) {}
}

export type FieldType = "text" | "edited" | "zoned" | "packed" | "binary" | "float";

/** How a common kind of field is stored, for a plan that works on its bytes without the codec. */
export type Form =
  | { kind: "text"; justified: boolean }
  /** `asEbcdic` gives each byte's zone and digit as EBCDIC has them. */
  | { kind: "zoned"; leading: boolean; separate: boolean; asEbcdic: Uint8Array }
  | { kind: "packed"; hasSign: boolean }
  | { kind: "binary"; order: ByteOrder };

/** How one elementary field's bytes and its value turn into each other. */
export interface Codec {
  type: FieldType;
  size: number;
  form?: Form;
  /** Its characters have two bytes each, and so are not those of the file's code page. */
  wide?: boolean;
  /** In a zoned number with no separate sign, the index of the digit whose zone can be one. */
  signAt?: number;
  /** It is a binary field that takes any number that its bits hold, whatever its picture says. */
  usesAllBits?: boolean;
  read(bytes: Uint8Array, at: number): Scalar | Invalid;
  /** Throws a `Misfit`, and writes nothing, if the value does not fit. */
  write(value: string | number, bytes: Uint8Array, at: number): void;
  /** Writes a VALUE clause, which may round a float, or use all the bits of a binary field. */
  writeInitial?: Codec["write"];
  /** The byte that fills the field for null, if it can be null. */
  nullByte?: number;
  /** Whether `write` could give back a value that `read` gave. It is absent where it always can. */
  takes?(value: string | number, bytes: Uint8Array, at: number): boolean;
  /** A quick test that the bytes are valid. It may say no where they are, but never yes in error. */
  isPlain?(bytes: Uint8Array, at: number): boolean;
}

function isFilledWith(byte: number, bytes: Uint8Array, at: number, size: number): boolean {
  for (let i = at; i < at + size; i++) if (bytes[i] !== byte) return false;
  return true;
}

/** Whether a field holds only blanks or only zero bytes, as one that was never set does. */
export function isUnset(blank: number, bytes: Uint8Array, at: number, size: number): boolean {
  return isFilledWith(blank, bytes, at, size) || isFilledWith(0, bytes, at, size);
}
