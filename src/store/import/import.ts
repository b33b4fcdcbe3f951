/** Bulk loads, all or nothing: into a file, into several files together, or as a new file. */
import { type Actor, requireRole } from "../access/users.ts";
import { invariant } from "../base/invariant.ts";
import { stageImages } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { ImageEvent } from "../journal/events.ts";
import { requireFreeName } from "../ops/file-admin.ts";
import type { FileOptions } from "../ops/file-options.ts";
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, type DefinitionInput, foldName } from "../schema/definition.ts";
import { mergeInPlace } from "./in-place.ts";
import { type ImportMode, type ImportSource, Merge } from "./merge.ts";

export interface Import extends FileOptions {
  name: string;
  mode: ImportMode;
  source: ImportSource;
  /** What the file is to have in place of its own definition. The mode must be `replace`. */
  definition?: Definition;
}

/** Returns how many records the input held. */
export async function importRecords(
  store: Store,
  actor: Actor,
  name: string,
  mode: ImportMode,
  source: ImportSource,
  options: FileOptions = {},
): Promise<number> {
  const [count] = await importTogether(store, actor, [{ name, mode, source, ...options }]);
  return count!;
}

/** Imports into several different files, all or none. Returns how many records each input held. */
export async function importTogether(
  store: Store,
  actor: Actor,
  imports: Import[],
): Promise<number[]> {
  for (const { mode } of imports) {
    if (mode === "replace") requireRole(actor, "admin", "replace a file's records");
    else requireRole(actor, "writer", "import");
  }
  return await holdAll(store, actor, imports.map(({ name }) => name), async (files) => {
    const merges: Merge[] = [];
    try {
      for (const [i, { mode, source, precondition, definition }] of imports.entries()) {
        const file = files[i]!;
        store.requireWritable(actor, file.name);
        store.refuseIfUnwritable();
        precondition?.(file);
        merges.push(new Merge(store, actor, definition ?? file.definition, mode, source, file));
        await merges[i]!.sortInput();
      }
      const isDone = merges.length === 1 && await mergeInPlace(merges[0]!);
      if (!isDone) await commitMerges(store, actor, merges.filter((merge) => merge.changesFile));
      return merges.map(({ count }) => count);
    } finally {
      for (const merge of merges) merge.close();
    }
  });
}

/** Creates a file with its records, in one step. It may supersede one of the same name. */
export async function loadFile(
  store: Store,
  actor: Actor,
  input: DefinitionInput,
  source: ImportSource,
  { supersede = false } = {},
): Promise<number> {
  requireRole(actor, "writer", "create a file");
  const definition = completeDefinition(input);
  const { name } = definition;
  store.requireWritable(actor, name);

  const load = async (old?: KeyedFile): Promise<number> => {
    const merge = new Merge(store, actor, definition, "replace", source);
    try {
      await merge.sortInput();
      await stageImages(store, actor, name, async (begin) => {
        const id = internalsOf(store).catalog.newId();
        const { file, imported } = await merge.stage(begin(), id);
        return () => {
          if (!old) requireFreeName(store, actor, name);
          const supersedes = old && { fileId: old.id, definition: old.definition };
          return { op: "create", file, imported, supersedes };
        };
      });
      return merge.count;
    } finally {
      merge.close();
    }
  };

  if (!supersede || !store.has(name)) {
    requireFreeName(store, actor, name);
    return await load();
  }
  requireRole(actor, "admin", "supersede a file");
  return await store.hold(actor, name, load);
}

async function commitMerges(store: Store, actor: Actor, merges: Merge[]): Promise<void> {
  if (merges.length === 0) return;
  await stageImages(store, actor, merges[0]!.definition.name, async (begin) => {
    const events: ImageEvent[] = [];
    for (const merge of merges) events.push(await merge.stage(begin(), merge.file!.id));
    return () => events.length === 1 ? events[0]! : { op: "together", events };
  });
}

/** Holds the files in the order of their names, so that two such calls cannot wait for each other. */
export function holdAll<Result>(
  store: Store,
  actor: Actor,
  names: string[],
  work: (files: KeyedFile[]) => Promise<Result>,
): Promise<Result> {
  const folded = names.map(foldName);
  invariant(new Set(folded).size === names.length, "one import names each file once");
  const held = new Map<string, KeyedFile>();
  const holdFrom = ([name, ...rest]: string[]): Promise<Result> =>
    name === undefined
      ? work(folded.map((each) => held.get(each)!))
      : store.hold(actor, names[folded.indexOf(name)]!, (file) => {
        held.set(name, file);
        return holdFrom(rest);
      });
  return holdFrom(folded.toSorted());
}
