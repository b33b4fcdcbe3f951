import { StoreError } from "../base/errors.ts";
import type { AdminAccess } from "./admin-access.ts";
import { ADMIN, hashToken, type User, type UserEntry } from "./users.ts";

/** The users as they are now. A new token gives its user a new entry. */
interface Users {
  users: Map<string, UserEntry>;
  usersByHash: Map<string, UserEntry>;
}

/** Tells whose a token is, and later whether it still holds. */
export class Tokens {
  /** The user whose token is ended by the event that is being synced, if there is such an event. */
  ending: { name: string; decided: Promise<void> } | undefined = undefined;
  /** Hashes of accepted tokens, cached because hashing costs a tenth of a read. */
  readonly #hashes = new Map<string, string>();

  constructor(readonly catalog: Users, readonly admin: AdminAccess, readonly now: () => number) {}

  /** The user whose token this is, if any. It throws if the token has expired. */
  authenticate(token: string): User | undefined {
    const cached = this.#hashes.get(token);
    const hash = cached ?? hashToken(token);
    const user = this.admin.tokenHashes.has(hash) ? ADMIN : this.catalog.usersByHash.get(hash);
    if (!user) this.#hashes.delete(token);
    else if (this.#hasExpired(user)) throw expired(user);
    else if (!cached) this.#hashes.set(token, hash);
    return user;
  }

  /** False once the token that `user` came with has been revoked or replaced, or has expired. */
  holds(user: User): boolean {
    // The admin's token cannot end while the server runs.
    if (!("tokenHash" in user)) return true;
    return this.catalog.users.get(user.name) === user && !this.#hasExpired(user);
  }

  require(user: User): void {
    if (this.holds(user)) return;
    if (this.#hasExpired(user)) throw expired(user);
    throw new StoreError(
      "unauthorized",
      `The token of ${user.name} was revoked or replaced while the request was under way.`,
    );
  }

  #hasExpired({ expires }: User): boolean {
    return expires !== undefined && Date.parse(expires) <= this.now();
  }
}

function expired({ name, expires }: User): StoreError {
  const message = `The token of ${name} expired at ${expires}. Ask an admin for a new one.`;
  return new StoreError("unauthorized", message);
}
