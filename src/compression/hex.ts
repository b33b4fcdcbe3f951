/** A model holds its bytes as lower-case hex. */
import { Buffer } from "node:buffer";

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}

export function fromHex(hex: string): Uint8Array {
  return Uint8Array.from(Buffer.from(hex, "hex"));
}

/** A model leaves out the repeats of a value's last byte, and this puts them back. */
export function stretch(hex: string, length: number): Uint8Array {
  const bytes = fromHex(hex);
  const whole = new Uint8Array(length).fill(bytes.at(-1)!);
  whole.set(bytes);
  return whole;
}

/** Leaves out the repeats of a value's last byte. */
export function shorten(hex: string): string {
  const last = hex.slice(-2);
  let end = hex.length;
  while (end > 2 && hex.startsWith(last, end - 4)) end -= 2;
  return hex.slice(0, end);
}
