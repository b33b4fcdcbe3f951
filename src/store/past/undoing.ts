/** What an undo requires, of a transaction and of an import alike. */
import { Buffer } from "node:buffer";
import { type Actor, canSee } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import type { Store } from "../core/store.ts";
import type { Change } from "../image/content.ts";
import { RecordView } from "../schema/record-view.ts";
import type { PastEntry } from "./entries.ts";

/** The numbers of what was taken back, and how many records' changes they had. */
export interface Undone {
  from: number;
  to: number;
  changes: number;
}

/** The file that an entry changed, under its present name, if its old records still suit it. */
export function fileToUndo(store: Store, actor: Actor, { seq }: PastEntry, id: number): KeyedFile {
  const file = store.find(id);
  if (!file) throw cannotUndo(seq, "a file that it changed has since been deleted or superseded");
  if (!canSee(actor, file.name)) {
    const message = `The change ${seq} also concerns a file that ${actor.user.name} may not see.`;
    throw new StoreError("forbidden", message);
  }
  if (file.layoutSeq < seq) return file;
  throw cannotUndo(seq, `the change ${file.layoutSeq} has since given ${file.name} another layout`);
}

/** Refuses unless the record is as the change left it. `data` is what it has now. */
export function requireUnchanged(
  file: KeyedFile,
  { seq }: PastEntry,
  { key, after }: Change,
  data: Uint8Array | undefined,
): void {
  if (data && after ? Buffer.compare(data, after) === 0 : data === after) return;
  const view = new RecordView(file.definition);
  const fate = !data ? "been deleted" : after ? "changed" : "been inserted again";
  throw new StoreError(
    "changed-since",
    `The change ${seq} cannot be undone: the record ${view.nameKey(key)} of ${file.name} has ` +
      `${fate} since. Undo the later change first.`,
    { file: file.name, ...view.show(key) },
  );
}

export function cannotUndo(seq: number, reason: string): StoreError {
  return new StoreError("cannot-undo", `The change ${seq} cannot be undone: ${reason}.`);
}
