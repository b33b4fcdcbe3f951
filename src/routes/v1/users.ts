import { z } from "zod";
import {
  addUser,
  expirySchema,
  foldName,
  listUsers,
  quote,
  removeUser,
  rotateToken,
  setExpiry,
  StoreError,
  type User,
  userSchema,
} from "../../store/mod.ts";
import { nextSchema, pageParameters, pageReply } from "../http/paging.ts";
import { type Call, json, noContent, type Route, route, type Target } from "../http/route.ts";

const example = { name: "reports", role: "reader", files: ["pub.*"] };
const userBody = userSchema.meta({ id: "User", examples: [example] });

const EXPIRY_EXAMPLE = { expires: "2099-01-01T00:00:00.000Z" };
const withToken = {
  description: "The user, with a token that is shown only this once",
  json: userSchema.extend({ token: z.string() }).meta({
    examples: [{ ...example, token: "ksam_..." }],
  }),
};
const NO_STORE = { "cache-control": "no-store" };

function namedUser({ store, actor, param }: Call<unknown, unknown>): User {
  const wanted = foldName(param("user"));
  const user = listUsers(store, actor).find(({ name }) => name === wanted);
  if (user) return user;
  throw new StoreError("user-not-found", `There is no user named ${quote(param("user"))}.`);
}

/** A user has no ETag, so a precondition can ask only whether it exists. */
function target(call: Call<unknown, unknown>): Target {
  namedUser(call);
  return {};
}

export const userRoutes: Route[] = [
  route({
    id: "listUsers",
    method: "GET",
    path: "/v1/users",
    summary: "List the users, by name",
    role: "admin",
    query: z.strictObject(pageParameters),
    replies: {
      200: {
        description: "A page of users",
        json: z.strictObject({ users: z.array(userBody), next: nextSchema })
          .meta({ examples: [{ users: [example], next: null }] }),
      },
    },
    handle: (call) =>
      pageReply(call, "users", listUsers(call.store, call.actor), ({ name }) => name),
  }),
  route({
    id: "addUser",
    method: "POST",
    path: "/v1/users",
    summary: "Add a user",
    role: "admin",
    body: userBody,
    replies: { 201: withToken },
    problems: ["user-exists", "invalid-expiry"],
    handle: async ({ store, actor, body }) =>
      json(await addUser(store, actor, body), 201, NO_STORE),
  }),
  route({
    id: "rotateToken",
    method: "POST",
    path: "/v1/users/{user}/token",
    summary: "Give a user a new token, and end the old one at once",
    description: "The new token has the old one's expiry, unless the body gives another or null.",
    role: "admin",
    body: z.strictObject({ expires: expirySchema.nullish() }).meta({ examples: [EXPIRY_EXAMPLE] }),
    replies: { 200: withToken },
    problems: ["user-not-found", "invalid-expiry"],
    target,
    handle: async ({ store, actor, param, body }) =>
      json(await rotateToken(store, actor, param("user"), body.expires), 200, NO_STORE),
  }),
  route({
    id: "setExpiry",
    method: "PATCH",
    path: "/v1/users/{user}",
    summary: "Set when a user's token expires",
    description: "With null it does not. A token that has expired works again.",
    role: "admin",
    body: z.strictObject({ expires: expirySchema.nullable() }).meta({ examples: [EXPIRY_EXAMPLE] }),
    replies: { 200: { description: "The user", json: userBody } },
    problems: ["user-not-found", "invalid-expiry"],
    target,
    handle: async ({ store, actor, param, body }) =>
      json(await setExpiry(store, actor, param("user"), body.expires)),
    replay: (call) => json(namedUser(call)),
  }),
  route({
    id: "removeUser",
    method: "DELETE",
    path: "/v1/users/{user}",
    summary: "Remove a user, whose token stops working at once",
    role: "admin",
    replies: { 204: { description: "The user is gone" } },
    problems: ["user-not-found"],
    target,
    async handle({ store, actor, param }) {
      await removeUser(store, actor, param("user"));
      return noContent();
    },
    replay: noContent,
  }),
];
