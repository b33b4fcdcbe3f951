/** Leading: appending frames, and keeping the lease. */
import { setTimeout } from "node:timers/promises";
import { type DirectoryPart, relayIdsIn, StoreError } from "../../store/mod.ts";
import { messageOf, outcomeUnknown } from "../base/errors.ts";
import { BEAT_MS, LEASE_MS, QUIET_MS, RETRY_MS, STALE_MS } from "../base/timing.ts";
import { DatabaseError } from "../database/connection.ts";
import type { Term } from "../database/log.ts";
import { stagedParcel } from "../database/parcels.ts";
import type { Seat } from "./seat.ts";

export function notLeading(): StoreError {
  return new StoreError("store-stopped", "This node does not lead the cluster now. Try again.");
}

export class Leader {
  /** Set while a frame may hold notes that followers have relayed. */
  journalsNotes = false;
  /** Settles when the frame that is on its way has been decided. */
  #appending: Promise<unknown> = Promise.resolve();
  #appendedMs = -Infinity;
  #renewedMs = performance.now();

  constructor(readonly seat: Seat, readonly term: Term) {}

  /** Keeps the lease, and confirms the epoch for those who wait. It throws when the term is over. */
  async run(): Promise<never> {
    const { seat, seat: { node, store }, term } = this;
    for (;;) {
      seat.ended.throwIfAborted();
      store.refuseIfUnwritable();
      if (!store.figures.writable && this.#hasFitFollower) {
        throw new Error("This node cannot write to its disk, and another can.");
      }
      seat.hurried = false;
      const askedMs = performance.now();
      const renew = askedMs - this.#renewedMs >= BEAT_MS;
      try {
        if (!await node.log.confirm(term, renew)) throw new Error("Another node has taken over.");
      } catch (error) {
        const lapsed = performance.now() - this.#renewedMs > LEASE_MS;
        if (lapsed || !(error instanceof DatabaseError)) throw error;
        await seat.rest(RETRY_MS);
        continue;
      }
      if (renew) this.#renewedMs = askedMs;
      // No other node has appended, so the store lacks at most the frame that is on its way.
      this.#appending.then(() => seat.markCurrent(askedMs));
      await seat.rest(this.#renewedMs + BEAT_MS - performance.now(), () => seat.hurried);
    }
  }

  append(position: number, frame: Uint8Array): Promise<void> {
    const appended = this.#append(position, frame);
    this.#appending = appended.then(() => this.#appendedMs = performance.now(), () => {});
    return appended;
  }

  async ship(contentId: number, parts: Iterable<DirectoryPart>): Promise<void> {
    const { seat: { node, ended }, term } = this;
    await node.parcels.put(term, stagedParcel(term, contentId), parts, ended).catch((error) => {
      if (ended.aborted) throw notLeading();
      if (!(error instanceof DatabaseError)) throw error;
      throw new StoreError("server-busy", `${error.message} Nothing was changed.`);
    });
  }

  /** Lets another node take over at once. If this fails, the lease runs out by itself. */
  async resign(): Promise<void> {
    await this.#appending;
    await this.seat.node.log.resign(this.term).catch(() => {});
  }

  /**
   * After a timeout or a lost connection the frame may be committed, or still be on its way. Sending
   * it again settles that, since only one statement can find the head at this position. If that is
   * refused, the head tells whether the first did. Nothing else is appended meanwhile.
   */
  async #append(position: number, frame: Uint8Array): Promise<void> {
    const { seat, seat: { node: { log } }, term } = this;
    if (seat.ended.aborted) throw notLeading();
    const notify = performance.now() - this.#appendedMs >= QUIET_MS;
    const relayIds = this.journalsNotes ? relayIdsIn(frame) : [];

    for (let doubtSinceMs: number | undefined;;) {
      try {
        if (await log.append(term, position, frame, { notify, relayIds })) return;
        if (doubtSinceMs !== undefined && await log.endOf(term) === position + frame.length) return;
        break;
      } catch (error) {
        doubtSinceMs ??= performance.now();
        if (seat.ended.aborted || performance.now() - doubtSinceMs > LEASE_MS) {
          seat.fail(error);
          throw outcomeUnknown(messageOf(error));
        }
        await setTimeout(RETRY_MS);
      }
    }
    seat.fail(new Error("The log refused a frame, since another node has taken over."));
    throw notLeading();
  }

  get #hasFitFollower(): boolean {
    const { roster: { view }, identity } = this.seat.node;
    return !!view?.nodes.some(({ id, fit, silentMs }) =>
      id !== identity.id && fit && silentMs < STALE_MS
    );
  }
}
