import type { Lock, Transaction } from "../../store/mod.ts";
import { READ_WAIT_MS } from "../wire/limits.ts";
import { LockMode, OpenMode, ReadOption } from "../wire/libcob.ts";
import type { OpenFile } from "./open-file.ts";

/** The record locks of one open file. Only a file that is open I-O and shared takes or heeds any. */
export class RecordLocks {
  readonly apply: boolean;
  /** Without MULTIPLE, the one key that is locked until the next verb. */
  #single: Uint8Array | undefined;

  constructor(readonly open: OpenFile) {
    this.apply = open.mode === OpenMode.io && !open.isExclusive;
  }

  /** Whether a READ with these phrases locks its record. */
  areTakenBy(options: number): boolean {
    if (!this.apply || options & (ReadOption.noLock | ReadOption.ignoreLock)) return false;
    return Boolean(
      options & (ReadOption.lock | ReadOption.wait) ||
        this.open.select.lockMode & LockMode.automatic,
    );
  }

  /** Another's lock that keeps a READ with these phrases from the record. */
  blockerOf(key: Uint8Array, options: number): Lock | undefined {
    if (!this.apply || options & ReadOption.ignoreLock) return undefined;
    const { session, file, lease } = this.open;
    const lock = session.store.locks.lockOn(file, key);
    return lock?.lease === lease ? undefined : lock;
  }

  /** Returns false if the lock is still there when a READ WITH WAIT has waited long enough. */
  waitFor(lock: Lock, sinceMs: number): Promise<boolean> {
    const { session, actor } = this.open;
    return session.store.locks.wait({ ...actor, lockWaitMs: READ_WAIT_MS }, lock, sinceMs);
  }

  take(transaction: Transaction, key: Uint8Array, isKept = false): void {
    const { lease, file, select } = this.open;
    transaction.lock(lease, file, key);
    if (!isKept && !(select.lockMode & LockMode.multiple)) this.#single = key;
  }

  releaseSingle(): void {
    if (this.#single) this.release(this.#single);
    this.#single = undefined;
  }

  /** With no key, it releases all. */
  release(key?: Uint8Array): void {
    const { session, lease, file } = this.open;
    if (this.apply) session.store.locks.unlock(lease, file, key);
    if (!key) this.#single = undefined;
  }
}
