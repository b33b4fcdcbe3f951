/** Journal entries become audit entries and rows. Their numbers see to it that each counts once. */
import { crc32 } from "node:zlib";
import { withoutPadding } from "../../ksam/mod.ts";
import {
  decodeEntries,
  type Definition,
  describeUser,
  fileNameIn,
  haveSameLayout,
  type JournalEntry,
  type Note,
  numberEvents,
  numberIn,
  type Portion,
  type SingleEvent,
  unknownCase,
} from "../../store/mod.ts";
import { RowStatements } from "../base/row-statements.ts";
import type { Statement } from "./database.ts";
import type { Mirror } from "./mirror.ts";
import { RowChanges } from "./row-changes.ts";
import { state } from "./schema.ts";

/** An import into existing records, whose changes lie in a file of their own. */
export interface ImportChanges {
  contentId: number;
  firstSeq: number;
  timeMs: number;
}

type Author = Pick<JournalEntry, "timeMs" | "user" | "via" | "origin">;

/**
 * Stops before an import whose changes it lacks, and returns it, unless they were just `supplied`.
 * `endSeq` is given if the portion ends where the journal did.
 */
export function applyJournal(
  mirror: Mirror,
  { entries, frames, next }: Portion,
  { endSeq, supplied }: { endSeq?: number; supplied?: number },
): ImportChanges | undefined {
  const batch = new Batch(mirror, entries);
  let at = 0;
  for (const frame of frames) {
    const payload = entries.subarray(at, at += frame.length);
    const markAsLast = (): unknown =>
      Object.assign(mirror.state, { lastFrame: frame.position, lastFrameCrc: crc32(payload) });
    if (frame === frames.at(-1)) markAsLast();
    for (const entry of decodeEntries(payload)) {
      if (!entry.event) batch.addEntry(entry.seq, entry);
      for (
        const { event, firstSeq, seq } of entry.event ? numberEvents(entry.event, entry.seq) : []
      ) {
        const lacksChanges = firstSeq < seq && mirror.state.seq < seq - 1;
        if (event.op === "import" && lacksChanges && event.file.contentId !== supplied) {
          const { id, contentId, definition } = event.file;
          // A load may already have brought rows from after the import.
          const readySeq = Math.max(seq, mirror.files.get(id)?.readySeq ?? 0);
          batch.statements.push(mirror.change(id, { definition, readySeq }));
          markAsLast();
          batch.commit(frame.position);
          return { contentId, firstSeq, timeMs: entry.timeMs };
        }
        batch.addEvent(seq, entry, event);
      }
    }
  }
  if (endSeq !== undefined) batch.reach(endSeq + 1, Date.now());
  batch.commit(next);
}

export function applyImportChanges(
  mirror: Mirror,
  entries: Uint8Array,
  { firstSeq, timeMs }: ImportChanges,
): void {
  const batch = new Batch(mirror, entries);
  for (const entry of decodeEntries(entries)) {
    batch.addEntry(firstSeq + entry.seq, { ...entry, timeMs });
  }
  batch.commit(mirror.state.position);
}

/** What one transaction of the shadow writes. */
class Batch {
  readonly statements: Statement[] = [];
  readonly #audit = new RowStatements("INSERT INTO _audit");
  /** By the file's id. */
  readonly #changes = new Map<number, RowChanges>();

  constructor(readonly mirror: Mirror, readonly entries: Uint8Array) {}

  addEntry(seq: number, entry: JournalEntry): void {
    const { timeMs, user, via, origin = null } = entry;
    for (const change of entry.changes) {
      if (!this.#takes(seq++, timeMs)) continue;
      const { fileId, file, key, before = null, after = null } = change;
      const op = !before ? "insert" : after ? "rewrite" : "delete";
      const [short, { length }] = [withoutPadding(key), key];
      this.#audit.add(
        [seq - 1, timeMs, user, via, origin, op, file, fileId, short, length, before, after, null],
      );
      let changes = this.#changes.get(fileId);
      if (!changes) this.#changes.set(fileId, changes = new RowChanges(this.entries));
      changes.add(change);
    }
    for (const note of entry.notes ?? []) {
      if (this.#takes(seq++, timeMs)) this.#addNote(seq - 1, entry, underItsFile(note));
    }
  }

  addEvent(seq: number, author: Author, event: SingleEvent): void {
    const { state } = this.mirror;
    if (event.op === "restore" && seq > state.seq) {
      // No change has the numbers that a restore passed over, so they are no gap.
      this.reach(seq - event.skipped, author.timeMs);
      state.seq = seq - 1;
    }
    if (!this.#takes(seq, author.timeMs)) return;
    const { op = event.op, file, details } = describe(event);
    const generations = generationsOf(event);
    this.#addNote(seq, author, {
      op,
      file,
      details: generations ? { ...details, ...generations } : details,
    });
    if ("file" in event && event.was && !haveSameLayout(event.was, event.file.definition)) {
      const { id, definition } = event.file;
      const earlier = this.mirror.files.get(id)?.earlier ?? [];
      this.#change(id, {
        definition,
        earlier: [...earlier, { untilSeq: seq, definition: event.was }],
      });
    }
    for (const { id, definition } of filesWithStaleRows(event)) {
      this.#change(id, { definition, rows: "none" });
    }
    for (const id of filesOf(event)) this.mirror.touch(id);
  }

  /** Prepares for the entry numbered `seq`. If some before it are missing, no row can be trusted. */
  reach(seq: number, timeMs: number): void {
    const { state, files } = this.mirror;
    if (seq <= state.seq + 1) return;
    if (state.seq === 0) state.forgottenSeq = seq - 1;
    else {
      const note = { op: "gap", details: { from: state.seq + 1, to: seq - 1 } };
      this.#addNote(seq - 1, { timeMs, user: "admin", via: "server" }, note);
    }
    for (const { id, rows } of files.values()) {
      if (rows !== "none") this.#change(id, { rows: "none" });
    }
    this.mirror.touch("all");
    state.seq = seq - 1;
  }

  commit(position: number): void {
    const { mirror } = this;
    mirror.state.position = position;
    const rows = [...this.#changes].map(([fileId, changes]) => {
      const table = mirror.tableToWrite(fileId, this.statements);
      return table ? changes.statements(table) : [];
    });
    mirror.writeRows([
      ...this.statements,
      this.#audit.take(),
      ...rows,
      mirror.database.orm.update(state).set(mirror.state),
    ]);
  }

  /** Counts the entry with this number as applied, or returns false if it already was. */
  #takes(seq: number, timeMs: number): boolean {
    if (seq <= this.mirror.state.seq) return false;
    this.reach(seq, timeMs);
    this.mirror.state.seq = seq;
    return true;
  }

  #change(...args: Parameters<Mirror["change"]>): void {
    this.statements.push(this.mirror.change(...args));
  }

  #addNote(seq: number, { timeMs, user, via, origin }: Author, { op, file, details }: Note): void {
    const noRecord = [null, null, null, null, null];
    const json = details ? JSON.stringify(details) : null;
    this.#audit.add([seq, timeMs, user, via, origin ?? null, op, file ?? null, ...noRecord, json]);
  }
}

