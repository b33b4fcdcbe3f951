/**
 * The EBCDIC pages of Japanese, Korean and Chinese. Text starts in single bytes. Between a
 * shift-out and a shift-in, each character has two. A code below 0x100 is a single byte here, and
 * any other is a pair.
 */
import { allocateBytes } from "../base/bytes.ts";
import { CODE_PAGE_TABLES, SPARE_CODES } from "./code-page-tables.ts";
import { DOUBLE_BYTE_TABLES } from "./double-byte-tables.ts";
import { NO_CHARACTER, unpackTable } from "./packed-table.ts";
import { type CodePage, lacking } from "./page.ts";

const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;

export function shiftedPage(name: keyof typeof SPARE_CODES): CodePage {
  const units = new Uint16Array(0x10000).fill(NO_CHARACTER);
  unpackTable(CODE_PAGE_TABLES, name, units);
  unpackTable(DOUBLE_BYTE_TABLES, name, units);
  const spare = new Set<number>(SPARE_CODES[name]);
  const codeOfUnit = new Int32Array(0x10000).fill(-1);
  units.forEach((unit, code) => {
    if (unit !== NO_CHARACTER && !spare.has(code)) codeOfUnit[unit] = code;
  });

  const pairAt = (bytes: Uint8Array, at: number, end: number): number =>
    at + 1 < end && bytes[at]! > 0 ? bytes[at]! << 8 | bytes[at + 1]! : NO_CHARACTER;

  /** `exact` takes only the bytes that `encode` would write for the text. */
  const decoder =
    (exact: boolean): CodePage["decode"] => (bytes, start = 0, end = bytes.length) => {
      let text = "";
      let double = false;
      let afterShift = false;
      for (let at = start; at < end;) {
        const isShift = bytes[at] === SHIFT_OUT || bytes[at] === SHIFT_IN;
        if (isShift) {
          if (exact && (afterShift || double === (bytes[at] === SHIFT_OUT))) return undefined;
          double = bytes[at++] === SHIFT_OUT;
        } else {
          const code = double ? pairAt(bytes, at, end) : bytes[at]!;
          if (units[code] === NO_CHARACTER || (exact && spare.has(code))) return undefined;
          text += String.fromCharCode(units[code]!);
          at += double ? 2 : 1;
        }
        afterShift = isShift;
      }
      return exact && double ? undefined : text;
    };

  /** `lowest` is 0x100 where there are no single bytes. */
  const codesOf = (text: string, lowest: number): number[] => {
    const codes = new Array<number>(text.length);
    for (let i = 0; i < text.length; i++) {
      if ((codes[i] = codeOfUnit[text.charCodeAt(i)]!) >= lowest) continue;
      if (text.normalize() !== text) return codesOf(text.normalize(), lowest);
      throw lacking(name, text, i, lowest > 0 ? "double-byte character" : "character");
    }
    return codes;
  };

  const encodeStart = (text: string, close: boolean): Uint8Array => {
    const codes = codesOf(text, 0);
    const bytes = allocateBytes(4 * codes.length);
    let at = 0;
    let double = false;
    for (const code of codes) {
      if (code > 0xff !== double) bytes[at++] = double ? SHIFT_IN : SHIFT_OUT;
      double = code > 0xff;
      if (double) bytes[at++] = code >> 8;
      bytes[at++] = code;
    }
    if (double && close) bytes[at++] = SHIFT_IN;
    return bytes.subarray(0, at);
  };

  return {
    name,
    ebcdic: true,
    blank: 0x40,
    decode: decoder(true),
    encode: (text) => encodeStart(text, true),
    shifted: {
      decodeLoosely: decoder(false),
      encodePrefix: (text) => encodeStart(text, false),
      decodePairs(bytes, start = 0, end = bytes.length) {
        let text = "";
        for (let at = start; at < end; at += 2) {
          const unit = units[pairAt(bytes, at, end)]!;
          if (unit === NO_CHARACTER) return undefined;
          text += String.fromCharCode(unit);
        }
        return text;
      },
      encodePairs: (text) =>
        Uint8Array.from(codesOf(text, 0x100).flatMap((code) => [code >> 8, code])),
    },
  };
}
