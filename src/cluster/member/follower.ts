/** Following the log, until the chance comes to lead. */
import { randomUUID } from "node:crypto";
import { followFrames } from "../../store/mod.ts";
import { unusable } from "../base/errors.ts";
import { GATHER_MS, RETRY_MS, STALE_MS } from "../base/timing.ts";
import { DatabaseError } from "../database/connection.ts";
import type { Reading, Term } from "../database/log.ts";
import { stagedParcel } from "../database/parcels.ts";
import { unpack } from "../directory/unpack.ts";
import type { Seat } from "./seat.ts";

/** With no notification, a follower looks at the log this often. */
const POLL_MS = 500;
/** After a frame or a notification, it makes this many quick looks before it waits for another. */
const QUICK_LOOKS = 3;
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
  #quickLooks = 0;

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
    if (seat.notified) this.#quickLooks = QUICK_LOOKS;
    seat.hurried = seat.notified = false;
    const askedMs = performance.now();
    const reading = await this.#attempt(node.log.read(node.term, store.journalPosition));
    if (!reading) return;
    this.#checkHistory(reading);
    seat.see(reading);

    this.#looks.push({ position: reading.position, askedMs });
    if (reading.frames.length > 0) {
      this.#quickLooks = QUICK_LOOKS;
      await followFrames(store, reading.frames, (contentId) => {
        const chunks = node.parcels.get(stagedParcel(node.term, contentId), seat.ended);
        return unpack(chunks, seat.disk, node.root);
      });
    }
    const position = store.journalPosition;
    const reached = this.#looks.findLast((look) => look.position <= position);
    this.#looks = this.#looks.filter((look) => look.position > position);
    seat.markCurrent(reached?.askedMs ?? -Infinity);

    if (reading.nextTerm && position === reading.termEnd) {
      await node.enterTerm({ epoch: node.term.epoch + 1, id: reading.nextTerm });
    } else if (position < reading.position) {
      if (reading.frames.length === 0) throw new LeftBehind();
    } else {
      const won = this.#mayClaim(reading) && await this.#claim();
      if (won) return won;
      if (this.#quickLooks-- > 0) await seat.rest(GATHER_MS, () => seat.hurried);
      else await seat.rest(POLL_MS, () => seat.hurried || seat.notified);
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