/** The ids of the files whose tables, indexes or views an event may change. */
function filesOf(event: SingleEvent): number[] {
  const drops = "drops" in event ? event.drops ?? [] : [];
  const stale = [...filesWithStaleRows(event), ...drops].map(({ id }) => id);
  if ("file" in event) return [...stale, event.file.id];
  return "fileId" in event ? [...stale, event.fileId] : stale;
}

/** The files whose records an event changed without an entry for each, or which it removed. */
function filesWithStaleRows(event: SingleEvent): { id: number; definition: Definition }[] {
  switch (event.op) {
    case "create": {
      const { file, supersedes: old } = event;
      return old ? [{ id: old.fileId, definition: old.definition }, file] : [file];
    }
    case "import":
      return event.changes ? [] : [event.file];
    case "upload":
    case "redefine":
    case "restore-generation":
      return [event.file];
    case "drop":
      return [{ id: event.fileId, definition: event.definition }];
    case "reorganize":
    case "set-alternate-keys":
    case "rename":
    case "set-indexes":
    case "set-rules":
    case "put-job":
    case "remove-job":
    case "run":
    case "protect":
    case "keep-generation":
    case "drop-generation":
    case "add-user":
    case "remove-user":
    case "rotate-token":
    case "set-expiry":
    case "restore":
      return [];
    default:
      return unknownCase(event);
  }
}

/** A read of a generation is found under its file's name, which is what users' patterns cover. */
function underItsFile(note: Note): Note {
  const generation = numberIn(note.file ?? "");
  if (generation === undefined) return note;
  return { ...note, file: fileNameIn(note.file!), details: { ...note.details, generation } };
}

/** The numbers of the generations that an event kept and dropped along the way, if there are any. */
function generationsOf(event: SingleEvent): Note["details"] {
  const kept = "keeps" in event ? event.keeps?.number : undefined;
  const dropped = "drops" in event ? event.drops?.map(({ number }) => number) : undefined;
  return kept || dropped ? { kept, dropped } : undefined;
}

/** Names each detail that the audit trail shows, so that a token's hash cannot slip in. */
function describe(event: SingleEvent): Partial<Note> {
  switch (event.op) {
    case "add-user":
      return { details: describeUser(event.user) };
    case "rotate-token":
    case "set-expiry":
      return { details: { name: event.name, expires: event.expires ?? null } };
    case "restore":
      return { details: { skipped: event.skipped } };
    case "put-job":
      return { details: { ...event.job } };
    case "run": {
      const { id, job, files } = event;
      return { details: { id, job, status: "succeeded", dryRun: false, files } };
    }
    case "remove-job":
    case "remove-user":
      return { details: { name: event.name } };
    case "rename":
      return { file: event.from, details: { from: event.from, to: event.to } };
    case "drop":
      return { file: event.definition.name };
    case "set-indexes":
      return { file: event.name, details: { indexes: event.indexes } };
    case "set-alternate-keys": {
      const { name, alternateKeys = [] } = event.file.definition;
      return { file: name, details: { alternateKeys } };
    }
    case "set-rules":
      return { file: event.name, details: { rules: event.rules } };
    case "protect":
      return { file: event.name, details: { ...event.protection } };
    case "keep-generation": {
      const { name, number: generation, asOf, file } = event;
      return { file: name, details: { generation, asOf, records: file.recordCount } };
    }
    case "drop-generation":
      return { file: event.name };
    case "restore-generation": {
      const { generation, file: { definition, recordCount: records } } = event;
      return { op: "restore", file: definition.name, details: { generation, records } };
    }
    case "create":
    case "import":
    case "upload":
    case "redefine":
    case "reorganize": {
      if (event.undoes) {
        return { op: "undo", file: event.file.definition.name, details: event.undoes };
      }
      const { op, imported, supersedes, convert, file: { definition, recordCount } } = event;
      const details = {
        ...imported,
        records: recordCount,
        ...op !== "import" && { definition },
        ...convert && { convert },
        ...event.run && { run: event.run },
        ...supersedes && { superseded: true },
      };
      return { file: definition.name, details };
    }
    default:
      return unknownCase(event);
  }
}
