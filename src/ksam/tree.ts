import type { Blocks } from "./blocks.ts";
import { freeDataBlock } from "./collapse.ts";
import { dataRecordSize, deleteRecord, insertRecord, rewriteRecord, room } from "./data-block.ts";
import { MAX_DATA_LENGTH, MAX_KEY_LENGTH } from "./format.ts";
import { Path } from "./path.ts";
import { raiseLastKey, splitForAppend, splitForInsert, splitForRewrite } from "./split.ts";

/** The three ways to change a file. Each one happens whole, or throws and changes nothing. */
export class Tree {
  readonly path: Path;
  /**
   * The bytes that the free percent keeps free when a record is added at the end of a data block.
   */
  readonly #reserveBytes: number;

  constructor(readonly blocks: Blocks) {
    this.path = new Path(blocks);
    this.#reserveBytes = Math.floor(blocks.blockSize * blocks.prefix.freePercent / 100);
  }

  /** Starts an operation: leaves `path` where `key` is or belongs, and tells if it is there. */
  search(key: Uint8Array): boolean {
    this.blocks.pool.trim();
    return this.path.search(key);
  }

  /** Adds a record. Returns false, and changes nothing, if the key exists. */
  insert(key: Uint8Array, data: Uint8Array): boolean {
    checkLengths(key, data);
    if (this.search(key)) return false;
    const { path } = this;
    const size = dataRecordSize(key, data);
    if (path.overshotLevel >= 0 || !this.#takes(size)) this.#makeRoomForInsert(key, size);
    this.blocks.modify(path.block);
    insertRecord(path.block, path.slot, key, data);
    return true;
  }

  /**
   * Replaces a record's data, and returns false if the key is absent. The record keeps the key
   * bytes that it was inserted with.
   */
  rewrite(key: Uint8Array, data: Uint8Array): boolean {
    checkLengths(key, data);
    if (!this.search(key)) return false;
    const { path } = this;
    const growth = data.length - path.block.bytes[path.block.startOf(path.slot) + 1]!;
    if (growth > room(path.block)) this.#makeRoomForRewrite(key, growth);
    this.blocks.modify(path.block);
    rewriteRecord(path.block, path.slot, data);
    return true;
  }

  /** Removes a record. Returns false if the key is absent. */
  delete(key: Uint8Array): boolean {
    if (!this.search(key)) return false;
    if (this.path.block.count > 1) this.#deleteOnPath();
    else this.#deleteWithBlock();
    return true;
  }

  /** Whether the place on the path takes a new record as it is. An empty block takes any. */
  #takes(size: number): boolean {
    const { block, slot } = this.path;
    const reserve = slot === block.count && slot > 0 ? this.#reserveBytes : 0;
    return size + reserve <= room(block);
  }

  #makeRoomForInsert(key: Uint8Array, size: number): void {
    const { path } = this;
    this.blocks.atomically(() => {
      while (path.overshotLevel >= 0) {
        raiseLastKey(path);
        path.search(key);
      }
      if (this.#takes(size)) return;
      // One split is not always enough: 512 bytes between two records of 510 need three blocks.
      do {
        if (path.slot === path.block.count) splitForAppend(path);
        else splitForInsert(path, key, size);
        path.search(key);
      } while (size > room(path.block));
    });
  }

  #makeRoomForRewrite(key: Uint8Array, growth: number): void {
    const { path } = this;
    this.blocks.atomically(() => {
      while (growth > room(path.block)) {
        splitForRewrite(path, growth);
        if (!path.search(key)) throw path.block.damaged("its keys are out of order");
      }
    });
  }

  #deleteOnPath(): void {
    this.blocks.modify(this.path.block);
    deleteRecord(this.path.block, this.path.slot);
  }

  #deleteWithBlock(): void {
    this.blocks.atomically(() => {
      this.#deleteOnPath();
      freeDataBlock(this.path);
    });
  }
}

function checkLengths(key: Uint8Array, data: Uint8Array): void {
  if (key.length < 1 || key.length > MAX_KEY_LENGTH) {
    throw new RangeError(`a key has 1 to ${MAX_KEY_LENGTH} bytes, not ${key.length}`);
  }
  if (data.length > MAX_DATA_LENGTH) {
    throw new RangeError(`data has at most ${MAX_DATA_LENGTH} bytes, not ${data.length}`);
  }
}
