/**
 * Feeds the shadow's thread, one batch at a time, so that falling behind costs no memory. Each
 * round applies the journal, brings the tables in line with the catalog, and loads a batch of any
 * file whose rows are missing.
 */
import { crc32 } from "node:zlib";
import {
  ADMIN,
  DAY_MS,
  explain,
  explainOrThrow,
  pruneHistory,
  readHistory,
  readImportChanges,
  type Store,
  StoreError,
} from "../store/mod.ts";
import { readBatch } from "./record-batch.ts";
import { ShadowError, Thread } from "./thread.ts";
import type { Progress } from "./worker/mirror.ts";

/** While nobody waits, changes gather for this long, since large batches cost less. */
const REST_MS = 200;
const RETRY_MS = 1000;
const PRUNE_INTERVAL_MS = 60 * 60_000;

export interface FollowerOptions {
  /** Of `shadow.db`. */
  path: string;
  keepHistoryDays?: number;
}

export class Follower {
  /** Both are absent while the database is not open. */
  thread: Thread | undefined;
  progress: Progress | undefined;
  /** It started from nothing, and has not yet caught up. */
  rebuilding = false;
  /** Why the last attempt ended. */
  failure: string | undefined;
  /** The images that cannot be read, by their id. */
  readonly unreadable = new Map<number, StoreError>();

  readonly #running: Promise<void>;
  /** As of the last whole round. */
  #reached = { seq: -1, catalogVersion: -1 };
  #mustRebuild = false;
  #closed = false;
  #pruneAtMs = 0;
  #round = Promise.withResolvers<void>();
  #wake: (() => void) | undefined;
  #hurried = false;

  constructor(readonly store: Store, readonly options: FollowerOptions) {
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

  hurry(): void {
    this.#hurried = true;
    if (!this.failure) this.#wake?.();
  }

  /** From now on nothing is answered from the present database. */
  rebuild(reason: string): void {
    if (!this.#mustRebuild) this.store.log(`The shadow is being rebuilt: ${reason}`);
    this.#mustRebuild = this.rebuilding = true;
    this.thread = this.progress = undefined;
    this.unreadable.clear();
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
      this.thread = this.progress = undefined;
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
    let progress = opened;

    while (this.#goesOn) {
      this.#hurried = false;
      const { journalPosition: position, durableSeq: seq, catalogVersion } = store;
      const changed = catalogVersion !== this.#reached.catalogVersion;
      const files = changed ? store.files().map(({ entry }) => entry) : undefined;

      while (progress.position < position && this.#goesOn) {
        this.progress = progress = await this.#applyPortion(thread, progress, { position, seq });
      }
      if (!this.#goesOn) return;
      if (changed || !progress.arranged) progress = await thread.call("arrange", [files]);
      if (store.now() >= this.#pruneAtMs) await this.#prune(thread, position);
      const loaded = await this.#loadBatch(thread, progress);
      if (!this.#goesOn) return;

      this.thread = thread;
      this.progress = progress = loaded ?? progress;
      this.#reached = { seq, catalogVersion };
      this.failure = undefined;
      this.rebuilding &&= loaded !== undefined;
      this.#endRound();
      if (!loaded && !this.#hurried) await this.#rest(REST_MS);
    }
  }

  get #goesOn(): boolean {
    return !this.#closed && !this.#mustRebuild;
  }

  /** A directory that was restored from a copy may since have written another history. */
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
      const portion = readHistory(this.store, position, target.position);
      const endSeq = portion.next === target.position ? target.seq : undefined;
      const { progress, needs } = await thread.call(
        "applyJournal",
        [portion, { endSeq, supplied }],
        portion.entries,
      );
      if (!needs) return progress;
      for (const entries of readImportChanges(this.store, needs.contentId)) {
        if (!this.#goesOn) return progress;
        this.progress = await thread.call("applyImportChanges", [entries, needs], entries);
      }
      supplied = needs.contentId;
      position = progress.position;
    }
  }

  /** The smallest file goes first. Undefined if none is left that can be read. */
  async #loadBatch(thread: Thread, { loads }: Progress): Promise<Progress | undefined> {
    const { store } = this;
    const [load] = loads.flatMap(({ fileId, after }) => {
      const file = store.find(fileId);
      return file && !this.unreadable.has(file.contentId) ? { file, after } : [];
    }).sort((a, b) => a.file.recordCount - b.file.recordCount);
    if (!load) return undefined;

    const { id, contentId, name } = load.file;
    try {
      const snapshot = await store.snapshot({ user: ADMIN, via: "shadow" }, name);
      try {
        const batch = readBatch(snapshot, load.after);
        if (snapshot.fileId !== id) return undefined;
        return await thread.call("load", [id, batch], batch.bytes);
      } finally {
        snapshot.close();
      }
    } catch (cause) {
      const error = explainOrThrow(cause, name);
      if (error.code === "damaged") this.unreadable.set(contentId, error);
      else if (error.code !== "file-not-found") throw error;
      this.#hurried = true;
      return undefined;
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
