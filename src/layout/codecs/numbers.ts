/** Zoned, packed and binary numbers. */
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid, isFilledWith } from "./codec.ts";
import type { Entry } from "../copybook/parser.ts";
import { decimalDigits, decimalValue } from "./decimal.ts";
import { Misfit } from "../base/errors.ts";
import type { Picture } from "../copybook/picture.ts";

const POSITIVE = 0xc;
const NEGATIVE = 0xd;
const UNSIGNED = 0xf;
const isNegative = (nibble: number): boolean => nibble === NEGATIVE || nibble === 0xb;

/** In ASCII a signed digit is the letter that its EBCDIC byte is, or for Micro Focus p to y. */
const ASCII_SIGNS: [letters: string, zone: number][] = [
  ["0123456789", UNSIGNED],
  ["{ABCDEFGHI", POSITIVE],
  ["}JKLMNOPQR", NEGATIVE],
  ["pqrstuvwxy", NEGATIVE],
];
const ZONED_OF_ASCII = new Uint8Array(256);
const ASCII_OF_ZONED = new Uint8Array(256);
for (const [letters, zone] of ASCII_SIGNS) {
  for (let digit = 0; digit <= 9; digit++) {
    ZONED_OF_ASCII[letters.charCodeAt(digit)] = zone << 4 | digit;
    ASCII_OF_ZONED[zone << 4 | digit] ||= letters.charCodeAt(digit);
  }
}

function isBlank(page: CodePage, bytes: Uint8Array, at: number, size: number): boolean {
  return isFilledWith(page.blank, bytes, at, size) || isFilledWith(0, bytes, at, size);
}

export function zonedCodec(picture: Picture, page: CodePage, sign: Entry["sign"]): Codec {
  const { leading = false, separate = false } = sign ?? {};
  const size = picture.digits + Number(separate);
  const signAt = leading ? 0 : size - 1;
  const [plus, minus] = page.encode("+-");
  return {
    type: "zoned",
    size,
    nullByte: page.blank,
    read(bytes, at) {
      if (isBlank(page, bytes, at, size)) return null;
      let digits = "";
      let negative = false;
      for (let i = 0; i < size; i++) {
        const byte = bytes[at + i]!;
        if (separate && i === signAt) {
          if (byte !== plus && byte !== minus && byte !== page.blank) {
            return new Invalid("its sign is not + or -");
          }
          negative = byte === minus;
          continue;
        }
        const zoned = page.ebcdic ? byte : ZONED_OF_ASCII[byte]!;
        if ((zoned & 15) > 9 || zoned >> 4 < (i === signAt ? 0xa : UNSIGNED)) {
          return new Invalid(`byte ${i + 1} is not a digit`);
        }
        if (i === signAt) negative = isNegative(zoned >> 4);
        digits += zoned & 15;
      }
      return negative && !picture.signed
        ? new Invalid("it is negative, and the field has no sign")
        : decimalValue(picture, negative, digits);
    },
    write(value, bytes, at) {
      const { negative, digits } = decimalDigits(picture, value);
      if (separate) bytes[at + signAt] = (negative ? minus : plus)!;
      const first = Number(separate && leading);
      for (let i = 0; i < digits.length; i++) {
        const zone = picture.signed && !separate && i === signAt
          ? (negative ? NEGATIVE : POSITIVE)
          : UNSIGNED;
        const zoned = zone << 4 | Number(digits[i]);
        bytes[at + first + i] = page.ebcdic ? zoned : ASCII_OF_ZONED[zoned]!;
      }
    },
  };
}

/** Outside IBM's rules, `S99.9` is a zoned number with its point written among the digits. */
export function pointedCodec(picture: Picture, page: CodePage): Codec {
  const zoned = zonedCodec(picture, page, undefined);
  const pointAt = picture.digits - picture.scale;
  const [point] = page.encode(".");
  const size = zoned.size + 1;
  return {
    ...zoned,
    size,
    read(bytes, at) {
      if (isBlank(page, bytes, at, size)) return null;
      if (bytes[at + pointAt] !== point) return new Invalid(`byte ${pointAt + 1} is not a point`);
      return zoned.read(bytes.subarray(at, at + size).filter((_, i) => i !== pointAt), 0);
    },
    write(value, bytes, at) {
      zoned.write(value, bytes, at);
      bytes.copyWithin(at + pointAt + 1, at + pointAt, at + size - 1)[at + pointAt] = point!;
    },
  };
}

/** With no sign nibble, blanks and zero bytes are digits like any others, so nothing is null. */
export function packedCodec(picture: Picture, page: CodePage, hasSign: boolean): Codec {
  const size = Math.ceil((picture.digits + Number(hasSign)) / 2);
  const places = 2 * size - Number(hasSign);
  return {
    type: "packed",
    size,
    nullByte: hasSign ? 0 : undefined,
    read(bytes, at) {
      if (hasSign && isBlank(page, bytes, at, size)) return null;
      let digits = "";
      for (let i = 0; i < places; i++) {
        const nibble = bytes[at + (i >> 1)]! >> (i & 1 ? 0 : 4) & 15;
        if (nibble > 9) return new Invalid(`half-byte ${i + 1} is not a digit`);
        digits += nibble;
      }
      const sign = hasSign ? bytes[at + size - 1]! & 15 : UNSIGNED;
      if (sign < 0xa) return new Invalid("its last half-byte is not a sign");
      if (isNegative(sign) && !picture.signed) {
        return new Invalid("it is negative, and the field has no sign");
      }
      if (places > picture.digits && digits[0] !== "0") {
        return new Invalid("it has more digits than its picture");
      }
      return decimalValue(picture, isNegative(sign), digits);
    },
    write(value, bytes, at) {
      const { negative, digits } = decimalDigits(picture, value);
      const sign = picture.signed ? (negative ? NEGATIVE : POSITIVE) : UNSIGNED;
      const nibbles = digits.padStart(places, "0") + (hasSign ? sign.toString(16) : "");
      for (let i = 0; i < size; i++) bytes[at + i] = parseInt(nibbles.slice(2 * i, 2 * i + 2), 16);
    },
  };
}

/** High byte first. Any bytes are read; a write keeps to the picture, or if `native` to the bytes. */
export function binaryCodec(picture: Picture, native: boolean): Codec {
  const { digits, signed } = picture;
  const size = digits <= 4
    ? 2
    : digits <= 9
    ? 4
    : digits <= 18
    ? 8
    : Math.ceil((digits * Math.log2(10) + 1) / 8);
  const wrap = (number: bigint): bigint =>
    signed ? BigInt.asIntN(8 * size, number) : BigInt.asUintN(8 * size, number);
  const numberOf = (value: string | number): bigint => {
    const stored = decimalDigits(picture, value, native ? 3 * size : digits);
    const number = BigInt((stored.negative ? "-" : "") + stored.digits);
    if (wrap(number) !== number) throw new Misfit(`is too large for ${size} bytes`);
    return number;
  };
  return {
    type: "binary",
    size,
    read(bytes, at) {
      let number = 0n;
      for (let i = 0; i < size; i++) number = number << 8n | BigInt(bytes[at + i]!);
      number = wrap(number);
      return decimalValue(picture, number < 0n, String(number < 0n ? -number : number));
    },
    write(value, bytes, at) {
      for (let i = size - 1, number = numberOf(value); i >= 0; i--, number >>= 8n) {
        bytes[at + i] = Number(number & 255n);
      }
    },
    takes: (value) =>
      native ||
      String(value).replace(/^[-0.]+|\./g, "").length + Math.min(picture.scale, 0) <= digits,
  };
}
