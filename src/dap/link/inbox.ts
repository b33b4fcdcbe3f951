import { Buffer } from "node:buffer";
import type { DiskFile } from "../../ksam/mod.ts";
import { INBOX_MEMORY_BYTES } from "../wire/limits.ts";

const LENGTH_BYTES = 4;

/**
 * Received buffers that wait for their turn. A sender cannot be stopped: Deno's server reads a
 * WebSocket as fast as it comes, and an interrupt must get past the data before it. So what does
 * not fit in memory goes to a scratch file.
 */
export class Inbox {
  /**
   * The oldest buffers, in reverse order. The chunks on disk follow them, and then the newest
   * buffers.
   */
  #oldest: Uint8Array[] = [];
  #chunkSizes: number[] = [];
  #newest: Uint8Array[] = [];
  #newestBytes = 0;
  #scratch: DiskFile | undefined;
  #readAt = 0;
  #writeAt = 0;

  constructor(readonly openScratch: () => DiskFile) {}

  /**
   * The memory and disk space in use. The scratch file's space comes back only when all of it is
   * read.
   */
  get occupiedBytes(): number {
    return this.#writeAt + this.#newestBytes;
  }

  add(buffer: Uint8Array): void {
    this.#newest.push(buffer);
    this.#newestBytes += LENGTH_BYTES + buffer.length;
    if (this.#newestBytes > INBOX_MEMORY_BYTES) this.#spill();
  }

  take(): Uint8Array | undefined {
    if (this.#oldest.length === 0) {
      this.#oldest = (this.#readChunk() ?? this.#takeNewest()).reverse();
    }
    return this.#oldest.pop();
  }

  /**
   * Removes the scratch file, and drops the buffers in memory too, which would have a gap without
   * it.
   */
  close(): void {
    this.#oldest = [];
    this.#takeNewest();
    this.#closeScratch();
  }

  #closeScratch(): void {
    this.#scratch?.close();
    this.#scratch = undefined;
    this.#chunkSizes = [];
    this.#readAt = this.#writeAt = 0;
  }

  #takeNewest(): Uint8Array[] {
    this.#newestBytes = 0;
    return this.#newest.splice(0);
  }

  #spill(): void {
    const chunk = Buffer.allocUnsafe(this.#newestBytes);
    let at = 0;
    for (const buffer of this.#takeNewest()) {
      at = chunk.writeUInt32LE(buffer.length, at);
      chunk.set(buffer, at);
      at += buffer.length;
    }
    (this.#scratch ??= this.openScratch()).write(chunk, this.#writeAt);
    this.#writeAt += chunk.length;
    this.#chunkSizes.push(chunk.length);
  }

  #readChunk(): Uint8Array[] | undefined {
    const sizeBytes = this.#chunkSizes.shift();
    if (sizeBytes === undefined) return undefined;
    const chunk = Buffer.allocUnsafe(sizeBytes);
    this.#scratch!.read(chunk, this.#readAt);
    this.#readAt += sizeBytes;
    if (this.#chunkSizes.length === 0) this.#closeScratch();
    const buffers = [];
    for (let at = 0; at < sizeBytes;) {
      const start = at + LENGTH_BYTES;
      buffers.push(chunk.subarray(start, at = start + chunk.readUInt32LE(at)));
    }
    return buffers;
  }
}
