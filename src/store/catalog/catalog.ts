import type { UserEntry } from "../access/users.ts";
import { fileNameIn, generationName, numberIn } from "../base/generation-names.ts";
import { invariant, unknownCase } from "../base/invariant.ts";
import { KNOWN_RUNS } from "../base/limits.ts";
import type { Image, Storage } from "../image/image.ts";
import {
  type CatalogEvent,
  type FileEvent,
  type GenerationRef,
  type ImageEvent,
  type JobEntry,
  numberEvents,
  type SingleEvent,
} from "../journal/events.ts";
import type { Journal } from "../journal/journal.ts";
import { haveSameLayout } from "../schema/layouts.ts";
import { type FileEntry, KeyedFile } from "./keyed-file.ts";
import { Placement } from "./placement.ts";
import { Receipts } from "./receipts.ts";
import type { CatalogState, Skip } from "./saved-catalog.ts";

/** An event's number and time, and the first number of the journal entry that it is part of. */
interface When {
  firstSeq: number;
  seq: number;
  timeMs: number;
}

/** The files and users as they are now. Only events add, remove or rename them. */
export class Catalog {
  readonly byName = new Map<string, KeyedFile>();
  /** Unlike `byName`, this has the files' generations too. */
  readonly byId = new Map<number, KeyedFile>();
  readonly users = new Map<string, UserEntry>();
  readonly usersByHash = new Map<string, UserEntry>();
  readonly jobs: Map<string, JobEntry>;
  /** The ids of the latest runs whose outputs were committed. */
  committedRuns: string[];
  readonly receipts: Receipts;
  /** The numbers that restores have passed over. */
  skips: Skip[];
  /** The files that have changed in any way since the last checkpoint began, dropped ones too. */
  changedIds = new Set<number>();
  placement = new Placement();
  /** The ids of the contents that are being staged. */
  readonly staging = new Set<number>();
  /** How many events have been applied since the start. */
  version = 0;
  #lastId: number;

  constructor(readonly storage: Storage, state: CatalogState) {
    this.#lastId = state.lastId;
    this.receipts = new Receipts(storage.directory, state.receiptList, state.receipts);
    this.skips = state.skips ?? [];
    this.jobs = new Map(state.jobs?.map((job) => [job.name, job]));
    this.committedRuns = state.committedRuns ?? [];
    const numberOf = ({ generation }: FileEntry): number => generation?.number ?? 0;
    for (const entry of state.files.toSorted((a, b) => numberOf(a) - numberOf(b))) {
      this.#add(new KeyedFile(storage, entry, "home"));
    }
    for (const user of state.users) this.#addUser(user);
  }

  /** An id for a new file, or for a file's new content. */
  newId(): number {
    return ++this.#lastId;
  }

  /** The file or generation with this folded name. `a@0` is the newest, and `a@-1` the one before. */
  named(name: string): KeyedFile | undefined {
    const number = numberIn(name);
    if (number === undefined) return this.byName.get(name);
    const generations = this.byName.get(fileNameIn(name))?.generations;
    return number > 0
      ? generations?.find(({ generation }) => generation!.number === number)
      : generations?.at(number - 1);
  }

  /** What to save, but for files and receipts, once the images hold all that they have in memory now. */
  state(checkpoint: number, { seq, position, salt }: Journal): CatalogState {
    const users = [...this.users.values()];
    const skips = this.skips.length > 0 ? this.skips : undefined;
    const state = {
      checkpoint,
      seq,
      position,
      salt,
      lastId: this.#lastId,
      files: [],
      users,
      skips,
    };
    const { jobs, committedRuns } = this;
    return {
      ...state,
      ...jobs.size > 0 && { jobs: [...jobs.values()] },
      ...committedRuns.length > 0 && { committedRuns },
    };
  }

  /** Applies an event that the journal holds from `firstSeq` on. It touches no disk. */
  apply(whole: CatalogEvent, firstSeq: number, timeMs: number): void {
    this.version++;
    for (const { event, seq } of numberEvents(whole, firstSeq)) {
      if ("drops" in event) this.#dropGenerations(event.drops ?? []);
      const file = this.#applySingle(event, { firstSeq, seq, timeMs });
      if (!file) continue;
      // A record's change may have joined the journal while the event was being synced.
      file.lastSeq = Math.max(file.lastSeq, seq);
      this.changedIds.add(file.id);
    }
  }

  /** Gives up the buffers and descriptors of every image. */
  close(): void {
    for (const file of this.byId.values()) for (const image of file.images) image.retire();
  }

