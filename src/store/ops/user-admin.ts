/** Adding and removing users, and changing their tokens. */
import { quote } from "../../layout/mod.ts";
import { foldName } from "../schema/definition.ts";
import { StoreError } from "../base/errors.ts";
import type { UserEvent } from "../journal/events.ts";
import { internalsOf, type Store } from "../core/store.ts";
import {
  type Actor,
  ADMIN,
  describeUser,
  hashToken,
  newToken,
  requireWholeAdmin,
  type User,
  type UserEntry,
} from "../access/users.ts";

export function listUsers(store: Store, actor: Actor): User[] {
  requireWholeAdmin(actor, "manage users");
  const users = [ADMIN, ...internalsOf(store).catalog.users.values()];
  return users.map(describeUser);
}

/** Returns the user with its token, which is not stored and so is shown only this once. */
export async function addUser(
  store: Store,
  actor: Actor,
  input: User,
): Promise<User & { token: string }> {
  requireWholeAdmin(actor, "manage users");
  store.refuseIfUnwritable();
  const user = {
    name: foldName(input.name),
    role: input.role,
    files: input.files?.map(foldName),
    expires: expiryOf(store, input.expires),
  };
  const token = newToken();
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    if (user.name === ADMIN.name || internalsOf(store).catalog.users.has(user.name)) {
      throw new StoreError(
        "user-exists",
        `The user ${user.name} exists. Remove it, or use another name.`,
      );
    }
    return { op: "add-user", user: { ...user, tokenHash: hashToken(token) } };
  });
  return { ...user, token };
}

export async function removeUser(store: Store, actor: Actor, name: string): Promise<void> {
  await changeUser(store, actor, name, "be removed", ({ name }) => ({ op: "remove-user", name }));
}

/**
 * Gives a user a new token, and ends the old one in the same step. The new one has the old one's
 * expiry unless `expires` gives another, or is null for none.
 */
export async function rotateToken(
  store: Store,
  actor: Actor,
  name: string,
  expires?: string | null,
): Promise<User & { token: string }> {
  const token = newToken();
  const user = await changeUser(store, actor, name, "be given a token this way", (old) => ({
    op: "rotate-token",
    name: old.name,
    tokenHash: hashToken(token),
    expires: expiryOf(store, expires === undefined ? old.expires : expires),
  }));
  return { ...user, token };
}

/** Sets when a user's present token ends. With null it does not. */
export function setExpiry(
  store: Store,
  actor: Actor,
  name: string,
  expires: string | null,
): Promise<User> {
  return changeUser(store, actor, name, "expire", ({ name }) => ({
    op: "set-expiry",
    name,
    expires: expiryOf(store, expires),
  }));
}

/** Commits an event about a user who exists, and returns the user as the event leaves it. */
async function changeUser(
  store: Store,
  actor: Actor,
  givenName: string,
  whatAdminCannot: string,
  eventOf: (user: UserEntry) => UserEvent,
): Promise<User> {
  requireWholeAdmin(actor, "manage users");
  store.refuseIfUnwritable();
  const name = foldName(givenName);
  if (name === ADMIN.name) {
    throw new StoreError(
      "forbidden",
      `The user admin cannot ${whatAdminCannot}. To change its token, replace admin.token and restart.`,
    );
  }
  const { catalog, checkpointer } = internalsOf(store);
  let changed!: User;
  await checkpointer.commitEvent(actor, () => {
    const user = catalog.users.get(name);
    if (!user) throw new StoreError("user-not-found", `There is no user named ${quote(name)}.`);
    const event = eventOf(user);
    changed = describeUser({ ...user, ...event });
    return event;
  });
  store.cursors.closeWhere(({ user }) => user.name === name && !store.knows(user));
  return changed;
}

/** An expiry as it is stored, which is in UTC. */
function expiryOf(store: Store, expires: string | null | undefined): string | undefined {
  if (!expires) return undefined;
  const time = new Date(expires);
  if (time.getTime() > store.now() && time.getUTCFullYear() <= 9999) return time.toISOString();
  throw new StoreError(
    "invalid-expiry",
    `The token would expire at ${expires}. Give as expires a time between now and the year 9999.`,
  );
}
