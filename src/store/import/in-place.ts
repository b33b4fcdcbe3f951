/**
 * An import that is small beside its file is one transaction, so that it costs in proportion to the
 * input. The audit trail shows it as it shows any other: each record, and then the import itself.
 */
import { explain, StoreError } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";
import type { Change } from "../image/content.ts";
import { ImportDigest } from "./digest.ts";
import type { Merge } from "./merge.ts";

/**
 * A transaction cannot pause, so these bound how long reads wait for it. A record is one write, and
 * one more for each alternate key. The bytes are those of the new records and of those they replace.
 */
export const MAX_IN_PLACE_WRITES = 20_000;
const MAX_IN_PLACE_BYTES = 8 * MIB;
/** A transaction keeps a copy of each block that it changes, and the pool does not count those. */
const MAX_BLOCK_BYTES = 64 * MIB;
const TOO_SCATTERED = new Error("the import changes too many blocks for one transaction");
/** A file with fewer records than this for each of the input's is cheap enough to build anew. */
const MIN_RECORDS_PER_INPUT = 8;

/** Commits a merge whose input is sorted. If it returns false, the file must be built anew. */
export async function mergeInPlace(merge: Merge): Promise<boolean> {
  if (!isSmall(merge)) return false;
  const { store, actor, count } = merge;
  const file = merge.file!;
  try {
    const changes = await changesOf(merge);
    if (!changes) return false;
    const digest = new ImportDigest();
    for (const { key, after } of changes) if (after) digest.add(key, after);
    const imported = { count, digest: digest.finish() };
    await store.transact(actor, (transaction) => {
      if (!transaction.changeHeld(file, changes, MAX_BLOCK_BYTES)) throw TOO_SCATTERED;
      const details = { ...imported, records: file.recordCount };
      transaction.note({ op: "import", file: file.name, details });
      if (actor.attempt?.outcomeOfEvent) {
        actor.attempt.remember(actor.attempt.outcomeOfEvent(count));
      }
    });
    return true;
  } catch (error) {
    if (error === TOO_SCATTERED || mayYieldToRebuild(explain(error, file.name))) return false;
    throw error;
  }
}

function isSmall({ file, mode, count, trains, definition }: Merge): boolean {
  const writes = count * (1 + (definition.alternateKeys?.length ?? 0));
  return mode !== "replace" && !trains && count > 0 && writes <= MAX_IN_PLACE_WRITES &&
    count * MIN_RECORDS_PER_INPUT <= file!.recordCount;
}

/** Looks up each record of the input, with pauses. Returns undefined if the changes are too large. */
async function changesOf(merge: Merge): Promise<Change[] | undefined> {
  const pacer = merge.store.pacer();
  const changes: Change[] = [];
  let sizeBytes = 0;
  for (const record of merge.sorted()) {
    const change = merge.changeBy(record, merge.file!.records.get(record.key));
    sizeBytes += record.key.length + record.data.length + (change.before?.length ?? 0);
    if (sizeBytes > MAX_IN_PLACE_BYTES) return undefined;
    changes.push(change);
    if (pacer.due) await pacer.pause();
  }
  return changes;
}

/**
 * A rebuild packs a full file's blocks and replaces a damaged index. It also judges a unique
 * alternate key by the end result, in which two records may have swapped their values.
 */
function mayYieldToRebuild(error: unknown): boolean {
  if (!(error instanceof StoreError)) return false;
  return error.code === "file-full" || error.code === "damaged" ||
    (error.code === "duplicate-key" && error.facts.alternateKey !== undefined);
}
