import type { Block } from "./block.ts";
import type { Blocks } from "./blocks.ts";
import type { BlockBuffer } from "./buffer-pool.ts";
import { compareSlot, findSlot, mapDataBlock } from "./data-block.ts";
import { freeSpaceCount, ROOT } from "./format.ts";
import { mapIndexBlock } from "./index-block.ts";
import { sonAt } from "./index-record.ts";
import { findSonSlot } from "./index-search.ts";

/** Builds the side table of a block that the tree leads to. */
export function mapBlock(block: Block): void {
  const count = freeSpaceCount(block.bytes);
  if (count < 0) mapIndexBlock(block);
  else if (block.number === ROOT) throw block.damaged(`the root's free space count is ${count}`);
  else if (count > 0) mapDataBlock(block);
  else throw block.damaged("it is in the tree, but marked free");
}

/** Returns a block of the tree, with its side table built. */
export function treeBlock(blocks: Blocks, number: number): BlockBuffer {
  const block = blocks.get(number);
  if (block.count < 0) mapBlock(block);
  return block;
}

/** The way from the root to a place in a data block. Level 0 is the root. */
export class Path {
  /** The data block, and the slot in it that holds the key or would. */
  block!: BlockBuffer;
  slot = 0;
  /** How many index blocks lie above the data block. */
  depth = 0;
  /** At each level, the slot of the record that was followed. */
  readonly slots: number[] = [];
  /** The highest level at which the key was above every record, or -1. See `raiseLastKey`. */
  overshotLevel = -1;
  /** True if the last search's key came straight after the one before, at the end of the file. */
  loading = false;

  readonly #numbers: number[] = [];
  /**
   * The tree's `shapeVersion` when the path last led to the end of the file, or -1 if it leads
   * elsewhere.
   */
  #atEndOfShape = -1;

  constructor(readonly blocks: Blocks) {}

  indexBlock(level: number): BlockBuffer {
    return treeBlock(this.blocks, this.#numbers[level]!);
  }

  /** Goes to where `key` is or belongs, and tells whether it is there. */
  search(key: Uint8Array): boolean {
    if ((this.loading = this.#continuesLoad(key))) return false;
    this.#atEndOfShape = this.overshotLevel = -1;
    this.depth = 0;
    let rightEdge = true;
    let block = treeBlock(this.blocks, ROOT);
    while (block.isIndex) {
      let slot = findSonSlot(block, key);
      if (slot === block.count) {
        if (rightEdge) throw block.damaged("it is on the right edge, but has no high value record");
        if (this.overshotLevel < 0) this.overshotLevel = this.depth;
        slot--;
      }
      if (slot < block.count - 1) rightEdge = false;
      block = this.#descend(block, slot);
    }
    const slot = findSlot(block, key);
    this.block = block;
    this.slot = slot < 0 ? ~slot : slot;
    if (rightEdge && this.slot === block.count) this.#atEndOfShape = this.blocks.shapeVersion;
    return slot >= 0;
  }

  /** Goes to the first slot of the file (1), or past its last (-1), to travel in that direction. */
  enter(direction: 1 | -1): void {
    this.depth = 0;
    this.#descendEdge(treeBlock(this.blocks, ROOT), direction);
  }

  /**
   * Goes to the near edge of the next data block in that direction. Returns false if there is none.
   */
  crossBlock(direction: 1 | -1): boolean {
    while (this.depth > 0) {
      const father = this.indexBlock(--this.depth);
      const slot = this.slots[this.depth]! + direction;
      if (slot >= 0 && slot < father.count) {
        this.#descendEdge(this.#descend(father, slot), direction);
        return true;
      }
    }
    this.#atEndOfShape = -1;
    return false;
  }

  /** A load in key order ends each search where the last one ended, so it needs no descent. */
  #continuesLoad(key: Uint8Array): boolean {
    if (this.#atEndOfShape !== this.blocks.shapeVersion) return false;
    const { block } = this;
    if (!block.resident || block.count < 1 || compareSlot(block, block.count - 1, key) >= 0) {
      return false;
    }
    this.blocks.pool.touch(block);
    this.slot = block.count;
    return true;
  }

  #descendEdge(block: BlockBuffer, direction: 1 | -1): void {
    this.#atEndOfShape = -1;
    while (block.isIndex) {
      block = this.#descend(block, direction > 0 ? 0 : block.count - 1);
    }
    this.block = block;
    this.slot = direction > 0 ? 0 : block.count;
  }

  #descend(father: BlockBuffer, slot: number): BlockBuffer {
    const son = sonAt(father, slot);
    const { end } = this.blocks;
    if (son >= end) throw father.damaged(`its son ${son} lies past the end of the file`);
    if (this.depth >= end) throw father.damaged("it is its own ancestor");
    this.#numbers[this.depth] = father.number;
    this.slots[this.depth++] = slot;
    return treeBlock(this.blocks, son);
  }
}