  /** Returns the file that the event changes, if there is one. */
  #applySingle(event: SingleEvent, when: When): KeyedFile | void {
    const { seq, timeMs } = when;
    switch (event.op) {
      case "create":
      case "import":
      case "upload":
      case "reorganize":
      case "set-alternate-keys":
      case "redefine":
      case "restore-generation":
        return this.#install(event, when);
      case "keep-generation":
        return this.#keepStaged(event, timeMs);
      case "drop-generation":
        return;
      case "protect":
        return Object.assign(this.#file(event.fileId), { protection: event.protection });
      case "rename":
        return this.#rename(this.#file(event.fileId), event.to);
      case "drop":
        this.placement.drop(this.#file(event.fileId).images);
        return this.#remove(this.#file(event.fileId));
      case "set-indexes": {
        const file = this.#file(event.fileId);
        file.amend({ indexes: event.indexes });
        return file;
      }
      case "set-rules":
        return Object.assign(this.#file(event.fileId), { rules: event.rules });
      case "put-job":
        return void this.jobs.set(event.job.name, event.job);
      case "remove-job":
        return void this.jobs.delete(event.name);
      case "run":
        return void (this.committedRuns = [...this.committedRuns, event.id].slice(-KNOWN_RUNS));
      case "add-user":
        return this.#addUser(event.user);
      case "remove-user":
        this.receipts.forget(event.name);
        return void this.#removeUser(event.name);
      case "rotate-token": {
        const { name, tokenHash, expires } = event;
        return this.#addUser({ ...this.#removeUser(name), tokenHash, expires });
      }
      case "set-expiry":
        // The entry stays the same object, since requests under way still have the right token.
        return void (this.#user(event.name).expires = event.expires);
      case "restore":
        return void (this.skips = [...this.skips, { from: seq - event.skipped, to: seq - 1 }]);
      default:
        return unknownCase(event);
    }
  }

  #install(event: ImageEvent, when: When): KeyedFile {
    const { op, file: content, supersedes, keeps } = event;
    const { seq, timeMs } = when;
    this.#lastId = Math.max(this.#lastId, content.id, content.contentId);
    const old = supersedes ? this.#file(supersedes.fileId) : this.byId.get(content.id);
    if (keeps) this.#keepPresent(old!, keeps, op, when);

    let file = old!;
    let unused = old?.images ?? [];
    if (old && !supersedes) {
      if (!haveSameLayout(old.definition, content.definition)) old.layoutSeq = seq;
      unused = old.replaceContent(content);
    } else {
      file = new KeyedFile(this.storage, { ...content, createdMs: timeMs }, "staged");
      if (old) {
        const { protection, generations, lastGeneration } = this.#remove(old);
        Object.assign(file, { protection, generations, lastGeneration });
        this.changedIds.add(old.id);
      }
      this.#add(file);
    }
    if (!keeps) this.placement.retire(unused);
    if (op !== "reorganize" && op !== "set-alternate-keys") file.changedMs = timeMs;
    this.placement.bringHome(file.name, file.images);
    return file;
  }

  /** Makes a generation of the images that a file is about to give up, with their changed blocks. */
  #keepPresent(file: KeyedFile, { id, number }: GenerationRef, op: string, when: When): void {
    const { behind, protection: _, lastGeneration: __, ...entry } = file.entry;
    const generation = {
      number,
      asOf: when.firstSeq - 1,
      source: file.id,
      replacedBy: op,
      damage: behind?.reason,
    };
    this.#addGeneration(file, { ...entry, id, createdMs: when.timeMs, generation }, file.images);
  }

  #keepStaged(event: FileEvent & { op: "keep-generation" }, timeMs: number): KeyedFile {
    const { fileId, file: content, number, asOf, source } = event;
    const entry = { ...content, createdMs: timeMs, changedMs: timeMs };
    const generation = { number, asOf, source };
    return this.#addGeneration(this.#file(fileId), { ...entry, generation });
  }

  #addGeneration(file: KeyedFile, entry: FileEntry, taken?: Image[]): KeyedFile {
    const number = file.lastGeneration = entry.generation!.number;
    const definition = { ...entry.definition, name: generationName(file.name, number) };
    const kept = new KeyedFile(this.storage, { ...entry, definition }, "staged", taken);
    this.#lastId = Math.max(this.#lastId, kept.id, kept.contentId);
    this.#add(kept);
    this.placement.bringHome(kept.name, kept.images);
    this.changedIds.add(file.id).add(kept.id);
    return kept;
  }

  #dropGenerations(drops: GenerationRef[]): void {
    for (const { id } of drops) {
      const gone = this.#remove(this.#file(id));
      const file = this.byName.get(fileNameIn(gone.name))!;
      file.generations = file.generations.filter((each) => each !== gone);
      this.placement.drop(gone.images);
      this.changedIds.add(id);
    }
  }

  #rename(file: KeyedFile, to: string): KeyedFile {
    const from = file.name;
    this.byName.delete(from);
    file.amend({ name: to });
    this.#add(file);
    this.placement.bringHome(to, file.images);
    for (const each of file.generations) {
      each.amend({ name: generationName(to, each.generation!.number) });
      this.changedIds.add(each.id);
    }
    for (const other of this.byId.values()) {
      if (!other.rules.some((rule) => "file" in rule && rule.file === from)) continue;
      other.rules = other.rules.map((rule) =>
        "file" in rule && rule.file === from ? { ...rule, file: to } : rule
      );
      this.changedIds.add(other.id);
    }
    return file;
  }

  #remove(file: KeyedFile): KeyedFile {
    this.byName.delete(file.name);
    this.byId.delete(file.id);
    return file;
  }

  #add(file: KeyedFile): void {
    invariant(!this.byName.has(file.name), "no two files have one name");
    if (file.generation) this.byName.get(fileNameIn(file.name))!.generations.push(file);
    else this.byName.set(file.name, file);
    this.byId.set(file.id, file);
  }

  #file(id: number): KeyedFile {
    const file = this.byId.get(id);
    invariant(file, "an event's file exists");
    return file;
  }

  #addUser(user: UserEntry): void {
    invariant(!this.users.has(user.name), "no two users have one name");
    this.users.set(user.name, user);
    this.usersByHash.set(user.tokenHash, user);
  }

  #user(name: string): UserEntry {
    const user = this.users.get(name);
    invariant(user, "an event's user exists");
    return user;
  }

  #removeUser(name: string): UserEntry {
    const user = this.#user(name);
    this.usersByHash.delete(user.tokenHash);
    this.users.delete(name);
    return user;
  }
}
