import { BlockBuffer, type BufferOwner, type BufferPool } from "./buffer-pool.ts";
import { DamagedBlockError } from "./errors.ts";
import { MAX_BLOCKS, ROOT } from "./format.ts";
import { type RootPrefix, rootPrefix } from "./root.ts";

const MAX_RUN_BLOCKS = 32;

/** Where a file's blocks are kept. */
export interface BlockDevice {
  readonly blockSize: number;
  read(number: number, into: Uint8Array): void;
  /**
   * Writes one block, or several neighbours. If a device lacks this method, changed blocks stay
   * pinned in the pool until their owner freezes and writes them.
   */
  write?(number: number, bytes: Uint8Array): void;
}

/** A block's contents at one moment. */
export interface FrozenBlock {
  number: number;
  bytes: Uint8Array;
}

/** The old contents of each block changed since `Blocks.begin`; none for a block added since. */
export type Savepoint = SavedBlock[];

interface SavedBlock {
  buffer: BlockBuffer;
  before: Uint8Array | undefined;
  /** The buffer's `savedIn` until then. */
  wasSavedIn: number;
}

/** The blocks of one file, seen through the buffer pool. Every change passes through `modify`. */
export class Blocks implements BufferOwner {
  readonly blockSize: number;
  /** Counts changes, so that a pointer knows whether the place that it remembers is still right. */
  version = 0;
  /** Counts the changes that may alter the way from the root to a data block. */
  shapeVersion = 0;
  /** Functions that are called with each block just before it changes. */
  readonly watchers: ((number: number, bytes: Uint8Array) => void)[] = [];

  readonly #buffers: (BlockBuffer | undefined)[];
  readonly #dirty = new Set<BlockBuffer>();
  #frozen: BlockBuffer[] = [];
  /** The size of the frozen contents whose blocks have changed since, and so have two copies. */
  #copiedBytes = 0;
  #savepoint: Savepoint | undefined = undefined;
  #savepointCount = 0;
  /** The number of the open savepoint. It has every block whose `savedIn` is at least this. */
  #savepointNumber = 0;
  #finished: BlockBuffer[] = [];
  #joined: Uint8Array | undefined = undefined;

  /** The file has `end` blocks, and may grow to `maxBlocks`. */
  constructor(
    readonly device: BlockDevice,
    readonly pool: BufferPool,
    end: number,
    readonly maxBlocks: number = MAX_BLOCKS,
  ) {
    this.blockSize = device.blockSize;
    this.#buffers = new Array<BlockBuffer | undefined>(end).fill(undefined);
  }

  /** How many blocks the file has. */
  get end(): number {
    return this.#buffers.length;
  }

  get prefix(): RootPrefix {
    return rootPrefix(this.get(ROOT).bytes);
  }

  /**
   * Returns block `number`, which must be below `end`. It is valid until the pool is next trimmed.
   */
  get(number: number): BlockBuffer {
    const buffer = this.#buffers[number];
    if (buffer === undefined) return this.#load(number);
    this.pool.touch(buffer);
    return buffer;
  }

  /**
   * Reads a block without caching it. It comes from the device, unless the pool has a newer one.
   */
  copy(number: number, into: Uint8Array): void {
    const buffer = this.#buffers[number];
    if (buffer?.dirty || buffer?.frozen) into.set(buffer.bytes);
    else this.device.read(number, into);
  }

  /** Announces a change to a block. Take `buffer.bytes` only afterwards: it may be replaced. */
  modify(buffer: BlockBuffer): void {
    this.version++;
    if (buffer.isIndex) this.shapeVersion++;
    for (const watcher of this.watchers) watcher(buffer.number, buffer.bytes);
    if (buffer.shared) {
      buffer.bytes = this.#clone(buffer.bytes);
      buffer.shared = false;
      this.#copiedBytes += this.blockSize;
      this.pool.charge(this.blockSize);
    }
    if (this.#savepoint && buffer.savedIn < this.#savepointNumber) {
      this.#save(buffer, this.#clone(buffer.bytes));
    }
    if (!buffer.dirty) this.#markDirty(buffer);
  }

  /** Adds a block at the end of the file. Its contents are arbitrary. */
  extend(): BlockBuffer {
    const buffer = new BlockBuffer(this, this.end, this.pool.allocate(this.blockSize));
    this.#buffers.push(buffer);
    this.pool.add(buffer);
    this.#save(buffer, undefined);
    this.#markDirty(buffer);
    return buffer;
  }

