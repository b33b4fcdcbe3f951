/** Short-lived byte arrays, cut from slabs: one of its own costs far more than a record's work. */

const SLAB_BYTES = 64 * 1024;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

/** Zeros. Keeping the result keeps its whole slab. */
export function allocateBytes(length: number): Uint8Array {
  if (length > SLAB_BYTES / 8) return new Uint8Array(length);
  if (used + length > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += length;
  return new Uint8Array(slab, used - length, length);
}

export function copyBytes(bytes: Uint8Array): Uint8Array {
  const copy = allocateBytes(bytes.length);
  copy.set(bytes);
  return copy;
}

export function joinBytes(parts: Uint8Array[]): Uint8Array {
  const joined = allocateBytes(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Up to here, a call of the runtime's encoder or decoder costs more than the work. */
export const SHORT_TEXT_BYTES = 128;
const encoder = new TextEncoder();

/** `into` must have room for three bytes a character. Returns how many were written. */
export function writeUtf8(text: string, into: Uint8Array, at: number): number {
  if (text.length <= SHORT_TEXT_BYTES) {
    let bits = 0;
    for (let i = 0; i < text.length; i++) bits |= into[at + i] = text.charCodeAt(i);
    if (bits < 0x80) return text.length;
  }
  return encoder.encodeInto(text, into.subarray(at)).written;
}
