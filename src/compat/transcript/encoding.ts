/** A transcript's bytes: UTF-8, or UTF-16 with a byte-order mark, as Windows saves text. */
import { Buffer } from "node:buffer";
import { LINE_END } from "./parse.ts";
import { MAX_TRANSCRIPT_BYTES, tooLong, TranscriptError } from "./steps.ts";

const UTF16_MARKS = new Map([[0xfffe, "utf-16le"], [0xfeff, "utf-16be"]]);

/** The label of the encoding that text starts with the mark of, or else UTF-8. */
export function encodingOf(bytes: Uint8Array): string {
  return UTF16_MARKS.get(bytes[0]! << 8 | bytes[1]!) ?? "utf-8";
}

/** The text, with its byte-order mark if it has one. */
export function decodeTranscript(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes), { ignoreBOM: true })
    .decode(bytes.subarray(0, MAX_TRANSCRIPT_BYTES));
  const lineAt = (at: number): number => text.slice(0, at).split(LINE_END).length;
  if (bytes.length > MAX_TRANSCRIPT_BYTES) throw tooLong(lineAt(text.length));
  const unreadable = text.indexOf("\uFFFD");
  if (unreadable < 0) return text;
  throw new TranscriptError(lineAt(unreadable), "This line is not in UTF-8. Save the file so.");
}

/** Encodes text in the way of the bytes that it is to replace. */
export function encodeLike(old: Uint8Array, text: string): Uint8Array {
  const encoding = encodingOf(old);
  const bytes = Buffer.from(text, encoding === "utf-8" ? "utf8" : "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}
