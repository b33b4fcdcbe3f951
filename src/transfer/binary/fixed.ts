/** Records of the file's length, end to end or each with a line end behind it. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import { invalid, type Terminator } from "../base/format.ts";
import { LINE_ENDS, standsAt, writtenLineEnd } from "../base/line-ends.ts";
import {
  type FramedFormat,
  framedFormat,
  FrameFault,
  type Framer,
  longestRecordOf,
  viewOf,
} from "./framing.ts";

/** LF, CR, and the Ctrl-Z with which DOS programs end a file. */
const CLOSING_BYTES = [0x0a, 0x0d, 0x1a];

export const fixed: FramedFormat = framedFormat("fixed", {
  extension: "dat",

  framer(definition, { terminator }) {
    const length = recordLengthOf(definition);
    return terminator
      ? terminatedFramer(length, terminator, longestRecordOf(definition))
      : fixedFramer(length);
  },

  writer(definition, options) {
    const length = recordLengthOf(definition);
    const end = options.terminator && writtenLineEnd(options.terminator, options);
    if (definition.recordLength) {
      return { write: ({ data }) => end ? Buffer.concat([data, end]) : data };
    }
    // A copybook's records may be shorter than its longest form.
    const { blank } = codePage(definition.codePage);
    return {
      survey({ data }) {
        if (data.length > length) {
          throw invalid(`It has ${data.length} bytes, over ${length}. Use format=rdw.`);
        }
      },
      write: ({ data }) =>
        Buffer.concat([data, Buffer.alloc(length - data.length, blank), ...end ? [end] : []]),
    };
  },
});

/** The length at which `fixed` cuts a file's records, if the definition gives one. */
export function fixedLengthOf(definition: Definition): number | undefined {
  return definition.recordLength ?? layoutOf(definition)?.maxLength;
}

function recordLengthOf(definition: Definition): number {
  const length = fixedLengthOf(definition);
  if (length) return length;
  throw invalid(
    `The format fixed needs a recordLength, and ${definition.name} has none. Give its definition a record length or a copybook, or use a format whose records may vary, such as rdw or ndjson.`,
  );
}

export function notAMultiple(totalBytes: number, length: number): string {
  return `${totalBytes.toLocaleString("en-US")} bytes is not a multiple of ${length}`;
}

function fixedFramer(length: number): Framer {
  return {
    cut(bytes, at, emit) {
      if (at + length > bytes.length) return undefined;
      emit(viewOf(bytes, at, at + length));
      return at + length;
    },
    unfinished: (restBytes, totalBytes) =>
      restBytes > 0 ? notAMultiple(totalBytes, length) : undefined,
  };
}

/**
 * A line end counts only where the record's length puts it, so a record may hold its bytes. A line
 * of another length is handed on whole, to be skipped as a header or a trailer, or else refused.
 */
function terminatedFramer(length: number, terminator: Terminator, longest: number): Framer {
  // The first whole record settles whether the line ends are ASCII's or EBCDIC's.
  let ends = LINE_ENDS[terminator].map(({ bytes }) => bytes);
  const endBytes = ends[0]!.length;
  return {
    cut(bytes, at, emit, isLast) {
      const restBytes = bytes.length - at;
      if (restBytes < length + endBytes && !isLast) return undefined;
      const end = ends.find((each) => standsAt(bytes, at + length, each));
      if (end) {
        if (ends.length > 1) ends = [end];
        emit(viewOf(bytes, at, at + length));
        return at + length + endBytes;
      }
      if (isLast) {
        const rest = bytes.subarray(at);
        if (rest.every((byte) => CLOSING_BYTES.includes(byte))) return bytes.length;
        // The last record may lack its line end, but a line that is short by one is no record.
        if (restBytes === length && !standsAt(bytes, bytes.length - endBytes, ends[0]!)) {
          emit(rest);
          return bytes.length;
        }
      }
      const reach = Math.min(bytes.length, at + longest + 1);
      for (const each of ends) {
        const stop = bytes.subarray(0, reach).indexOf(Uint8Array.from(each), at);
        if (stop < 0) continue;
        emit(viewOf(bytes, at, stop));
        return stop + endBytes;
      }
      if (restBytes < length || (!isLast && reach === bytes.length)) return undefined;
      throw new FrameFault(`is not followed by the terminator ${terminator} after ${length} bytes`);
    },
  };
}
