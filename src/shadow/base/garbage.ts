/**
 * libSQL keeps a statement's values and rows in memory that V8 does not count, until V8 collects the
 * statement. Writes use their statements again, but each question leaves some behind, so the thread
 * has to ask for those collections itself.
 */
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MIB } from "../../store/mod.ts";

/** The thread collects when statements that it is done with hold about this much. */
const MAX_GARBAGE_BYTES = 12 * MIB;
/** A statement is taken to hold this much, besides its text and its values. */
const STATEMENT_BYTES = 4096;

let garbageBytes = 0;
let collect: (() => void) | undefined;

/** About how much memory a statement holds, given some lists of its text, arguments and rows. */
export function heldBytes(lists: unknown[][]): number {
  let sizeBytes = STATEMENT_BYTES;
  for (const list of lists) {
    for (const value of list) sizeBytes += (value as { length?: number } | null)?.length ?? 0;
  }
  return sizeBytes;
}

/** Counts a statement that nothing refers to any more, by its `heldBytes`. */
export function countGarbage(sizeBytes: number): void {
  garbageBytes += sizeBytes;
}

export async function collectGarbageIfDue(): Promise<void> {
  if (garbageBytes >= MAX_GARBAGE_BYTES) await collectGarbage();
}

export async function collectGarbage(): Promise<void> {
  garbageBytes = 0;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  await setTimeout(1);
  collect();
  // The statements' finalizers run on a later turn.
  await setTimeout(1);
}
