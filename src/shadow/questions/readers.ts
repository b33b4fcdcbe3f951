/**
 * Runs questions side by side, each on a connection of its own, so that none delays the follower.
 *
 * Every question starts in one of the places for quick ones. If it turns out long, it moves to a
 * place for long ones. If those are taken too, it stays until a newcomer needs its place, and is
 * then interrupted, to start again when a long place is free. So however many long questions there
 * are, a quick one never waits for any of them to finish.
 */
import type { SQL } from "drizzle-orm";
import { LONG_PLACES, QUICK_PLACES } from "../base/protocol.ts";
import { Connection } from "./connection.ts";
import { pauseFor, type Reading } from "./reading.ts";

/** A question that has run for this long counts as a long one. */
const QUICK_MS = 200;
/** How often a long question in a quick place looks whether it must move or make way. */
const REVIEW_MS = 20;
/** The connections give their memory back when no question has run for this long. */
const IDLE_MS = 10_000;

const MADE_WAY = Symbol("made way");

/** A number of places, and a queue of those who wait for one. */
class Places {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(count: number) {
    this.#free = count;
  }

  get wanted(): boolean {
    return this.#waiting.size > 0;
  }

  tryTake(): boolean {
    if (this.#free === 0) return false;
    this.#free--;
    return true;
  }

  /** Waits for a place. If the signal fires first, it leaves the queue and throws the reason. */
  async take(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.tryTake()) return;
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const leave = (): void => void (this.#waiting.delete(resolve) && reject(signal.reason));
    this.#waiting.add(resolve);
    signal.addEventListener("abort", leave);
    await promise.finally(() => signal.removeEventListener("abort", leave));
  }

  give(): void {
    const [next] = this.#waiting;
    if (!next) return void this.#free++;
    this.#waiting.delete(next);
    next();
  }
}

export class Readers {
  readonly #quick = new Places(QUICK_PLACES);
  readonly #long = new Places(LONG_PLACES);
  /** The connections that no question is using. They are opened only as they are needed. */
  readonly #idle: Connection[] = [];
  readonly #running = new Set<Promise<unknown>>();
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly path: string) {}

  /**
   * Answers a question, which may be started twice. It sees the database as it was at the moment
   * that it was called, so whatever it takes from the mirror before its first `await` agrees.
   */
  run<Result>(
    signal: AbortSignal,
    question: (reading: Reading) => Promise<Result>,
  ): Promise<Result> {
    return this.#track(
      this.#attempt(this.#quick, signal, question).catch((error) => {
        if (error !== MADE_WAY) throw error;
        return this.#attempt(this.#long, signal, question);
      }),
    );
  }

  /** Waits for the questions under way, which the caller should have abandoned, and closes. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#running);
    clearTimeout(this.#idleTimer);
    for (const connection of this.#idle.splice(0)) connection.close();
  }

  async #attempt<Result>(
    places: Places,
    signal: AbortSignal,
    question: (reading: Reading) => Promise<Result>,
  ): Promise<Result> {
    await places.take(signal);
    const makeWay = new AbortController();
    const review = (): void => {
      if (this.#long.tryTake()) {
        places = this.#long;
        this.#quick.give();
      } else if (this.#quick.wanted) makeWay.abort(MADE_WAY);
      else timer = setTimeout(review, REVIEW_MS);
    };
    let timer = places === this.#quick ? setTimeout(review, QUICK_MS) : undefined;
    try {
      return await this.#read(AbortSignal.any([signal, makeWay.signal]), question);
    } finally {
      clearTimeout(timer);
      places.give();
    }
  }

  async #read<Result>(
    signal: AbortSignal,
    question: (reading: Reading) => Promise<Result>,
  ): Promise<Result> {
    const connection = this.#idle.pop() ?? await Connection.open(this.path);
    try {
      connection.begin();
      return await question({
        values: <Values>(select: SQL) => connection.values(select, signal) as Promise<Values[]>,
        plan: (select) => connection.plan(select, signal),
        pause: pauseFor(signal),
      });
    } finally {
      connection.end();
      this.#idle.push(connection);
      clearTimeout(this.#idleTimer);
      this.#idleTimer = setTimeout(() => this.#freeMemory(), IDLE_MS);
    }
  }

  /** Each connection takes a place meanwhile, so that there are never more of them than places. */
  #freeMemory(): void {
    for (const connection of this.#idle.splice(0)) {
      const places = [this.#long, this.#quick].find((each) => each.tryTake());
      if (!places) this.#idle.push(connection);
      else {
        // If this fails, the connection only keeps its memory.
        this.#track(
          connection.freeMemory().catch(() => {}).then(() => {
            this.#idle.push(connection);
            places.give();
          }),
        );
      }
    }
  }

  #track<Result>(work: Promise<Result>): Promise<Result> {
    const tracked = work.finally(() => this.#running.delete(tracked));
    this.#running.add(tracked);
    return tracked;
  }
}
