import type { DiskFile } from "../ksam/mod.ts";
import type { Store } from "../store/mod.ts";

/** The 64 KiB that most clients send at a time, with their framing, so that little is left over. */
export const READ_BYTES = 64 * 1024 + 16;

/** Bytes that wait on the disk, since their sender or their reader may be slow. It must be closed. */
export class Spool {
  sizeBytes = 0;
  readonly #scratch: DiskFile;

  constructor(store: Store) {
    this.#scratch = store.openScratch();
  }

  add(chunk: Uint8Array): void {
    this.#scratch.write(chunk, this.sizeBytes);
    this.sizeBytes += chunk.length;
  }

  read(at = 0, length = this.sizeBytes): Uint8Array {
    const bytes = new Uint8Array(Math.min(length, this.sizeBytes - at));
    this.#scratch.read(bytes, at);
    return bytes;
  }

  *chunks(): Generator<Uint8Array> {
    for (let at = 0; at < this.sizeBytes; at += READ_BYTES) yield this.read(at, READ_BYTES);
  }

  close(): void {
    this.#scratch.close();
  }
}
