/** Taking a transaction back, as a new one. The history itself never changes. */
import { type Actor, canSee, requireRole } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import type { Store } from "../core/store.ts";
import { isMerge, numberEvents, type SingleEvent } from "../journal/events.ts";
import { requireOwnHistory } from "../ops/restore.ts";
import { entryAt, type PastEntry } from "./entries.ts";
import { undoImports } from "./undo-import.ts";
import { cannotUndo, fileToUndo, requireUnchanged, type Undone } from "./undoing.ts";

/** Takes back the change with this number, and all others of its transaction or import. */
export async function undoChange(store: Store, actor: Actor, seq: number): Promise<Undone> {
  requireRole(actor, "admin", "undo a change");
  const absent = new StoreError("change-not-found", `There is no change ${seq}.`);
  if (seq < 1 || seq > store.durableSeq) throw absent;
  requireOwnHistory(store, seq);
  const entry = await entryAt(store, seq);
  if (!entry) {
    throw new StoreError("history-gone", `The history of the change ${seq} is no longer kept.`);
  }
  const events = entry.event ? numberEvents(entry.event, entry.seq) : [];
  const names = [
    ...[...entry.changes, ...entry.notes ?? []].map(({ file }) => file),
    ...events.map(({ event }) => fileNameOf(event)),
  ];
  const own = entry.event ? events.findIndex((each) => seq <= each.seq) : seq - entry.seq;
  // To an admin who is limited to some files, the audit trail has only the entries of those.
  if (actor.user.files && !(names[own] && canSee(actor, names[own]))) throw absent;

  if (entry.changes.length > 0) return await undoTransaction(store, actor, entry);
  // A run's own event changes no file, so undoing a run is undoing its outputs.
  const changes = events.map(({ event }) => event).filter(({ op }) => op !== "run");
  const imports = changes.filter(isMerge);
  if (imports.length > 0 && imports.length === changes.length) {
    return await undoImports(store, actor, entry, imports);
  }
  throw cannotUndo(seq, whyNot(events.find(({ event }) => !isMerge(event))?.event));
}

/** The changes are reversed last first, so unique alternate keys pass through their old states. */
function undoTransaction(store: Store, actor: Actor, entry: PastEntry): Promise<Undone> {
  const { seq: from, lastSeq: to, changes } = entry;
  const undone = { from, to, changes: changes.length };
  return store.transact(actor, (transaction) => {
    const names = new Set<string>();
    for (const change of changes.toReversed()) {
      const { key, before } = change;
      const file = transaction.file(fileToUndo(store, actor, entry, change.fileId).name);
      store.requireWritable(actor, file.name);
      requireUnchanged(file, entry, change, file.records.get(key)?.data);
      if (before) transaction.write("put", file, { key, data: before });
      else transaction.delete(file, key);
      names.add(file.name);
    }
    for (const file of names) transaction.note({ op: "undo", file, details: { from, to } });
    actor.attempt?.remember(undone);
    return undone;
  });
}

function fileNameOf(event: SingleEvent): string | undefined {
  if (!("fileId" in event)) return "file" in event ? event.file.definition.name : undefined;
  return "name" in event ? event.name : "from" in event ? event.from : event.definition.name;
}

function whyNot(event: SingleEvent | undefined): string {
  if (!event) return "it changed no record";
  if ("keeps" in event && event.keeps) {
    return `it replaced the whole file. Restore its generation ${event.keeps.number} instead`;
  }
  return ["import", "upload", "redefine", "restore-generation"].includes(event.op)
    ? "it replaced the whole file, and the history does not have what that held"
    : `it is no change of records, but the event ${event.op}`;
}
