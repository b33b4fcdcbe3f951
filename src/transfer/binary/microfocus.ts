/**
 * A Micro Focus record sequential file of variable format: a file header, and then each record
 * behind a header of 2 or 4 bytes, whose first four bits give its type and the rest its length.
 */
import { Buffer } from "node:buffer";
import { layoutOf } from "../../store/mod.ts";
import {
  type FramedFormat,
  framedFormat,
  FrameFault,
  noHeader,
  requireRecordLength,
  viewOf,
} from "./framing.ts";

const FILE_HEADER_BYTES = 128;
/** The file header is itself a system record, and so shows how long the record headers are. */
const MARKS = { 2: 0x307e_0000, 4: 0x3000_007c };
/** A file whose records may be this long has record headers of 4 bytes. */
const LONG_RECORD_BYTES = 4095;
const AT = { reserved: 37, organization: 39, compression: 41, mode: 48, longest: 54, shortest: 58 };
const RESERVED = 0x3e;
const SEQUENTIAL = 1;
const VARIABLE_MODE = 1;

const DATA_RECORD = 4;
/** Deleted records and system records. */
const SKIPPED_RECORDS = [2, 3];
const ALIGNMENT = 4;
/** Micro Focus pads a record and its header to at least this. GnuCOBOL, in the same format, does not. */
const MIN_FRAME_BYTES = 8;

export function hasMicroFocusHeader(bytes: Buffer): boolean {
  return bytes.length >= FILE_HEADER_BYTES && headerSizeOf(bytes) !== undefined &&
    bytes[AT.reserved] === RESERVED;
}

export const microfocus: FramedFormat = framedFormat("microfocus", {
  extension: "dat",

  framer(definition) {
    let headerSize: number | undefined;
    return {
      cut(bytes, at, emit, isLast) {
        if (headerSize === undefined) {
          if (bytes.length < FILE_HEADER_BYTES && !isLast) return undefined;
          headerSize = readFileHeader(bytes);
          return bytes.length < FILE_HEADER_BYTES ? undefined : FILE_HEADER_BYTES;
        }
        if (at + headerSize > bytes.length) return undefined;
        const type = bytes[at]! >> 4;
        if (type !== DATA_RECORD && !SKIPPED_RECORDS.includes(type)) {
          throw noHeader(bytes, at, headerSize, "Micro Focus record header");
        }
        const length = bytes.readUIntBE(at, headerSize) % 2 ** (8 * headerSize - 4);
        requireRecordLength(length, definition);
        const end = at + headerSize + length;
        if ((isLast ? end : at + frameSize(headerSize + length)) > bytes.length) return undefined;
        if (type === DATA_RECORD) emit(viewOf(bytes, at + headerSize, end));
        const next = at + aligned(headerSize + length);
        const padded = at + frameSize(headerSize + length);
        return isPadding(bytes.subarray(next, padded)) ? padded : next;
      },
    };
  },

  writer(definition) {
    // A program that opens the file compares these lengths with its own, so the copybook's counts.
    let longest = definition.recordLength ?? layoutOf(definition)?.maxLength ?? 0;
    let shortest = Infinity;
    const headerSize = (): 2 | 4 => longest < LONG_RECORD_BYTES ? 2 : 4;
    return {
      survey({ data }) {
        longest = Math.max(longest, data.length);
        shortest = Math.min(shortest, data.length);
      },
      head() {
        const header = Buffer.alloc(FILE_HEADER_BYTES);
        header.writeUInt32BE(MARKS[headerSize()]);
        header[AT.reserved] = RESERVED;
        header[AT.organization] = SEQUENTIAL;
        header[AT.mode] = VARIABLE_MODE;
        header.writeUInt32BE(longest, AT.longest);
        header.writeUInt32BE(Math.min(shortest, longest), AT.shortest);
        return header;
      },
      write({ data }) {
        const size = headerSize();
        const frame = Buffer.alloc(frameSize(size + data.length));
        frame.writeUIntBE(data.length, 0, size);
        frame[0]! |= DATA_RECORD << 4;
        frame.set(data, size);
        return frame;
      },
    };
  },
});

function headerSizeOf(bytes: Buffer): number | undefined {
  return ([2, 4] as const).find((size) =>
    bytes.length >= 4 && bytes.readUInt32BE() === MARKS[size]
  );
}

/** Returns the size of the record headers. */
function readFileHeader(bytes: Buffer): number {
  const headerSize = headerSizeOf(bytes);
  if (!headerSize) throw noHeader(bytes, 0, 4, "Micro Focus file header");
  const { [AT.organization]: organization = SEQUENTIAL, [AT.compression]: compression } = bytes;
  const kind = organization !== SEQUENTIAL ? "indexed or relative" : compression && "compressed";
  if (!kind) return headerSize;
  throw new FrameFault(
    `is in a Micro Focus file that is ${kind}. Copy its records to a sequential file that is not ` +
      "compressed, as the Rebuild utility can, and import that",
  );
}

const aligned = (size: number): number => Math.ceil(size / ALIGNMENT) * ALIGNMENT;
const frameSize = (size: number): number => Math.max(aligned(size), MIN_FRAME_BYTES);

/** No data record has a header of zeros or of blanks. */
function isPadding(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0 || byte === 0x20);
}