  /**
   * Notes that a load in key order has filled this block and will not return to it. Such blocks are
   * written out soon, so that the next ones can reuse their memory.
   */
  finish(buffer: BlockBuffer): void {
    if (!this.device.write || this.#finished.push(buffer) < MAX_RUN_BLOCKS) return;
    this.pool.finished = this.#finished;
    this.#finished = [];
  }

  /** Starts to keep the old contents of changed blocks, until `stop`. */
  begin(): Savepoint {
    this.#savepointNumber = ++this.#savepointCount;
    return this.#savepoint = [];
  }

  stop(): void {
    this.#savepoint = undefined;
  }

  /** Undoes the changes of a stopped savepoint. Later savepoints must be undone first. */
  revert(savepoint: Savepoint): void {
    this.shapeVersion++;
    for (const { buffer, before } of savepoint.toReversed()) {
      this.modify(buffer);
      if (before) {
        buffer.bytes.set(before);
        buffer.forgetSlots();
      } else {
        this.#drop(buffer);
        this.#buffers.pop();
      }
    }
    this.discard(savepoint);
  }

  /** Keeps the changes of a stopped savepoint for good. */
  discard(savepoint: Savepoint): void {
    for (const { before } of savepoint) if (before) this.pool.recycle(before);
  }

  /** Runs a change of several blocks, so that a failure leaves none of it. */
  atomically(change: () => void): void {
    const outer = this.#savepoint;
    const outerNumber = this.#savepointNumber;
    const savepoint = this.begin();
    try {
      change();
    } catch (error) {
      this.stop();
      this.revert(savepoint);
      for (const { buffer, wasSavedIn } of savepoint) buffer.savedIn = wasSavedIn;
      throw error;
    } finally {
      this.#savepoint = outer;
      this.#savepointNumber = outerNumber;
    }
    // The outer savepoint needs only the oldest contents of each block.
    for (const saved of savepoint) {
      if (outer && saved.wasSavedIn < outerNumber) outer.push(saved);
      else if (saved.before) this.pool.recycle(saved.before);
    }
  }

  /** Writes every changed block to the device. The root goes last, as it counts the others. */
  flush(): void {
    const dirty = [...this.#dirty].sort(byNumber);
    const root = dirty[0]?.number === ROOT ? dirty.shift() : undefined;
    this.#write(dirty);
    if (root) this.#write([root]);
  }

  /** Returns the changed blocks in order. The bytes returned stay as they are until `thaw`. */
  freeze(): FrozenBlock[] {
    this.#frozen = [...this.#dirty].sort(byNumber);
    this.#dirty.clear();
    return this.#frozen.map((buffer) => {
      buffer.dirty = false;
      buffer.frozen = buffer.shared = true;
      return { number: buffer.number, bytes: buffer.bytes };
    });
  }

  /** Ends a `freeze`. If the blocks were not written, they count as changed again. */
  thaw(written: boolean): void {
    for (const buffer of this.#frozen) {
      buffer.frozen = buffer.shared = false;
      if (!buffer.resident) continue;
      if (!written) this.#markDirty(buffer);
      if (!buffer.dirty) this.pool.unpin(buffer);
    }
    this.#frozen = [];
    this.#forgetCopies();
  }

  evict(buffers: BlockBuffer[]): void {
    this.#write(buffers.filter(({ dirty }) => dirty));
    for (const buffer of buffers) this.#drop(buffer);
  }

  /** Gives the buffers back to the pool, changed or not. */
  close(): void {
    for (const buffer of this.#buffers) if (buffer) this.#drop(buffer);
    this.#forgetCopies();
  }

  #forgetCopies(): void {
    this.pool.charge(-this.#copiedBytes);
    this.#copiedBytes = 0;
  }

  #load(number: number): BlockBuffer {
    if (number >= this.end) throw new DamagedBlockError(number, "it lies past the end of the file");
    const buffer = new BlockBuffer(this, number, this.pool.allocate(this.blockSize));
    this.device.read(number, buffer.bytes);
    this.pool.add(buffer);
    return this.#buffers[number] = buffer;
  }

  /** Writes the buffers to the device, each run of neighbouring blocks in one call. */
  #write(buffers: BlockBuffer[]): void {
    for (let first = 0, end = 0; first < buffers.length; first = end) {
      const { number } = buffers[first]!;
      while (end - first < MAX_RUN_BLOCKS && buffers[end]?.number === number + end - first) end++;
      const run = buffers.slice(first, end);
      this.device.write!(number, run.length === 1 ? run[0]!.bytes : this.#join(run));
      for (const buffer of run) {
        buffer.dirty = false;
        this.#dirty.delete(buffer);
      }
    }
  }

  #join(run: BlockBuffer[]): Uint8Array {
    const joined = this.#joined ??= new Uint8Array(MAX_RUN_BLOCKS * this.blockSize);
    run.forEach(({ bytes }, i) => joined.set(bytes, i * this.blockSize));
    return joined.subarray(0, run.length * this.blockSize);
  }

  #drop(buffer: BlockBuffer): void {
    this.#buffers[buffer.number] = undefined;
    if (buffer.dirty) this.#dirty.delete(buffer);
    this.pool.remove(buffer);
  }

  #markDirty(buffer: BlockBuffer): void {
    buffer.dirty = true;
    this.#dirty.add(buffer);
    if (!this.device.write) this.pool.pin(buffer);
  }

  #save(buffer: BlockBuffer, before: Uint8Array | undefined): void {
    this.#savepoint?.push({ buffer, before, wasSavedIn: buffer.savedIn });
    buffer.savedIn = this.#savepointNumber;
  }

  #clone(bytes: Uint8Array): Uint8Array {
    const copy = this.pool.allocate(this.blockSize);
    copy.set(bytes);
    return copy;
  }
}

function byNumber(a: BlockBuffer, b: BlockBuffer): number {
  return a.number - b.number;
}
