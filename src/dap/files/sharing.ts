/**
 * The files that the links of one store have open. Each link's access (FAC) and sharing (SHR) are
 * honoured by the other links.
 */
import type { KeyedFile, Store } from "../../store/mod.ts";
import { FAC, has, SHR } from "../wire/codes.ts";
import { refusal } from "../wire/status.ts";

const OPERATIONS = FAC.put | FAC.get | FAC.delete | FAC.update;

/**
 * What a link does to a file, and what it lets others do, in the four bits that FAC and SHR share.
 */
interface Claim {
  does: bigint;
  allows: bigint;
}

export const EXCLUSIVE: Claim = { does: OPERATIONS, allows: 0n };

export function claimOf(fac: bigint, shr = 0n): Claim {
  const does = fac & OPERATIONS | (has(fac, FAC.truncate) ? FAC.delete : 0n);
  if (has(shr, SHR.none)) return { does, allows: 0n };
  return { does, allows: has(shr, SHR.userInterlocked) ? OPERATIONS : shr & OPERATIONS || FAC.get };
}

const claimsByStore = new WeakMap<Store, Map<KeyedFile | string, Claim[]>>();

/**
 * Claims a file, or the name of one that is being created. Returns a function that ends the claim.
 */
export function claim(store: Store, what: KeyedFile | string, wanted: Claim): () => void {
  if (!claimsByStore.has(store)) claimsByStore.set(store, new Map());
  const claims = claimsByStore.get(store)!;
  const present = claims.get(what) ?? [];
  if (present.some(({ does, allows }) => does & ~wanted.allows || wanted.does & ~allows)) {
    throw refusal("fileLocked");
  }
  claims.set(what, present);
  present.push(wanted);
  return () => {
    present.splice(present.indexOf(wanted), 1);
    if (present.length === 0) claims.delete(what);
  };
}

/** Refuses a file that a link has open, or a name that one is creating. */
export function requireUnclaimed(store: Store, what: KeyedFile | string): void {
  claim(store, what, EXCLUSIVE)();
}

/** Runs `work` on a file that no link has open, and that none can open meanwhile. */
export async function exclusively(
  store: Store,
  file: KeyedFile | undefined,
  work: () => Promise<unknown>,
): Promise<void> {
  const release = file && claim(store, file, EXCLUSIVE);
  try {
    await work();
  } finally {
    release?.();
  }
}
