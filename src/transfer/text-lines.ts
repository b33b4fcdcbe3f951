/** The lines of a text file as people save it: with a byte-order mark, in UTF-16, with any line ends. */
import { Buffer } from "node:buffer";
import { StoreError } from "../store/mod.ts";

/** Enough for the longest record with every byte as a JSON escape. */
export const MAX_LINE_BYTES = 1024 * 1024;

const LF = 0x0a;
const CR = 0x0d;

export interface Line {
  text: string;
  number: number;
}

export async function* textLines(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Line[]> {
  // This decoder drops a byte-order mark from the start of any line, as joined files have them.
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let number = 0;
  const line = (bytes: Uint8Array): Line => {
    number++;
    try {
      return { text: decoder.decode(bytes), number };
    } catch {
      throw invalid(`Line ${number} is not UTF-8 text. Save the file as UTF-8 or UTF-16.`);
    }
  };

  let rest: Uint8Array = new Uint8Array(0);
  let previous = 0;
  for await (const chunk of asUtf8(chunks)) {
    const bytes = Buffer.concat([rest, chunk]);
    const lines: Line[] = [];
    let start = 0;
    for (let at = rest.length; at < bytes.length; previous = bytes[at++]!) {
      if (bytes[at] !== LF && bytes[at] !== CR) continue;
      if (bytes[at] === CR || previous !== CR) lines.push(line(bytes.subarray(start, at)));
      start = at + 1;
    }
    yield lines;
    rest = bytes.subarray(start);
    if (rest.length > MAX_LINE_BYTES) {
      throw invalid(
        `Line ${number + 1} is longer than ${MAX_LINE_BYTES} bytes. Is this a text file?`,
      );
    }
  }
  if (rest.length > 0) yield [line(rest)];
}

/** Passes bytes through, unless the first two show UTF-16: a mark, or a zero beside a letter. */
async function* asUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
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
      if (second === 0 || (first === 0xff && second === 0xfe)) {
        decoder = new TextDecoder("utf-16le", { fatal: true });
      } else if (first === 0 || (first === 0xfe && second === 0xff)) {
        decoder = new TextDecoder("utf-16be", { fatal: true });
      }
      head = undefined;
    }
    yield convert(chunk, true);
  }
  yield convert(head ?? new Uint8Array(0), false);
}

function invalid(message: string): StoreError {
  return new StoreError("invalid-import", message);
}
