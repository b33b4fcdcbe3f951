/** What a file's name and first bytes suggest, for the command line and the console alike. */
import type { CodePageName } from "./pages/code-page.ts";

/** How much of a file's start a guess looks at. */
export const SAMPLE_BYTES = 256 * 1024;
/** Little enough that what it unpacks to stays small, whatever it holds. */
const GZIP_PIECE_BYTES = 1024;

const FORMAT_OF_EXTENSION = new Map([
  [".csv", "csv"],
  [".tsv", "csv"],
  [".xlsx", "xlsx"],
  [".json", "json"],
  [".ndjson", "ndjson"],
  [".jsonl", "ndjson"],
  [".txt", "lines"],
  [".rdw", "rdw"],
  [".vb", "vb"],
]);
/** The formats that hold values. All others hold each record's own bytes. */
const VALUE_FORMATS = ["csv", "xlsx", "json", "ndjson"];

export interface Guess {
  format: string;
  /** Of a text file in EBCDIC. */
  charset?: CodePageName;
  codePage: CodePageName;
}

/** In lower case, and looking past a last `.gz`. */
export function extensionOf(path: string): string {
  return path.toLowerCase().replace(/\.gz$/, "").match(/(?<=[^/\\])\.[^./\\]+$/)?.[0] ?? "";
}

export function formatOf(path: string): string {
  return FORMAT_OF_EXTENSION.get(extensionOf(path)) ?? "fixed";
}

/** A name that the server takes, from that of a file. */
export function nameFor(fileName: string): string {
  const stem = fileName.toLowerCase().replace(/\.gz$/, "").replace(/\.[^.]*$/, "");
  return stem.replace(/[^a-z0-9._$-]+/g, "-").replace(/^[^a-z0-9]+/, "").slice(0, 64) || "data";
}

export function holdsValues(format: string): boolean {
  return VALUE_FORMATS.includes(format);
}

/** `start` comes from `unpackedStart`. Binary formats are told apart by a preview, not here. */
export function guessInput(path: string, start: Uint8Array): Guess {
  const tally = new Uint32Array(256);
  for (let i = 0; i < start.length; i++) tally[start[i]!]!++;
  const count = (test: (byte: number) => boolean): number =>
    tally.reduce((sum, times, byte) => test(byte) ? sum + times : sum, 0);
  const blanksAndDigits = (blank: number, zero: number): number =>
    count((byte) => byte === blank || (byte >= zero && byte <= zero + 9));
  const head = String.fromCharCode(...start.subarray(0, 64));
  // These start a ZIP archive and an .xls file, of which the xlsx reader can say what it is.
  if (["PK\x03\x04", "\xd0\xcf\x11\xe0"].some((magic) => head.startsWith(magic))) {
    return { format: "xlsx", codePage: "utf8" };
  }
  const named = formatOf(path);
  if (blanksAndDigits(0x40, 0xf0) > blanksAndDigits(0x20, 0x30) && !isUtf8Text(start)) {
    const ends = count((byte) => byte === 0x15 || byte === 0x25);
    const controls = count((byte) => byte < 0x40 && byte !== 0x0d && byte !== 0x05);
    if (ends > 0 && ends === controls) {
      const format = named === "csv" ? named : "lines";
      return { format, charset: "cp037", codePage: "cp037" };
    }
    return { format: named === "lines" ? "fixed" : named, codePage: "cp037" };
  }
  if (holdsValues(named) || named === "lines") return { format: named, codePage: "utf8" };
  if (named === "fixed" && count((byte) => byte < 0x20 && ![9, 10, 13, 26].includes(byte)) === 0) {
    if (/^(\xef\xbb\xbf)?\s*\[\s*\{/.test(head)) return { format: "json", codePage: "utf8" };
    if (/^(\xef\xbb\xbf)?\s*\{\s*"/.test(head)) return { format: "ndjson", codePage: "utf8" };
    if (start.includes(10)) return { format: "lines", codePage: "utf8" };
  }
  return { format: named, codePage: "latin1" };
}

/** Text with line feeds, such as a list of e-mail addresses, whose @ is EBCDIC's blank. */
function isUtf8Text(start: Uint8Array): boolean {
  const text = new TextDecoder().decode(start, { stream: true });
  return text.includes("\n") && !text.includes("\ufffd") && !text.includes("\0");
}

/** Whether the rows of a text file bring their own keys, as those of an export do. */
export function holdsKeys(start: Uint8Array): boolean {
  const text = new TextDecoder().decode(start.subarray(0, 64));
  return /^("?key"?[,;\t]|(\[\s*)?\{\s*"key")/i.test(text);
}

/** The start of a file, or of what it unpacks to if it is gzip. */
export async function unpackedStart(start: Uint8Array): Promise<Uint8Array> {
  if (start[0] !== 0x1f || start[1] !== 0x8b) return start;
  let fed = 0;
  const reader = new ReadableStream<BufferSource>({
    pull: (source) =>
      fed < start.length
        ? source.enqueue(start.slice(fed, fed += GZIP_PIECE_BYTES))
        : source.close(),
  }).pipeThrough(new DecompressionStream("gzip")).getReader();
  const unpacked = new Uint8Array(SAMPLE_BYTES);
  let length = 0;
  while (length < SAMPLE_BYTES) {
    // The start of a longer file ends in an error, and what came before it still counts.
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (!value) break;
    unpacked.set(value.subarray(0, SAMPLE_BYTES - length), length);
    length = Math.min(SAMPLE_BYTES, length + value.length);
  }
  await reader.cancel().catch(() => {});
  return length > 0 ? unpacked.subarray(0, length) : start;
}
