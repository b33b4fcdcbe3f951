/**
 * libSQL keeps a statement's values and rows in memory that V8 does not count, until V8 collects the
 * statement. The thread makes little other garbage, so it has to ask for those collections itself.
 */
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MIB } from "../../store/mod.ts";

/**
 * The thread collects after this many bytes of blobs have passed to or from libSQL. They leave about
 * three times as much garbage, and a collection takes a tenth of the time of writing them.
 */
const BYTES_PER_COLLECTION = 12 * MIB;

let passedBytes = 0;
let collect: (() => void) | undefined;

/** Counts the blobs among values that went to libSQL, or came from it. */
export function countBlobs(values: Iterable<unknown>): void {
  for (const value of values) if (value instanceof Uint8Array) passedBytes += value.length;
}

export async function collectGarbageIfDue(): Promise<void> {
  if (passedBytes >= BYTES_PER_COLLECTION) await collectGarbage();
}

export async function collectGarbage(): Promise<void> {
  passedBytes = 0;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  await setTimeout(1);
  collect();
  // The statements' finalizers run on a later turn.
  await setTimeout(1);
}
