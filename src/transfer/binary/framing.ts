/** What the binary formats share: each cuts a stream of bytes into records by its own rule. */
import { Buffer } from "node:buffer";
import { type Definition, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import {
  type Format,
  invalid,
  requireOwnKeys,
  type TransferOptions,
  type Writer,
} from "../base/format.ts";
import { type Sample, sampled } from "../base/sample.ts";
import { skipping } from "../base/skipping.ts";

/** Reads one input from its start, and so may keep what it has learned of it. */
export interface Framer {
  /**
   * Reads the frame that starts at `at`, hands `emit` the record in it if it has one, and returns
   * where the next frame starts. Returns undefined if the frame goes on beyond `bytes`.
   */
  cut(
    bytes: Buffer,
    at: number,
    emit: (data: Uint8Array) => void,
    isLast: boolean,
  ): number | undefined;
  /** Why the input cannot end here, with `restBytes` uncut, if the framer has a reason of its own. */
  unfinished?(restBytes: number, totalBytes: number): string | undefined;
}

/** Bytes that break a framing. The message goes on from "Record 7". */
export class FrameFault extends Error {}

export function noHeader(bytes: Buffer, at: number, size: number, name: string): FrameFault {
  return new FrameFault(`starts with ${bytes.toString("hex", at, at + size)}, which is no ${name}`);
}

/** Returns a record within `bytes`. A plain view costs far less to make than a Buffer's. */
export function viewOf({ buffer, byteOffset }: Buffer, start: number, end: number): Uint8Array {
  return new Uint8Array(buffer, byteOffset + start, end - start);
}

/** A conversion stores nothing, so its copybook may describe longer records than a file has. */
export function longestRecordOf({ maxDataLength }: Definition): number {
  return Math.max(maxDataLength, MAX_RECORD_LENGTH);
}

export function requireRecordLength(length: number, definition: Definition): void {
  const longest = longestRecordOf(definition);
  if (length <= longest) return;
  throw new FrameFault(`claims ${length} bytes, and a record has at most ${longest}`);
}

/** The survey of a format whose lengths have 15 bits. Only a conversion has records that need it. */
export function shortRecordsOnly({ maxDataLength }: Definition): Writer["survey"] {
  if (maxDataLength <= MAX_RECORD_LENGTH) return undefined;
  return ({ data: { length } }) => {
    if (length <= MAX_RECORD_LENGTH) return;
    throw invalid(
      `It has ${length} bytes, and this format holds at most ${MAX_RECORD_LENGTH}. Use format=rdw.`,
    );
  };
}

export interface FramedFormat extends Format {
  framer(definition: Definition, options: TransferOptions, sample: Sample): Framer;
}

export function framedFormat(
  name: string,
  parts: Pick<FramedFormat, "extension" | "framer" | "writer">,
): FramedFormat {
  return {
    ...parts,
    mediaType: "application/octet-stream",
    read: (input, options) => ({
      unit: "Record",
      async *batches(definition) {
        const { sample, chunks, close } = await sampled(input);
        try {
          const cutter = new Cutter(parts.framer(definition, options, sample));
          requireOwnKeys(definition, name);
          yield* skipping(cutter.batches(chunks), options);
        } finally {
          await close();
        }
      },
    }),
  };
}

/** The records of a sample, or undefined if the sample breaks the framing. */
export function cutSample(framer: Framer, { bytes, isWhole }: Sample): Uint8Array[] | undefined {
  const cutter = new Cutter(framer);
  const records = cutter.push(bytes, isWhole);
  return cutter.fault ? undefined : records.map(({ data }) => data);
}

interface CutRecord {
  data: Uint8Array;
  place: number;
}

/** So much of a chunk is copied in the hope that it completes the frame that the last one began. */
const JOINT_BYTES = 4096;

class Cutter {
  /** Once it is set, the input can be read no further. */
  fault: string | undefined;
  #rest: Uint8Array = new Uint8Array(0);
  #totalBytes = 0;
  #count = 0;

  constructor(readonly framer: Framer) {}

  async *batches(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<CutRecord[]> {
    for await (const chunk of chunks) {
      yield this.push(chunk, false);
      if (this.fault) break;
    }
    if (!this.fault) yield this.push(new Uint8Array(0), true);
    if (this.fault) throw invalid(`Record ${this.#count + 1} ${this.fault}.`);
  }

  /** Returns the records that the chunk completes, up to a fault. */
  push(chunk: Uint8Array, isLast: boolean): CutRecord[] {
    const records: CutRecord[] = [];
    this.#totalBytes += chunk.length;
    const joined = Math.min(chunk.length, JOINT_BYTES);
    this.#cut(
      Buffer.concat([this.#rest, chunk.subarray(0, joined)]),
      records,
      isLast && joined === chunk.length,
    );
    if (joined < chunk.length && !this.fault) {
      const from = joined - this.#rest.length;
      const bytes = from >= 0
        ? Buffer.from(chunk.buffer, chunk.byteOffset + from, chunk.length - from)
        : Buffer.concat([this.#rest, chunk.subarray(joined)]);
      this.#cut(bytes, records, isLast);
    }
    if (isLast && !this.fault) {
      const { length } = this.#rest;
      const reason = this.framer.unfinished?.(length, this.#totalBytes) ??
        (length > 0 && `the file ends ${length} bytes into it`);
      if (reason) this.fault = `is cut short: ${reason}`;
    }
    return records;
  }

  #cut(bytes: Buffer, records: CutRecord[], isLast: boolean): void {
    const emit = (data: Uint8Array): void => void records.push({ data, place: ++this.#count });
    let at = 0;
    try {
      while (at < bytes.length) {
        const next = this.framer.cut(bytes, at, emit, isLast);
        if (next === undefined) break;
        at = next;
      }
    } catch (error) {
      if (!(error instanceof FrameFault)) throw error;
      this.fault = error.message;
    }
    this.#rest = bytes.subarray(at);
  }
}
