/** Creating, renaming, indexing and removing files. */
import { type Actor, requireRole } from "../access/users.ts";
import { imagePath } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import { buildContent } from "../build/content.ts";
import { closeEndedCursors, stageImages } from "../build/staging.ts";
import { refuseEarlierDate, refuseReadOnly } from "../catalog/guard.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { completeDefinition } from "../schema/defaults.ts";
import { type DefinitionInput, foldName } from "../schema/definition.ts";
import { changeProtection, type ProtectionChanges } from "../schema/protection.ts";
import type { Rule } from "../schema/rules.ts";
import type { FileOptions } from "./file-options.ts";
import { openImages } from "./inspect.ts";
import { setAlternateKeys } from "./restructure.ts";

export async function createFile(
  store: Store,
  actor: Actor,
  input: DefinitionInput,
  { rules, protection: asked = {} }: { rules?: Rule[]; protection?: ProtectionChanges } = {},
): Promise<void> {
  requireRole(actor, "writer", "create a file");
  const protection = changeProtection({}, asked);
  if (Object.keys(protection).length > 0) requireRole(actor, "admin", "protect a file");
  const definition = completeDefinition(input);
  requireFreeName(store, actor, definition.name);
  await stageImages(store, actor, definition.name, async (begin) => {
    const id = internalsOf(store).catalog.newId();
    const file = { ...await buildContent(begin(), id, definition, []), rules, protection };
    return () => {
      requireFreeName(store, actor, definition.name);
      return { op: "create", file };
    };
  });
}

/** Sets a file's name, indexes, alternate keys and protection. A refusal of one changes none. */
export async function updateFile(
  store: Store,
  actor: Actor,
  name: string,
  { name: newName, indexes, alternateKeys, ...changes }:
    & Partial<Pick<DefinitionInput, "name" | "indexes" | "alternateKeys">>
    & ProtectionChanges,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "rename a file or set its indexes");
  await store.hold(actor, name, async (file) => {
    precondition?.(file);
    const { id: fileId, name: from } = file;
    const to = foldName(newName ?? from);
    if (indexes) completeDefinition({ ...file.definition, indexes });
    store.refuseIfUnwritable();
    const protection = changeProtection(file.protection, changes);
    const protects = JSON.stringify(protection) !== JSON.stringify(file.protection);
    if (to !== from || alternateKeys || protects) store.requireUnreserved(actor, from);
    refuseEarlierDate(file, protection, store.now());
    if (to !== from && protection.readOnly) refuseReadOnly(file);
    if (to !== from) requireFreeName(store, actor, to);
    // The alternate keys come first, since they alone can still be refused, by the records.
    if (alternateKeys) {
      await setAlternateKeys(
        store,
        actor,
        file,
        completeDefinition({ ...file.definition, alternateKeys }),
      );
    }
    const protect = async (): Promise<void> => {
      await internalsOf(store).checkpointer.commitEvent(
        actor,
        () => ({ op: "protect", fileId, name: file.name, protection }),
      );
      closeEndedCursors(store);
    };
    // A read-only file cannot be renamed, so that protection ends before a rename and begins after it.
    if (protects && !protection.readOnly) await protect();
    if (to !== from) {
      await internalsOf(store).checkpointer.commitEvent(actor, () => {
        requireFreeName(store, actor, to);
        return { op: "rename", fileId, from, to };
      });
    }
    if (protects && protection.readOnly) await protect();
    if (!indexes) return;
    await internalsOf(store).checkpointer.commitEvent(
      actor,
      () => ({ op: "set-indexes", fileId, name: to, indexes }),
    );
  });
}

/** `prepare` gives the file's new rules, or refuses. */
export async function setRules(
  store: Store,
  actor: Actor,
  name: string,
  prepare: (file: KeyedFile) => Rule[],
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "set rules");
  store.refuseIfUnwritable();
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    const file = store.file(actor, name);
    precondition?.(file);
    return { op: "set-rules", fileId: file.id, name: file.name, rules: prepare(file) };
  });
}

export async function dropFile(
  store: Store,
  actor: Actor,
  name: string,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "delete a file");
  await store.hold(actor, name, async (file) => {
    const { id, definition } = file;
    store.requireWritable(actor, definition.name);
    precondition?.(file);
    store.refuseIfUnwritable();
    await internalsOf(store).checkpointer.commitEvent(
      actor,
      () => ({ op: "drop", fileId: id, definition }),
    );
    closeEndedCursors(store);
  });
}

/** KPURGE: afterwards the file's images alone hold every record. */
export async function flushFile(store: Store, actor: Actor, name: string): Promise<void> {
  requireRole(actor, "writer", "flush a file");
  await store.transact(actor, (transaction) => openImages(transaction.file(name)));
  await internalsOf(store).checkpointer.checkpoint();
}

export function requireFreeName(store: Store, actor: Actor, name: string): void {
  store.requireUnreserved(actor, name);
  if (store.has(name)) {
    throw new StoreError(
      "file-exists",
      `A file named ${name} exists. Delete it, or use another name.`,
    );
  }
  // An image that a file is about to leave is ours. Any other was put there by hand.
  const path = imagePath(name);
  const { catalog, directory } = internalsOf(store);
  if (directory.exists(path) && !catalog.placement.vacatedPaths.includes(path)) {
    throw new StoreError(
      "file-exists",
      `The data directory holds ${path}, which the server did not put there. Move it out, and ` +
        "upload it as an image.",
    );
  }
}
