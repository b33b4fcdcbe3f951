import { Buffer } from "node:buffer";
import { withoutPadding } from "../../ksam/mod.ts";
import { Lease } from "../access/lease.ts";
import { type Actor, requireRole, type User } from "../access/users.ts";
import { hasGone } from "../access/waiting.ts";
import { StoreError } from "../base/errors.ts";
import { LOCK_WAIT_MS, MAX_LEASES_PER_USER, MAX_LOCKS_PER_USER } from "../base/limits.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import {
  type Access,
  claimsClash,
  type Lock,
  lockedBy,
  type Sharing,
  stopsWriter,
} from "./lock.ts";

/** The locks on one file. */
interface FileLocks {
  claims: Set<Lock>;
  /** By key, in the form that `nameOf` gives. */
  keys: Map<string, Lock>;
}

/**
 * Every lease and lock. A lock is only an entry here that changes consult: no transaction stays
 * open for it, so it delays no checkpoint and no other file.
 */
export class LockTable {
  readonly #files = new Map<KeyedFile | string, FileLocks>();
  readonly #leases = new Map<string, { lease: Lease<Actor>; locks: Set<Lock> }>();
  /** How many leases and locks each user has, by name. */
  readonly #usage = new Map<string, { leases: number; locks: number }>();

  /** `knows` tells whether a user's token is still good. */
  constructor(readonly now: () => number, readonly knows: (user: User) => boolean) {}

  /** Without a duration, the caller must end the lease when its holder's connection ends. */
  newLease({ user, via, origin }: Actor, durationMs?: number): Lease<Actor> {
    const usage = this.#usageOf(user);
    if (usage.leases >= MAX_LEASES_PER_USER) throw tooMany(user, MAX_LEASES_PER_USER, "leases");
    const lease = new Lease({ user, via, origin }, this.now, durationMs);
    const locks = new Set<Lock>();
    usage.leases++;
    this.#leases.set(lease.id, { lease, locks });
    lease.signal.addEventListener("abort", () => {
      for (const lock of locks) this.release(lock);
      this.#leases.delete(lease.id);
      if (--usage.leases === 0) this.#usage.delete(user.name);
    });
    return lease;
  }

  /** The leases that have not ended. */
  leases(): Lease<Actor>[] {
    return [...this.#leases.values()].map(({ lease }) => lease).filter((lease) =>
      this.#lives(lease)
    );
  }

  findLease(id: string): Lease<Actor> | undefined {
    const lease = this.#leases.get(id)?.lease;
    return lease && this.#lives(lease) ? lease : undefined;
  }

