/** The lines of a text file as people save it: with a byte-order mark, in UTF-16, with any line ends. */
import { Buffer, isAscii } from "node:buffer";
import { type CodePage, codePage, type CodePageName } from "../../layout/mod.ts";
import { type Definition, MIB } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";
import { skipping } from "../base/skipping.ts";

/** Enough for the longest record with every byte as a JSON escape. */
export const MAX_LINE_BYTES = MIB;
const PORTION_BYTES = 4 * MIB;
/** How many blank lines may follow a trailer. */
const MAX_CLOSING_BLANKS = 16;

const ASCII = Uint8Array.from({ length: 128 }, (_, byte) => byte);
/** What Windows-1252 makes of UTF-8's small accented letters, and of its dashes and quotes. */
const MISREAD_UTF8 = /\xc3[\xa0-\xbf]|\xe2\u20ac/;
const LF = 0x0a;
const CR = 0x0d;
const CTRL_Z = 0x1a;
const EBCDIC_LF = 0x25;
const EBCDIC_NL = 0x15;

export interface Line {
  text: string;
  /** The line end that followed it, if any. */
  end: string;
  number: number;
  /** The same line in `page`, as it came. UTF-16 has been turned into UTF-8. */
  bytes: Uint8Array;
  page: CodePage;
}

/**
 * The lines that are records, without those that `skipFirst` and `skipLast` leave out. Blank lines
 * behind a trailer are never counted as trailers.
 */
export function recordLines(
  chunks: AsyncIterable<Uint8Array>,
  options: TransferOptions,
  keepsBlanks: boolean,
): AsyncGenerator<Line[]> {
  const hasText = ({ text }: Line): boolean => text.trim() !== "";
  async function* kept(): AsyncGenerator<Line[]> {
    let blanks: Line[] = [];
    for await (const batch of textLines(chunks, options.charset)) {
      if (!keepsBlanks || !options.skipLast) {
        yield keepsBlanks ? batch : batch.filter(hasText);
        continue;
      }
      const lines = blanks.concat(batch);
      const end = Math.max(lines.findLastIndex(hasText) + 1, lines.length - MAX_CLOSING_BLANKS);
      blanks = lines.splice(end);
      yield lines;
    }
  }
  return skipping(kept(), options, ({ bytes }) => bytes.length);
}

/** A short line can make a long record, so lines are turned into records only so many at a time. */
export async function* inPortions(
  batches: AsyncIterable<Line[]>,
  { maxDataLength }: Definition,
): AsyncGenerator<Line[]> {
  const most = Math.ceil(PORTION_BYTES / (maxDataLength + 1));
  for await (const lines of batches) {
    for (let at = 0; at < lines.length; at += most) yield lines.slice(at, at + most);
  }
}

