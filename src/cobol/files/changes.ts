import type { Actor, KeyedFile, Store, Transaction } from "../../store/mod.ts";
import { MAX_UNSAVED_BYTES, MAX_UNSAVED_TRANSACTIONS } from "../wire/limits.ts";

/**
 * One program's transactions. Each verb is answered as soon as its transaction has run, and the
 * disk catches up behind. If it then fails, the program has been told something untrue, and
 * `onUndone` must end the link.
 */
export class Changes {
  readonly #pending = new Set<Promise<void>>();
  #unsavedBytes = 0;
  /** For each file, the last change of others whose fate is being followed. */
  readonly #followed = new WeakMap<KeyedFile, number>();

  constructor(readonly store: Store, readonly onUndone: (error: unknown) => void) {}

  get hasUnsaved(): boolean {
    return this.#unsavedBytes > 0;
  }

  /** Whether the program should wait for `durable` before it goes on. */
  get isFarAhead(): boolean {
    return this.#unsavedBytes > MAX_UNSAVED_BYTES || this.#pending.size > MAX_UNSAVED_TRANSACTIONS;
  }

  /** Resolves once `work` has run to its end, which it does once. `sizeBytes` is what it may write. */
  apply<Result>(
    actor: Actor,
    sizeBytes: number,
    work: (transaction: Transaction) => Result,
  ): Promise<Result> {
    // It is let go once it has run, so that its requests are not kept until the sync.
    let waiting: typeof work | undefined = work;
    return new Promise((resolve, reject) => {
      const settled = this.store.transact(actor, (transaction) => {
        // The store runs work again when changes that it saw have been undone.
        if (!waiting) throw new Error("The disk did not keep a change that the program has read.");
        resolve(waiting(transaction));
        waiting = undefined;
      }).catch((error) => waiting ? reject(error) : this.onUndone(error)).then(() => {
        this.#pending.delete(settled);
        this.#unsavedBytes -= sizeBytes;
      });
      this.#pending.add(settled);
      this.#unsavedBytes += sizeBytes;
    });
  }

  /** Notes that the program has read a file, whose latest changes may yet be undone. */
  follow(actor: Actor, file: KeyedFile): void {
    const { lastSeq } = file;
    if (lastSeq <= this.store.durableSeq || this.#followed.get(file) === lastSeq) return;
    this.#followed.set(file, lastSeq);
    this.apply(actor, 0, (transaction) => transaction.file(file.name)).catch(this.onUndone);
  }

  /** Resolves when all that was applied is durable, or else after `onUndone`. */
  async durable(): Promise<void> {
    await Promise.all(this.#pending);
  }
}
