/**
 * A file as it was at a past moment. The work starts from a base, which is the present file or one
 * of its generations, and lays the history between the two over it.
 */
import { compareKeys } from "../../ksam/mod.ts";
import { StoreError } from "../base/errors.ts";
import { buildContent, overlaid, unchangedRecords } from "../build/content.ts";
import { type NumberedRecord, Sorter } from "../build/sorter.ts";
import type { Staging } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { Change } from "../image/content.ts";
import { type FileContent, numberEvents } from "../journal/events.ts";
import type { Definition } from "../schema/definition.ts";
import { haveSameLayout } from "../schema/layouts.ts";
import { changesOf, entriesFrom, entryAt, Missing, segmentFrom } from "./entries.ts";
import { type AsOf, momentOf } from "./moment.ts";
import { type Point, Timeline } from "./timeline.ts";

/** A point whose records are known: those of `file`, or without one, none. */
interface Base extends Point {
  definition: Definition;
  file?: KeyedFile;
}

const NO_DATA = new Uint8Array();

/** Stages the content of the generation `id`. `present` is a snapshot of the file. */
export async function stageAsOf(
  staging: Staging,
  id: number,
  file: KeyedFile,
  present: Snapshot,
  asOf: AsOf,
): Promise<Point & { content: FileContent }> {
  const { store } = staging;
  const { seq, base, timeline } = await findWay(store, file, present, asOf);
  const { directory } = internalsOf(store);
  const kept = base.file?.generation && new Snapshot(directory, base.file, base.seq);
  let sorter: Sorter | undefined;
  try {
    await collect(store, sorter = new Sorter(store.openScratch()), base, seq);
    const old = kept ?? (base.file && present);
    const definition = { ...timeline.definitionAt(base, seq) ?? base.definition, name: file.name };
    const changes = deciding(sorter.sorted(), seq > base.seq);
    const records = overlaid(old ? unchangedRecords(old) : [], changes);
    const content = await buildContent(staging, id, definition, records, { old });
    const ruled = base.file ?? file;
    const rules = haveSameLayout(ruled.definition, definition) ? ruled.rules : undefined;
    return { source: base.source, seq, content: { ...content, rules } };
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    throw new StoreError("history-gone", "That history was removed while it was being read.");
  } finally {
    sorter?.scratch.close();
    kept?.close();
  }
}

/** Finds the nearest base from which the history leads to the moment, or refuses. */
async function findWay(
  store: Store,
  file: KeyedFile,
  present: Snapshot,
  asOf: AsOf,
): Promise<{ seq: number; base: Base; timeline: Timeline }> {
  const moment = await momentOf(store, asOf, present.seq);
  const seq = "seq" in moment ? moment.seq : undefined;
  const sources = new Set([file.id, ...file.generations.map((each) => each.generation!.source)]);
  // The history from the moment on is usually enough, and all of it may be far longer.
  const near = seq === undefined ? 0 : segmentFrom(store, (entry) => entry.seq <= seq);
  for (let position = near;; position = 0) {
    const timeline = await Timeline.read(store, sources, position, present.seq);
    const bases = basesOf(store, file, present, timeline);
    if (seq !== undefined) {
      const [base] = bases.filter((each) => timeline.breaksBetween(each, seq).length === 0)
        .sort((a, b) => Math.abs(a.seq - seq) - Math.abs(b.seq - seq));
      if (base) return { seq, base, timeline };
    }
    if (position > 0) continue;
    const reason = "unknown" in moment
      ? moment.unknown
      : timeline.breaksBetween(bases[0]!, moment.seq)[0]!.reason;
    const next = "unknown" in moment ? moment.nextSeq : moment.seq + 1;
    const earliest = Math.min(...bases.map((base) => timeline.earliestFrom(base, next)));
    throw await gone(store, `File ${file.name} cannot be had as of ${asOf}: ${reason}.`, earliest);
  }
}

/** Lists every base that a file has, with its present state first. */
function basesOf(store: Store, file: KeyedFile, present: Snapshot, timeline: Timeline): Base[] {
  const generations = file.generations.flatMap((each) => {
    const { source, asOf: seq, damage } = each.generation!;
    const counts = store.find(each.id) && !damage && timeline.sources.has(source);
    return counts && seq <= present.seq
      ? { source, seq, definition: each.definition, file: each }
      : [];
  });
  const now = { source: file.id, seq: present.seq, definition: present.definition, file };
  return [now, ...generations, ...timeline.empties];
}

async function gone(store: Store, refusal: string, earliest: number): Promise<StoreError> {
  const entry = await entryAt(store, earliest);
  const earliestTime = entry && new Date(entry.timeMs).toISOString();
  const message = `${refusal} From there on, the earliest moment that can be had is ${earliest}` +
    (earliestTime ? `, at ${earliestTime}.` : ".");
  return new StoreError("history-gone", message, { earliest, earliestTime });
}

/**
 * Sorts the file's changes between the base and the moment. Each has its side that faces the
 * moment, and its `place` is twice its count, plus 1 if there is a record on that side.
 */
async function collect(store: Store, sorter: Sorter, base: Base, moment: number): Promise<void> {
  const [low, high] = [Math.min(base.seq, moment), Math.max(base.seq, moment)];
  const pacer = store.pacer();
  let count = 0;
  const add = ({ key, before, after }: Change): void => {
    const data = moment > base.seq ? after : before;
    sorter.add({ key, data: data ?? NO_DATA, place: 2 * count++ + Number(data !== undefined) });
  };
  let reached = low;
  const start = segmentFrom(store, (entry) => entry.seq <= low + 1);
  for await (const batch of low < high ? entriesFrom(store, start, high) : []) {
    for (const { seq, lastSeq, changes, event: whole } of batch) {
      if (lastSeq <= low) continue;
      if (seq !== reached + 1) throw new Missing();
      reached = lastSeq;
      for (const change of changes) if (change.fileId === base.source) add(change);
      for (const { event } of whole ? numberEvents(whole, seq) : []) {
        if (event.op !== "import" || event.file.id !== base.source) continue;
        for (const change of changesOf(store, event)) {
          add(change);
          if (count % 64 === 0 && pacer.due) await pacer.pause();
        }
      }
    }
  }
  if (reached !== high) throw new Missing();
}

/** Of a key's changes, the one nearest to the moment decides: going `forward` that is the last. */
function* deciding(
  changes: Iterator<NumberedRecord>,
  forward: boolean,
): Generator<{ key: Uint8Array; data: Uint8Array | undefined }> {
  for (let next: NumberedRecord | undefined = changes.next().value; next;) {
    let nearest = next;
    while ((next = changes.next().value) && compareKeys(next.key, nearest.key) === 0) {
      if (forward) nearest = next;
    }
    yield { key: nearest.key, data: nearest.place % 2 === 1 ? nearest.data : undefined };
  }
}
