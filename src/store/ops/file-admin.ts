/** Creating, renaming, indexing, repacking and removing files. */
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, type DefinitionInput, foldName } from "../schema/definition.ts";
import { imagePath } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import type { Rule } from "../schema/rules.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { stageImage } from "./staged-image.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireRole } from "../access/users.ts";

export async function createFile(
  store: Store,
  actor: Actor,
  input: DefinitionInput,
  { rules }: { rules?: Rule[] } = {},
): Promise<void> {
  requireRole(actor, "writer", "create a file");
  const definition = completeDefinition(input);
  requireFreeName(store, actor, definition.name);
  await stageImage(store, actor, definition.name, async (staged) => {
    await staged.pack(definition, []);
    return () => {
      requireFreeName(store, actor, definition.name);
      return {
        op: "create",
        file: { id: staged.id, imageId: staged.id, definition, recordCount: 0, rules },
      };
    };
  });
}

/** Neither change is made if the other would be refused. */
export async function updateFile(
  store: Store,
  actor: Actor,
  name: string,
  { name: newName, indexes }: { name?: string; indexes?: string[] },
): Promise<void> {
  requireRole(actor, "admin", "rename a file or set its indexes");
  await store.hold(actor, name, async (file) => {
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
): Promise<void> {
  requireRole(actor, "admin", "set rules");
  store.refuseIfUnwritable();
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    const file = store.file(actor, name);
    return { op: "set-rules", fileId: file.id, name: file.name, rules: prepare(file) };
  });
}

export async function dropFile(store: Store, actor: Actor, name: string): Promise<void> {
  requireRole(actor, "admin", "delete a file");
  await store.hold(actor, name, async ({ id, definition }) => {
    store.requireWritable(actor, definition.name);
    store.refuseIfUnwritable();
    await internalsOf(store).checkpointer.commitEvent(
      actor,
      () => ({ op: "drop", fileId: id, definition }),
    );
    store.cursors.closeWhere(({ file }) => file.id === id);
  });
}

/** KPURGE: afterwards the image alone holds every record. */
export async function flushFile(store: Store, actor: Actor, name: string): Promise<void> {
  requireRole(actor, "writer", "flush a file");
  await store.transact(actor, (transaction) => transaction.file(name).image);
  await internalsOf(store).checkpointer.checkpoint();
}

export async function reorganizeFile(
  store: Store,
  actor: Actor,
  name: string,
  { blockSize, freePercent }: Pick<DefinitionInput, "blockSize" | "freePercent">,
): Promise<void> {
  requireRole(actor, "admin", "reorganize a file");
  await store.hold(actor, name, async (file) => {
    const definition: Definition = {
      ...file.definition,
      blockSize: blockSize ?? file.definition.blockSize,
      freePercent: freePercent ?? file.definition.freePercent,
    };
    const old = new Snapshot(internalsOf(store).directory, file, internalsOf(store).journal.seq);
    try {
      await stageImage(store, actor, file.name, async (staged) => {
        const recordCount = await staged.pack(definition, old.records());
        return () => ({
          op: "reorganize",
          file: { id: file.id, imageId: staged.id, definition, recordCount },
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
  const { obsoletePaths, misplaced } = internalsOf(store).catalog;
  const ours = obsoletePaths.includes(path) || misplaced.some((file) => file.path === path);
  if (!ours && internalsOf(store).directory.exists(path)) {
    throw new StoreError(
      "file-exists",
      `The data directory holds ${path}, which the server did not put there. Move it out, and ` +
        "upload it as an image.",
    );
  }
}
