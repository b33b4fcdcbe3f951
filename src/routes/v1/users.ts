import { z } from "zod";
import {
  addUser,
  ADMIN,
  foldName,
  listUsers,
  quote,
  removeUser,
  StoreError,
  userSchema,
} from "../../store/mod.ts";
import { nextSchema, pageParameters, pageReply } from "../http/paging.ts";
import { type Call, json, noContent, type Route, route, type Target } from "../http/route.ts";

const example = { name: "reports", role: "reader", files: ["pub.*"] };
const userBody = userSchema.meta({ id: "User", examples: [example] });

function namedUser({ store, actor, param }: Call<unknown, unknown>): Target {
  const wanted = foldName(param("user"));
  if (wanted === ADMIN.name || listUsers(store, actor).some(({ name }) => name === wanted)) {
    return {};
  }
  throw new StoreError("user-not-found", `There is no user named ${quote(param("user"))}.`);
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
    replies: {
      201: {
        description: "The user, with a token that is shown only this once",
        json: userSchema.extend({ token: z.string() }).meta({
          examples: [{ ...example, token: "ksam_..." }],
        }),
      },
    },
    problems: ["user-exists"],
    handle: async ({ store, actor, body }) =>
      json(await addUser(store, actor, body), 201, { "cache-control": "no-store" }),
  }),
  route({
    id: "removeUser",
    method: "DELETE",
    path: "/v1/users/{user}",
    summary: "Remove a user, whose token stops working at once",
    role: "admin",
    replies: { 204: { description: "The user is gone" } },
    problems: ["user-not-found"],
    target: namedUser,
    async handle({ store, actor, param }) {
      await removeUser(store, actor, param("user"));
      return noContent();
    },
  }),
];
