/**
 * The journal is one run of frames, cut into segment files that are named for the position of
 * their first byte. A frame is the entries of one write, so only the last frame can be torn.
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import type { DiskFile } from "../../ksam/mod.ts";
import { type Directory, JOURNAL } from "../base/directory.ts";
import { EntryWriter } from "./entry.ts";

const MAGIC = Buffer.from("KSJ1");
export const FRAME_HEADER_SIZE = 12;
const WINDOW_BYTES = 256 * 1024;

export function segmentPath(start: number): string {
  return `${JOURNAL}/${String(start).padStart(16, "0")}.log`;
}

/** The record changes of an import into existing records, in frames like the journal's. */
export function changesPath(contentId: number): string {
  return `${JOURNAL}/${contentId}.changes`;
}

export function segmentStarts(directory: Directory): number[] {
  const names = directory.list(JOURNAL).filter((name) => /^\d{16}\.log$/.test(name));
  return names.sort().map((name) => parseInt(name, 10));
}

function checksumOf(salt: string, position: number, payload: Uint8Array): number {
  return crc32(payload, crc32(`${salt}:${position}:${payload.length}`));
}

/** Gathers the entries of one frame. */
export function newFrame(): EntryWriter {
  return new EntryWriter(FRAME_HEADER_SIZE);
}

/** Fills in the header, and gives the frame's bytes. */
export function sealFrame(
  { bytes: frame }: EntryWriter,
  salt: string,
  position: number,
): Uint8Array {
  const payload = frame.subarray(FRAME_HEADER_SIZE);
  frame.set(MAGIC);
  frame.writeUInt32LE(payload.length, 4);
  frame.writeUInt32LE(checksumOf(salt, position, payload), 8);
  return frame;
}

/** The frame at the start of `bytes`, if it is whole and is the one that belongs at `position`. */
export function leadingFrame(bytes: Buffer, salt: string, position: number): Buffer | undefined {
  if (bytes.length < FRAME_HEADER_SIZE || !MAGIC.equals(bytes.subarray(0, 4))) return undefined;
  const frame = bytes.subarray(0, FRAME_HEADER_SIZE + bytes.readUInt32LE(4));
  const checksum = checksumOf(salt, position, frame.subarray(FRAME_HEADER_SIZE));
  return checksum === bytes.readUInt32LE(8) ? frame : undefined;
}

/** Reads the frames of one file, whose first byte has the position `start`. */
export class FrameReader {
  readonly end: number;
  #window = Buffer.alloc(0);
  #windowAt = 0;

  constructor(
    readonly file: DiskFile,
    readonly salt: string,
    readonly start: number,
    readonly readAheadTo = Infinity,
  ) {
    this.end = start + file.size();
  }

  /** The entries' bytes, if a sound frame lies at `position`. */
  payloadAt(position: number): Buffer | undefined {
    const header = this.#read(position, FRAME_HEADER_SIZE);
    const length = header.readUInt32LE(4);
    if (!MAGIC.equals(header.subarray(0, 4)) || length === 0) return undefined;
    if (position + FRAME_HEADER_SIZE + length > this.end) return undefined;
    const payload = this.#read(position + FRAME_HEADER_SIZE, length);
    return header.readUInt32LE(8) === checksumOf(this.salt, position, payload)
      ? payload
      : undefined;
  }

  /** The position of the next sound frame after a bad one. */
  frameAfter(position: number): number | undefined {
    const rest = this.#read(position, Math.max(0, this.end - position));
    for (let at = rest.indexOf(MAGIC, 1); at >= 0; at = rest.indexOf(MAGIC, at + 1)) {
      if (this.payloadAt(position + at)) return position + at;
    }
    return undefined;
  }

  /** What it returns stays valid: each window is a new buffer. Past the end it gives zeros. */
  #read(position: number, length: number): Buffer {
    if (position < this.#windowAt || position + length > this.#windowAt + this.#window.length) {
      this.#window = Buffer.alloc(
        Math.max(length, Math.min(WINDOW_BYTES, this.readAheadTo - position)),
      );
      this.#windowAt = position;
      this.file.read(this.#window, position - this.start);
    }
    return this.#window.subarray(position - this.#windowAt, position - this.#windowAt + length);
  }
}
