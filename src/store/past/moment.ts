/** Which moment of the history an `asOf` means. */
import { StoreError } from "../base/errors.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { entriesFrom, entryAt, type PastEntry, segmentFrom } from "./entries.ts";

/** The number of a change, or a time. */
export type AsOf = number | string;

const GIVEN_UP = "it belongs to a history that was given up when a backup was restored";

/** The number with which a whole transaction ends, or why that is unknown before `nextSeq`. */
export type Moment = { seq: number } | { unknown: string; nextSeq: number };

/** `endSeq` is the last change that counts. It refuses a moment that is yet to come. */
export async function momentOf(store: Store, asOf: AsOf, endSeq: number): Promise<Moment> {
  if (typeof asOf === "string") {
    if (Date.parse(asOf) <= store.now()) return await momentAtTime(store, Date.parse(asOf), endSeq);
    const now = new Date(store.now()).toISOString();
    throw new StoreError("invalid-query", `asOf is ${asOf}, but it is only ${now} now.`);
  }
  if (asOf > endSeq) {
    throw new StoreError("invalid-query", `asOf is ${asOf}, but the last change is ${endSeq}.`);
  }
  const { skips } = internalsOf(store).catalog;
  const skip = skips.find(({ from, to }) => from <= asOf && asOf <= to);
  if (skip) return { unknown: GIVEN_UP, nextSeq: skip.to + 1 };
  return { seq: (await entryAt(store, asOf))?.lastSeq ?? asOf };
}

/** The last change that is dated no later than the time, if the history goes on whole from there. */
async function momentAtTime(store: Store, timeMs: number, endSeq: number): Promise<Moment> {
  let last: PastEntry | undefined;
  let next: PastEntry | undefined;
  const start = segmentFrom(store, (entry) => entry.timeMs <= timeMs);
  // A clock can be set back, so a later entry may yet be early enough.
  for await (const batch of entriesFrom(store, start, endSeq)) {
    for (const entry of batch) {
      if (entry.timeMs <= timeMs) [last, next] = [entry, undefined];
      else next ??= entry;
    }
  }
  if (!last) return { unknown: "the history that is kept starts later", nextSeq: 0 };
  if ((next?.seq ?? endSeq + 1) !== last.lastSeq + 1) {
    const unknown = `the history after the change ${last.lastSeq} is damaged`;
    return { unknown, nextSeq: last.lastSeq + 1 };
  }
  if (next?.event?.op === "restore" && timeMs > last.timeMs) {
    return { unknown: GIVEN_UP, nextSeq: next.lastSeq };
  }
  return { seq: last.lastSeq };
}
