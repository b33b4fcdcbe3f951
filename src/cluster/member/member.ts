import { setTimeout } from "node:timers/promises";
import type { Actor, DirectoryPart, Note, SharedLog } from "../../store/mod.ts";
import { messageOf, outcomeUnknown } from "../base/errors.ts";
import { BEAT_MS, PATIENCE_MS, POLL_MS } from "../base/timing.ts";
import { journalNotes, takeOverRuns, takeSnapshots } from "./chores.ts";
import { Follower } from "./follower.ts";
import { Leader, notLeading } from "./leader.ts";
import type { Seat } from "./seat.ts";

/** A seat's way from following to leading. To its store, this is the shared log. */
export class Member implements SharedLog {
  /** The requests that this node is serving as the leader. */
  working = 0;
  #leader: Leader | undefined;
  #hasRuns = false;

  constructor(readonly seat: Seat) {}

  get leads(): boolean {
    return this.#leader !== undefined && !this.seat.ended.aborted;
  }

  get refusal(): Error | undefined {
    return this.leads ? undefined : notLeading();
  }

  /** Resolves when the seat has ended, and its term too if it had one. */
  async run(): Promise<void> {
    const { seat, seat: { node } } = this;
    let leader: Leader | undefined;
    let chores: Promise<unknown> | undefined;
    try {
      const term = await new Follower(seat).run();
      leader = new Leader(seat, term);
      await node.enterTerm(term);
      seat.ended.throwIfAborted();
      this.#leader = leader;
      seat.see({ epoch: term.epoch, leader: null, leaderUrl: null });
      node.tell("info", "leads", { epoch: term.epoch, position: seat.store.journalPosition });
      chores = Promise.all([
        takeSnapshots(seat, term),
        journalNotes(seat, leader),
        takeOverRuns(seat, term).then(() => {
          this.#hasRuns = true;
          seat.bell.ring();
        }),
      ]);
      await leader.run();
    } catch (error) {
      seat.fail(error);
    }
    await leader?.resign();
    await Promise.race([chores, setTimeout(BEAT_MS, undefined, { ref: false })]);
  }

  /** Gives a leader's requests a moment to finish, and ends its seat. A follower goes on. */
  async stepDown(reason: Error): Promise<void> {
    const { seat } = this;
    seat.leaving = true;
    if (!this.leads) return;
    const dueMs = performance.now() + BEAT_MS;
    while (this.working > 0 && performance.now() < dueMs) await setTimeout(POLL_MS);
    seat.end(reason);
  }

  /**
   * Waits until the store has reached `position`, or else has all that was committed before this
   * call. It gives false if that takes too long, or if the seat has begun to detour.
   */
  async catchUp(position = Infinity): Promise<boolean> {
    const { seat, seat: { store } } = this;
    const askedMs = performance.now();
    const done = (): boolean => store.journalPosition >= position || seat.currentAsOfMs > askedMs;
    while (
      !done() && !seat.ended.aborted && !seat.isDetouring &&
      performance.now() < askedMs + PATIENCE_MS
    ) {
      seat.hurry();
      await seat.rest(BEAT_MS, done);
    }
    return done() && !seat.ended.aborted;
  }

  /** Waits until a leader knows the runs of those before it. It gives false if that takes too long. */
  async hasRuns(): Promise<boolean> {
    await this.seat.rest(PATIENCE_MS, () => this.#hasRuns);
    return this.#hasRuns && this.leads;
  }

  append(position: number, frame: Uint8Array): Promise<void> {
    return this.#leader!.append(position, frame);
  }

  abandon(cause: unknown): Error {
    this.seat.fail(cause);
    return outcomeUnknown(`The leader could not write its own copy. ${messageOf(cause)}`);
  }

  ship(contentId: number, parts: Iterable<DirectoryPart>): Promise<void> {
    return this.#leader!.ship(contentId, parts);
  }

  /** The note is safe once the database has it. The short wait lets its reader see it in the trail. */
  async relay({ user, via, origin }: Actor, note: Note): Promise<void> {
    const { roster } = this.seat.node;
    const id = await roster.leaveNote({ user: user.name, via, origin, note });
    const dueMs = performance.now() + BEAT_MS;
    do await setTimeout(POLL_MS); while (
      await roster.hasNote(id).catch(() => false) && performance.now() < dueMs
    );
    this.seat.hurry();
  }
}
