import {
  type Actor,
  canSee,
  foldName,
  type KeyedFile,
  requireRole,
  type Rule,
  type Store,
  StoreError,
} from "../store/mod.ts";
import { ShadowError } from "./base/protocol.ts";
import {
  type AskedFile,
  type AuditPage,
  type AuditQuery,
  type Group,
  MAX_PAGE_BYTES,
  type Page,
  type Paged,
  type Query,
  type Totals,
  type Violation,
} from "./base/requests.ts";
import { visibleRules } from "./base/rules.ts";
import { Follower, type FollowerOptions } from "./follower.ts";
import type { QueryResult } from "./questions/query.ts";
import type { Thread } from "./thread.ts";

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

/** What ends the wait for an answer. */
interface Patience {
  signal?: AbortSignal;
  /** How long the shadow may take to catch up. */
  waitMs?: number;
}

/** The libSQL copy of the files and their history. It decides nothing, and can always be rebuilt. */
export class Shadow {
  #started: Follower | undefined;
  #closed = false;

  /** The shadow opens its database at `start`, or else at the first question. */
  constructor(readonly store: Store, readonly options: ShadowOptions) {}

  start(): void {
    this.#follower.hurry();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#started?.close();
  }

  status(actor: Actor): ShadowStatus {
    const { appliedSeq, rebuilding, failure, loads } = this.#follower;
    const { store } = this;
    const loading = loads.list().map(({ file, count }) => (
      { file: file.name, loaded: count, records: file.recordCount }
    ));
    const lag = store.changesAfter(appliedSeq);
    const current = this.#follower.hasReached(store.durableSeq, store.catalogVersion) &&
      loading.length === 0;
    // Whoever asks is most likely waiting for it to be ready.
    if (!current) this.#follower.hurry();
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
    return limited(actor, query, (signal) =>
      this.askOfFile(
        actor,
        name,
        (thread, file) => thread.call("query", [asked(file), query], { signal }),
        { signal },
      ));
  }

  totals(actor: Actor, name: string, totals: Totals): Promise<Page<Group>> {
    return limited(actor, totals, (signal) =>
      this.askOfFile(
        actor,
        name,
        (thread, file) => thread.call("totals", [asked(file), totals], { signal }),
        { signal },
      ));
  }

  /** Lists violations. It goes through the file a stretch at a time, which bounds its memory. */
  violations(actor: Actor, name: string, paged: Paged): Promise<Page<Violation>> {
    return limited(actor, paged, async (signal) => {
      const items: Violation[] = [];
      for (let { after, maxBytes = MAX_PAGE_BYTES } = paged;;) {
        const rest = { ...paged, after, maxBytes, limit: paged.limit - items.length };
        const stretch = await this.askOfFile(actor, name, (thread, file) => {
          const rules = visibleRules(actor, file.rules);
          const query = { ...rest, rules, fileIds: this.#filesNamedBy(actor, rules) };
          return thread.call("violations", [asked(file), query], { signal });
        }, { signal });
        items.push(...stretch.items);
        maxBytes -= stretch.sizeBytes;
        if (stretch.full || !stretch.last || maxBytes <= 0) return { items, last: stretch.last };
        after = stretch.last;
      }
    });
  }

  audit(actor: Actor, query: Omit<AuditQuery, "viewer">): Promise<AuditPage> {
    requireRole(actor, "admin", "read the audit trail");
    return limited(actor, query, (signal) =>
      this.ask(
        (thread) => thread.call("audit", [{ ...query, viewer: actor.user }], { signal }),
        { signal },
      ));
  }

  /** Resolves when the shadow has next looked at the journal. */
  nextRound(): Promise<void> {
    return this.#follower.nextRound();
  }

  /** Puts a question about a file that the actor may see, as `ask` does. */
  askOfFile<Result>(
    actor: Actor,
    name: string,
    question: (thread: Thread, file: KeyedFile) => Promise<Result>,
    patience: Patience,
  ): Promise<Result> {
    this.store.file(actor, name);
    return this.ask((thread) => {
      this.#refuseIfUnreadable(actor, name);
      const file = this.store.file(actor, name);
      this.#follower.generations.note(file);
      return question(thread, file);
    }, patience);
  }

  /** Puts a question once the shadow has all that was acknowledged before this call. */
  async ask<Result>(
    question: (thread: Thread) => Promise<Result>,
    { signal, waitMs = this.options.waitMs ?? SHADOW_WAIT_MS }: Patience,
  ): Promise<Result> {
    const { durableSeq, catalogVersion } = this.store;
    const deadline = performance.now() + waitMs;
    for (let rebuilt = false;;) {
      signal?.throwIfAborted();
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
      await within(leftMs, signal, follower.nextRound());
    }
  }

  get #follower(): Follower {
    if (this.#closed) throw new StoreError("store-stopped", "The server is shutting down.");
    return this.#started ??= new Follower(this.store, this.options);
  }

  /** The ids of the files that rules refer to, by name. */
  #filesNamedBy(actor: Actor, rules: Rule[]): Map<string, number> {
    const ids = new Map<string, number>();
    for (const rule of rules) {
      if (!("file" in rule)) continue;
      this.#refuseIfUnreadable(actor, rule.file);
      const file = this.store.find(rule.file);
      if (file) ids.set(rule.file, file.id);
    }
    return ids;
  }

  #refuseIfUnreadable(actor: Actor, name: string): void {
    const file = this.store.find(foldName(name));
    const error = file && canSee(actor, file.name) &&
      this.#follower.loads.unreadable.get(file.contentId);
    if (error) throw error;
  }

  #notReady(reason: string): StoreError {
    return new StoreError(
      "shadow-not-ready",
      `The shadow ${reason}. Records are served as ever. Try again shortly; GET /v1/shadow has its progress.`,
    );
  }
}

function asked({ id, recordCount, definition }: KeyedFile): AskedFile {
  return { id, sizeBytes: recordCount * (definition.maxKeyLength + definition.maxDataLength) };
}

/** Runs `work` with a signal that fires when the client has gone, or the time limit has passed. */
async function limited<Result>(
  { signal }: Actor,
  { timeoutMs }: Pick<Paged, "timeoutMs">,
  work: (signal: AbortSignal | undefined) => Promise<Result>,
): Promise<Result> {
  if (timeoutMs === undefined) return await work(signal);
  const late = new AbortController();
  const timer = setTimeout(() => {
    const advice = "Allow it more time, or narrow it; an index on a field that it tests may help.";
    const message = `The request was dropped at its time limit of ${timeoutMs} ms. ${advice}`;
    late.abort(new StoreError("query-timeout", message));
  }, timeoutMs);
  try {
    return await work(signal ? AbortSignal.any([signal, late.signal]) : late.signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for the promise, but only until the time is up or the signal fires. */
async function within(
  timeoutMs: number,
  signal: AbortSignal | undefined,
  promise: Promise<void>,
): Promise<void> {
  if (signal?.aborted) return;
  const ended = Promise.withResolvers<void>();
  const end = (): void => ended.resolve();
  const timer = timeoutMs === Infinity ? undefined : setTimeout(end, timeoutMs);
  signal?.addEventListener("abort", end);
  await Promise.race([promise, ended.promise]);
  clearTimeout(timer);
  signal?.removeEventListener("abort", end);
}
