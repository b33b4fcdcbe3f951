import { Blocks, BufferPool, type DiskFile, type ImageSource, Tree } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import type { Directory } from "../base/directory.ts";
import type { Image } from "../image/image.ts";
import type { KeyedFile } from "./keyed-file.ts";
import { CHUNK_BYTES } from "../base/limits.ts";
import { Records } from "../image/long-records.ts";
import type { Pacer } from "../base/pacer.ts";

const SCAN_POOL_BLOCKS = 16;

/**
 * A file as it was at one moment. A block that is about to change is first copied to a scratch
 * file, so a slow reader costs disk space, but no memory and no writer's time. It must be closed.
 */
export class Snapshot implements ImageSource {
  readonly fileId: number;
  readonly definition: Definition;
  readonly recordCount: number;
  readonly blockSize: number;
  readonly end: number;

  readonly #directory: Directory;
  readonly #image: Image;
  /** Where in the scratch file each copied block lies. */
  readonly #copies = new Map<number, number>();
  #scratch: DiskFile | undefined;
  #failure: unknown;
  #closed = false;

  /** It holds the changes up to the number `seq`, and no later one. */
  constructor(directory: Directory, file: KeyedFile, readonly seq: number) {
    this.fileId = file.id;
    this.#directory = directory;
    this.#image = file.image;
    this.definition = file.definition;
    this.recordCount = file.recordCount;
    this.blockSize = this.#image.blocks.blockSize;
    this.end = this.#image.blocks.end;
    this.#image.retain();
    this.#image.blocks.watchers.push(this.#preserve);
  }

  read(number: number, into: Uint8Array): void {
    if (this.#failure) throw this.#failure;
    const position = this.#copies.get(number);
    if (position === undefined) this.#image.blocks.copy(number, into);
    else this.#scratch!.read(into, position);
  }

  /** Its image, several blocks at a time. */
  *chunks(): Generator<Uint8Array> {
    const { blockSize, end } = this;
    for (let number = 0; number < end;) {
      const count = Math.min(Math.ceil(CHUNK_BYTES / blockSize), end - number);
      const chunk = new Uint8Array(count * blockSize);
      for (let at = 0; at < chunk.length; at += blockSize) {
        this.read(number++, chunk.subarray(at, at + blockSize));
      }
      yield chunk;
    }
  }

  /** Reads every block, and so throws at the first that is damaged. */
  async check(pacer: Pacer): Promise<void> {
    const bytes = new Uint8Array(this.blockSize);
    for (let number = 0; number < this.end; number++) {
      this.read(number, bytes);
      if (pacer.due) await pacer.pause();
    }
  }

  /** Its records, read through buffers of their own so that a scan does not empty the pool. */
  records(): Records {
    const pool = new BufferPool(SCAN_POOL_BLOCKS * this.blockSize);
    return new Records(new Tree(new Blocks(this, pool, this.end)), this.definition);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#failure ??= new Error("the snapshot is closed");
    const { watchers } = this.#image.blocks;
    watchers.splice(watchers.indexOf(this.#preserve), 1);
    this.#scratch?.close();
    this.#image.release();
  }

  readonly #preserve = (number: number, bytes: Uint8Array): void => {
    if (number >= this.end || this.#copies.has(number) || this.#failure) return;
    try {
      const position = this.#copies.size * this.blockSize;
      (this.#scratch ??= this.#directory.openScratch()).write(bytes, position);
      this.#copies.set(number, position);
    } catch (error) {
      // The reader fails, and the writer goes on.
      this.#failure = error;
    }
  };
}
