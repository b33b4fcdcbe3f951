import type { Jobs } from "../../jobs/mod.ts";
import type { Store } from "../../store/mod.ts";
import { STALE_MS } from "../base/timing.ts";
import { Bell } from "../base/waiting.ts";
import type { Head, Identity, Log, Term } from "../database/log.ts";
import type { Parcels } from "../database/parcels.ts";
import type { Roster } from "../database/roster.ts";
import type { Runs } from "../database/runs.ts";
import type { FencedDisk } from "../directory/fenced-disk.ts";

/** What lasts as long as the node's process. */
export interface Surroundings {
  readonly identity: Identity;
  readonly root: string;
  readonly log: Log;
  readonly parcels: Parcels;
  readonly roster: Roster;
  readonly runs: Runs;
  /** The log grows by at least this much between two snapshots. */
  readonly logBytes: number;
  /** The latest term whose frames the journal may hold. */
  readonly term: Term;
  /** Makes `term` durable. */
  enterTerm(term: Term): Promise<void>;
  tell(level: "info" | "warn", message: string, facts?: object): void;
}

/**
 * One opening of a node's store, and how it stands. It follows, and may come to lead. Whatever goes
 * wrong ends it, and the node then opens the store anew, with nothing of this one left in memory.
 */
export class Seat {
  /** It is set as soon as the store is open, and before anything else here is used. */
  store!: Store;
  /** It is set together with the store. */
  jobs!: Jobs;
  /** Rings at each change to the properties below, and to the store's position. */
  readonly bell = new Bell();
  /** The store has all that was committed before this time, by `performance.now()`. */
  currentAsOfMs = -Infinity;
  /** The highest position of the leader's replies that this node has passed on to its clients. */
  promised = 0;
  /** When it last got a request that its own copy can serve. */
  readMs = -Infinity;
  /** Set from when a fresh follower begins to fetch an event's images until it is fresh after that. */
  fetchesImages = false;
  /** Set when a request waits for the next look at the log. */
  hurried = false;
  /** Set by a notification that the log has changed. */
  notified = false;
  /** Set when the node is about to stop, and so must not come to lead. */
  leaving = false;
  /** Set if it ended in trouble, after which what its store shows cannot be relied on. */
  broken = false;
  /** Another node that leads, with a signal that fires once it is known to lead no more. */
  leader: { url: string; epoch: number; gone: AbortController } | undefined;

  readonly #ended = new AbortController();

  constructor(readonly node: Surroundings, readonly disk: FencedDisk) {}

  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  get isFresh(): boolean {
    return this.isFreshAt(performance.now());
  }

  isFreshAt(nowMs: number): boolean {
    return nowMs - this.currentAsOfMs < STALE_MS;
  }

  /** Whether only large images have put it behind. The leader then serves its clients for it. */
  get isDetouring(): boolean {
    return this.fetchesImages && !this.isFresh && !this.ended.aborted;
  }

  get serves(): boolean {
    return this.isFresh || this.isDetouring;
  }

  /** The store is known to have had all that was committed at this time. */
  markCurrent(asOfMs: number): void {
    if (this.ended.aborted) return;
    this.currentAsOfMs = Math.max(this.currentAsOfMs, asOfMs);
    this.bell.ring();
  }

  hurry(): void {
    if (this.hurried) return;
    this.hurried = true;
    this.bell.ring();
  }

  /** Takes note of who leads. A head that names this node is from before it last resigned. */
  see({ epoch, leader, leaderUrl }: Pick<Head, "epoch" | "leader" | "leaderUrl">): void {
    const url = leader === this.node.identity.id ? null : leaderUrl;
    if (this.leader?.epoch === epoch && this.leader.url === url) return;
    this.leader?.gone.abort();
    this.leader = url ? { url, epoch, gone: new AbortController() } : undefined;
    this.bell.ring();
  }

  /** Waits, but no longer than the seat lasts. */
  async rest(durationMs: number, until: () => boolean = () => false): Promise<void> {
    await this.bell.until(() => this.ended.aborted || until(), durationMs);
  }

  end(reason: unknown): void {
    if (this.ended.aborted) return;
    this.currentAsOfMs = -Infinity;
    this.leader?.gone.abort();
    this.#ended.abort(reason);
    this.bell.ring();
  }

  /** Ends the seat in trouble. */
  fail(reason: unknown): void {
    this.broken ||= !this.ended.aborted;
    this.end(reason);
  }
}
