import { Buffer } from "node:buffer";
import { DamagedImageError, explainOrThrow } from "../base/errors.ts";
import { invariant, InvariantError } from "../base/invariant.ts";
import { Savepoint } from "../image/savepoint.ts";
import type { JournalEntry, RecordChange } from "../journal/entry.ts";
import type { Catalog } from "./catalog.ts";
import type { KeyedFile } from "./keyed-file.ts";

/**
 * Applies an entry that the journal already holds, in the frame at `position`. What the catalog and
 * a file's images already have is passed over: that is whatever has a number up to `appliedSeq`,
 * which is asked with no file for an event. A file that cannot take a change is left behind, and
 * the others go on.
 */
export function applyEntry(
  catalog: Catalog,
  { seq: firstSeq, timeMs, user, event, changes, notes, receipt }: JournalEntry,
  position: number,
  appliedSeq: (file?: KeyedFile) => number,
): void {
  if (receipt && firstSeq > appliedSeq()) catalog.receipts.add(user, receipt, timeMs, position);
  if (event && firstSeq > appliedSeq()) catalog.apply(event, firstSeq, timeMs);
  changes.forEach((change, i) => {
    const seq = firstSeq + i;
    const file = catalog.byId.get(change.fileId);
    if (!file || file.behind || seq <= appliedSeq(file)) return;
    catalog.changedIds.add(file.id);
    try {
      applyChange(file, change);
      // A commit gives its files its last number too, so a file's version is the same either way.
      file.lastSeq = firstSeq + changes.length + (notes?.length ?? 0) - 1;
      file.changedMs = timeMs;
    } catch (cause) {
      const error = cause instanceof InvariantError ? cause : explainOrThrow(cause, file.name);
      if ("code" in error && ["io-error", "server-busy"].includes(error.code)) throw error;
      file.behind = { position, seq, reason: error.message };
    }
  });
}

function applyChange(file: KeyedFile, change: RecordChange): void {
  const current = file.records.get(change.key)?.data;
  const { before } = change;
  invariant(
    current && before ? Buffer.compare(current, before) === 0 : current === before,
    "a replayed change finds the record as the journal says that it was",
  );
  for (;;) {
    try {
      return Savepoint.atomically((savepoint) => {
        file.cover(savepoint);
        file.change(change, savepoint);
      });
    } catch (error) {
      // An index can be rebuilt from the records, so they go on without it.
      if (!(error instanceof DamagedImageError && error.place.alternateKey)) throw error;
      file.content.index(error.place.alternateKey).staleBecause = error.message;
    }
  }
}
