/**
 * Short-lived byte arrays. They are cut from shared slabs, because allocating an ArrayBuffer costs
 * far more than all the other work on a record.
 */

const SLAB_BYTES = 64 * 1024;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

/** Returns zeroed bytes. A caller that keeps them keeps their whole slab in memory. */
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

/** For text up to this length, a call of the runtime's encoder or decoder costs more than the work. */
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

/** A call takes only so many arguments, so long text is made in pieces. */
const UNITS_A_CALL = 32_768;

export function textOfUnits(units: number[]): string {
  if (units.length <= UNITS_A_CALL) return String.fromCharCode.apply(null, units);
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_A_CALL) {
    text += textOfUnits(units.slice(at, at + UNITS_A_CALL));
  }
  return text;
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function bytesOfHex(hex: string): Uint8Array {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}
