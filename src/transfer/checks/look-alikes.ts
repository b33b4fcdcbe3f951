/** What an input's first bytes give away about a wrong format or code page. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import { fixedLengthOf, notAMultiple } from "../binary/fixed.ts";
import {
  type Framing,
  hasNarrowPrefix,
  isFramingName,
  lineEndAfter,
  prefixedFraming,
  recordsIn,
} from "../binary/framings.ts";
import { Judge } from "./judge.ts";
import { framingOf, hasRoom, type Reading, recordsUnder, roomAdvice, spelled } from "./trial.ts";

const MIN_TEXT_BYTES = 16;
/** How many records are searched for text. */
const TEXT_RECORDS = 32;
/** How many frames must follow each other before their lengths alone prove a framing. */
const MIN_FRAMES = 4;

const LOOKS: Partial<Record<Framing["format"], string>> = {
  rdw: "records with RDW headers",
  vb: "blocks with BDW headers",
  gnucobol: "GnuCOBOL variable records",
  microfocus: "a Micro Focus file of variable records",
  rms: "RMS variable records",
  cobrix: "records with little-endian RDW headers",
};

/** How the files start, in hex, that are packed in a way that no format here unpacks. */
const PACKERS: Record<string, RegExp> = {
  bzip2: /^425a683[1-9]314159265359/,
  xz: /^fd377a585a00/,
};

/** Why an input is refused unless `force` is given. These signs are too plain for a warning. */
export function plainMistake(reading: Reading): string | undefined {
  const { format, options, definition, sample } = reading;
  if (!isFramingName(format) || (format === "fixed" && !fixedLengthOf(definition))) {
    return undefined;
  }
  const head = sample.bytes.toString("hex", 0, 10);
  const packer = Object.keys(PACKERS).find((name) => PACKERS[name]!.test(head));
  if (packer) return `This is packed with ${packer}. Unpack it first, or pack it with gzip.`;
  const isPlain = format === "fixed" && !options.terminator;
  const found = isPlain || format === "rdw" ? shownFraming(reading) : undefined;
  // A fixed record may well begin with its own length.
  const ownLength = isPlain && sample.bytes.length > 1 &&
    sample.bytes.readUInt16BE() === fixedLengthOf(definition);
  const hasWords = found?.format === "vb" || (found?.format === "rdw" && isPlain);
  const isWhole = hasWords && recordsIn(sample, found, definition) !== undefined;
  return (isPlain ? lineEndAdvice(reading) : undefined) ??
    (isWhole && !ownLength ? framingAdvice(reading, found) : undefined) ??
    (isPlain || format === "rdw" ? wrongCodePage(reading) : undefined);
}

/** Names the framing that the input shows, if that is not the one asked for. */
export function otherFraming(reading: Reading, isRefused: boolean): string | undefined {
  const { definition, sample } = reading;
  const found = shownFraming(reading);
  const asked = framingOf(reading);
  if (
    !found || (found.format === asked?.format && (asked.varseq ?? found.varseq) === found.varseq)
  ) {
    return undefined;
  }
  if (found.format === "microfocus") return framingAdvice(reading, found);
  const records = recordsIn({ ...sample, isWhole: false }, found, definition)!;
  const longest = records.reduce((most, { length }) => Math.max(most, length), 0);
  const isNarrow = hasNarrowPrefix(found);
  const isProved = records.length >= (isNarrow ? 2 * MIN_FRAMES : MIN_FRAMES) ||
    (isRefused && !isNarrow) ||
    (longest <= definition.maxDataLength && longest >= definition.maxDataLength / 2);
  return isProved && (isRefused || !beginsWithLength(reading, records))
    ? framingAdvice(reading, found)
    : undefined;
}

/** Advice for records of the file's length that each have a line end behind them. */
export function lineEndAdvice(reading: Reading): string | undefined {
  const { definition, sample, format, options } = reading;
  const length = fixedLengthOf(definition);
  const end = length ? lineEndAfter(sample, length) : undefined;
  if (!length || !end || (format === "fixed" && options.terminator === end.terminator)) {
    return undefined;
  }
  const uneven = format === "fixed" && !options.terminator && sample.isWhole &&
    sample.bytes.length % length !== 0;
  const size = uneven ? `${notAMultiple(sample.bytes.length, length)}; each` : "Each";
  const seen = `${size} record seems to end in ${end.name}.`;
  const terminated = `Use ${spelled({ format: "fixed", terminator: end.terminator })}`;
  const records = recordsIn(sample, { format: "fixed", terminator: end.terminator }, definition);
  const page = otherCodePage(reading, records);
  const asLines = format === "lines" ? undefined : linesOptions(reading);
  if (page && asLines) return `${seen} Use ${asLines}, which also translates the text.`;
  if (page) return `${seen} ${terminated}, and define the file with codePage=${page}.`;
  return `${seen} ${terminated}${asLines ? `. Plain text can also go as ${asLines}` : ""}.`;
}

/** Advice for lines of text, of any lengths, that are being read in a binary format. */
export function textAdvice(reading: Reading): string | undefined {
  const asLines = isFramingName(reading.format) && linesOptions(reading);
  return asLines ? `This looks like lines of text. Use ${asLines}.` : undefined;
}

/** Advice for EBCDIC that is being read as ASCII text. */
export function charsetAdvice({ options, definition, sample }: Reading): string | undefined {
  if (options.charset || !isTextIn("cp037", sample.bytes, 0x20)) return undefined;
  const page = codePage(definition.codePage).ebcdic ? definition.codePage : "cp037";
  return sample.bytes.some((byte) => byte === 0x15 || byte === 0x25)
    ? `This text looks like EBCDIC. Add charset=${page}.`
    : undefined;
}

