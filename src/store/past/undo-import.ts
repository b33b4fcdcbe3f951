/** Taking back an import that built its file anew, which takes another such import. */
import type { Actor } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import { buildContent, overlaid, unchangedRecords } from "../build/content.ts";
import type { BuiltRecord } from "../build/index-builder.ts";
import { stageImages, type Staging } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { Change } from "../image/content.ts";
import { ImportChanges } from "../import/changes-file.ts";
import { ImportDigest } from "../import/digest.ts";
import { holdAll } from "../import/import.ts";
import type { ImageEvent } from "../journal/events.ts";
import { completeRecord } from "../schema/record.ts";
import { changesOf, Missing, type PastEntry } from "./entries.ts";
import { fileToUndo, requireUnchanged, type Undone } from "./undoing.ts";

export async function undoImports(
  store: Store,
  actor: Actor,
  entry: PastEntry,
  imports: ImageEvent[],
): Promise<Undone> {
  const find = (): KeyedFile[] =>
    imports.map(({ file }) => fileToUndo(store, actor, entry, file.id));
  const undone = { from: entry.seq, to: entry.lastSeq, changes: 0 };
  if (actor.attempt) actor.attempt.outcomeOfEvent = () => undone;
  const done = await holdAll(store, actor, find().map(({ name }) => name), async (files) => {
    // A name may have passed to another file while it was waited for.
    if (find().some((file, i) => file !== files[i])) return false;
    for (const { name } of files) store.requireWritable(actor, name);
    await stageImages(store, actor, files[0]!.name, async (begin) => {
      const events: ImageEvent[] = [];
      for (const [i, file] of files.entries()) {
        events.push(await stageReversal(begin(), actor, file, entry, imports[i]!));
        undone.changes += events[i]!.changes!;
      }
      return () => events.length === 1 ? events[0]! : { op: "together", events };
    });
    return true;
  });
  return done ? undone : undoImports(store, actor, entry, imports);
}

async function stageReversal(
  staging: Staging,
  actor: Actor,
  file: KeyedFile,
  entry: PastEntry,
  event: ImageEvent,
): Promise<ImageEvent> {
  const { store, contentId } = staging;
  const { directory, journal } = internalsOf(store);
  const old = new Snapshot(directory, file, journal.seq);
  let log: ImportChanges | undefined;
  try {
    log = new ImportChanges(store, actor, contentId);
    const pacer = store.pacer();
    const changes = event.changes ? changesOf(store, event) : insertsOf(old, entry, event);
    // A long run of deletes yields no record, so the changes are checked in a pass that can pause.
    for (const change of changes) {
      const { key, before, after } = change;
      requireUnchanged(file, entry, change, old.records().get(key)?.data);
      if (before) completeRecord(file.definition, { key, data: before }, () => 0);
      log.add({ fileId: file.id, file: file.name, key, before: after, after: before });
      if (pacer.due) await pacer.pause();
    }
    await log.sync();
    const records = event.changes ? reversed(old, changesOf(store, event)) : [];
    return {
      op: "import",
      mode: "upsert",
      undoes: { from: entry.seq, to: entry.lastSeq },
      file: await buildContent(staging, file.id, file.definition, records, { old }),
      changes: log.count,
    };
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    throw new StoreError("history-gone", `The history of the import ${entry.lastSeq} is damaged.`);
  } finally {
    log?.close();
    old.close();
  }
}

/** An import into an empty file lists no records, but its digest tells if they are still all there is. */
function* insertsOf(old: Snapshot, { lastSeq }: PastEntry, event: ImageEvent): Generator<Change> {
  const digest = new ImportDigest();
  for (const record of old.records()) {
    digest.add(record.key, record.data);
    yield { key: record.key, after: record.data };
  }
  if (digest.finish() === event.imported!.digest) return;
  const { name } = old.definition;
  throw new StoreError(
    "changed-since",
    `The change ${lastSeq} cannot be undone: it filled ${name} when that was empty, and the file ` +
      "has changed since. Undo the later changes first.",
    { file: name },
  );
}

function reversed(old: Snapshot, changes: IteratorObject<Change>): Iterable<BuiltRecord> {
  return overlaid(unchangedRecords(old), changes.map(({ key, before }) => ({ key, data: before })));
}
