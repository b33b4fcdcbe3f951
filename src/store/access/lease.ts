import { randomBytes } from "node:crypto";
import { StoreError } from "../base/errors.ts";

/** Whoever a lease belongs to. An `Actor` will do. */
export interface Holder {
  user: { name: string };
  via: string;
  origin?: string;
}

/** The right to keep locks. They all go when it ends, and it lives in memory only. */
export class Lease<Who extends Holder = Holder> {
  readonly id: string = randomBytes(16).toString("base64url");
  readonly sinceMs: number;
  /** When it runs out. It is absent for one that lasts as long as its holder's connection. */
  expiresMs: number | undefined;

  readonly #ended = new AbortController();
  readonly #now: () => number;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly holder: Who, now: () => number, public durationMs?: number) {
    this.#now = now;
    this.sinceMs = now();
    this.renew();
  }

  /** Fires when the lease ends, with the error that its holder's next write will get. */
  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  /** Starts its time anew. It throws if the lease has ended. */
  renew(durationMs: number | undefined = this.durationMs): void {
    this.signal.throwIfAborted();
    if (durationMs === undefined) return;
    this.durationMs = durationMs;
    this.expiresMs = this.#now() + durationMs;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.end("ran out"), durationMs);
  }

  /** `how` completes the sentence "The lock ...". Ending a lease twice does nothing. */
  end(how = "was released"): void {
    clearTimeout(this.#timer);
    this.#ended.abort(lockLost(this.id, how));
  }
}

export function lockLost(id: string, how: string): StoreError {
  return new StoreError(
    "lock-lost",
    `The lock ${id} ${how}, so others may have changed what it covered. Take a new lock, and read again.`,
  );
}

/** Throws if one of the leases has ended. Every commit checks this. */
export function requireLeases(leases: readonly Lease[] | undefined): void {
  if (leases) { for (const { signal } of leases) signal.throwIfAborted(); }
}
