import type { Receipt } from "../access/attempt.ts";
import { requireLeases } from "../access/lease.ts";
import type { Tokens } from "../access/tokens.ts";
import type { Actor } from "../access/users.ts";
import { unlessGone } from "../access/waiting.ts";
import { explain, StoreError } from "../base/errors.ts";
import { RESERVE_SHARE, type ReserveShare, TRIES_WITH_RESERVE } from "../base/room.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Checkpointer } from "../catalog/checkpointer.ts";
import type { Journal } from "../journal/journal.ts";
import type { Cursor, Cursors } from "./cursors.ts";
import { type Host, MustWait, Transaction } from "./transaction.ts";

/** The part of the store that a commit uses, beside what its transaction does. */
interface CommitHost extends Host {
  readonly cursors: Cursors;
  now(): number;
}

/** Runs transactions: it tries each again after a wait, commits it, and waits until it is durable. */
export class Transactor {
  readonly #store: CommitHost;
  readonly #catalog: Catalog;
  readonly #journal: Journal;
  readonly #checkpointer: Checkpointer;
  readonly #tokens: Tokens;

  constructor(store: CommitHost, journal: Journal, checkpointer: Checkpointer, tokens: Tokens) {
    this.#store = store;
    this.#catalog = checkpointer.catalog;
    this.#journal = journal;
    this.#checkpointer = checkpointer;
    this.#tokens = tokens;
  }

  /** `Store.transact` has the contract. */
  async run<Result>(
    actor: Actor,
    work: (transaction: Transaction) => Result,
    cursor?: Cursor,
  ): Promise<Result> {
    let blockedSinceMs: number | undefined;
    for (let failedCommits = 0;;) {
      const transaction = new Transaction(actor, this.#store, this.#checkpointer);
      const restoreCursor = cursor?.mark();
      let result: Result;
      let receipt: Receipt | undefined;
      let commits: boolean;
      try {
        result = work(transaction);
        receipt = actor.attempt?.takeRemembered();
        commits = transaction.changes.length > 0 || !!transaction.notes || !!receipt;
        if (commits) this.#admit(actor);
      } catch (cause) {
        actor.attempt?.takeRemembered();
        transaction.seal();
        transaction.undo();
        const error = explain(cause, transaction.files.at(-1)?.name);
        // A key that is absent or taken moves the thesis's pointer too. No other failure does.
        if (!(error instanceof StoreError && error.facts.ksamCode)) restoreCursor?.();
        const blocker = error instanceof StoreError && error.code === "locked" &&
          transaction.blocker;
        if (error instanceof MustWait) await this.wait(actor, error.until);
        else if (
          blocker &&
          await this.#store.locks.wait(actor, blocker, blockedSinceMs ??= performance.now())
        ) continue;
        else if (await this.#sawDurableState(transaction)) throw error;
        continue;
      }
      transaction.seal();

      if (!commits) {
        const durable = this.#sawDurableState(transaction);
        if (durable === true || await durable) return result;
        transaction.undo();
        restoreCursor?.();
        continue;
      }
      const share = shareOf(transaction);
      try {
        await this.#commit(transaction, receipt, share);
        if (receipt) actor.attempt!.keptWith = "transaction";
        return result;
      } catch (error) {
        restoreCursor?.();
        const full = error instanceof StoreError && error.code === "disk-full";
        if (!full || !share || ++failedCommits === TRIES_WITH_RESERVE) throw error;
      }
    }
  }

  /** No change may follow the end of its user's token, or of its leases, in the journal. */
  #admit({ user, leases }: Actor): void {
    requireLeases(leases);
    const { ending } = this.#tokens;
    if (ending?.name === user.name) throw new MustWait(ending.decided);
    this.#tokens.require(user);
  }

  /** A waiter is dropped if its client goes, and refused if its token has ended meanwhile. */
  async wait(actor: Actor, until: Promise<void>): Promise<void> {
    await unlessGone(actor, until);
    this.#tokens.require(actor.user);
  }

  #commit(
    transaction: Transaction,
    receipt: Receipt | undefined,
    share: ReserveShare,
  ): Promise<void> {
    const { actor: { user, via, origin }, changes, notes } = transaction;
    const timeMs = this.#store.now();
    const durable = this.#journal.append(
      { timeMs, user: user.name, via, origin, changes, notes, receipt },
      transaction,
      share,
    );
    for (const { fileId } of changes) {
      const file = this.#catalog.byId.get(fileId)!;
      file.lastSeq = this.#journal.seq;
      file.changedMs = timeMs;
    }
    this.#store.cursors.leaveDeleted(changes);
    // The journal has its copy, and what outlives a sync costs the garbage collector far more.
    changes.length = 0;
    this.#checkpointer.checkpointIfDue();
    return durable;
  }

  /** Waits for the pending changes that a transaction may have seen. False if they were undone. */
  #sawDurableState({ files }: Transaction): boolean | Promise<boolean> {
    if (files.every((file) => file.lastSeq <= this.#journal.durableSeq)) return true;
    return this.#journal.settled().then(() => true, () => false);
  }
}

/** A transaction that only deletes may use part of the reserve. */
function shareOf({ changes }: Transaction): ReserveShare {
  for (const { after } of changes) if (after) return RESERVE_SHARE.none;
  return changes.length > 0 ? RESERVE_SHARE.recordDeletes : RESERVE_SHARE.none;
}
