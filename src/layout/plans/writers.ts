/** Quick writers for the common values of the common kinds of field. The codec writes all others. */
import { Misfit } from "../base/errors.ts";
import type { Codec, Form } from "../codecs/codec.ts";
import { MAX_EXACT_DIGITS, NEGATIVE, POSITIVE, UNSIGNED } from "../codecs/decimal.ts";
import type { Picture } from "../copybook/picture.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Item } from "../tree/item.ts";

/** Returns false if it does not write the value. The field's bytes are then in no certain state. */
export type Writer = (value: string | number, bytes: Uint8Array, at: number) => boolean;

const [MINUS, POINT, ZERO] = [..."-.0"].map((character) => character.charCodeAt(0));

/** Writes what the item's codec would, and returns false where that would throw a `Misfit`. */
export function writerOf({ codec, picture }: Item, page: CodePage): Writer {
  const quick = quickWriterOf(codec!, picture, page);
  return (value, bytes, at) => {
    if (quick?.(value, bytes, at)) return true;
    try {
      codec!.write(value, bytes, at);
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  };
}

function quickWriterOf(
  codec: Codec,
  picture: Picture | undefined,
  page: CodePage,
): Writer | undefined {
  const { form, size } = codec;
  if (form?.kind === "text") return textWriter(size, form.justified, page);
  if (!form || !picture || picture.scale < 0 || picture.scale > picture.digits) return undefined;
  if (form.kind === "zoned") return zonedWriter(codec, picture, form, page);
  if (form.kind === "packed") return packedWriter(size, picture, form.hasSign);
  return binaryWriter(size, picture, form.order === "big");
}

const byteTables = new WeakMap<CodePage, Int16Array>();

/** For each UTF-16 code unit, the one byte that stands for it in the page, or else -1. */
function byteTableOf(page: CodePage): Int16Array {
  let table = byteTables.get(page);
  if (table) return table;
  byteTables.set(page, table = new Int16Array(0x10000).fill(-1));
  for (let byte = 0; byte < 256; byte++) {
    const character = page.decode(Uint8Array.of(byte));
    if (character && page.encode(character).join() === String(byte)) {
      table[character.charCodeAt(0)] = byte;
    }
  }
  return table;
}

function textWriter(size: number, justified: boolean, page: CodePage): Writer {
  const table = byteTableOf(page);
  const { blank } = page;
  return (value, bytes, at) => {
    if (typeof value !== "string" || value.length > size) return false;
    const { length } = value;
    const start = justified ? at + size - length : at;
    let bits = 0;
    for (let i = 0; i < length; i++) bits |= bytes[start + i] = table[value.charCodeAt(i)]!;
    // For so few bytes, a loop costs less than a call of `fill`.
    for (let i = justified ? at : at + length, n = size - length; n > 0; n--) bytes[i++] = blank;
    return bits >= 0;
  };
}

/**
 * Reads a decimal such as `-12.5` into `digits`, scaled and padded as the picture stores it. Returns
 * its sign, which is 1 for zero, or else 0 if it is written otherwise or does not plainly fit.
 */
function readDigits(value: string | number, picture: Picture, digits: Uint8Array): number {
  const text = typeof value === "string" ? value : String(value);
  const { length } = text;
  if (text !== value && length > MAX_EXACT_DIGITS) return 0;
  const first = text.charCodeAt(0) === MINUS ? 1 : 0;
  let point = first;
  while (point < length && text.charCodeAt(point) !== POINT) point++;
  const wholePlaces = digits.length - picture.scale;
  let at = wholePlaces - (point - first);
  if (point === first || at < digits.length - picture.digits) return 0;
  if (length - point - 1 > picture.scale) return 0;

  for (let i = 0; i < at; i++) digits[i] = 0;
  let bits = 0;
  for (let i = first; i < length; i++) {
    if (i === point) continue;
    const digit = text.charCodeAt(i) - ZERO!;
    if (digit < 0 || digit > 9) return 0;
    bits |= digits[at++] = digit;
  }
  while (at < digits.length) digits[at++] = 0;
  return first === 0 || bits === 0 ? 1 : picture.signed ? -1 : 0;
}

function zonedWriter(
  codec: Codec,
  picture: Picture,
  { leading, separate }: Extract<Form, { kind: "zoned" }>,
  page: CodePage,
): Writer {
  const digits = new Uint8Array(picture.digits);
  const plain = Uint8Array.from(page.encode("0123456789"));
  const first = Number(separate && leading);
  const signAt = leading ? 0 : codec.size - 1;
  const signedDigit = leading ? 0 : digits.length - 1;
  // The codec shows what the sign's byte is for each digit, in a number that is otherwise all ones.
  const [positive, negative] = ["", picture.signed ? "-" : ""].map((sign) =>
    plain.map((_, digit) => {
      const bytes = new Uint8Array(codec.size);
      const number = digits.fill(1).with(signedDigit, digit).join("");
      codec.write(`${sign}${number}e-${picture.scale}`, bytes, 0);
      return bytes[signAt]!;
    })
  );
  return (value, bytes, at) => {
    const sign = readDigits(value, picture, digits);
    if (sign === 0) return false;
    for (let i = 0; i < digits.length; i++) bytes[at + first + i] = plain[digits[i]!]!;
    bytes[at + signAt] = (sign < 0 ? negative : positive)![digits[signedDigit]!]!;
    return true;
  };
}

function packedWriter(size: number, picture: Picture, hasSign: boolean): Writer {
  const digits = new Uint8Array(2 * size - Number(hasSign));
  return (value, bytes, at) => {
    const sign = readDigits(value, picture, digits);
    if (sign === 0) return false;
    const signNibble = !picture.signed ? UNSIGNED : sign < 0 ? NEGATIVE : POSITIVE;
    for (let i = 0; i < digits.length; i += 2) {
      bytes[at++] = digits[i]! << 4 | (i + 1 < digits.length ? digits[i + 1]! : signNibble);
    }
    return true;
  };
}

function binaryWriter(size: number, picture: Picture, isBigEndian: boolean): Writer {
  const digits = new Uint8Array(picture.digits);
  const limit = Math.min(2 ** (8 * size - Number(picture.signed)), 10 ** MAX_EXACT_DIGITS);
  return (value, bytes, at) => {
    const sign = readDigits(value, picture, digits);
    let number = 0;
    for (let i = 0; i < digits.length; i++) number = 10 * number + digits[i]!;
    if (sign === 0 || number >= limit) return false;
    // Rounding down gives a negative number's bytes in two's complement.
    number *= sign;
    for (let i = 0; i < size; i++, number = Math.floor(number / 256)) {
      bytes[at + (isBigEndian ? size - 1 - i : i)] = number;
    }
    return true;
  };
}
