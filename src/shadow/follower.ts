/**
 * Feeds the shadow's thread, a batch or two at a time, so that falling behind costs no memory. Each
 * round applies the journal, brings the tables in line with the catalog, and loads some batches of
 * the files whose rows are missing.
 */
import { crc32 } from "node:zlib";
import {
  DAY_MS,
  explain,
  MIB,
  pruneHistory,
  readHistory,
  readImportChanges,
  type Store,
} from "../store/mod.ts";
import { AskedGenerations } from "./asked-generations.ts";
import { ShadowError } from "./base/protocol.ts";
import { Loads } from "./loads.ts";
import type { Progress } from "./mirror/mirror.ts";
import { Thread } from "./thread.ts";

/** While nobody waits, changes gather for this long, since large batches cost less. */
const REST_MS = 600;
/** The more changes one transaction has, the more of them share a page. Its memory grows too. */
const PORTION_BYTES = 2 * MIB;
/** How many transactions of a load pass before the journal is looked at again. */
const LOADS_PER_ROUND = 16;
const RETRY_MS = 1000;
const PRUNE_INTERVAL_MS = 60 * 60_000;

export interface FollowerOptions {
  /** The path of `shadow.db`. */
  path: string;
  keepHistoryDays?: number;
}

export class Follower {
  /** The thread to put questions to. There is none while the database is not open. */
  thread: Thread | undefined;
  /** The number of the last change that the open database has, or else 0. */
  appliedSeq = 0;
  /** True if the database started from nothing, and has not yet caught up. */
  rebuilding = false;
  /** The fault that ended the last attempt to follow, until an attempt succeeds. */
  failure: string | undefined;
  readonly loads: Loads;
  readonly generations: AskedGenerations;

  readonly #running: Promise<void>;
  /** What the shadow had at the end of its last whole round. */
  #reached = { seq: -1, catalogVersion: -1 };
  #mustRebuild = false;
  #closed = false;
  #pruneAtMs = 0;
  #round = Promise.withResolvers<void>();
  #wake: (() => void) | undefined;
  #hurried = false;

  constructor(readonly store: Store, readonly options: FollowerOptions) {
    this.loads = new Loads(store);
    this.generations = new AskedGenerations(store.now);
    this.#running = this.#run();
  }

  hasReached(seq: number, catalogVersion: number): boolean {
    return !!this.thread && this.#reached.seq >= seq &&
      this.#reached.catalogVersion >= catalogVersion;
  }

  /** Resolves when the present round, or else the next, has ended. */
  nextRound(): Promise<void> {
    return this.#round.promise;
  }

  /** Starts the next round without a rest, because a question is waiting. */
  hurry(): void {
    this.#hurried = true;
    if (!this.failure) this.#wake?.();
  }

