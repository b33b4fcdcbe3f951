/** An RMS sequential file of variable records: each starts on an even byte, with a little-endian length. */
import { Buffer } from "node:buffer";
import { MAX_RECORD_LENGTH } from "../../store/mod.ts";
import { type FramedFormat, framedFormat, noHeader, shortRecordsOnly, viewOf } from "./framing.ts";

const COUNT_BYTES = 2;
const DISK_BLOCK_BYTES = 512;
/** In place of a length, this says that the rest of the disk block is unused. */
const END_OF_BLOCK = 0xffff;

export const rms: FramedFormat = framedFormat("rms", {
  extension: "dat",

  framer() {
    let position = 0;
    return {
      cut(bytes, at, emit, isLast) {
        if (at + COUNT_BYTES > bytes.length) return undefined;
        const count = bytes.readUInt16LE(at);
        const isRecord = count !== END_OF_BLOCK || position === 0;
        if (isRecord && count > MAX_RECORD_LENGTH) {
          throw noHeader(bytes, at, COUNT_BYTES, "RMS record length");
        }
        const usedBytes = COUNT_BYTES + (isRecord ? count : 0);
        const size = isRecord
          ? usedBytes + count % 2
          : DISK_BLOCK_BYTES - position % DISK_BLOCK_BYTES;
        // The file may end without its last padding.
        if (at + (isLast ? usedBytes : size) > bytes.length) return undefined;
        if (isRecord) emit(viewOf(bytes, at + COUNT_BYTES, at + usedBytes));
        position += size;
        return at + size;
      },
    };
  },

  writer: (definition) => ({
    survey: shortRecordsOnly(definition),
    write({ data }) {
      const frame = Buffer.alloc(COUNT_BYTES + data.length + data.length % 2);
      frame.writeUInt16LE(data.length);
      frame.set(data, COUNT_BYTES);
      return frame;
    },
  }),
});
