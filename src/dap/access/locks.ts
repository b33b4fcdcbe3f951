/** The records that an access has locked. The locks are the store's, under the open file's lease. */
import type { Changes, OpenFile } from "../files/open-file.ts";
import { has, ROP } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { refusal } from "../wire/status.ts";
import type { Addresses } from "./addresses.ts";
import type { Stream } from "./stream.ts";

export class RecordLocks {
  /** The locks by their record's address, which is how a Release names one. */
  readonly #held = new Map<number, { key: Uint8Array; stream: Stream }>();

  constructor(readonly file: OpenFile, readonly addresses: Addresses) {}

  /**
   * Locks a record within a transaction, if the stream's options ask for that. If another has the
   * lock, it refuses, unless the options allow reading anyway. It then returns false.
   */
  take(changes: Changes, stream: Stream, key: Uint8Array): boolean {
    if (!stream.wantsLocks) return true;
    const address = this.#addressOf(key);
    const otherStreamHasIt = (this.#held.get(address)?.stream ?? stream) !== stream;
    if (has(stream.rop, ROP.readLocked) && (otherStreamHasIt || changes.isLocked(key))) {
      return false;
    }
    if (otherStreamHasIt) throw refusal("recordLocked");
    changes.lock(key);
    this.#held.set(address, { key: Uint8Array.from(key), stream });
    return true;
  }

  /** Unlocks the record with the address `rfa`, or else the current one. */
  release(stream: Stream, rfa: Uint8Array | undefined): void {
    const { current } = stream;
    const address = rfa?.length ? numberOf(rfa) : current && this.#addressOf(current.key);
    if (address === undefined || this.#held.get(address)?.stream !== stream) {
      throw refusal("recordNotLocked");
    }
    this.#drop(address);
  }

  /** Unlocks every record of a stream. */
  free(stream: Stream | undefined): void {
    for (const [address, lock] of this.#held) if (lock.stream === stream) this.#drop(address);
  }

  /** Gives up the lock of a record that has been deleted. */
  forget(key: Uint8Array): void {
    if (this.#held.size > 0) this.#drop(this.#addressOf(key));
  }

  #drop(address: number): void {
    const lock = this.#held.get(address);
    if (lock) this.file.unlock(lock.key);
    this.#held.delete(address);
  }

  #addressOf(key: Uint8Array): number {
    return numberOf(this.addresses.of(key));
  }
}