  /** Starts a rebuild. From now on nothing is answered from the present database. */
  rebuild(reason: string): void {
    if (!this.#mustRebuild) this.store.log(`The shadow is being rebuilt: ${reason}`);
    this.#mustRebuild = this.rebuilding = true;
    this.#forgetDatabase();
    this.loads.unreadable.clear();
    this.#wake?.();
  }

  close(): Promise<void> {
    this.#closed = true;
    this.#wake?.();
    return this.#running;
  }

  async #run(): Promise<void> {
    while (!this.#closed) {
      const thread = new Thread();
      const fresh = this.#mustRebuild;
      let failed = false;
      this.#mustRebuild = false;
      try {
        await this.#follow(thread, fresh);
      } catch (cause) {
        const { message } = explain(cause) as Error;
        const damaged = cause instanceof ShadowError && cause.trouble === "damaged";
        if (damaged) this.rebuild(message);
        failed = !this.#closed && (!damaged || fresh);
        if (failed && message !== this.failure) this.store.log(`The shadow stopped: ${message}`);
        if (failed) this.failure = message;
      }
      this.#forgetDatabase();
      this.#reached = { seq: -1, catalogVersion: -1 };
      await thread.close();
      this.#endRound();
      if (failed && !this.#closed) await this.#rest(RETRY_MS);
    }
    this.#endRound();
  }

  async #follow(thread: Thread, fresh: boolean): Promise<void> {
    const { store } = this;
    const opened = await thread.call("open", [this.options.path, store.journalId, fresh]);
    this.#checkLineage(opened);
    this.rebuilding ||= opened.seq === 0 && store.durableSeq > 0;
    this.#pruneAtMs = 0;
    let progress = this.#take(opened);

    while (this.#goesOn) {
      this.#hurried = false;
      const { journalPosition: position, durableSeq: seq, catalogVersion } = store;

      while (progress.position < position && this.#goesOn) {
        progress = await this.#applyPortion(thread, progress, { position, seq });
      }
      if (!this.#goesOn) return;
      progress = await this.#arrange(thread, progress);
      if (store.now() >= this.#pruneAtMs) await this.#prune(thread, position);
      if (this.loads.pending) {
        progress = await this.#arrange(thread, await this.#load(thread, seq) ?? progress);
      }
      if (!this.#goesOn) return;

      this.thread = thread;
      this.#reached = { seq, catalogVersion };
      this.failure = undefined;
      this.rebuilding &&= this.loads.pending;
      this.#endRound();
      if (!this.loads.pending && !this.#hurried) await this.#rest(REST_MS);
    }
  }

  /**
   * Loads some batches, each of which is read while the thread writes the one before. It stops early
   * if a question waits for changes after `seq`.
   */
  async #load(thread: Thread, seq: number): Promise<Progress | undefined> {
    let writing: Promise<Progress> | undefined;
    let count = 0;
    for await (const batches of this.loads.read()) {
      const before = writing;
      const moved = batches.map(({ bytes }) => bytes);
      writing = thread.call("load", [batches], { moved }).then((progress) => this.#take(progress));
      // After a failure, the call that follows fails too, and nobody waits for it.
      writing.catch(() => {});
      await before;
      const isAwaited = this.#hurried && this.store.durableSeq > seq;
      if (++count === LOADS_PER_ROUND || isAwaited || !this.#goesOn) break;
    }
    return await writing;
  }

  /** Takes in the thread's report, unless a rebuild has made it worthless. */
  #take(progress: Progress): Progress {
    if (this.#mustRebuild) return progress;
    this.appliedSeq = progress.seq;
    this.loads.update(progress.loads);
    return progress;
  }

  #forgetDatabase(): void {
    this.thread = undefined;
    this.appliedSeq = 0;
    this.loads.clear();
  }

  get #goesOn(): boolean {
    return !this.#closed && !this.#mustRebuild;
  }

  /**
   * Throws unless the database has followed this very journal. A directory that was restored from a
   * copy may since have written another history.
   */
  #checkLineage({ position, lastFrame, lastFrameCrc }: Progress): void {
    const ahead = position > this.store.journalPosition;
    const { entries, frames } = ahead || position === 0
      ? { entries: new Uint8Array(), frames: [] }
      : readHistory(this.store, lastFrame, lastFrame + 1);
    if (ahead || (position > 0 && (frames.length === 0 || crc32(entries) !== lastFrameCrc))) {
      throw new ShadowError("damaged", "it followed another journal than this directory's");
    }
  }

  async #applyPortion(
    thread: Thread,
    { position }: Progress,
    target: { position: number; seq: number },
  ): Promise<Progress> {
    let supplied: number | undefined;
    for (;;) {
      const portion = readHistory(this.store, position, target.position, PORTION_BYTES);
      const endSeq = portion.next === target.position ? target.seq : undefined;
      const { progress, needs } = await thread.call(
        "applyJournal",
        [portion, { endSeq, supplied }],
        { moved: [portion.entries] },
      );
      this.#take(progress);
      if (!needs) return progress;
      for (const entries of readImportChanges(this.store, needs.contentId)) {
        if (!this.#goesOn) return progress;
        this.#take(await thread.call("applyImportChanges", [entries, needs], { moved: [entries] }));
      }
      supplied = needs.contentId;
      position = progress.position;
    }
  }

  /**
   * Gives the thread the catalog's entries of the files that events have touched. These may be
   * newer than the journal that it has applied; the later events will then touch the files again.
   * A file whose layout is newer counts as gone until then, since its old rows would be misread.
   */
  async #arrange(thread: Thread, progress: Progress): Promise<Progress> {
    const { store, generations } = this;
    for (;;) {
      const { unarranged, seq } = progress;
      const changed = generations.takeChanged();
      const asked = unarranged === "all" ? unarranged : [...new Set([...unarranged, ...changed])];
      if (asked.length === 0) return progress;
      const ids = asked === "all"
        ? [...store.files().map(({ id }) => id), ...generations.ids]
        : asked;
      const files = ids.flatMap((id) => store.find(id) ?? [])
        .filter((file) => generations.wants(file) && file.layoutSeq <= seq);
      const entries = files.map(({ id, definition, recordCount, rules }) => (
        { id, definition, recordCount, rules }
      ));
      progress = this.#take(await thread.call("arrange", [entries, asked]));
    }
  }

  async #prune(thread: Thread, followed: number): Promise<void> {
    const { store, options: { keepHistoryDays } } = this;
    this.#pruneAtMs = store.now() + PRUNE_INTERVAL_MS;
    if (keepHistoryDays === undefined) return;
    const cutoffMs = store.now() - keepHistoryDays * DAY_MS;
    while (await thread.call("forget", [cutoffMs]) && this.#goesOn);
    await pruneHistory(store, cutoffMs, followed)
      .catch((error) => store.log(`Old history could not be removed. ${error.message}`));
  }

  #endRound(): void {
    this.#round.resolve();
    this.#round = Promise.withResolvers();
  }

  #rest(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, durationMs);
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }
}
