/** Quick writers for the common values of the common kinds of field. The codec writes all others. */
import { Misfit } from "../base/errors.ts";
import type { Codec, Form } from "../codecs/codec.ts";
import { MAX_EXACT_DIGITS, NEGATIVE, POSITIVE, UNSIGNED } from "../codecs/decimal.ts";
import type { Picture } from "../copybook/picture.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Item } from "../tree/item.ts";

/** Writes the ASCII text from `start` to `end` of `source` as a value of the field at `at`. */
type Copy = (
  source: Uint8Array,
  start: number,
  end: number,
  bytes: Uint8Array,
  at: number,
) => boolean;

/** Both write what the field's codec would, or return false and leave its bytes in no certain state. */
export interface Writer {
  /** It fails only where the codec would throw a `Misfit`. */
  write(value: string | number, bytes: Uint8Array, at: number): boolean;
  /** It fails for any but the common values. A rare kind of field has none. */
  copy: Copy | undefined;
}

const [MINUS, POINT, ZERO] = [..."-.0"].map((character) => character.charCodeAt(0));
/** A number's text becomes bytes here. Any longer one is left to the codec. */
const scratch = new Uint8Array(40);

export function writerOf({ codec, picture }: Item, page: CodePage): Writer {
  const { form, size } = codec!;
  const text = form?.kind === "text" ? textWriter(size, form.justified, page) : undefined;
  const copy = text?.copy ?? numberCopy(codec!, picture, page);
  const quick = text?.write ?? (copy && numberWrite(copy));
  const write: Writer["write"] = (value, bytes, at) => {
    if (quick?.(value, bytes, at)) return true;
    try {
      codec!.write(value, bytes, at);
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  };
  return { write, copy };
}

function numberCopy(codec: Codec, picture: Picture | undefined, page: CodePage): Copy | undefined {
  const { form, size } = codec;
  if (!picture || picture.scale < 0 || picture.scale > picture.digits) return undefined;
  if (form?.kind === "zoned") return zonedCopy(codec, picture, form, page);
  if (form?.kind === "packed") return packedCopy(size, picture, form.hasSign);
  return form?.kind === "binary" ? binaryCopy(size, picture, form.order === "big") : undefined;
}

function numberWrite(copy: Copy): Writer["write"] {
  return (value, bytes, at) => {
    const text = String(value);
    // A JSON number with more digits may have lost some, which the codec judges.
    if (text.length > (text === value ? scratch.length : MAX_EXACT_DIGITS)) return false;
    let bits = 0;
    for (let i = 0; i < text.length; i++) bits |= scratch[i] = text.charCodeAt(i);
    return bits < 0x80 && copy(scratch, 0, text.length, bytes, at);
  };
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
  /** Pads text of this length, and returns where it is to start. A call of `fill` would cost more. */
  const pad = (length: number, bytes: Uint8Array, at: number): number => {
    for (let i = justified ? at : at + length, n = size - length; n > 0; n--) bytes[i++] = blank;
    return justified ? at + size - length : at;
  };
  return {
    write(value, bytes, at) {
      if (typeof value !== "string" || value.length > size) return false;
      let to = pad(value.length, bytes, at);
      let bits = 0;
      for (let i = 0; i < value.length; i++) bits |= bytes[to++] = table[value.charCodeAt(i)]!;
      return bits >= 0;
    },
    copy(source, start, end, bytes, at) {
      if (end - start > size) return false;
      let to = pad(end - start, bytes, at);
      let bits = 0;
      for (let i = start; i < end; i++) bits |= bytes[to++] = table[source[i]!]!;
      return bits >= 0;
    },
  };
}

/**
 * Reads a decimal such as `-12.5` into `digits`, scaled and padded as the picture stores it. Returns
 * its sign, which is 1 for zero, or else 0 if it is written otherwise or does not plainly fit.
 */
function readDigits(
  source: Uint8Array,
  start: number,
  end: number,
  picture: Picture,
  digits: Uint8Array,
): number {
  const first = source[start] === MINUS ? start + 1 : start;
  let point = first;
  while (point < end && source[point] !== POINT) point++;
  let at = digits.length - picture.scale - (point - first);
  if (point === first || at < digits.length - picture.digits) return 0;
  if (end - point - 1 > picture.scale) return 0;

  for (let i = 0; i < at; i++) digits[i] = 0;
  let bits = 0;
  for (let i = first; i < end; i++) {
    if (i === point) continue;
    const digit = source[i]! - ZERO!;
    if (digit < 0 || digit > 9) return 0;
    bits |= digits[at++] = digit;
  }
  while (at < digits.length) digits[at++] = 0;
  return first === start || bits === 0 ? 1 : picture.signed ? -1 : 0;
}

function zonedCopy(
  codec: Codec,
  picture: Picture,
  { leading, separate }: Extract<Form, { kind: "zoned" }>,
  page: CodePage,
): Copy {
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
  return (source, start, end, bytes, at) => {
    const sign = readDigits(source, start, end, picture, digits);
    if (sign === 0) return false;
    for (let i = 0; i < digits.length; i++) bytes[at + first + i] = plain[digits[i]!]!;
    bytes[at + signAt] = (sign < 0 ? negative : positive)![digits[signedDigit]!]!;
    return true;
  };
}

function packedCopy(size: number, picture: Picture, hasSign: boolean): Copy {
  const digits = new Uint8Array(2 * size - Number(hasSign));
  return (source, start, end, bytes, at) => {
    const sign = readDigits(source, start, end, picture, digits);
    if (sign === 0) return false;
    const signNibble = !picture.signed ? UNSIGNED : sign < 0 ? NEGATIVE : POSITIVE;
    for (let i = 0; i < digits.length; i += 2) {
      bytes[at++] = digits[i]! << 4 | (i + 1 < digits.length ? digits[i + 1]! : signNibble);
    }
    return true;
  };
}

function binaryCopy(size: number, picture: Picture, isBigEndian: boolean): Copy {
  const digits = new Uint8Array(picture.digits);
  const limit = Math.min(2 ** (8 * size - Number(picture.signed)), 10 ** MAX_EXACT_DIGITS);
  return (source, start, end, bytes, at) => {
    const sign = readDigits(source, start, end, picture, digits);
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