function framingAdvice(reading: Reading, framing: Framing): string {
  const sample = { ...reading.sample, isWhole: false };
  const records = recordsUnder({ ...reading, sample }, reading.definition, framing) ?? [];
  const room = roomAdvice(reading, records.map(({ length }) => length));
  const varseq = framing.varseq === "0" && !reading.options.varseq ? undefined : framing.varseq;
  const without = reading.options.terminator ? " and no terminator" : "";
  const options = spelled({ ...framing, varseq }) + without;
  return `This looks like ${LOOKS[framing.format]}. Use ${options}. ${room}`.trim();
}

/** A file that was cut short still shows its framing, if enough of it is left. */
function shownFraming({ sample, definition }: Reading): Framing | undefined {
  const found = prefixedFraming(sample, definition);
  if (found || !sample.isWhole) return found;
  const start = { ...sample, isWhole: false };
  const begun = prefixedFraming(start, definition);
  const records = begun && !hasNarrowPrefix(begun) && recordsIn(start, begun, definition);
  return records && records.length >= MIN_FRAMES ? begun : undefined;
}

/** Whether what looks like a prefix is a number that the copybook itself puts first. */
function beginsWithLength({ definition }: Reading, records: Uint8Array[]): boolean {
  const fields = layoutOf(definition)?.fields ?? [];
  return fields.some(({ type, offset }) =>
    offset < 4 && (type === "binary" || type === "packed")
  ) &&
    !records.some(({ length }) => hasRoom(definition, length));
}

/** The options that read the input as lines, if it is lines of text that the file has room for. */
function linesOptions({ definition, sample, options }: Reading): string | undefined {
  const leaves = layoutOf(definition)?.leaves ?? [];
  if (leaves.some(({ type }) => ["packed", "binary", "float"].includes(type))) return undefined;
  const isEbcdic = isTextIn("cp037", sample.bytes, 0x20, 1);
  const own = codePage(definition.codePage).ebcdic ? definition.codePage : "cp037";
  const lines = roughText(sample.bytes.subarray(0, 0x8000), isEbcdic).split(
    /\r\n|\r\x85|[\r\n\x85]/,
  );
  const fits = (line: string): boolean =>
    line.trimEnd().length <= definition.maxDataLength && !/[^\t -~\x80-\uffff]/.test(line);
  const body = lines.slice(options.skipFirst, -1);
  // A lone line end, other than at the very end, may be a byte of a record.
  const isLines = body.length > (lines.at(-1) === "" ? 0 : 1) && body.every(fits);
  return isLines ? spelled({ format: "lines", charset: isEbcdic ? own : undefined }) : undefined;
}

/** Decodes well enough to see lines, and never fails. */
function roughText(bytes: Uint8Array, isEbcdic: boolean): string {
  if (isEbcdic) return codePage("cp037").decode(bytes)!;
  const mark = bytes[0] === 0xff && bytes[1] === 0xfe
    ? "utf-16le"
    : bytes[0] === 0xfe && bytes[1] === 0xff
    ? "utf-16be"
    : "utf-8";
  return new TextDecoder(mark).decode(bytes);
}

/** If `records` are given, only their text fields are looked at, and otherwise the whole sample. */
export function wrongCodePage(reading: Reading, records?: Uint8Array[]): string | undefined {
  const other = otherCodePage(reading, records);
  if (!other) return undefined;
  const seen = `This text looks like ${
    other === "latin1" ? "ASCII" : "EBCDIC"
  }, not ${reading.definition.codePage}.`;
  const way =
    `Define the file with codePage=${other} or the like, and check that it was moved as binary.`;
  return `${seen} ${textAdvice(reading) ?? way}`;
}

function otherCodePage(
  { definition, sample }: Reading,
  records?: Uint8Array[],
): "latin1" | "cp037" | undefined {
  const page = codePage(definition.codePage);
  // Without a copybook, the default code page says nothing of what a record holds.
  if (!page.ebcdic && !definition.copybook) return undefined;
  const bytes = records ? textOf(definition, records) : sample.bytes;
  // Pages such as the Greek one have letters where ASCII does, so only its blanks and digits tell.
  const isLatin = /\p{Script=Latin}/u.test(page.decode(Uint8Array.of(0x42)) ?? "");
  if (!isLatin && !bytes.some((byte) => byte >= 0x20 && byte <= 0x39)) return undefined;
  const other = page.ebcdic ? "latin1" : "cp037";
  return isTextIn(other, bytes, page.blank) ? other : undefined;
}

function textOf(definition: Definition, records: Uint8Array[]): Uint8Array {
  const judge = layoutOf(definition) && new Judge(definition);
  const texts = records.slice(0, Math.min(judge?.sampleSize ?? Infinity, TEXT_RECORDS)).flatMap((
    data,
  ) => judge?.values(data).filter(({ type }) => type === "text").map(({ bytes }) => bytes) ?? data);
  return Buffer.concat(texts);
}

/** Zero bytes are no evidence either way, and neither is `blank`, the blank of the rival page. */
function isTextIn(
  page: "latin1" | "cp037",
  bytes: Uint8Array,
  blank: number,
  minBytes: number = MIN_TEXT_BYTES,
): boolean {
  const telling = Uint8Array.from(bytes.subarray(0, 4096)).filter((byte) => byte && byte !== blank);
  const text = codePage(page).decode(telling)!;
  const share = (pattern: RegExp): number => (text.match(pattern)?.length ?? 0) / telling.length;
  return telling.length >= minBytes && share(/[ -~\r\n\x85]/g) >= 0.95 &&
    share(/[A-Za-z0-9 ]/g) >= 0.7;
}
