/** Records behind a plain length, as GnuCOBOL and Cobrix write them. */
import { Buffer } from "node:buffer";
import { type Definition, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import { type Varseq, VARSEQ_FORMATS, type Writer } from "../base/format.ts";
import type { Sample } from "../base/sample.ts";
import {
  cutSample,
  type FramedFormat,
  framedFormat,
  type Framer,
  noHeader,
  shortRecordsOnly,
  viewOf,
} from "./framing.ts";

/** No record needs more than two bytes for its length, so the other bytes of a prefix are zero. */
interface Prefix {
  size: number;
  highAt: number;
  lowAt: number;
  /** The length counts the prefix too. */
  countsItself?: boolean;
}

/** The values of COB_VARSEQ_FORMAT. Format 2 is the machine's own int, taken to be little-endian. */
const VARSEQ_PREFIXES: Record<Varseq, Prefix> = {
  0: { size: 4, highAt: 0, lowAt: 1 },
  1: { size: 4, highAt: 2, lowAt: 3 },
  2: { size: 4, highAt: 1, lowAt: 0 },
  3: { size: 2, highAt: 0, lowAt: 1 },
};
const COBRIX_PREFIX: Prefix = { size: 4, highAt: 3, lowAt: 2 };

export const gnucobol: FramedFormat = framedFormat("gnucobol", {
  extension: "dat",
  framer: (_, { varseq }, sample) => varseqFramer(varseq ?? varseqOf(sample) ?? "0"),
  writer: (definition, { varseq = "0" }) => prefixWriter(VARSEQ_PREFIXES[varseq], definition),
});

export const cobrix: FramedFormat = framedFormat("cobrix", {
  extension: "dat",
  framer(_, __, sample) {
    const framerOf = (countsItself: boolean): Framer =>
      prefixFramer({ ...COBRIX_PREFIX, countsItself }, "little-endian RDW header");
    // Some programs count the prefix, as IBM's do. A few records in a row tell which kind this is.
    const counted = cutSample(framerOf(false), sample) ? [] : cutSample(framerOf(true), sample);
    return framerOf(counted !== undefined && counted.length > 2);
  },
  writer: (definition) => prefixWriter(COBRIX_PREFIX, definition),
});

/** The first format that cuts the whole sample. Format 3 is last, as it cuts much that is not its own. */
export function varseqOf(sample: Sample): Varseq | undefined {
  return VARSEQ_FORMATS.find((varseq) => {
    const records = cutSample(varseqFramer(varseq), sample);
    return varseq === "3" ? records && areLikelyLengths(records) : records;
  });
}

/**
 * Any two bytes are a length, so zeros cut into empty records, and text into very long ones.
 * Neither is a sign of a framing.
 */
export function areLikelyLengths(records: Uint8Array[]): boolean {
  const likely = records.filter(({ length }) => length > 0 && length < 0x2000);
  return likely.length > records.length / 2;
}

function varseqFramer(varseq: Varseq): Framer {
  return prefixFramer(VARSEQ_PREFIXES[varseq], `length of COB_VARSEQ_FORMAT ${varseq}`);
}

function prefixFramer({ size, highAt, lowAt, countsItself }: Prefix, name: string): Framer {
  const zerosAt = highAt < 2 ? 2 : 0;
  return {
    cut(bytes, at, emit) {
      if (at + size > bytes.length) return undefined;
      const length = (bytes[at + highAt]! << 8 | bytes[at + lowAt]!) - (countsItself ? size : 0);
      if (
        length < 0 || length > MAX_RECORD_LENGTH ||
        (size > 2 && bytes.readUInt16BE(at + zerosAt) !== 0)
      ) {
        throw noHeader(bytes, at, size, name);
      }
      const end = at + size + length;
      if (end > bytes.length) return undefined;
      emit(viewOf(bytes, at + size, end));
      return end;
    },
  };
}

function prefixWriter({ size, highAt, lowAt }: Prefix, definition: Definition): Writer {
  return {
    survey: shortRecordsOnly(definition),
    write({ data }) {
      const frame = Buffer.alloc(size + data.length);
      frame[highAt] = data.length >> 8;
      frame[lowAt] = data.length;
      frame.set(data, size);
      return frame;
    },
  };
}
