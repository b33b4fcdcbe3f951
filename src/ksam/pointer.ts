import type { BlockBuffer } from "./buffer-pool.ts";
import { compareSlot } from "./data-block.ts";
import { MAX_KEY_LENGTH } from "./format.ts";
import { compareKeyAt } from "./key.ts";
import type { Tree } from "./tree.ts";

/**
 * An array up to this size lies on the JavaScript heap, and is far cheaper to make than a larger
 * one.
 */
const SHORT_KEY_LENGTH = 64;

/**
 * The key was found. This and the next three are the thesis's return codes. When a search travels
 * backward, read "lower" for "higher", and "before the start" for "beyond the end".
 */
export const SUCCESS = 0;
/** The key is absent, and the pointer is on the next higher one. */
export const NOT_FOUND = 1;
/** The key is absent, and so is any higher one. The pointer is beyond the end. */
export const BEYOND_END = 2;
/** An insert met a record that already has the key. */
export const DUPLICATE = 3;

export type SearchCode = typeof SUCCESS | typeof NOT_FOUND | typeof BEYOND_END;

/** Which record a search settles for: the nearest at or above, above, at or below, or below. */
export type Match = "ge" | "gt" | "le" | "lt";

export type Place = "before" | "on" | "beyond";

/**
 * A place in a file: before the first record, on a record, or beyond the last. Only the record's
 * key lasts. Its block and slot are remembered until the file changes, so no split or shift ever
 * has to adjust a pointer. Any method that reads a block can throw `DamagedBlockError`.
 */
export class Pointer {
  /**
   * True if the caller has not yet seen the record that the pointer is on, as when its own record
   * was deleted. The following `next` then stays on this record.
   */
  unread = false;

  #tree: Tree;
  #place: Place = "before";
  #key = new Uint8Array(SHORT_KEY_LENGTH);
  #keyLength = 0;
  #block!: BlockBuffer;
  #slot = 0;
  #version = -1;

  /** A new pointer stands before the first record. */
  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /**
   * The bytes of the block that holds the record. Read them only after a move or `locate` has found
   * a record. They are the pool's own, and are valid until the next operation on any file of that
   * pool.
   */
  get bytes(): Uint8Array {
    return this.#block.bytes;
  }

  /** The offset at which the record starts in `bytes`. It is valid for as long as they are. */
  get at(): number {
    return this.#block.startOf(this.#slot);
  }

  /** Whether the pointer is before the first record, on a key, or beyond the last record. */
  get place(): Place {
    return this.#place;
  }

  /** The key that the pointer is on, whose record may since have been deleted. It is a view. */
  get key(): Uint8Array {
    return this.#key.subarray(0, this.#keyLength);
  }

  /**
   * Moves to the record that `match` asks for. Returns `SUCCESS` if that record has `key` itself,
   * which "gt" and "lt" never give, and `NOT_FOUND` if it has another key. Returns `BEYOND_END` if
   * there is no such record, and leaves the pointer off the end that it travelled toward.
   */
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

  /** Moves to the first record. In an empty file it returns false, and stands beyond the end. */
  first(): boolean {
    return this.#enter(1);
  }

  /** Moves to the last record. In an empty file it returns false, and stands before the start. */
  last(): boolean {
    return this.#enter(-1);
  }

  /**
   * Moves to the following record, which from before the start is the first. An `unread` record
   * counts as the following one. Returns false if there is none, and then stays beyond the end,
   * even if records are added later.
   */
  next(): boolean {
    if (this.#place === "before") return this.first();
    if (!this.locate()) return false;
    if (this.unread) this.unread = false;
    else if (this.#slot + 1 < this.#block.count) this.#arrive(this.#block, this.#slot + 1);
    else return this.seek(this.key, "gt") !== BEYOND_END;
    return true;
  }

  /**
   * Moves to the nearest record with a lower key, which from beyond the end is the last. Returns
   * false if there is none, and then stays before the start.
   */
  previous(): boolean {
    if (this.#place !== "on") return this.#place === "beyond" && this.last();
    if (!this.#remembers() || this.#slot === 0) {
      return this.seek(this.key, "lt") !== BEYOND_END;
    }
    this.#arrive(this.#block, this.#slot - 1);
    return true;
  }

  /**
   * Makes `bytes` and `at` valid again after other operations. If the record was deleted meanwhile,
   * the pointer moves to the following one and marks it `unread`. Returns false if the pointer is
   * on no record.
   */
  locate(): boolean {
    if (this.#place !== "on") return false;
    if (this.#remembers()) return true;
    const { unread } = this;
    const code = this.seek(this.key);
    this.unread = unread || code === NOT_FOUND;
    return code !== BEYOND_END;
  }

  /**
   * Puts the pointer on the record with this key, without the cost of a search. The key is copied.
   * Call `locate` before reading the record.
   */
  standOn(key: Uint8Array): void {
    this.#take(key, 0, key.length);
    this.#version = -1;
  }

  /** Stands off one end of the file. */
  standOff(place: "before" | "beyond"): void {
    this.#place = place;
    this.unread = false;
  }

  /**
   * Tells the pointer that the record with this key was deleted. If it was on that record, it moves
   * on as in `locate`, so that it does not come back to a new record with the same key.
   */
  leaveDeleted(key: Uint8Array): void {
    if (this.#place === "on" && compareKeyAt(this.#key, 0, this.#keyLength, key) === 0) {
      this.locate();
    }
  }

  /**
   * Takes the place and the `unread` mark of `other`, which may belong to another tree. The two
   * move independently afterwards.
   */
  copyFrom(other: Pointer): void {
    this.#take(other.#key, 0, other.#keyLength);
    this.unread = other.unread;
    this.#place = other.#place;
    this.#block = other.#block;
    this.#slot = other.#slot;
    this.#version = other.#tree === this.#tree ? other.#version : -1;
  }

  /**
   * Switches to a tree that has replaced the pointer's own, and keeps its place by key. Call
   * `locate` before reading the record.
   */
  moveTo(tree: Tree): void {
    if (tree === this.#tree) return;
    this.#tree = tree;
    this.#version = -1;
  }

  /** Whether the remembered block and slot still lead to the record. */
  #remembers(): boolean {
    return this.#version === this.#tree.blocks.version && this.#block.resident;
  }

  /** Moves to the first record (1) or the last (-1), and returns whether there is one. */
  #enter(direction: 1 | -1): boolean {
    this.#tree.blocks.pool.trim();
    this.#tree.path.enter(direction);
    return this.#settle(direction, undefined);
  }

  /**
   * Goes from the gap before the path's slot to the nearest record in that direction, and returns
   * whether there is one. `from` is the key that the search started at.
   */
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
