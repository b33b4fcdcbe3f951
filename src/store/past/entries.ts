/** Finding entries in the history. What is pruned or damaged shows as a gap in their numbers. */
import { internalsOf, type Store } from "../core/store.ts";
import { decodeEntries, type JournalEntry, type RecordChange, seqCount } from "../journal/entry.ts";
import type { ImageEvent } from "../journal/events.ts";
import { segmentStarts } from "../journal/frame.ts";
import { readHistory, readImportChanges } from "../ops/history.ts";

/** An entry with the numbers from `seq` to `lastSeq`. No reader ever saw a part of one. */
export interface PastEntry extends JournalEntry {
  lastSeq: number;
}

/** Thrown where the history turns out to lack something that was there a moment ago. */
export class Missing extends Error {}

/** The entries that have numbers, from a position in the journal up to the number `endSeq`. */
export async function* entriesFrom(
  store: Store,
  position: number,
  endSeq: number,
): AsyncGenerator<PastEntry[]> {
  const pacer = store.pacer();
  for (const end = store.journalPosition; position < end;) {
    const portion = readHistory(store, position, end);
    position = portion.next;
    let batch: PastEntry[] = [];
    for (const entry of decodeEntries(portion.entries)) {
      if (entry.seq > endSeq) return yield batch;
      const lastSeq = entry.seq + seqCount(entry) - 1;
      if (lastSeq < entry.seq || batch.push(Object.assign(entry, { lastSeq })) < 256) continue;
      yield batch;
      batch = [];
      if (pacer.due) await pacer.pause();
    }
    yield batch;
    if (pacer.due) await pacer.pause();
  }
}

/** Where the last segment starts whose first entry is early enough, or else the whole journal. */
export function segmentFrom(store: Store, isEarly: (entry: JournalEntry) => boolean): number {
  return segmentStarts(internalsOf(store).directory).findLast((start) => {
    const [first] = decodeEntries(readHistory(store, start, start + 1).entries);
    return first && isEarly(first);
  }) ?? 0;
}

/** The entry that has this number, unless it is pruned or damaged. */
export async function entryAt(store: Store, seq: number): Promise<PastEntry | undefined> {
  const start = segmentFrom(store, (entry) => entry.seq <= seq);
  for await (const batch of entriesFrom(store, start, seq)) {
    const entry = batch.find(({ lastSeq }) => lastSeq >= seq);
    if (entry) return entry;
  }
}

/** The record changes of an import into existing records, in key order. It throws if any is lost. */
export function* changesOf(store: Store, { file, changes }: ImageEvent): Generator<RecordChange> {
  let count = 0;
  for (const entries of readImportChanges(store, file.contentId)) {
    for (const entry of decodeEntries(entries)) {
      if (entry.seq !== count) throw new Missing();
      count += entry.changes.length;
      yield* entry.changes;
    }
  }
  if (count !== changes) throw new Missing();
}
