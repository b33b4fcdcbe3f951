/** What a question is given to work with, and the pages that it fills. */
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import type { SQL } from "drizzle-orm";
import { MAX_PAGE_BYTES } from "../base/requests.ts";

/** A question computes for this long at most before the thread's other work gets a turn. */
const SLICE_MS = 10;

/** One question's access to the database. Everything that it reads is of one moment. */
export interface Reading {
  /** Runs a SELECT. Its rows come as arrays, with blobs as bytes. */
  values<Values extends unknown[] = unknown[]>(select: SQL): Promise<Values[]>;
  /** The steps of SQLite's plan for a SELECT. */
  plan(select: SQL): Promise<string[]>;
  /** Long loops call this. It lets other work in, and throws if the question was abandoned. */
  pause(): Promise<void> | undefined;
}

/** Makes a `Reading.pause` that costs next to nothing until a slice of time is used up. */
export function pauseFor(signal: AbortSignal): Reading["pause"] {
  let sliceEndMs = performance.now() + SLICE_MS;
  return () => {
    if (performance.now() < sliceEndMs) return undefined;
    return setTimeout(0).then(() => {
      signal.throwIfAborted();
      sliceEndMs = performance.now() + SLICE_MS;
    });
  };
}

/** The items of one reply. A page takes its first item whatever the size, and then what fits. */
export class PageBuilder<Item> {
  readonly items: Item[] = [];
  /** The size of the items as JSON. */
  sizeBytes = 0;

  constructor(readonly reading: Reading, readonly maxBytes = MAX_PAGE_BYTES) {}

  /** Adds an item for each row, and returns false if the page was full before the last. */
  async fill<Row>(
    rows: Row[],
    itemOf: (row: Row, index: number) => Item | Promise<Item>,
  ): Promise<boolean> {
    for (const [index, row] of rows.entries()) {
      const item = await itemOf(row, index);
      const sizeBytes = this.sizeBytes + Buffer.byteLength(JSON.stringify(item)) + 1;
      if (sizeBytes > this.maxBytes && this.items.length > 0) return false;
      this.items.push(item);
      this.sizeBytes = sizeBytes;
      await this.reading.pause();
    }
    return true;
  }
}
