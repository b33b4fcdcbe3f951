/** Locks for clients that have no connection to hang them on, and the admin's view of all locks. */
import { quote } from "../../layout/mod.ts";
import { type Lease, lockLost } from "../access/lease.ts";
import { type Actor, canSee, requireRole } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import type { Store } from "../core/store.ts";
import { ACCESSES, type Lock } from "../locks/lock.ts";

/**
 * Locks the keys that `keysOf` gives, all or none, or with no keys the whole file against writers.
 * It waits for others' locks as a write does.
 */
export async function takeLock(
  store: Store,
  actor: Actor,
  name: string,
  durationMs: number,
  keysOf?: (file: KeyedFile) => Uint8Array[],
): Promise<Lease<Actor>> {
  requireRole(actor, "writer", "take a lock");
  const lease = store.locks.newLease(actor);
  try {
    await store.transact(actor, (transaction) => {
      const file = transaction.file(name);
      store.requireWritable(actor, file.name);
      if (keysOf) { for (const key of keysOf(file)) transaction.lock(lease, file, key); }
      else transaction.claim(lease, file, { does: ACCESSES, allows: ["read"], binds: "writers" });
    });
    lease.renew(durationMs);
    return lease;
  } catch (error) {
    lease.end();
    throw error;
  }
}

/** The leases under which a request says that it writes. One that has ended stops the request. */
export function ownLeases(store: Store, actor: Actor, ids: string[]): Lease<Actor>[] {
  return ids.map((id) => {
    const lease = store.locks.findLease(id);
    if (lease && isOwn(actor, lease)) return lease;
    throw lockLost(quote(id), `has ended, or is not one that ${actor.user.name} took`);
  });
}

/** An admin sees every lease that has a lock on a file of theirs. Others see only their own. */
export function visibleLeases(store: Store, actor: Actor): Lease<Actor>[] {
  return store.locks.leases().filter((lease) => maySee(store, actor, lease));
}

/** A lease's locks on files that exist, and that the actor may see. */
export function visibleLocks(store: Store, actor: Actor, lease: Lease): Lock[] {
  return store.locks.locksOf(lease).filter(({ on }) =>
    typeof on === "string" ? canSee(actor, on) : store.find(on.id) && canSee(actor, on.name)
  );
}

/** A lease that is the actor's own, or one of the `visibleLeases`. */
export function findLease(store: Store, actor: Actor, id: string): Lease<Actor> {
  const lease = store.locks.findLease(id);
  if (lease && (isOwn(actor, lease) || maySee(store, actor, lease))) return lease;
  throw new StoreError("lock-not-found", `There is no lock ${quote(id)}. It may have ended.`);
}

/** Ends a lease. For anyone but its holder that is breaking it, which needs an admin and is audited. */
export async function endLease(store: Store, actor: Actor, id: string): Promise<void> {
  const lease = findLease(store, actor, id);
  const { user, via, origin } = lease.holder;
  if (isOwn(actor, lease)) return lease.end();
  requireRole(actor, "admin", "break a lock");
  const files = new Set(
    store.locks.locksOf(lease).map(({ on }) => typeof on === "string" ? on : on.name),
  );
  lease.end(`was broken by ${actor.user.name}`);
  for (const file of files) {
    await store.note(actor, {
      op: "break-lock",
      file,
      details: { lock: id, user: user.name, via, origin },
    });
  }
}

function isOwn({ user, via }: Actor, { holder }: Lease): boolean {
  return holder.user.name === user.name && holder.via === via;
}

function maySee(store: Store, actor: Actor, lease: Lease): boolean {
  const allowed = actor.user.role === "admin" || lease.holder.user.name === actor.user.name;
  return allowed && visibleLocks(store, actor, lease).length > 0;
}
