/** Packed decimals: two digits a byte, and usually a sign in the last half-byte. */
import type { Picture } from "../copybook/picture.ts";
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

/** With no sign nibble, blanks and zero bytes are digits like any others, so nothing is null. */
export function packedCodec(picture: Picture, page: CodePage, hasSign: boolean): Codec {
  const size = Math.ceil((picture.digits + Number(hasSign)) / 2);
  const places = 2 * size - Number(hasSign);
  return {
    type: "packed",
    size,
    form: { kind: "packed", hasSign },
    nullByte: hasSign ? 0 : undefined,
    read(bytes, at) {
      if (hasSign && isUnset(page.blank, bytes, at, size)) return null;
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
    isPlain(bytes, at) {
      const last = at + size - 1;
      for (let i = at; i < last; i++) if (bytes[i]! > 0x9f || (bytes[i]! & 15) > 9) return false;
      const sign = bytes[last]! & 15;
      return hasSign && bytes[last]! <= 0x9f && (places === picture.digits || bytes[at]! <= 15) &&
        (sign === POSITIVE || sign === UNSIGNED || (sign === NEGATIVE && picture.signed));
    },
    write(value, bytes, at) {
      const { negative, digits } = decimalDigits(picture, value);
      const sign = picture.signed ? (negative ? NEGATIVE : POSITIVE) : UNSIGNED;
      const nibbles = digits.padStart(places, "0") + (hasSign ? sign.toString(16) : "");
      for (let i = 0; i < size; i++) bytes[at + i] = parseInt(nibbles.slice(2 * i, 2 * i + 2), 16);
    },
  };
}
