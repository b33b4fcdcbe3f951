import {
  type Actor,
  canSee,
  foldName,
  type KeyedFile,
  requireRole,
  type Store,
  StoreError,
} from "../store/mod.ts";
import { Follower, type FollowerOptions } from "./follower.ts";
import type {
  AuditEntry,
  AuditQuery,
  Group,
  Page,
  Paged,
  Query,
  Totals,
  Violation,
} from "./requests.ts";
import { ShadowError, type Thread } from "./thread.ts";
import type { QueryResult } from "./worker/query.ts";

export const SHADOW_FILE = "shadow.db";
/** How long a question waits for the shadow to catch up. */
const SHADOW_WAIT_MS = 5000;

export const SHADOW_STATES = ["ready", "catching-up", "rebuilding", "stopped"] as const;

export interface ShadowStatus {
  state: typeof SHADOW_STATES[number];
  /** The last change that is durable, the last that the shadow has, and their difference. */
  journalSeq: number;
  appliedSeq: number;
  lag: number;
  loading: { file: string; loaded: number; records: number }[];
  error?: string;
}

export interface ShadowOptions extends FollowerOptions {
  waitMs?: number;
}

/** The libSQL copy of the files and their history. It decides nothing, and can always be rebuilt. */
export class Shadow {
  #started: Follower | undefined;
  #closed = false;

  /** It starts at `start`, or else at the first question. */
  constructor(readonly store: Store, readonly options: ShadowOptions) {}

  start(): void {
    this.#follower.hurry();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#started?.close();
  }

  status(actor: Actor): ShadowStatus {
    const { progress, rebuilding, failure, unreadable } = this.#follower;
    const { store } = this;
    const loading = (progress?.loads ?? []).flatMap(({ fileId, count }) => {
      const file = store.find(fileId);
      return file && !unreadable.has(file.contentId)
        ? { file: file.name, loaded: count, records: file.recordCount }
        : [];
    });
    const appliedSeq = progress?.seq ?? 0;
    const lag = store.durableSeq - appliedSeq;
    const current = this.#follower.hasReached(store.durableSeq, store.catalogVersion) &&
      loading.length === 0;
    return {
      state: failure ? "stopped" : rebuilding ? "rebuilding" : current ? "ready" : "catching-up",
      journalSeq: store.durableSeq,
      appliedSeq,
      lag,
      loading: loading.filter(({ file }) => canSee(actor, file)),
      error: failure,
    };
  }

  rebuild(actor: Actor): void {
    requireRole(actor, "admin", "rebuild the shadow");
    this.#follower.rebuild(`${actor.user.name} asked for it.`);
  }

  query(actor: Actor, name: string, query: Query): Promise<QueryResult> {
    return this.askOfFile(actor, name, (thread, { id }) => thread.call("query", [id, query]));
  }

  totals(actor: Actor, name: string, totals: Totals): Promise<Page<Group>> {
    return this.askOfFile(actor, name, (thread, { id }) => thread.call("totals", [id, totals]));
  }

  /** Goes through the file a stretch at a time, so that the shadow does its other work too. */
  async violations(actor: Actor, name: string, paged: Paged): Promise<Page<Violation>> {
    const items: Violation[] = [];
    for (let { after } = paged;;) {
      const rest = { ...paged, after, limit: paged.limit - items.length };
      const stretch = await this.askOfFile(actor, name, (thread, { id, rules }) => {
        for (const rule of rules) if ("file" in rule) this.#refuseIfUnreadable(actor, rule.file);
        return thread.call("violations", [id, actor.user, rest]);
      });
      items.push(...stretch.items);
      if (stretch.full || !stretch.last) return { items, last: stretch.last };
      after = stretch.last;
    }
  }

  /** `seq` is the last change that was looked at. */
  audit(
    actor: Actor,
    query: Omit<AuditQuery, "viewer">,
  ): Promise<{ entries: AuditEntry[]; more: boolean; seq: number }> {
    requireRole(actor, "admin", "read the audit trail");
    return this.ask((thread) => thread.call("audit", [{ ...query, viewer: actor.user }]));
  }

  /** Resolves when the shadow has next looked at the journal. */
  nextRound(): Promise<void> {
    return this.#follower.nextRound();
  }

  askOfFile<Result>(
    actor: Actor,
    name: string,
    question: (thread: Thread, file: KeyedFile) => Promise<Result>,
    waitMs?: number,
  ): Promise<Result> {
    this.store.file(actor, name);
    return this.ask((thread) => {
      this.#refuseIfUnreadable(actor, name);
      return question(thread, this.store.file(actor, name));
    }, waitMs);
  }

  /** Puts a question once the shadow has all that was acknowledged before this call. */
  async ask<Result>(
    question: (thread: Thread) => Promise<Result>,
    waitMs: number = this.options.waitMs ?? SHADOW_WAIT_MS,
  ): Promise<Result> {
    const { durableSeq, catalogVersion } = this.store;
    const deadline = performance.now() + waitMs;
    for (let rebuilt = false;;) {
      const follower = this.#follower;
      const { thread } = follower;
      try {
        if (thread && follower.hasReached(durableSeq, catalogVersion)) {
          return await question(thread);
        }
      } catch (error) {
        if (!(error instanceof ShadowError)) throw error;
        if (error.trouble === "failed" || (error.trouble === "damaged" && rebuilt)) {
          this.store.log(`The shadow failed a question: ${error.message}`);
          throw this.#notReady(`failed: ${error.message}`);
        }
        if (error.trouble === "damaged") {
          rebuilt = true;
          if (follower.thread === thread) follower.rebuild(error.message);
        }
      }
      const leftMs = deadline - performance.now();
      if (leftMs <= 0 || (follower.failure && waitMs === Infinity)) {
        const { failure, rebuilding } = follower;
        throw this.#notReady(
          failure ? `has stopped: ${failure}` : rebuilding ? "is being rebuilt" : "is catching up",
        );
      }
      follower.hurry();
      await within(leftMs, follower.nextRound());
    }
  }

  get #follower(): Follower {
    if (this.#closed) throw new StoreError("store-stopped", "The server is shutting down.");
    return this.#started ??= new Follower(this.store, this.options);
  }

  #refuseIfUnreadable(actor: Actor, name: string): void {
    const file = this.store.find(foldName(name));
    const error = file && canSee(actor, file.name) && this.#follower.unreadable.get(file.contentId);
    if (error) throw error;
  }

  #notReady(reason: string): StoreError {
    return new StoreError(
      "shadow-not-ready",
      `The shadow ${reason}. Records are served as ever. Try again shortly; GET /v1/shadow has its progress.`,
    );
  }
}

function within(timeoutMs: number, promise: Promise<void>): Promise<void> {
  if (timeoutMs === Infinity) return promise;
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs);
    promise.then(() => resolve(clearTimeout(timer)));
  });
}
