/** Fields with two bytes a character: NATIONAL, which is UTF-16, and DISPLAY-1, which is DBCS. */
import { textOfUnits } from "../base/bytes.ts";
import { Misfit } from "../base/errors.ts";
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid, isUnset } from "./codec.ts";
import { encode, requireText } from "./text.ts";

/** UTF-16 with its high byte first. Blanks of the file's own page, as a group move leaves, are empty. */
export function nationalCodec(length: number, page: CodePage, justified = false): Codec {
  return {
    type: "text",
    size: 2 * length,
    wide: true,
    read(bytes, at) {
      if (isUnset(page.blank, bytes, at, 2 * length)) return "";
      const units = Array.from(
        { length },
        (_, i) => bytes[at + 2 * i]! << 8 | bytes[at + 2 * i + 1]!,
      );
      const isText = (unit: number): boolean => unit !== 0x20 && unit !== 0;
      const kept = justified
        ? units.slice(units.some(isText) ? units.findIndex(isText) : length)
        : units.slice(0, units.findLastIndex(isText) + 1);
      const text = textOfUnits(kept);
      return text.isWellFormed() ? text : new Invalid("it is not UTF-16 text");
    },
    write(value, bytes, at) {
      const text = requireText(value);
      if (!text.isWellFormed()) throw new Misfit("has half of a surrogate pair");
      if (/[^ ]/.test(text.slice(length))) {
        throw new Misfit(`has ${text.length} UTF-16 units, and the field ${length}`);
      }
      const padded = justified ? text.padStart(length) : text.padEnd(length);
      for (let i = 0; i < length; i++) {
        bytes[at + 2 * i] = padded.charCodeAt(i) >> 8;
        bytes[at + 2 * i + 1] = padded.charCodeAt(i);
      }
    },
  };
}

/** A NATIONAL number has the characters that `narrow` reads and writes in Latin-1, as UTF-16. */
export function nationalNumberCodec(narrow: Codec, page: CodePage): Codec {
  const size = 2 * narrow.size;
  return {
    type: narrow.type,
    size,
    wide: true,
    nullByte: 0,
    read(bytes, at) {
      if (isUnset(page.blank, bytes, at, size)) return null;
      const field = bytes.subarray(at, at + size);
      if (field.some((byte, i) => i % 2 === 0 && byte !== 0)) {
        return new Invalid("it is not a number in UTF-16");
      }
      return narrow.read(field.filter((_, i) => i % 2 === 1), 0);
    },
    write(value, bytes, at) {
      const written = new Uint8Array(narrow.size);
      narrow.write(value, written, 0);
      written.forEach((byte, i) => bytes.set([0, byte], at + 2 * i));
    },
  };
}

/** DBCS text is what a shifted EBCDIC page has between its shifts, which the field leaves out. */
export function dbcsCodec(length: number, { name, blank, shifted }: CodePage): Codec {
  const size = 2 * length;
  const unshifted = "needs a codePage with double bytes, such as cp930";
  return {
    type: "text",
    size,
    wide: true,
    read(bytes, at) {
      let end = at + size;
      while (end > at && isUnset(blank, bytes, end - 2, 2)) end -= 2;
      if (end === at) return "";
      return shifted?.decodePairs(bytes, at, end) ??
        new Invalid(shifted ? `it is not double-byte ${name} text` : `it ${unshifted}`);
    },
    write(value, bytes, at) {
      const text = requireText(value);
      if (text && !shifted) throw new Misfit(unshifted);
      const pairs = text ? encode({ encode: shifted!.encodePairs }, text) : [];
      if (pairs.length > size) throw new Misfit(`has ${pairs.length} bytes, and the field ${size}`);
      bytes.fill(blank, at, at + size).set(pairs, at);
    },
  };
}
