/** Zoned decimals: one digit a byte, with the sign in a digit's zone or in a byte of its own. */
import type { Storage } from "../base/dialect.ts";
import type { Entry } from "../copybook/entry.ts";
import { type Picture, translate } from "../copybook/picture.ts";
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid, isUnset } from "./codec.ts";
import {
  decimalDigits,
  decimalValue,
  isNegative,
  NEGATIVE,
  POSITIVE,
  UNSIGNED,
} from "./decimal.ts";

/** These are the ASCII characters of the digits 0 to 9 in each zone. All of them are always read. */
const ASCII_DIGITS: Record<Storage["signs"], Record<number, string>> = {
  ebcdic: { [UNSIGNED]: "0123456789", [POSITIVE]: "{ABCDEFGHI", [NEGATIVE]: "}JKLMNOPQR" },
  ascii: { [UNSIGNED]: "0123456789", [POSITIVE]: "0123456789", [NEGATIVE]: "pqrstuvwxy" },
};
const ZONED_OF_EBCDIC = new Uint8Array(256).map((_, byte) => byte);
const ZONED_OF_ASCII = new Uint8Array(256);
for (const [zone, letters] of Object.values(ASCII_DIGITS).flatMap(Object.entries)) {
  for (let digit = 0; digit <= 9; digit++) {
    ZONED_OF_ASCII[letters.charCodeAt(digit)] = Number(zone) << 4 | digit;
  }
}

export function zonedCodec(
  picture: Picture,
  page: CodePage,
  signs: Storage["signs"],
  sign?: Entry["sign"],
): Codec {
  const letters = ASCII_DIGITS[signs];
  const { leading = false, separate = false } = sign ?? {};
  const size = picture.digits + Number(separate);
  const signAt = leading ? 0 : size - 1;
  const asEbcdic = page.ebcdic ? ZONED_OF_EBCDIC : ZONED_OF_ASCII;
  const [plus, minus] = page.encode("+-");
  return {
    type: "zoned",
    size,
    form: { kind: "zoned", leading, separate, asEbcdic },
    signAt: separate ? undefined : signAt,
    nullByte: page.blank,
    read(bytes, at) {
      if (isUnset(page.blank, bytes, at, size)) return null;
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
        const zoned = asEbcdic[byte]!;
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
    isPlain(bytes, at) {
      for (let i = 0; i < size; i++) {
        const zoned = asEbcdic[bytes[at + i]!]!;
        const lowest = i === signAt && picture.signed ? POSITIVE : UNSIGNED;
        if ((zoned & 15) > 9 || zoned >> 4 < lowest) return false;
      }
      return !separate;
    },
    write(value, bytes, at) {
      const { negative, digits } = decimalDigits(picture, value);
      if (separate) bytes[at + signAt] = (negative ? minus : plus)!;
      const first = Number(separate && leading);
      for (let i = 0; i < digits.length; i++) {
        const zone = picture.signed && !separate && i === signAt
          ? (negative ? NEGATIVE : POSITIVE)
          : UNSIGNED;
        const digit = Number(digits[i]);
        bytes[at + first + i] = page.ebcdic ? zone << 4 | digit : letters[zone]!.charCodeAt(digit);
      }
    },
  };
}

/** Outside IBM's rules, `S99.9` is a zoned number with its point written among the digits. */
export function pointedCodec(picture: Picture, page: CodePage, signs: Storage["signs"]): Codec {
  const zoned = zonedCodec(picture, page, signs);
  const pointAt = picture.digits - picture.scale;
  const [point] = page.encode(translate(".", picture.notation));
  const size = zoned.size + 1;
  return {
    type: "zoned",
    nullByte: page.blank,
    size,
    signAt: pointAt < zoned.size ? size - 1 : size - 2,
    read(bytes, at) {
      if (isUnset(page.blank, bytes, at, size)) return null;
      if (bytes[at + pointAt] !== point) return new Invalid(`byte ${pointAt + 1} is not a point`);
      return zoned.read(bytes.subarray(at, at + size).filter((_, i) => i !== pointAt), 0);
    },
    write(value, bytes, at) {
      zoned.write(value, bytes, at);
      bytes.copyWithin(at + pointAt + 1, at + pointAt, at + size - 1)[at + pointAt] = point!;
    },
  };
}
