import { StoreError } from "../base/errors.ts";
import { type Actor, requireVisible } from "./users.ts";

/** File names that only one way in may write to. Anyone who can see such a file may read it. */
export interface Reservation {
  prefixes: string[];
  /** The way in that owns the names. */
  via: string;
  /** What a refusal calls that owner. */
  owner: string;
}

/** Refuses to let the actor create, change or remove the records under a file name. */
export function requireWritable(
  reservations: Iterable<Reservation>,
  actor: Actor,
  name: string,
): void {
  requireVisible(actor, name);
  for (const { prefixes, via, owner } of reservations) {
    const prefix = via !== actor.via && prefixes.find((each) => name.startsWith(each));
    if (!prefix) continue;
    const message = `Names that start with ${prefix} are reserved for ${owner}. Use another.`;
    throw new StoreError("forbidden", message);
  }
}
