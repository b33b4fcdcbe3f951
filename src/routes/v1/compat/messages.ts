/** The manuals' error tables. */
import { z } from "zod";
import { COMMANDS, getMessages, listMessages } from "../../../compat/mod.ts";
import { quote } from "../../../store/mod.ts";
import { RequestError } from "../../http/problem.ts";
import { json, type Route, route } from "../../http/route.ts";

const EXAMPLE = listMessages().find(({ tables }) => tables)!;
const tableNames = z.array(z.string()).optional();

const messageSchema = z.strictObject({
  id: z.string(),
  command: z.enum(COMMANDS),
  text: z.string().describe("As the manual prints it, with its placeholders"),
  status: z.enum(["enforced", "not-raised"]),
  when: z.string().describe("The rule, or why it is not raised"),
  section: z.string().optional().describe("Of the Internal Revenue Manual"),
  shown: z.string().optional().describe("What a screen says, where that differs from text"),
  outsideTable: z.literal(true).optional().describe("A reply that no error table lists"),
  tables: tableNames.describe("The code tables that the rule consults"),
  waitsFor: tableNames.describe(
    "Those of them that are not loaded. What the rule says of them is not checked",
  ),
  madeUp: tableNames.describe("Those of them that are loaded with made-up codes"),
}).meta({ id: "Message", examples: [{ ...EXAMPLE, waitsFor: EXAMPLE.tables }] });

export const messageRoutes: Route[] = [
  route({
    id: "listMessages",
    method: "GET",
    path: "/v1/compat/messages",
    summary: "List the manuals' error tables, with the rule behind each message",
    role: "reader",
    replies: {
      200: {
        description: "Every message, by command and text",
        json: z.strictObject({ messages: z.array(messageSchema) })
          .meta({ examples: [{ messages: listMessages().slice(0, 1) }] }),
      },
    },
    problems: ["forbidden"],
    handle: async ({ store, actor }) => json({ messages: await getMessages(store, actor) }),
  }),
  route({
    id: "getMessage",
    method: "GET",
    path: "/v1/compat/messages/{id}",
    summary: "Look a message up",
    role: "reader",
    params: {
      id: { description: "As a reply gives it", example: EXAMPLE.id, problem: "message-not-found" },
    },
    replies: { 200: { description: "The message, with its rule", json: messageSchema } },
    problems: ["forbidden"],
    async handle({ store, actor, param }) {
      const wanted = param("id");
      const message = (await getMessages(store, actor)).find(({ id }) => id === wanted);
      if (message) return json(message);
      throw new RequestError(
        "message-not-found",
        `There is no message ${quote(wanted)}. GET /v1/compat/messages lists them.`,
      );
    },
  }),
];
