import { quote } from "../../layout/mod.ts";
import { foldName } from "../schema/definition.ts";
import { StoreError } from "../base/errors.ts";
import { internalsOf, type Store } from "../core/store.ts";
import {
  type Actor,
  ADMIN,
  hashToken,
  newToken,
  requireWholeAdmin,
  type User,
} from "../access/users.ts";

export function listUsers(store: Store, actor: Actor): User[] {
  requireWholeAdmin(actor, "manage users");
  const users = [ADMIN, ...internalsOf(store).catalog.users.values()];
  return users.map(({ name, role, files }) => ({ name, role, files }));
}

/** Returns the user with its token, which cannot be had again. */
export async function addUser(
  store: Store,
  actor: Actor,
  input: User,
): Promise<User & { token: string }> {
  requireWholeAdmin(actor, "manage users");
  store.refuseIfUnwritable();
  const user = { name: foldName(input.name), role: input.role, files: input.files?.map(foldName) };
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

export async function removeUser(store: Store, actor: Actor, givenName: string): Promise<void> {
  requireWholeAdmin(actor, "manage users");
  store.refuseIfUnwritable();
  const name = foldName(givenName);
  if (name === ADMIN.name) {
    throw new StoreError(
      "forbidden",
      "The user admin cannot be removed. To change its token, replace admin.token and restart.",
    );
  }
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    if (internalsOf(store).catalog.users.has(name)) return { op: "remove-user", name };
    throw new StoreError("user-not-found", `There is no user named ${quote(name)}.`);
  });
  store.cursors.closeWhere(({ user }) => user.name === name);
}
