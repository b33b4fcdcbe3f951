export type Scalar = string | number | null;

/** Bytes that are no value of their field. */
export class Invalid {
  constructor(readonly reason: string) {}
}

/** How one elementary field's bytes and its value turn into each other. */
export interface Codec {
  type: "text" | "edited" | "zoned" | "packed" | "binary" | "float";
  size: number;
  read(bytes: Uint8Array, at: number): Scalar | Invalid;
  /** Throws a `Misfit`, and writes nothing, if the value does not fit. */
  write(value: string | number, bytes: Uint8Array, at: number): void;
  /** The byte that fills the field for null, if it can be null. */
  nullByte?: number;
  /** Whether `write` would take a value that `read` gave. Absent where it always does. */
  takes?(value: string | number): boolean;
}

export function isFilledWith(byte: number, bytes: Uint8Array, at: number, size: number): boolean {
  for (let i = at; i < at + size; i++) if (bytes[i] !== byte) return false;
  return true;
}
