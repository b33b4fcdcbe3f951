/** What every code page offers. */
import { LayoutError } from "../base/errors.ts";
import type { CODE_PAGE_TABLES } from "./code-page-tables.ts";

export type CodePageName = "utf8" | keyof typeof CODE_PAGE_TABLES;

/** Returns undefined if the bytes are not text in this page. */
type Decode = (bytes: Uint8Array, start?: number, end?: number) => string | undefined;
/** Throws if the page lacks a character. */
type Encode = (text: string) => Uint8Array;

/** Text and bytes, without loss in either direction. */
export interface CodePage {
  name: CodePageName;
  ebcdic: boolean;
  /** The byte of a space. */
  blank: number;
  decode: Decode;
  encode: Encode;
  /** Present in a page that shifts between single and double bytes. */
  shifted?: {
    /** Also takes needless or missing shifts and spare codes, which `encode` would not give back. */
    decodeLoosely: Decode;
    /** Leaves out the last shift-in, so that the bytes start those of any longer text. */
    encodePrefix: Encode;
    /** These two work on double bytes with no shifts around them, as a PIC G field holds. */
    decodePairs: Decode;
    encodePairs: Encode;
  };
}

export function lacking(
  name: CodePageName,
  text: string,
  index: number,
  what = "character",
): LayoutError {
  const point = text.codePointAt(index)!;
  const code = `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
  return new LayoutError(
    "invalid-text",
    `The code page ${name} has no ${what} ${JSON.stringify(String.fromCodePoint(point))} ` +
      `(${code}, at position ${index + 1}). Leave it out, or send bytes with encoding=hex.`,
  );
}
