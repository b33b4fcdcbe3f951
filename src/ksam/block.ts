import { DamagedBlockError } from "./errors.ts";
import { freeSpaceCount, MAX_BLOCK_SIZE } from "./format.ts";

const NO_STARTS = new Uint16Array(0);

/** Room for the offsets of the fullest possible block, whose records take three bytes each. */
export const startsScratch: Uint16Array = new Uint16Array(Math.ceil(MAX_BLOCK_SIZE / 3));

/**
 * A block in memory. `bytes` is the only copy of its records. The side table beside it says where
 * they start, so that a search can bisect and a pointer can step back.
 */
export class Block {
  /** How many records there are, a high value included; -1 until the side table is built. */
  count = -1;
  /** The offset of each record, by its slot. */
  starts: Uint16Array = NO_STARTS;
  /** In an index block: every few keys in full, from which the ones between can be expanded. */
  fullKeys: Uint8Array[] | undefined = undefined;

  constructor(readonly number: number, public bytes: Uint8Array) {}

  /** Ends a walk over the records, which noted `count` starts in the scratch and stopped at `end`. */
  adoptStarts(count: number, end: number): void {
    const stated = Math.abs(freeSpaceCount(this.bytes));
    const actual = this.bytes.length - end;
    if (stated !== actual) {
      throw this.damaged(`the free space count is ${stated}, but its records leave ${actual}`);
    }
    this.starts = startsScratch.slice(0, count);
    this.count = count;
  }

  /** Drops the side table, after `bytes` changed in a way that did not keep it up. */
  forgetStarts(): void {
    this.count = -1;
    this.fullKeys = undefined;
  }

  damaged(reason: string): DamagedBlockError {
    return new DamagedBlockError(this.number, reason);
  }
}
