/** What can be locked, and which locks stand in each other's way. */
import type { Lease } from "../access/lease.ts";
import type { Actor } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { RecordView } from "../schema/record-view.ts";

export const ACCESSES = ["read", "insert", "rewrite", "delete"] as const;
export type Access = typeof ACCESSES[number];

/** How a program has a file open: what it does to it, and what it lets others do. */
export interface Sharing {
  does: readonly Access[];
  allows: readonly Access[];
  /**
   * `writers` also stops whoever writes without opening the file, as REST does. `openers` stops
   * only other claims. No claim stops a read that opens nothing.
   */
  binds: "writers" | "openers";
}

/** A claim on a whole file, which has `sharing`, or a lock on one key, which has `key`. */
export interface Lock {
  lease: Lease<Actor>;
  /** A claim can also be on the name of a file that is being made. */
  on: KeyedFile | string;
  sharing?: Sharing;
  /** No record need have it, so a lock can also keep a key from being inserted. */
  key?: Uint8Array;
  /** Resolves when the lock goes. It is made when someone first waits for it. */
  gone?: PromiseWithResolvers<void>;
}

/** Whether a claim that stands is in the way of one that is wanted. */
export function claimsClash(standing: Lock, wanted: Lock): boolean {
  const [one, other] = [standing.sharing!, wanted.sharing!];
  // A user with the role reader stops another's claim only if both claims bind just `openers`.
  if (isHeldByReader(standing) && (one.binds === "writers" || other.binds === "writers")) {
    return false;
  }
  return forbids(one, other.does) || forbids(other, one.does);
}

/** Whether a claim stops someone who would do any of this without opening the file. */
export function stopsWriter(claim: Lock, accesses: readonly Access[]): boolean {
  return claim.sharing!.binds === "writers" && !isHeldByReader(claim) &&
    forbids(claim.sharing!, accesses);
}

function forbids({ allows }: Sharing, accesses: readonly Access[]): boolean {
  return accesses.some((access) => !allows.includes(access));
}

function isHeldByReader({ lease }: Lock): boolean {
  return lease.holder.user.role === "reader";
}

/** The refusal of whatever a lock stands in the way of. */
export function lockedBy(
  { lease: { id, holder: { user, via, origin } }, on, key }: Lock,
): StoreError {
  const file = typeof on === "string" ? on : on.name;
  const what = key && typeof on !== "string"
    ? `The key ${new RecordView(on.definition).nameKey(key)} of ${file}`
    : `File ${file}`;
  const way = origin === undefined ? via : `${via}, ${origin}`;
  return new StoreError(
    "locked",
    `${what} is locked by ${user.name} (${way}). Try again later. An admin can break the lock ${id}.`,
    { file, holder: { lock: id, user: user.name, via, origin } },
  );
}
