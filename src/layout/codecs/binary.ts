/** Binary integers in two's complement, which a picture may scale. */
import type { ByteOrder, Storage } from "../base/dialect.ts";
import { Misfit } from "../base/errors.ts";
import type { Picture } from "../copybook/picture.ts";
import type { Codec } from "./codec.ts";
import { decimalDigits, decimalValue } from "./decimal.ts";

export interface BinaryForm {
  size: number;
  order: ByteOrder;
  /** A write may use all the bits, and not only as many digits as the picture has. */
  wholeRange: boolean;
}

/** Returns the fewest bytes that hold every number of so many digits. */
export function fewestBytes(digits: number, signed: boolean): number {
  return Math.ceil((digits * Math.log2(10) + Number(signed)) / 8);
}

export function binarySize({ digits, signed }: Picture, sizes: Storage["binarySizes"]): number {
  if (sizes === "1-8") return fewestBytes(digits, signed);
  if (digits > 18) return sizes === "2-4-8-16" ? 16 : fewestBytes(digits, true);
  return digits > 9 ? 8 : digits > 4 ? 4 : digits > 2 || sizes !== "1-2-4-8" ? 2 : 1;
}

/** Any bytes are read as a number, even one with more digits than the picture has. */
export function binaryCodec(picture: Picture, { size, order, wholeRange }: BinaryForm): Codec {
  const { digits, signed } = picture;
  const wrap = (number: bigint): bigint =>
    signed ? BigInt.asIntN(8 * size, number) : BigInt.asUintN(8 * size, number);
  const writer = (maxDigits: number): Codec["write"] => (value, bytes, at) => {
    const stored = decimalDigits(picture, value, maxDigits);
    const number = BigInt((stored.negative ? "-" : "") + stored.digits);
    if (wrap(number) !== number) throw new Misfit(`is too large for ${size} bytes`);
    writeUnsigned(number, bytes, at, size, order);
  };
  return {
    type: "binary",
    size,
    usesAllBits: wholeRange,
    form: { kind: "binary", order },
    read(bytes, at) {
      const number = wrap(readUnsigned(bytes, at, size, order));
      return decimalValue(picture, number < 0n, String(number < 0n ? -number : number));
    },
    isPlain: () => true,
    write: writer(wholeRange ? 3 * size : digits),
    writeInitial: writer(3 * size),
    takes: (value) =>
      wholeRange ||
      String(value).replace(/^[-0.]+|\./g, "").length + Math.min(picture.scale, 0) <= digits,
  };
}

export function readUnsigned(
  bytes: Uint8Array,
  at: number,
  size: number,
  order: ByteOrder,
): bigint {
  let number = 0n;
  for (let i = 0; i < size; i++) {
    number = number << 8n | BigInt(bytes[at + (order === "big" ? i : size - 1 - i)]!);
  }
  return number;
}

export function writeUnsigned(
  number: bigint,
  bytes: Uint8Array,
  at: number,
  size: number,
  order: ByteOrder,
): void {
  for (let i = 0; i < size; i++, number >>= 8n) {
    bytes[at + (order === "big" ? size - 1 - i : i)] = Number(number & 255n);
  }
}