  locksOf(lease: Lease): Lock[] {
    return [...this.#leases.get(lease.id)?.locks ?? []];
  }

  /**
   * Opens a file, or the name of one that is being made, in the way that `sharing` says. It throws
   * `locked` at once if another claim is in the way, even one of the same lease.
   */
  claim(lease: Lease<Actor>, on: KeyedFile | string, sharing: Sharing): Lock {
    const other = this.blockerOfClaim({ lease, on, sharing });
    if (other) throw lockedBy(other);
    return this.#add({ lease, on, sharing });
  }

  /** The lock for which a claim would be refused. */
  blockerOfClaim(claim: Lock): Lock | undefined {
    const { lease, on } = claim;
    const claims = this.#files.get(on)?.claims.values();
    const other = claims?.find((each) => this.#lives(each.lease) && claimsClash(each, claim));
    // A claim that forbids rewrites would keep the holder of a key's lock from rewriting its record.
    return other ??
      (stopsWriter(claim, ["rewrite"]) ? this.#foreignKeyLock(on, [lease]) : undefined);
  }

  /** Locks a key that nothing is in the way of. Returns the lock, unless the lease already had it. */
  lockKey(lease: Lease<Actor>, file: KeyedFile, key: Uint8Array): Lock | undefined {
    requireRole(lease.holder, "writer", "lock a record");
    if (this.lockOn(file, key)) return undefined;
    return this.#add({ lease, on: file, key: Uint8Array.from(key) });
  }

  /** The lock on a key, whoever has it. */
  lockOn(file: KeyedFile, key: Uint8Array): Lock | undefined {
    const keys = this.#files.get(file)?.keys;
    const lock = keys?.size ? keys.get(nameOf(key)) : undefined;
    return lock && this.#lives(lock.lease) ? lock : undefined;
  }

  /** Gives up a lease's lock on a key of the file, or with no key all of them. Its claims stay. */
  unlock(lease: Lease, file: KeyedFile, key?: Uint8Array): void {
    for (const lock of key ? [this.lockOn(file, key)] : this.locksOf(lease)) {
      if (lock?.lease === lease && lock.on === file && lock.key) this.release(lock);
    }
  }

  /** Gives up one lock or claim. Doing so twice does nothing. */
  release(lock: Lock): void {
    if (!this.#leases.get(lock.lease.id)?.locks.delete(lock)) return;
    const { claims, keys } = this.#files.get(lock.on)!;
    if (lock.key) keys.delete(nameOf(lock.key));
    else claims.delete(lock);
    if (claims.size + keys.size === 0) this.#files.delete(lock.on);
    this.#usageOf(lock.lease.holder.user).locks--;
    lock.gone?.resolve();
  }

  /** Another's lock that keeps the actor from doing this to the record with this key. */
  blockerOfWrite(
    actor: Pick<Actor, "leases">,
    file: KeyedFile,
    key: Uint8Array,
    access: Access,
  ): Lock | undefined {
    if (this.#files.size === 0) return undefined;
    const lock = this.lockOn(file, key);
    if (lock && this.#isForeign(lock, actor.leases)) return lock;
    return this.#bindingClaim(actor, file, [access]);
  }

  /** Another's lock that keeps the actor from changing the file as a whole. */
  blockerOfFile(actor: Actor, file: KeyedFile): Lock | undefined {
    return this.#bindingClaim(actor, file, ["insert", "rewrite", "delete"]) ??
      this.#foreignKeyLock(file, actor.leases);
  }

  /**
   * Waits for a lock to go, for as long as is left of the actor's patience since `sinceMs`, a time
   * from `performance.now`. Returns false if that ran out, or if the client has gone.
   */
  async wait(actor: Actor, lock: Lock, sinceMs: number): Promise<boolean> {
    const leftMs = sinceMs + (actor.lockWaitMs ?? LOCK_WAIT_MS) - performance.now();
    if (!this.#leases.get(lock.lease.id)?.locks.has(lock)) return true;
    const { signal } = actor;
    if (leftMs <= 0 || signal?.aborted) return false;
    const { promise, resolve } = Promise.withResolvers<boolean>();
    const giveUp = (): void => resolve(false);
    const timer = leftMs < Infinity ? setTimeout(giveUp, leftMs) : undefined;
    signal?.addEventListener("abort", giveUp);
    (lock.gone ??= Promise.withResolvers()).promise.then(() => resolve(true));
    try {
      return await promise && !hasGone(actor);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", giveUp);
    }
  }

  close(): void {
    for (const { lease } of this.#leases.values()) lease.end("ended with the server");
  }

  #bindingClaim(
    actor: Pick<Actor, "leases">,
    file: KeyedFile,
    accesses: Access[],
  ): Lock | undefined {
    for (const claim of this.#files.get(file)?.claims ?? []) {
      if (this.#isForeign(claim, actor.leases) && stopsWriter(claim, accesses)) return claim;
    }
  }

  #foreignKeyLock(on: KeyedFile | string, own: readonly Lease[] | undefined): Lock | undefined {
    return this.#files.get(on)?.keys.values().find((lock) => this.#isForeign(lock, own));
  }

  #isForeign({ lease }: Lock, own: readonly Lease[] | undefined): boolean {
    return !own?.includes(lease) && this.#lives(lease);
  }

  /** Whether a lease goes on. One whose user's token has ended is ended here, so that none waits. */
  #lives(lease: Lease<Actor>): boolean {
    if (!this.knows(lease.holder.user)) lease.end("ended with its user's token");
    return !lease.signal.aborted;
  }

  #add(lock: Lock): Lock {
    const { lease, on, key } = lock;
    lease.signal.throwIfAborted();
    const { user } = lease.holder;
    const usage = this.#usageOf(user);
    if (usage.locks >= MAX_LOCKS_PER_USER) throw tooMany(user, MAX_LOCKS_PER_USER, "locks");
    usage.locks++;
    if (!this.#files.has(on)) this.#files.set(on, { claims: new Set(), keys: new Map() });
    const { claims, keys } = this.#files.get(on)!;
    if (key) keys.set(nameOf(key), lock);
    else claims.add(lock);
    this.#leases.get(lease.id)!.locks.add(lock);
    return lock;
  }

  #usageOf({ name }: User): { leases: number; locks: number } {
    if (!this.#usage.has(name)) this.#usage.set(name, { leases: 0, locks: 0 });
    return this.#usage.get(name)!;
  }
}

/** Keys that are equal have the same name, whatever their padding. */
function nameOf(key: Uint8Array): string {
  return Buffer.from(withoutPadding(key)).toString("latin1");
}

function tooMany({ name }: User, limit: number, what: string): StoreError {
  return new StoreError(
    "too-many-locks",
    `${name} has ${limit} ${what}, which is the limit. Release some.`,
  );
}
