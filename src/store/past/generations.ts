/** Keeping, listing, dropping and restoring a file's generations. */
import { type Actor, requireRole } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import { generationName } from "../base/generation-names.ts";
import { closeEndedCursors, stageImages } from "../build/staging.ts";
import { refsOf, refuseGeneration } from "../catalog/guard.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { FileOptions } from "../ops/file-options.ts";
import { haveSameLayout } from "../schema/layouts.ts";
import { stageAsOf } from "./as-of.ts";
import { copyContent } from "./copy.ts";
import type { AsOf } from "./moment.ts";

export interface GenerationSummary {
  generation: number;
  name: string;
  records: number;
  /** It has what the file had just after the change with this number. */
  asOf: number;
  /** When it was kept. */
  time: string;
  /** What replaced this content, unless it was kept on request. */
  replacedBy?: string;
}

/** What the audit trail calls the events that replace a file. */
const REPLACERS: Record<string, string> = {
  "create": "supersede",
  "restore-generation": "restore",
};

export function listGenerations(store: Store, actor: Actor, name: string): GenerationSummary[] {
  return fileItself(store, actor, name).generations.map((each) => {
    const { number, asOf, replacedBy } = each.generation!;
    return {
      generation: number,
      name: each.name,
      records: each.recordCount,
      asOf,
      time: new Date(each.createdMs).toISOString(),
      replacedBy: replacedBy && (REPLACERS[replacedBy] ?? replacedBy),
    };
  });
}

export type Kept = Pick<GenerationSummary, "generation" | "name" | "records" | "asOf">;

/** Keeps the file as it is, or as it was. It is read from a snapshot, so no writer waits. */
export async function keepGeneration(
  store: Store,
  actor: Actor,
  name: string,
  { asOf, precondition }: FileOptions & { asOf?: AsOf } = {},
): Promise<Kept> {
  if (asOf === undefined) requireRole(actor, "writer", "keep a generation");
  else requireRole(actor, "admin", "keep a past moment as a generation");
  const { catalog, checkpointer } = internalsOf(store);
  let file!: KeyedFile;
  // In its turn no event is half applied, so the snapshot's number is that of its content.
  const present = await checkpointer.inTurn(() => {
    file = fileItself(store, actor, name);
    precondition?.(file);
    return store.snapshot(actor, name);
  });
  let kept!: Kept;
  if (actor.attempt) actor.attempt.outcomeOfEvent = () => kept;
  try {
    await stageImages(store, actor, file.name, async (begin) => {
      const id = catalog.newId();
      const { source, seq, content } = asOf === undefined
        ? {
          source: file.id,
          seq: present.seq,
          content: { rules: file.rules, ...await copyContent(begin(), id, file.name, present) },
        }
        : await stageAsOf(begin(), id, file, present, asOf);
      return () => {
        if (!store.find(file.id)) {
          throw new StoreError("file-not-found", `File ${file.name} was deleted meanwhile.`);
        }
        const { id: fileId, name } = file;
        const number = file.lastGeneration + 1;
        const { recordCount: records } = content;
        kept = { generation: number, name: generationName(name, number), records, asOf: seq };
        return { op: "keep-generation", fileId, name, number, asOf: seq, source, file: content };
      };
    });
    return kept;
  } finally {
    present.close();
  }
}

/** From 0 down, `number` counts back from the newest generation. */
export async function dropGeneration(
  store: Store,
  actor: Actor,
  name: string,
  number: number,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "drop a generation");
  store.refuseIfUnwritable();
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    const file = fileItself(store, actor, name);
    const generation = store.file(actor, generationName(file.name, number));
    precondition?.(generation);
    return {
      op: "drop-generation",
      fileId: file.id,
      name: file.name,
      drops: refsOf([generation])!,
    };
  });
  closeEndedCursors(store);
}

/** Makes a copy of a generation the file's content, with the definition that it had. */
export async function restoreGeneration(
  store: Store,
  actor: Actor,
  name: string,
  number: number,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "restore a generation");
  await store.hold(actor, name, async (file) => {
    store.requireWritable(actor, file.name);
    precondition?.(file);
    const kept = store.file(actor, generationName(file.name, number));
    const { number: generation, asOf } = kept.generation!;
    const old = new Snapshot(internalsOf(store).directory, kept, asOf);
    try {
      await stageImages(store, actor, kept.name, async (begin) => {
        const content = await copyContent(begin(), file.id, file.name, old);
        // The present rules stay, unless they are about another layout.
        const keepsRules = haveSameLayout(file.definition, content.definition);
        return () => ({
          op: "restore-generation",
          file: { ...content, rules: keepsRules ? undefined : kept.rules },
          generation,
        });
      });
    } finally {
      old.close();
    }
  });
}

function fileItself(store: Store, actor: Actor, name: string): KeyedFile {
  const file = store.file(actor, name);
  refuseGeneration(file);
  return file;
}
