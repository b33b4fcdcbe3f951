/** What makes a restored directory's history its own. */
import { randomInt } from "node:crypto";
import { ADMIN } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import { internalsOf, type Store } from "../core/store.ts";

const EPOCH_MS = Date.UTC(2025, 0, 1);
/** No server keeps up 100,000 changes a second, so no history overtakes the clock's number. */
const NUMBERS_PER_MS = 100;
/** The journal has six bytes for a number. The clock reaches this one in the 2100s. */
const MAX_CLOCK_SEQ = 0.9 * 2 ** 48;
const BLIND_SKIP = { min: 2 ** 36, max: 2 ** 40 };

/**
 * Skips the numbering ahead of every change that may have followed the backup, on its own server
 * or after an earlier restore of it. Those are unknown here, so the next number is taken from the
 * clock. If the clock is plainly wrong, a long random skip has to do.
 */
export function startNewHistory(store: Store): Promise<void> {
  const { journal, checkpointer } = internalsOf(store);
  return checkpointer.commitEvent({ user: ADMIN, via: "server" }, () => {
    const byClock = Math.floor(store.now() - EPOCH_MS) * NUMBERS_PER_MS;
    const skipped = byClock > journal.seq && byClock < MAX_CLOCK_SEQ
      ? byClock - journal.seq
      : randomInt(BLIND_SKIP.min, BLIND_SKIP.max);
    return { op: "restore", skipped };
  });
}

/** Refuses the number of a change that a restore has given up. */
export function requireOwnHistory(store: Store, seq: number): void {
  const skip = internalsOf(store).catalog.skips.find(({ from, to }) => from <= seq && seq <= to);
  if (!skip) return;
  throw new StoreError(
    "history-gone",
    `The change ${seq} belongs to a history that was given up when a backup was restored. ` +
      `The backup ended with the change ${
        skip.from - 1
      }. Read the files anew, and follow from now.`,
  );
}
