import { z } from "zod";
import { addUser, listUsers, removeUser, userSchema } from "../../store/mod.ts";
import { nextSchema, pageOf, pageParameters } from "../http/paging.ts";
import { json, noContent, type Route, route } from "../http/route.ts";

const example = { name: "reports", role: "reader", files: ["pub.*"] };
const userBody = userSchema.meta({ id: "User", examples: [example] });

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
    handle({ store, actor, query }) {
      const { items, next } = pageOf(listUsers(store, actor), ({ name }) => name, query);
      return json({ users: items, next });
    },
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
    async handle({ store, actor, param }) {
      await removeUser(store, actor, param("user"));
      return noContent();
    },
  }),
];
