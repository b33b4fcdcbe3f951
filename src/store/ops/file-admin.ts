/** Creating, renaming, indexing, repacking and removing files. */
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, type DefinitionInput, foldName } from "../schema/definition.ts";
import { imagePath } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import type { Rule } from "../schema/rules.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { openImages } from "./inspect.ts";
import { stageImages } from "./staging.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireRole } from "../access/users.ts";

export interface FileOptions {
  /** May refuse the change, having seen the file. Nothing else changes the file in between. */
  precondition?: (file: KeyedFile | undefined) => void;
}

export async function createFile(
  store: Store,
  actor: Actor,
  input: DefinitionInput,
  { rules }: { rules?: Rule[] } = {},
): Promise<void> {
  requireRole(actor, "writer", "create a file");
  const definition = completeDefinition(input);
  requireFreeName(store, actor, definition.name);
  await stageImages(store, actor, definition.name, async (begin) => {
    const id = internalsOf(store).catalog.newId();
    const staging = begin();
    const { images } = await staging.pack(definition, "records", []);
    const file = { id, contentId: staging.contentId, definition, images, recordCount: 0, rules };
    return () => {
      requireFreeName(store, actor, definition.name);
      return { op: "create", file };
    };
  });
}

/** Neither change is made if the other would be refused. */
export async function updateFile(
  store: Store,
  actor: Actor,
  name: string,
  { name: newName, indexes }: { name?: string; indexes?: string[] },
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "rename a file or set its indexes");
  await store.hold(actor, name, async (file) => {
    precondition?.(file);
    const { id: fileId, name: from } = file;
    const to = foldName(newName ?? from);
    if (indexes) completeDefinition({ ...file.definition, indexes });
    store.refuseIfUnwritable();
    if (to !== from) {
      store.requireWritable(actor, from);
      await internalsOf(store).checkpointer.commitEvent(actor, () => {
        requireFreeName(store, actor, to);
        return { op: "rename", fileId, from, to };
      });
    }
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
    store.cursors.closeWhere((cursor) => cursor.file === file);
  });
}

/** KPURGE: afterwards the file's images alone hold every record. */
export async function flushFile(store: Store, actor: Actor, name: string): Promise<void> {
  requireRole(actor, "writer", "flush a file");
  await store.transact(actor, (transaction) => openImages(transaction.file(name)));
  await internalsOf(store).checkpointer.checkpoint();
}

export async function reorganizeFile(
  store: Store,
  actor: Actor,
  name: string,
  { blockSize, freePercent }: Pick<DefinitionInput, "blockSize" | "freePercent">,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "reorganize a file");
  await store.hold(actor, name, async (file) => {
    precondition?.(file);
    const definition: Definition = {
      ...file.definition,
      blockSize: blockSize ?? file.definition.blockSize,
      freePercent: freePercent ?? file.definition.freePercent,
    };
    const old = new Snapshot(internalsOf(store).directory, file, internalsOf(store).journal.seq);
    try {
      await stageImages(store, actor, file.name, async (begin) => {
        const staging = begin();
        const { contentId } = staging;
        const { images, count } = await staging.pack(definition, "records", old.records());
        old.close();
        return () => ({
          op: "reorganize",
          file: { id: file.id, contentId, definition, images, recordCount: count },
        });
      });
    } finally {
      old.close();
    }
  });
}

export function requireFreeName(store: Store, actor: Actor, name: string): void {
  store.requireWritable(actor, name);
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
