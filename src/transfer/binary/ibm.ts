/**
 * z/OS variable records. A record descriptor word (RDW) has a big-endian length that counts its own
 * 4 bytes. A spanned record is a series of segments, whose words say in their third byte which
 * part each is. In `vb`, these lie in blocks, each behind a block descriptor word (BDW).
 */
import { Buffer } from "node:buffer";
import { type Definition, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import {
  type FramedFormat,
  framedFormat,
  FrameFault,
  type Framer,
  noHeader,
  requireRecordLength,
  viewOf,
} from "./framing.ts";

const WORD_BYTES = 4;
/** The longest block that a BDW describes without its extended form, which only tapes take. */
const MAX_BLOCK_BYTES = 32_760;
/** The most data in a segment that fits such a block. */
const MAX_SEGMENT_BYTES = MAX_BLOCK_BYTES - 2 * WORD_BYTES;
const EXTENDED_BDW = 0x8000_0000;

/** The bits of a segment's code. A whole record has neither, and a middle segment both. */
const GOES_ON = 1;
const CONTINUES = 2;

export const rdw: FramedFormat = framedFormat("rdw", {
  extension: "rdw",
  framer: segmentFramer,
  writer: () => ({
    write: ({ data }) =>
      data.length <= MAX_RECORD_LENGTH ? described(data) : Buffer.concat(segmentsOf(data)),
  }),
});

export const vb: FramedFormat = framedFormat("vb", {
  extension: "vb",
  framer: blockFramer,

  writer() {
    const room = MAX_BLOCK_BYTES - WORD_BYTES;
    let waiting: Uint8Array[] = [];
    let waitingBytes = 0;
    const closeBlock = (): Uint8Array => {
      const block = waitingBytes > 0 ? described(Buffer.concat(waiting)) : new Uint8Array(0);
      waiting = [];
      waitingBytes = 0;
      return block;
    };
    const add = (segment: Uint8Array): Uint8Array => {
      const full = waitingBytes + segment.length > room ? closeBlock() : new Uint8Array(0);
      waiting.push(segment);
      waitingBytes += segment.length;
      return full;
    };
    // Only a record that no block holds is spanned, so most files suit RECFM=VB as well as VBS.
    return {
      write: ({ data }) =>
        data.length <= MAX_SEGMENT_BYTES
          ? add(described(data))
          : Buffer.concat(segmentsOf(data).map(add)),
      tail: closeBlock,
    };
  },
});

function described(data: Uint8Array, code = 0): Uint8Array {
  const length = data.length + WORD_BYTES;
  return Buffer.concat([Uint8Array.of(length >> 8, length, code, 0), data]);
}

function segmentsOf(data: Uint8Array): Uint8Array[] {
  const segments: Uint8Array[] = [];
  for (let at = 0; at < data.length; at += MAX_SEGMENT_BYTES) {
    const end = at + MAX_SEGMENT_BYTES;
    const code = (at > 0 ? CONTINUES : 0) | (end < data.length ? GOES_ON : 0);
    segments.push(described(data.subarray(at, end), code));
  }
  return segments;
}

function segmentFramer(definition: Definition): Framer {
  /** The segments so far of a spanned record, joined. */
  let begun: Uint8Array | undefined;
  return {
    cut(bytes, at, emit) {
      if (at + WORD_BYTES > bytes.length) return undefined;
      const end = at + bytes.readUInt16BE(at);
      const code = bytes[at + 2]!;
      if (end < at + WORD_BYTES || code > (GOES_ON | CONTINUES) || bytes[at + 3] !== 0) {
        throw noHeader(bytes, at, WORD_BYTES, "RDW header");
      }
      if (Boolean(code & CONTINUES) !== Boolean(begun)) {
        throw new FrameFault(`is spanned, and lacks its ${begun ? "last" : "first"} segment`);
      }
      if (end > bytes.length) return undefined;
      const segment = viewOf(bytes, at + WORD_BYTES, end);
      const data = !begun ? segment : segment.length > 0 ? Buffer.concat([begun, segment]) : begun;
      requireRecordLength(data.length, definition);
      begun = code & GOES_ON ? data : undefined;
      if (!begun) emit(data);
      return end;
    },
    unfinished: () => begun && "it is spanned, and the file ends before its last segment does",
  };
}

/** A block is read a segment at a time, so that an extended one of any size needs no memory. */
function blockFramer(definition: Definition): Framer {
  const segments = segmentFramer(definition);
  let leftInBlock = 0;
  return {
    cut(bytes, at, emit, isLast) {
      if (at + WORD_BYTES > bytes.length) return undefined;
      if (leftInBlock === 0) {
        const word = bytes.readUInt32BE(at);
        const length = word >= EXTENDED_BDW ? word - EXTENDED_BDW : word / 0x10000;
        if (!Number.isInteger(length) || length < 2 * WORD_BYTES) {
          throw new FrameFault(
            `is in a block that ${noHeader(bytes, at, 4, "BDW header").message}`,
          );
        }
        leftInBlock = length - WORD_BYTES;
        return at + WORD_BYTES;
      }
      const length = bytes.readUInt16BE(at);
      if (length > leftInBlock) {
        throw new FrameFault(`claims ${length} bytes, and its block has only ${leftInBlock} left`);
      }
      const next = segments.cut(bytes, at, emit, isLast);
      if (next !== undefined) leftInBlock -= length;
      return next;
    },
    unfinished: (restBytes, totalBytes) =>
      leftInBlock > restBytes
        ? `its block lacks ${leftInBlock - restBytes} bytes`
        : segments.unfinished!(restBytes, totalBytes),
  };
}
