import { DamagedBlockError } from "./errors.ts";
import { freeSpaceCount } from "./format.ts";

/** An offset in a block takes this many bits. */
export const START_BITS = 15;
const START_MASK = (1 << START_BITS) - 1;

/** The hints of a run of index records. */
export interface IndexHints {
  /** What all their keys start with. */
  prefix: Uint8Array;
  values: number[];
  /** For long runs of one hint, by their first slot. Each is made when a search needs it. */
  finer: Map<number, IndexHints> | undefined;
}

/**
 * A block in memory. `bytes` is the only copy of its records. The side table beside it says where
 * they start, so that a search can bisect and a pointer can step back.
 */
export class Block {
  /** How many records there are, a high value included; -1 until the side table is built. */
  count = -1;
  /** For each record, its offset, and in a data block above that the hint of its key. */
  slots: number[] = [];
  /** The keys that have hints agree up to this byte, where the hints are from. -1 without hints. */
  hintsAt = -1;
  /** Only in an index block. */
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
