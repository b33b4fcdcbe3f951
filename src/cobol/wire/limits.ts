const KIB = 1024;

export const MAX_OPEN_FILES = 256;
/** A link ends when its program has sent nothing for this long. The library sends every 10 seconds. */
export const SILENCE_MS = 60_000;
/** How long a READ WITH WAIT waits for another's lock. Giving up then also ends a deadlock. */
export const READ_WAIT_MS = 60_000;

/** Outcomes are sent ahead after this many READs in a row, and fill at most this many bytes. */
export const READS_BEFORE_AHEAD = 4;
export const MAX_AHEAD_BYTES = 64 * KIB;
/** WRITEs get a promise after this many in a row. It covers this many bytes of requests. */
export const WRITES_BEFORE_PROMISE = 32;
export const PROMISE_BYTES = 512 * KIB;

/** A link ends if more than this waits to be served, or to be sent. The library never gets there. */
export const MAX_WAITING_BYTES = 2 * PROMISE_BYTES;
/** A program waits for the disk when this much of its work is not durable yet. */
export const MAX_UNSAVED_BYTES = 4096 * KIB;
export const MAX_UNSAVED_TRANSACTIONS = 512;
