/** Who is asking, and the link with which `ksam serve` opens the console. */
import { z } from "zod";
import { describeUser, userSchema } from "../../store/mod.ts";
import { RequestError } from "../http/problem.ts";
import { json, type Route, route } from "../http/route.ts";

export const signInRoutes: Route[] = [
  route({
    id: "getMe",
    method: "GET",
    path: "/v1/me",
    summary: "Show whose token this is",
    role: "reader",
    replies: {
      200: {
        description: "The user",
        json: userSchema.meta({ examples: [{ name: "admin", role: "admin" }] }),
      },
    },
    handle: ({ actor }) => json(describeUser(actor.user)),
  }),
  route({
    id: "signIn",
    method: "POST",
    path: "/sign-in",
    summary: "Trade the code of the console's link for a token",
    description:
      "A code works once, within 15 minutes. The token is the admin's until the server stops.",
    role: "anyone",
    body: z.strictObject({ code: z.string() }).meta({
      examples: [{ code: "q83vEjRWeJCrze8SNFZ4kA" }],
    }),
    replies: {
      200: {
        description: "The token",
        json: z.strictObject({ token: z.string() }).meta({ examples: [{ token: "ksam_..." }] }),
      },
    },
    problems: ["unauthorized"],
    handle({ store, body }) {
      const token = store.admin.redeem(body.code);
      if (token) return json({ token }, 200, { "cache-control": "no-store" });
      throw new RequestError(
        "unauthorized",
        "This link has been used, or is over 15 minutes old. Sign in with a token instead.",
      );
    },
  }),
];
