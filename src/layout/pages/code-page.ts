import { allocateBytes, SHORT_TEXT_BYTES } from "../base/bytes.ts";
import { CODE_PAGE_TABLES } from "./code-page-tables.ts";
import { LayoutError } from "../base/errors.ts";

type SingleByteName = keyof typeof CODE_PAGE_TABLES;
export type CodePageName = "utf8" | SingleByteName;
export const CODE_PAGE_NAMES = ["utf8", ...Object.keys(CODE_PAGE_TABLES)] as [
  CodePageName,
  ...CodePageName[],
];

/** Text and bytes, without loss in either direction. */
export interface CodePage {
  name: CodePageName;
  ebcdic: boolean;
  /** The byte of a space. */
  blank: number;
  /** Undefined if the bytes are not text in this page. */
  decode(bytes: Uint8Array, start?: number, end?: number): string | undefined;
  /** Throws if the page lacks a character. */
  encode(text: string): Uint8Array;
}

const NO_CHARACTER = 0xffff;
const pages = new Map<CodePageName, CodePage>();

export function codePage(name: CodePageName): CodePage {
  let page = pages.get(name);
  if (!page) pages.set(name, page = name === "utf8" ? utf8Page() : singleBytePage(name));
  return page;
}

function utf8Page(): CodePage {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const encoder = new TextEncoder();
  return {
    name: "utf8",
    ebcdic: false,
    blank: 0x20,
    decode(whole, start, end) {
      const bytes = start === undefined ? whole : whole.subarray(start, end);
      if (bytes.length <= SHORT_TEXT_BYTES && isAscii(bytes)) {
        return String.fromCharCode.apply(null, bytes as unknown as number[]);
      }
      try {
        return decoder.decode(bytes);
      } catch {
        return undefined;
      }
    },
    encode(text) {
      const bytes = allocateBytes(text.length);
      let bits = 0;
      for (let i = 0; i < text.length; i++) bits |= bytes[i] = text.charCodeAt(i);
      if (bits < 0x80) return bytes;
      if (!text.isWellFormed()) throw lacking("utf8", text, text.search(/\p{Surrogate}/u));
      return encoder.encode(text);
    },
  };
}

function isAscii(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i]! >= 0x80) return false;
  return true;
}

function singleBytePage(name: SingleByteName): CodePage {
  const units = Uint16Array.from(CODE_PAGE_TABLES[name], (character) => character.charCodeAt(0));
  const byteOfUnit = new Int16Array(0x10000).fill(-1);
  units.forEach((unit, byte) => {
    // Where two bytes share a character, only the first can come back from it.
    if (unit === NO_CHARACTER || byteOfUnit[unit]! >= 0) units[byte] = NO_CHARACTER;
    else byteOfUnit[unit] = byte;
  });
  const blank = byteOfUnit[0x20]!;
  return {
    name,
    ebcdic: blank === 0x40,
    blank,
    decode(bytes, start = 0, end = bytes.length) {
      const text: number[] = new Array(end - start);
      for (let i = start; i < end; i++) {
        if ((text[i - start] = units[bytes[i]!]!) === NO_CHARACTER) return undefined;
      }
      return String.fromCharCode.apply(null, text);
    },
    encode(text) {
      const bytes = allocateBytes(text.length);
      for (let i = 0; i < text.length; i++) {
        const byte = byteOfUnit[text.charCodeAt(i)]!;
        // macOS writes an accented letter as two characters, and these pages have it as one.
        if (byte < 0 && text.normalize() !== text) return this.encode(text.normalize());
        if (byte < 0) throw lacking(name, text, i);
        bytes[i] = byte;
      }
      return bytes;
    },
  };
}

function lacking(name: CodePageName, text: string, index: number): LayoutError {
  const point = text.codePointAt(index)!;
  const code = `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
  return new LayoutError(
    "invalid-text",
    `The code page ${name} has no character ${JSON.stringify(String.fromCodePoint(point))} ` +
      `(${code}, at position ${index + 1}). Leave it out, or send bytes with encoding=hex.`,
  );
}
