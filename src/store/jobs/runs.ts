/** What a run needs of the store: one moment of several files, and one commit of all its outputs. */
import { type Actor, requireRole } from "../access/users.ts";
import { stageImages } from "../build/staging.ts";
import { guardEvent, refuseReadOnly } from "../catalog/guard.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { Transaction } from "../core/transaction.ts";
import { holdAll } from "../import/import.ts";
import { type ImportMode, type ImportSource, Merge } from "../import/merge.ts";
import type { CatalogEvent, FileContent, ImageEvent, RunEvent } from "../journal/events.ts";
import { requireFreeName } from "../ops/file-admin.ts";

const ONLY_TRIED = new Error("a dry run commits nothing");

export type NewFile = Pick<FileContent, "definition" | "protection">;

/** What a run does to one file. */
export interface RunOutput {
  name: string;
  mode: ImportMode;
  /** Present if the run creates the file. */
  creates?: NewFile;
  /** Is called once the file is held, and may refuse it. */
  sourceFor(file: KeyedFile | undefined): ImportSource;
  /** Says in a failure whose it is. */
  blame(error: unknown): unknown;
}

/**
 * Takes snapshots of several files at one moment, which the caller must close. `alongside` is the
 * rest of the same transaction.
 */
export async function snapshotTogether(
  store: Store,
  actor: Actor,
  names: string[],
  alongside?: (transaction: Transaction) => void,
): Promise<Map<string, Snapshot>> {
  const { directory, journal } = internalsOf(store);
  const snapshots = new Map<string, Snapshot>();
  const closeAll = (): void => snapshots.forEach((snapshot) => snapshot.close());
  try {
    await store.transact(actor, (transaction) => {
      closeAll();
      for (const name of names) {
        snapshots.set(name, new Snapshot(directory, transaction.file(name), journal.seq));
      }
      alongside?.(transaction);
    });
    return snapshots;
  } catch (error) {
    closeAll();
    throw error;
  }
}

/** Refuses an output that the actor may not write, or that its file's protection forbids. */
export function requireOutput(
  store: Store,
  actor: Actor,
  { name, mode, creates }: Pick<RunOutput, "name" | "mode" | "creates">,
): void {
  if (mode === "replace") requireRole(actor, "admin", `replace the records of ${name}`);
  else requireRole(actor, "writer", `write to ${name}`);
  if (creates?.protection) requireRole(actor, "admin", `protect ${name}`);
  if (creates) return requireFreeName(store, actor, name);
  store.requireWritable(actor, name);
  refuseReadOnly(store.file(actor, name));
}

/**
 * Commits a run's outputs and its audit entry as one event. A dry run does all but that. `decide` is
 * called at the last moment, and may refuse.
 */
export async function commitRun(
  store: Store,
  actor: Actor,
  outputs: RunOutput[],
  { run, dryRun, decide }: { run: RunEvent; dryRun: boolean; decide(): void },
): Promise<void> {
  const { catalog } = internalsOf(store);
  const names = outputs.flatMap(({ name, creates }) => creates ? [] : name);
  await holdAll(store, actor, names, async (files) => {
    const merges = new Map<RunOutput, Merge>();
    const blaming = async <Result>(output: RunOutput, work: () => Promise<Result>) =>
      await work().catch((error) => Promise.reject(output.blame(error)));
    try {
      for (const output of outputs) {
        await blaming(output, async () => {
          requireOutput(store, actor, output);
          const file = files[names.indexOf(output.name)];
          const [definition, mode] = file
            ? [file.definition, output.mode]
            : [output.creates!.definition, "replace" as const];
          merges.set(
            output,
            new Merge(store, actor, definition, mode, output.sourceFor(file), file),
          );
          await merges.get(output)!.sortInput();
        });
      }
      await stageImages(store, actor, outputs[0]!.name, async (begin) => {
        const events: ImageEvent[] = [];
        for (const [output, merge] of merges) {
          if (!merge.changesFile) continue;
          const id = merge.file?.id ?? catalog.newId();
          const event = await blaming(output, () => merge.stage(begin(), id));
          event.file.protection = output.creates?.protection;
          events.push({ ...event, op: merge.file ? "import" : "create", run: run.id });
        }
        const prepare = (): CatalogEvent => {
          for (const output of outputs) requireOutput(store, actor, output);
          decide();
          return { op: "together", events, run };
        };
        if (!dryRun) return prepare;
        guardEvent(catalog, prepare(), store.now());
        throw ONLY_TRIED;
      });
    } catch (error) {
      if (error !== ONLY_TRIED) throw error;
    } finally {
      for (const merge of merges.values()) merge.close();
    }
  });
}

/** Tells of one of the latest runs whether its outputs were committed, also after a crash. */
export function isRunCommitted(store: Store, id: string): boolean {
  return internalsOf(store).catalog.committedRuns.includes(id);
}
