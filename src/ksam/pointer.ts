import type { BlockBuffer } from "./buffer-pool.ts";
import { compareSlot } from "./data-block.ts";
import { MAX_KEY_LENGTH } from "./format.ts";
import { compareKeyAt } from "./key.ts";
import type { Tree } from "./tree.ts";

/** An array up to this size lies on the JavaScript heap, and is far cheaper to make. */
const SHORT_KEY_LENGTH = 64;

/** The thesis's return codes. Travelling backward, read "lower" and "before the start". */
export const SUCCESS = 0;
/** The key is absent, and the pointer is on the next higher one. */
export const NOT_FOUND = 1;
/** The key is absent, and so is any higher one. */
export const BEYOND_END = 2;
export const DUPLICATE = 3;

export type SearchCode = typeof SUCCESS | typeof NOT_FOUND | typeof BEYOND_END;

/** Which record a search settles for: the nearest at or above, above, at or below, or below. */
export type Match = "ge" | "gt" | "le" | "lt";

/**
 * A positional pointer. What it holds for good is its record's key. The block and slot are only
 * remembered until the file changes, so no split or shift ever has to adjust a pointer.
 */
export class Pointer {
  /** The pointer came to its record by no step of its own, so `next` must not step over it. */
  unread = false;

  #tree: Tree;
  #place: "before" | "on" | "beyond" = "before";
  #key = new Uint8Array(SHORT_KEY_LENGTH);
  #keyLength = 0;
  #block!: BlockBuffer;
  #slot = 0;
  #version = -1;

  /** A new pointer stands before the first record. */
  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** The block that holds the record. Like `at`, it is valid until the next operation. */
  get bytes(): Uint8Array {
    return this.#block.bytes;
  }

  /** Where the record starts in `bytes`. */
  get at(): number {
    return this.#block.startOf(this.#slot);
  }

  seek(key: Uint8Array, match: Match = "ge"): SearchCode {
    const found = this.#tree.search(key);
    if (found && (match === "ge" || match === "le")) {
      this.#arrive(this.#tree.path.block, this.#tree.path.slot);
      return SUCCESS;
    }
    const direction = match === "ge" || match === "gt" ? 1 : -1;
    if (found && direction > 0) this.#tree.path.slot++;
    return this.#settle(direction, key) ? NOT_FOUND : BEYOND_END;
  }

  first(): boolean {
    return this.#enter(1);
  }

  last(): boolean {
    return this.#enter(-1);
  }

  next(): boolean {
    if (this.#place === "before") return this.first();
    if (!this.locate()) return false;
    if (this.unread) this.unread = false;
    else if (this.#slot + 1 < this.#block.count) this.#arrive(this.#block, this.#slot + 1);
    else return this.seek(this.#ownKey(), "gt") !== BEYOND_END;
    return true;
  }

  previous(): boolean {
    if (this.#place !== "on") return this.#place === "beyond" && this.last();
    if (!this.#remembers() || this.#slot === 0) {
      return this.seek(this.#ownKey(), "lt") !== BEYOND_END;
    }
    this.#arrive(this.#block, this.#slot - 1);
    return true;
  }

  /** Finds the record again, or the next one if it was deleted. False if it is on none. */
  locate(): boolean {
    if (this.#place !== "on") return false;
    if (this.#remembers()) return true;
    const { unread } = this;
    const code = this.seek(this.#ownKey());
    this.unread = unread || code === NOT_FOUND;
    return code !== BEYOND_END;
  }

  /** Stands on the record with this key, without the cost of a search. */
  standOn(key: Uint8Array): void {
    this.#take(key, 0, key.length);
    this.#version = -1;
  }

  /** Moves on to the next record if the one with this key, now deleted, was its own. */
  leaveDeleted(key: Uint8Array): void {
    if (this.#place === "on" && compareKeyAt(this.#key, 0, this.#keyLength, key) === 0) {
      this.locate();
    }
  }

  /** Stands where `other` does. */
  copyFrom(other: Pointer): void {
    this.#take(other.#key, 0, other.#keyLength);
    this.unread = other.unread;
    this.#place = other.#place;
    this.#block = other.#block;
    this.#slot = other.#slot;
    this.#version = other.#tree === this.#tree ? other.#version : -1;
  }

  /** Keeps its place in another tree, which has replaced its own. */
  moveTo(tree: Tree): void {
    if (tree === this.#tree) return;
    this.#tree = tree;
    this.#version = -1;
  }

  #remembers(): boolean {
    return this.#version === this.#tree.blocks.version && this.#block.resident;
  }

  #ownKey(): Uint8Array {
    return this.#key.subarray(0, this.#keyLength);
  }

  #enter(direction: 1 | -1): boolean {
    this.#tree.blocks.pool.trim();
    this.#tree.path.enter(direction);
    return this.#settle(direction, undefined);
  }

  /** From the gap before the path's slot, goes to the nearest record in that direction. */
  #settle(direction: 1 | -1, from: Uint8Array | undefined): boolean {
    const { path, blocks } = this.#tree;
    for (let crossed = 0; path.slot === (direction > 0 ? path.block.count : 0); crossed++) {
      if (crossed > blocks.end) throw path.block.damaged("the tree reaches it more than once");
      if (!path.crossBlock(direction)) {
        this.#place = direction > 0 ? "beyond" : "before";
        this.unread = false;
        return false;
      }
    }
    // A scan leaves each block by its far key. Unless that key advances, the scan might not end.
    const { block, slot } = path;
    if (from && compareSlot(block, direction > 0 ? block.count - 1 : 0, from) * direction <= 0) {
      throw block.damaged("its keys are out of order");
    }
    this.#arrive(block, direction > 0 ? slot : slot - 1);
    return true;
  }

  #arrive(block: BlockBuffer, slot: number): void {
    const at = block.startOf(slot);
    this.#take(block.bytes, at + 2, block.bytes[at]!);
    this.#block = block;
    this.#slot = slot;
    this.#version = this.#tree.blocks.version;
  }

  #take(bytes: Uint8Array, start: number, keyLength: number): void {
    if (keyLength > this.#key.length) this.#key = new Uint8Array(MAX_KEY_LENGTH);
    const key = this.#key;
    for (let i = 0; i < keyLength; i++) key[i] = bytes[start + i]!;
    this.#keyLength = keyLength;
    this.#place = "on";
    this.unread = false;
  }
}
