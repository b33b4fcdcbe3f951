import { Blocks, type BufferPool, type DiskFile, type ImageSource, Tree } from "../../ksam/mod.ts";
import type { Directory } from "../base/directory.ts";
import { CHUNK_BYTES } from "../base/limits.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Image } from "./image.ts";
import type { Role } from "./shape.ts";
import type { Volume } from "./volumes.ts";

/** A scratch file for the old contents of blocks. Any number of snapshots can share one. */
export class BlockCopies {
  #scratch: DiskFile | undefined;
  #sizeBytes = 0;

  constructor(readonly directory: Directory) {}

  /** Returns the position from which `read` gives the bytes back. */
  add(bytes: Uint8Array): number {
    const position = this.#sizeBytes;
    (this.#scratch ??= this.directory.openScratch()).write(bytes, position);
    this.#sizeBytes += bytes.length;
    return position;
  }

  read(into: Uint8Array, position: number): void {
    this.#scratch!.read(into, position);
  }

  close(): void {
    this.#scratch?.close();
    this.#scratch = undefined;
  }
}

/**
 * An image as it was at one moment. A block that is about to change is first copied to a scratch
 * file, so a slow reader costs disk space, but no memory and no writer's time. It must be closed.
 */
export class ImageSnapshot implements ImageSource, Volume {
  readonly id: string;
  readonly role: Role;
  readonly from: Uint8Array | undefined;

  readonly #image: Image;
  readonly #copies: BlockCopies;
  readonly #pool: BufferPool;
  /** Where among the copies each changed block lies. */
  readonly #positions = new Map<number, number>();
  /** The live image's blocks, and their count at that moment. Absent if it cannot be opened. */
  readonly #live: { blocks: Blocks; end: number } | undefined;
  #tree: Tree | undefined;
  /** Why it can no longer be read, or never could. */
  #failure: unknown;

  /** Its records are read through `pool`, so that a scan does not empty the store's. */
  constructor(image: Image, copies: BlockCopies, pool: BufferPool) {
    this.id = image.id;
    this.role = image.role;
    this.from = image.from;
    this.#image = image;
    this.#copies = copies;
    this.#pool = pool;
    image.retain();
    try {
      const { blocks } = image;
      this.#live = { blocks, end: blocks.end };
      blocks.watchers.push(this.#preserve);
    } catch (error) {
      // Only whoever reads this image fails. The file's other images can still be read.
      this.#failure = error;
    }
  }

  get blockSize(): number {
    return this.#readable.blocks.blockSize;
  }

  get end(): number {
    return this.#readable.end;
  }

  get tree(): Tree {
    return this.#tree ??= new Tree(new Blocks(this, this.#pool, this.end));
  }

  read(number: number, into: Uint8Array): void {
    const { blocks } = this.#readable;
    const position = this.#positions.get(number);
    if (position === undefined) blocks.copy(number, into);
    else this.#copies.read(into, position);
  }

  /** The image's bytes from block `first` on, several blocks at a time. */
  *chunks(first = 0): Generator<Uint8Array> {
    const { blockSize, end } = this;
    for (let number = first; number < end;) {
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

  /** `reason` is what a later read throws. */
  close(reason: Error): void {
    this.#failure ??= reason;
    const watchers = this.#live?.blocks.watchers;
    watchers?.splice(watchers.indexOf(this.#preserve), 1);
    this.#image.release();
  }

  get #readable(): { blocks: Blocks; end: number } {
    if (this.#failure) throw this.#failure;
    return this.#live!;
  }

  readonly #preserve = (number: number, bytes: Uint8Array): void => {
    if (this.#failure || number >= this.end || this.#positions.has(number)) return;
    try {
      this.#positions.set(number, this.#copies.add(bytes));
    } catch (error) {
      // The reader fails, and the writer goes on.
      this.#failure = error;
    }
  };
}
