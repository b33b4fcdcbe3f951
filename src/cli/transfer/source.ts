/** An input file whose start has been looked at. It may be a pipe, which can be read only once. */
import { Buffer } from "node:buffer";
import { SAMPLE_BYTES } from "../../layout/mod.ts";
import { CHUNK_BYTES } from "../../store/mod.ts";
import { Failure } from "../failure.ts";
import { openInput } from "../input.ts";
import { withProgress } from "../progress.ts";

export class Source {
  readonly start: Uint8Array;
  /** Whether `start` is all of it. */
  readonly isWhole: boolean;
  /** Absent for a pipe. */
  readonly sizeBytes: number | undefined;
  readonly #file: Deno.FsFile;
  #wasRead = false;

  constructor(readonly path: string) {
    this.#file = openInput(path);
    const { isFile, size } = this.#file.statSync();
    this.sizeBytes = isFile ? size : undefined;
    const start = Buffer.alloc(SAMPLE_BYTES);
    let length = 0;
    for (
      let count;
      length < start.length && (count = this.#file.readSync(start.subarray(length)));
    ) {
      length += count;
    }
    this.start = start.subarray(0, length);
    this.isWhole = length < SAMPLE_BYTES;
  }

  /** All of it from its start, with its progress shown on a terminal. */
  read(): ReadableStream<Uint8Array> {
    return withProgress(ReadableStream.from(this.#chunks()), this.sizeBytes);
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    if (this.#wasRead && !this.isWhole) {
      if (this.sizeBytes === undefined) {
        throw new Failure(
          `This output takes two readings of ${this.path}. Save it to a file first.`,
        );
      }
      this.#file.seekSync(this.start.length, Deno.SeekMode.Start);
    }
    this.#wasRead = true;
    for (let at = 0; at < this.start.length; at += CHUNK_BYTES) {
      yield this.start.slice(at, at + CHUNK_BYTES);
    }
    while (!this.isWhole) {
      const chunk = new Uint8Array(CHUNK_BYTES);
      // A file never keeps its reader waiting, and a read by another thread costs more than it saves.
      const count = this.sizeBytes === undefined
        ? await this.#file.read(chunk)
        : this.#file.readSync(chunk);
      if (count === null) return;
      yield chunk.subarray(0, count);
    }
  }
}
