/**
 * Finds a terminal's sitting in the audit trail, and the state in which it began. Nothing is recorded
 * for this beforehand: that state is the present one, with the later changes taken back.
 */
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { compatActor, read } from "../state/files.ts";
import { type Json, LISTS } from "../state/lists.ts";
import type { RecordFile } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { TABLE_ROWS } from "../storage/tables.ts";
import type { ScreenNote } from "../transmit.ts";

export const MAX_SITTING_SCREENS = 1000;
/** How far back a sitting is sought, in entries of the command codes. */
const MAX_TRAIL_ENTRIES = 100_000;
/** A state of more records than this is cut down to the taxpayers on the screens. */
const MAX_WHOLE_RECORDS = 5000;

const FILES = new Map(
  [TABLE_ROWS as unknown as RecordFile<Json>, ...Object.values(LISTS).map(({ file }) => file)]
    .map((file) => [file.name, file]),
);
/** Matches before each TIN, even one that runs on from other digits. */
const TIN = /(?=(\d{3}-\d\d-\d{4}|\d\d-\d{7}))/g;

/** An entry of the audit trail. A record's change has the record's bytes, as text. */
export interface TrailEntry {
  seq: number;
  user: string;
  origin?: string;
  op: string;
  file: string | null;
  before?: string;
  after?: string;
  details?: Record<string, unknown>;
}

/** Gives the entries that came by the command codes, newest first, from the time of the call. */
export type Trail = () => AsyncIterable<TrailEntry>;

/** A record's bytes as text, or undefined if it is absent, by its key and by its file. */
export class Records extends Map<RecordFile<Json>, Map<string, string | undefined>> {
  constructor() {
    super(FILES.values().map((file) => [file, new Map()]));
  }
}

export interface Sitting {
  /** The state before the first screen. */
  start: Records;
  /** All that followed, oldest first, and whoever did it. */
  entries: TrailEntry[];
  /** The entries that are the sitting's screens. */
  screens: Set<TrailEntry>;
  /** Whether the sitting may have earlier screens than these. */
  cut: boolean;
  /** Whether the records are all that there were, and not only those of the screens' taxpayers. */
  whole: boolean;
  /** Whether a record is among those that the sitting has. */
  holds(file: RecordFile<Json>, key: string): boolean;
}

/** The file and the key of a change, unless the entry is none or a transcript has no line for it. */
export function changeOf(entry: TrailEntry): { file: RecordFile<Json>; key: string } | undefined {
  const [file, data] = [FILES.get(entry.file ?? ""), entry.before ?? entry.after];
  return file && data ? { file, key: data.slice(0, file.keyWidth) } : undefined;
}

export const noteOf = ({ details }: TrailEntry): ScreenNote => details as unknown as ScreenNote;

/**
 * Finds the `last` screens of a terminal since the state was reset or the terminal deleted. Only an
 * admin, who may read the audit trail, is given the screens of other users.
 */
export async function findSitting(
  store: Store,
  actor: Actor,
  terminal: string,
  last: number,
  trail: Trail,
): Promise<Sitting> {
  requireRole(compatActor(actor), "writer", "download a sitting");
  const { entries, screens, cut, newestSeq } = await readBack(actor, terminal, last, trail);
  const tins = new Set(
    screens.values().flatMap((entry) => noteOf(entry).screen!.join("\n").matchAll(TIN))
      .map(([, tin]) => tin!),
  );
  const { start, whole } = await read(store, actor, (files) => presentState(files, tins)) ??
    { start: new Records(), whole: true };
  const holds: Sitting["holds"] = (file, key) =>
    whole || !isOfTaxpayers(file) || tins.has(key.matchAll(TIN).next().value![1]!);

  function takeBack(entry: TrailEntry): void {
    const { file, key } = changeOf(entry) ?? {};
    if (file && holds(file, key!)) start.get(file)!.set(key!, entry.before);
  }
  // The state may have changed since the trail was read.
  for await (const entry of trail()) {
    if (entry.seq <= newestSeq) break;
    takeBack(entry);
  }
  entries.forEach(takeBack);
  return { start, entries: entries.reverse(), screens, cut, whole, holds };
}

/** Reads the trail back to the sitting's first screen, with the changes that this made. */
async function readBack(
  { user }: Actor,
  terminal: string,
  last: number,
  trail: Trail,
): Promise<Pick<Sitting, "entries" | "screens" | "cut"> & { newestSeq: number }> {
  const entries: TrailEntry[] = [];
  const screens = new Set<TrailEntry>();
  let [newestSeq, needed, cut] = [0, 0, false];
  let earliest: ScreenNote | undefined;
  for await (const entry of trail()) {
    const { op, origin, details } = entry;
    newestSeq ||= entry.seq;
    if (op === "scenario" && details!.reset) break;
    if (op === "delete-terminal" && details!.terminal === terminal) break;

    // A screen's changes come right before its note.
    const ofEarliest = earliest && needed === entries.length && entry.file && origin === terminal;
    const note = op === "screen" && origin === terminal ? noteOf(entry) : undefined;
    const isOwn = note?.screen && !note.failed &&
      (user.role === "admin" || entry.user === user.name);
    // A screen of format 1 was audited without its date and its blank lines.
    const usable = note?.date && (screens.size < last || earliest!.repeated);
    cut = (isOwn && !usable) || (entries.length >= MAX_TRAIL_ENTRIES && !ofEarliest);
    if (cut) break;

    entries.push(entry);
    if (isOwn) {
      screens.add(entry);
      earliest = note;
    }
    if (isOwn || ofEarliest) needed = entries.length;
  }
  return { entries: entries.slice(0, needed), screens, cut, newestSeq };
}

/** Whether a file's keys start with a TIN. A screen reads such records only by the TINs on it. */
function isOfTaxpayers({ keyNames: [first] }: RecordFile<Json>): boolean {
  return first === "module" || first === "partner";
}

function presentState(files: ReservedFiles, tins: Set<string>): { start: Records; whole: boolean } {
  const start = new Records();
  const count = FILES.values().filter(isOfTaxpayers).reduce((sum, f) => sum + files.count(f), 0);
  const whole = count <= MAX_WHOLE_RECORDS;
  for (const [file, records] of start) {
    for (const prefix of whole || !isOfTaxpayers(file) ? [""] : tins) {
      for (const data of files.texts(file, prefix)) records.set(data.slice(0, file.keyWidth), data);
    }
  }
  return { start, whole };
}
