import { DamagedBlockError } from "./errors.ts";
import { freeSpaceCount } from "./format.ts";

/** An offset in a block takes this many bits. */
export const START_BITS = 15;
const START_MASK = (1 << START_BITS) - 1;

/**
 * The hints of a run of index records. A hint is a few bytes of a key as a number, which a search
 * can compare without reading the key.
 */
export interface IndexHints {
  /** The bytes that all keys of the run start with. */
  prefix: Uint8Array;
  values: number[];
  /**
   * Finer hints for each long run of records that share one hint, by the run's first slot. Each is
   * made when a search needs it.
   */
  finer: Map<number, IndexHints> | undefined;
}

/**
 * A block in memory. `bytes` is the only copy of its records. The side table beside it says where
 * they start, so that a search can bisect and a pointer can step back.
 */
export class Block {
  /** How many records there are, a high value included; -1 until the side table is built. */
  count = -1;
  /**
   * One number for each record: its offset in the low bits and, in a data block, the hint of its
   * key in the bits above.
   */
  slots: number[] = [];
  /**
   * The byte of a key at which its hint starts. All keys that have hints agree up to there. It is
   * -1 if the block has no hints.
   */
  hintsAt = -1;
  /** The hints of an index block. A data block keeps its own in `slots`. */
  indexHints: IndexHints | undefined = undefined;

  constructor(readonly number: number, public bytes: Uint8Array) {}

  /** Whether it is the root or an index block. Its side table must have been built. */
  get isIndex(): boolean {
    return this.indexHints !== undefined;
  }

  startOf(slot: number): number {
    return this.slots[slot]! & START_MASK;
  }

  starts(): number[] {
    return this.slots.map((slot) => slot & START_MASK);
  }

  /** Ends a walk over the records, which noted their starts in `slots` and stopped at `end`. */
  adoptSlots(end: number): void {
    const stated = Math.abs(freeSpaceCount(this.bytes));
    const actual = this.bytes.length - end;
    if (stated !== actual) {
      throw this.damaged(`the free space count is ${stated}, but its records leave ${actual}`);
    }
    this.count = this.slots.length;
  }

  /** Drops the side table, after `bytes` changed in a way that did not keep it up. */
  forgetSlots(): void {
    this.count = this.hintsAt = -1;
    this.slots = [];
    this.indexHints = undefined;
  }

  damaged(reason: string): DamagedBlockError {
    return new DamagedBlockError(this.number, reason);
  }
}
