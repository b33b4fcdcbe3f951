/** Following the log, until the chance comes to lead. */
import { randomUUID } from "node:crypto";
import { followFrames } from "../../store/mod.ts";
import { unusable } from "../base/errors.ts";
import { RETRY_MS, STALE_MS } from "../base/timing.ts";
import { DatabaseError } from "../database/connection.ts";
import type { Reading, Term } from "../database/log.ts";
import { stagedParcel } from "../database/parcels.ts";
import { unpack } from "../directory/unpack.ts";
import type { Seat } from "./seat.ts";

/**
 * The rest between two looks at the log. Only the first frame of a run comes with a notification,
 * so the rest starts short after one, and doubles. It stays at `busy` while frames keep coming,
 * since a look costs as much as applying a hundred changes.
 */
const REST_MS = { first: 10, busy: 100, idle: 500 };
/** A node that cannot write leaves the lease to the others for this long. */
const UNFIT_DELAY_MS = 3000;

/** The log no longer has the frames that the store needs. */
export class LeftBehind extends Error {
  constructor() {
    super("The shared log no longer reaches back to this node's position.");
  }
}

export class Follower {
  /** For each look whose head the store has yet to reach, when it was asked for. */
  #looks: { position: number; askedMs: number }[] = [];
  #heardMs: number | undefined;
  #restMs = REST_MS.first;

  constructor(readonly seat: Seat) {}

  /** Returns the term that this node has won. It throws when the seat is to end. */
  async run(): Promise<Term> {
    const { seat } = this;
    for (;;) {
      seat.ended.throwIfAborted();
      seat.store.refuseIfUnwritable();
      const won = await this.#step();
      if (won) return won;
    }
  }

  async #step(): Promise<Term | undefined> {
    const { seat, seat: { node, store } } = this;
    if (seat.notified) this.#restMs = REST_MS.first;
    seat.hurried = seat.notified = false;
    const askedMs = performance.now();
    const reading = await this.#attempt(node.log.read(node.term, store.journalPosition));
    if (!reading) return;
    this.#checkHistory(reading);
    seat.see(reading);

    this.#looks.push({ position: reading.position, askedMs });
    if (reading.frames.length > 0) {
      const wasFresh = seat.isFresh;
      this.#restMs = Math.min(this.#restMs, REST_MS.busy);
      await followFrames(store, reading.frames, (contentId) => {
        seat.fetchesImages ||= wasFresh;
        const chunks = node.parcels.get(stagedParcel(node.term, contentId), seat.ended);
        return unpack(chunks, seat.disk, node.root);
      });
    }
    const position = store.journalPosition;
    const reached = this.#looks.findLast((look) => look.position <= position);
    this.#looks = this.#looks.filter((look) => look.position > position);
    seat.markCurrent(reached?.askedMs ?? -Infinity);
    if (seat.isFresh) seat.fetchesImages = false;

    if (reading.nextTerm && position === reading.termEnd) {
      await node.enterTerm({ epoch: node.term.epoch + 1, id: reading.nextTerm });
    } else if (position < reading.position) {
      if (reading.frames.length === 0) throw new LeftBehind();
    } else {
      const won = this.#mayClaim(reading) && await this.#claim();
      if (won) return won;
      await seat.rest(this.#restMs, () => seat.hurried || seat.notified);
      if (!seat.hurried) this.#restMs = Math.min(2 * this.#restMs, REST_MS.idle);
    }
  }

  /** Gives undefined if the database failed. It throws once that has gone on for too long. */
  async #attempt<Result>(statement: Promise<Result>): Promise<Result | undefined> {
    try {
      const result = await statement;
      this.#heardMs = performance.now();
      return result;
    } catch (error) {
      const cutOff = this.#heardMs !== undefined && performance.now() - this.#heardMs > STALE_MS;
      if (cutOff || !(error instanceof DatabaseError)) throw error;
      await this.seat.rest(RETRY_MS);
      return undefined;
    }
  }

  #checkHistory({ termEnd }: Reading): void {
    const { node: { root }, store } = this.seat;
    if (termEnd !== null && store.journalPosition <= termEnd) return;
    throw unusable(
      `${root} holds a history that the cluster's log does not. PostgreSQL may have lost commits, ` +
        "in a restore or a failover of its own. To keep this node's data, start it without " +
        "--cluster. To give it up, join with an empty directory.",
    );
  }

  #mayClaim({ leader, leaderUrl, vacantMs }: Reading): boolean {
    const { leaving, store, node: { identity } } = this.seat;
    if (leaving) return false;
    if (leader) return leader === identity.id && leaderUrl === identity.url;
    return store.figures.writable || vacantMs > UNFIT_DELAY_MS;
  }

  async #claim(): Promise<Term | undefined> {
    const { node, store } = this.seat;
    const term = { epoch: node.term.epoch + 1, id: randomUUID() };
    const won = await this.#attempt(node.log.claim(term, store.journalPosition, node.identity));
    return won ? term : undefined;
  }
}
