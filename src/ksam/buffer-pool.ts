import { Block } from "./block.ts";
import { Recency } from "./recency.ts";

/** The most memory of each block size that waits for reuse, over and above the pool's capacity. */
const MAX_SPARE_BYTES = 4 * 1024 * 1024;
/**
 * The memory that other blocks may take when pinned ones fill the pool. Without it, each search
 * would reload the root.
 */
const MAX_RESERVE_BYTES = 4 * 1024 * 1024;

/** The file that a buffer belongs to. */
export interface BufferOwner {
  /**
   * Writes out those buffers that are dirty, and forgets all. If it throws, they stay in the pool.
   */
  evict(buffers: BlockBuffer[]): void;
}

/** A block in the pool. */
export class BlockBuffer extends Block {
  /** The block differs from the one on disk, and from any frozen copy on its way there. */
  dirty = false;
  /** The contents that the block had at `Blocks.freeze` are being written out. */
  frozen = false;
  /** The writer of the frozen contents still shares `bytes`, so a change must copy them first. */
  shared = false;
  /** The block may not be evicted, because the disk does not have its changes yet. */
  pinned = false;
  /** False once the block has left the pool, after which `bytes` may belong to another block. */
  resident = true;
  /** The number of the last savepoint that kept the block's old contents. */
  savedIn = 0;
  /** The block's place in the pool's order of use. A pinned block has none. */
  place = 0;

  constructor(readonly owner: BufferOwner, number: number, bytes: Uint8Array) {
    super(number, bytes);
  }
}

/**
 * Blocks in memory, for one file or many; the least recently used makes way. It evicts only in
 * `trim`, which runs between operations, so no block vanishes under an operation that uses it.
 */
export class BufferPool {
  sizeBytes = 0;
  /** The part of `sizeBytes` that pinned blocks take, and that therefore cannot be evicted. */
  pinnedBytes = 0;
  /** Buffers of one file that make way at the next `trim`, even if there is room. */
  finished: BlockBuffer[] | undefined = undefined;
  readonly #recency = new Recency<BlockBuffer>();
  readonly #spares = new Map<number, Uint8Array[]>();
  /** The part of the capacity that the blocks themselves may take. */
  readonly blockBytes: number;

  /** `sideShare` is the part of the capacity that is left for the blocks' side tables and objects. */
  constructor(readonly capacityBytes: number, sideShare = 0) {
    this.blockBytes = Math.floor(capacityBytes * (1 - sideShare));
  }

  add(buffer: BlockBuffer): void {
    this.sizeBytes += buffer.bytes.length;
    buffer.place = this.#recency.add(buffer);
  }

  touch(buffer: BlockBuffer): void {
    if (!buffer.pinned) this.#recency.touch(buffer.place);
  }

  /** Keeps a block from being evicted until `unpin`. */
  pin(buffer: BlockBuffer): void {
    if (buffer.pinned) return;
    this.#recency.remove(buffer.place);
    buffer.pinned = true;
    this.pinnedBytes += buffer.bytes.length;
  }

  unpin(buffer: BlockBuffer): void {
    if (!buffer.pinned) return;
    buffer.pinned = false;
    this.pinnedBytes -= buffer.bytes.length;
    buffer.place = this.#recency.add(buffer);
  }

  /** Counts memory that no buffer has as if it were pinned. A negative size gives it back. */
  charge(bytes: number): void {
    this.sizeBytes += bytes;
    this.pinnedBytes += bytes;
  }

  remove(buffer: BlockBuffer): void {
    this.unpin(buffer);
    this.#recency.remove(buffer.place);
    this.sizeBytes -= buffer.bytes.length;
    buffer.resident = false;
    if (!buffer.shared) this.recycle(buffer.bytes);
  }

  /** Evicts blocks until the pool is within its capacity, or only the reserve is left unpinned. */
  trim(): void {
    const { finished } = this;
    if (finished !== undefined) {
      this.finished = undefined;
      finished[0]!.owner.evict([...new Set(finished)].filter(({ resident }) => resident));
    }
    while (this.sizeBytes > this.blockBytes) {
      const reserveBytes = Math.min(this.capacityBytes / 2, MAX_RESERVE_BYTES);
      if (this.sizeBytes - this.pinnedBytes <= reserveBytes) return;
      const oldest = this.#recency.oldest!;
      oldest.owner.evict([oldest]);
    }
  }

  /** Returns memory for one block. Its contents are arbitrary. */
  allocate(blockSize: number): Uint8Array {
    return this.#spares.get(blockSize)?.pop() ?? new Uint8Array(blockSize);
  }

  recycle(bytes: Uint8Array): void {
    let spares = this.#spares.get(bytes.length);
    if (!spares) this.#spares.set(bytes.length, spares = []);
    if (spares.length * bytes.length < MAX_SPARE_BYTES) spares.push(bytes);
  }
}
