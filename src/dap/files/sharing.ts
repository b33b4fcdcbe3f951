/**
 * A link's access (FAC) and sharing (SHR), as a claim in the store's lock table. It binds other
 * links and programs that open the file, but no REST request.
 */
import {
  type Access,
  ACCESSES,
  type Actor,
  type KeyedFile,
  type Lease,
  type Sharing,
  type Store,
  StoreError,
} from "../../store/mod.ts";
import { FAC, has, SHR } from "../wire/codes.ts";
import { refusal } from "../wire/status.ts";

/** FAC and SHR have these four bits in common. */
const BITS: Record<Access, bigint> = {
  read: FAC.get,
  insert: FAC.put,
  rewrite: FAC.update,
  delete: FAC.delete,
};

export const EXCLUSIVE: Sharing = { does: ACCESSES, allows: [], binds: "openers" };

export function sharingOf(fac: bigint, shr = 0n): Sharing {
  const accessesIn = (bits: bigint): Access[] =>
    ACCESSES.filter((access) => has(bits, BITS[access]));
  const does = accessesIn(fac | (has(fac, FAC.truncate) ? FAC.delete : 0n));
  if (has(shr, SHR.none)) return { ...EXCLUSIVE, does };
  const allows = has(shr, SHR.userInterlocked) ? ACCESSES : accessesIn(shr);
  return { ...EXCLUSIVE, does, allows: allows.length > 0 ? allows : ["read"] };
}

/** Claims a file, or the name of one that is being created, until the lease that it returns ends. */
export function claim(
  store: Store,
  actor: Actor,
  what: KeyedFile | string,
  sharing: Sharing,
): Lease<Actor> {
  const lease = store.locks.newLease(actor);
  try {
    store.locks.claim(lease, what, sharing);
    return lease;
  } catch (error) {
    lease.end();
    throw asFileLock(error);
  }
}

/** Refuses a file that a link or a program has open, or a name that one is creating. */
export function requireUnclaimed(store: Store, actor: Actor, what: KeyedFile | string): void {
  claim(store, actor, what, EXCLUSIVE).end();
}

/** Runs `work` on a file that nobody has open, and that none can open meanwhile. */
export async function exclusively(
  store: Store,
  actor: Actor,
  file: KeyedFile | undefined,
  work: () => Promise<unknown>,
): Promise<void> {
  const lease = file && claim(store, actor, file, EXCLUSIVE);
  try {
    await work();
  } catch (error) {
    throw asFileLock(error);
  } finally {
    lease?.end();
  }
}

function asFileLock(error: unknown): unknown {
  return error instanceof StoreError && error.code === "locked" ? refusal("fileLocked") : error;
}