/** Without a `charset`, a file is UTF-16, UTF-8 or else Windows-1252, but never a mixture. */
export async function* textLines(
  chunks: AsyncIterable<Uint8Array>,
  charset?: CodePageName,
): AsyncGenerator<Line[]> {
  const ebcdic = charset !== undefined && codePage(charset).ebcdic;
  const feeds = ebcdic ? [EBCDIC_LF, EBCDIC_NL] : [LF];
  const candidates = (charset ? [charset] : ["utf8", "cp1252"] as const).map(codePage);
  const usual = candidates[0]!;
  const keepsAscii = usual.decode(ASCII) === String.fromCharCode(...ASCII);
  let shown: { page: CodePage; number: number } | undefined;
  let number = 0;
  const line = (bytes: Uint8Array, end: string): Line => {
    number++;
    for (const page of candidates) {
      const text = page.decode(bytes);
      if (text === undefined) continue;
      // Western text has its accents among plain letters. A long run of them is another script.
      if (page !== usual && /\P{ASCII}{4}/u.test(text)) {
        throw invalid(
          `Line ${number} is not UTF-8, and does not look like Windows-1252. Save the file as UTF-8, or give charset=.`,
        );
      }
      if (page !== usual && MISREAD_UTF8.test(text)) {
        throw invalid(
          `Line ${number} is UTF-8 in part, but has a byte that is not. Mend the file, or give charset=.`,
        );
      }
      if (page !== usual || text.length !== bytes.length) shown ??= { page, number };
      if (shown && shown.page !== page && /\P{ASCII}/u.test(text)) {
        throw invalid(
          `Line ${number} is ${page.name}, but line ${shown.number} is ${shown.page.name}. Mend the file, or give charset=.`,
        );
      }
      return number === 1 && text.startsWith("\ufeff")
        ? { text: text.slice(1), end, number, bytes: bytes.subarray(3), page }
        : { text, end, number, bytes, page };
    }
    const names = candidates.map(({ name }) => name).join(" or ");
    throw invalid(
      `Line ${number} is not text in ${names}. Give the right charset=.`,
    );
  };

  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of ebcdic ? chunks : asUtf8(chunks)) {
    const bytes = Buffer.concat([rest, chunk]);
    const lines: Line[] = [];
    const { buffer, byteOffset } = bytes;
    // The runtime searches a string faster than bytes, and ASCII needs no other decoding.
    const raw = bytes.toString("latin1");
    const isText = keepsAscii && isAscii(bytes);
    const findEnd = finderOf(raw, [CR, ...feeds]);
    let start = 0;
    for (let at = findEnd(0); at < raw.length; at = findEnd(start)) {
      // A CR at the very end waits, as its LF may come next.
      if (bytes[at] === CR && at + 1 === raw.length) break;
      const end = bytes[at] !== CR ? "\n" : feeds.includes(bytes[at + 1]!) ? "\r\n" : "\r";
      const own = new Uint8Array(buffer, byteOffset + start, at - start);
      lines.push(
        isText
          ? { text: raw.slice(start, at), end, number: ++number, bytes: own, page: usual }
          : line(own, end),
      );
      start = at + end.length;
    }
    yield lines;
    rest = bytes.subarray(start);
    if (rest.length > MAX_LINE_BYTES) {
      throw invalid(
        `Line ${number + 1} is longer than ${MAX_LINE_BYTES} bytes. Is this a text file?`,
      );
    }
  }
  // DOS programs end a text file with Ctrl-Z.
  if (rest.at(-1) === CTRL_Z) rest = rest.subarray(0, -1);
  if (rest.at(-1) === CR) yield [line(rest.subarray(0, -1), "\r")];
  else if (rest.length > 0) yield [line(rest, "")].filter(({ text }) => text);
}

/** Returns a search for the next of some characters. Each search must start after the one before. */
function finderOf(text: string, codes: number[]): (from: number) => number {
  const marks = codes.map((code) => ({ character: String.fromCharCode(code), at: -1 }));
  return (from) => {
    let nearest = text.length;
    for (const mark of marks) {
      if (mark.at < from) mark.at = text.indexOf(mark.character, from);
      if (mark.at < 0) mark.at = text.length;
      nearest = Math.min(nearest, mark.at);
    }
    return nearest;
  };
}

/** Without a mark, UTF-16 shows in its first character, as a zero beside a letter or a line end. */
export function startsLikeUtf16([first = 0, second = 0]: Uint8Array): boolean {
  return (first === 0 || second === 0) &&
    /[\t\n\r -\xff]/.test(String.fromCharCode(first + second));
}

/** Passes bytes through, unless they are UTF-16. */
export async function* asUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let head: Uint8Array | undefined = new Uint8Array(0);
  let decoder: TextDecoder | undefined;
  const convert = (bytes: Uint8Array, stream: boolean): Uint8Array => {
    try {
      return decoder ? Buffer.from(decoder.decode(bytes, { stream })) : bytes;
    } catch {
      throw invalid("The file starts as UTF-16 text, but does not go on so. Save it as UTF-8.");
    }
  };
  for await (let chunk of chunks) {
    if (head) {
      chunk = head = Buffer.concat([head, chunk]);
      if (head.length < 2) continue;
      const [first, second] = head;
      const isUnmarked = startsLikeUtf16(head);
      if ((isUnmarked && second === 0) || (first === 0xff && second === 0xfe)) {
        decoder = new TextDecoder("utf-16le", { fatal: true });
      } else if (isUnmarked || (first === 0xfe && second === 0xff)) {
        decoder = new TextDecoder("utf-16be", { fatal: true });
      }
      head = undefined;
    }
    yield convert(chunk, true);
  }
  yield convert(head ?? new Uint8Array(0), false);
}
