import { allocateBytes, SHORT_TEXT_BYTES, textOfUnits } from "../base/bytes.ts";
import { LayoutError } from "../base/errors.ts";
import { CODE_PAGE_TABLES, SPARE_CODES } from "./code-page-tables.ts";
import { NO_CHARACTER, unpackTable } from "./packed-table.ts";
import { type CodePage, type CodePageName, lacking } from "./page.ts";
import { shiftedPage } from "./shifted.ts";

export type { CodePage, CodePageName };
export const CODE_PAGE_NAMES = ["utf8", ...Object.keys(CODE_PAGE_TABLES)] as [
  CodePageName,
  ...CodePageName[],
];

const pages = new Map<CodePageName, CodePage>();

/** A page's tables are unpacked when it is first asked for. */
export function codePage(name: CodePageName): CodePage {
  let page = pages.get(name);
  if (!page) pages.set(name, page = makePage(name));
  return page;
}

function makePage(name: CodePageName): CodePage {
  if (!CODE_PAGE_NAMES.includes(name)) {
    throw new LayoutError(
      "invalid-text",
      `There is no code page ${name}. The pages are ${CODE_PAGE_NAMES.join(", ")}.`,
    );
  }
  if (name === "utf8") return utf8Page();
  return name in SPARE_CODES ? shiftedPage(name as keyof typeof SPARE_CODES) : singleBytePage(name);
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

function singleBytePage(name: CodePageName): CodePage {
  const units = new Uint16Array(0x100);
  unpackTable(CODE_PAGE_TABLES, name, units);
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
      return textOfUnits(text);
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
