/** Hands out SQL processes, and holds each to its limits. A process serves only one user. */
import { join } from "node:path";
import { explain, StoreError, type User } from "../../store/mod.ts";
import { overLimit } from "../base/errors.ts";
import {
  IDLE_MS,
  MAX_RUNS_AT_ONCE,
  MAX_STATEMENTS_AT_ONCE,
  MAX_WAITING,
  type SqlLimits,
} from "../base/limits.ts";
import type { Requests } from "../base/protocol.ts";
import { removeQuietly, SqlProcess } from "./sql-process.ts";

const DISK_WATCH_MS = 100;
const MAX_IDLE = 2;

export interface Errand {
  kind: "statement" | "run";
  user: User;
  /** Ends the work with its reason. */
  signal?: AbortSignal;
  database?: Parameters<Requests["open"]>[0]["database"];
  /** Is called once the database is closed, if the process is still alive, whatever the outcome. */
  collect?(process: SqlProcess): void;
}

/** A number of places, which are taken in the order in which they are asked for. */
class Places {
  readonly #waiting = new Set<() => void>();

  constructor(private free: number) {}

  get isCrowded(): boolean {
    return this.#waiting.size >= MAX_WAITING;
  }

  take(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.free > 0) return Promise.resolve(void this.free--);
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    this.#waiting.add(resolve);
    signal.addEventListener("abort", () => this.#waiting.delete(resolve) && reject(signal.reason));
    return promise;
  }

  giveBack(): void {
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next)) next();
    else this.free++;
  }
}

export class Pool {
  readonly #places = {
    statement: new Places(MAX_STATEMENTS_AT_ONCE),
    run: new Places(MAX_RUNS_AT_ONCE),
  };
  readonly #all = new Set<SqlProcess>();
  readonly #idle = new Map<SqlProcess, { user: User; timer: ReturnType<typeof setTimeout> }>();
  readonly #closing = new AbortController();
  #started = 0;

  /** Each process gets a folder in `folder`, from which those of an earlier server are removed. */
  constructor(
    readonly folder: string,
    readonly limits: SqlLimits,
    readonly log: (message: string) => void,
  ) {
    removeQuietly(folder);
  }

  refuseIfCrowded(kind: Errand["kind"]): void {
    if (!this.#places[kind].isCrowded) return;
    throw new StoreError("server-busy", `${MAX_WAITING} ${kind}s are waiting. Try again shortly.`);
  }

  /** Waits for a place, and runs `work` with a process that has a new database open. */
  async use<Result>(
    errand: Errand,
    work: (process: SqlProcess) => Promise<Result>,
  ): Promise<Result> {
    const { kind, user } = errand;
    const signal = AbortSignal.any([this.#closing.signal, ...errand.signal ? [errand.signal] : []]);
    await this.#places[kind].take(signal);
    try {
      signal.throwIfAborted();
      const process = this.#processFor(user);
      try {
        return await this.#watching(process, errand, signal, work);
      } finally {
        this.#rest(process, user);
      }
    } catch (error) {
      throw explain(error);
    } finally {
      this.#places[kind].giveBack();
    }
  }

  async close(): Promise<void> {
    const reason = new StoreError("store-stopped", "The server is shutting down.");
    this.#closing.abort(reason);
    for (const process of this.#all) process.kill(reason);
    await Promise.all([...this.#all].map(({ ended }) => ended));
  }

  async #watching<Result>(
    process: SqlProcess,
    { kind, database, collect }: Errand,
    signal: AbortSignal,
    work: (process: SqlProcess) => Promise<Result>,
  ): Promise<Result> {
    const { limits } = this;
    const limitMs = kind === "run" ? limits.runMs : limits.statementMs;
    const onAbort = (): void => process.kill(signal.reason);
    signal.addEventListener("abort", onAbort);
    const deadline = setTimeout(() => process.kill(timedOut(kind, limitMs)), limitMs);
    const watch = setInterval(() => {
      if (process.diskBytes() > limits.diskBytes) process.kill(overLimit("disk", limits.diskBytes));
    }, DISK_WATCH_MS);
    try {
      await process.ask("open", { limits, database });
      return await work(process);
    } catch (error) {
      // After any other failure, the state of the process is not known.
      const isUsers = error instanceof StoreError &&
        ["invalid-query", "invalid-record", "check-failed", "file-not-found"].includes(error.code);
      if (!isUsers) process.kill(error);
      throw error;
    } finally {
      await process.ask("close", {}).then(() => collect?.(process)).catch((e) => process.kill(e));
      clearTimeout(deadline);
      clearInterval(watch);
      signal.removeEventListener("abort", onAbort);
    }
  }

  #processFor(user: User): SqlProcess {
    for (const [process, idle] of this.#idle) {
      if (idle.user !== user || !process.isAlive) continue;
      this.#wake(process);
      return process;
    }
    const process = new SqlProcess(join(this.folder, String(++this.#started)), this.log);
    this.#all.add(process);
    process.ended.then(() => {
      this.#all.delete(process);
      this.#wake(process);
    });
    return process;
  }

  #wake(process: SqlProcess): void {
    clearTimeout(this.#idle.get(process)?.timer);
    this.#idle.delete(process);
  }

  /** A start takes most of a second, so a process is kept a while for its user's next statement. */
  #rest(process: SqlProcess, user: User): void {
    if (!process.isAlive) return;
    const retire = (idle: SqlProcess): void => {
      this.#wake(idle);
      idle.kill(new Error("an idle process is not asked"));
    };
    this.#idle.set(process, { user, timer: setTimeout(retire, IDLE_MS, process) });
    if (this.#idle.size > MAX_IDLE) retire(this.#idle.keys().next().value!);
  }
}

function timedOut(kind: Errand["kind"], limitMs: number): StoreError {
  const flag = kind === "run" ? "--run-seconds" : "--sql-seconds";
  return new StoreError(
    "query-timeout",
    `The ${kind} took more than its limit of ${limitMs / 1000} seconds. ` +
      `${kind === "run" ? "Start" : "Make it a job, or start"} the server with a larger ${flag}.`,
  );
}
