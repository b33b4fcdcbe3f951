/** The command codes themselves: as screens, as JSON, and their error tables. */
import { z } from "zod";
import {
  am424Of,
  am424Schema,
  type Command,
  COMMANDS,
  compatActor,
  listMessages,
  type Outcome,
  ScreenError,
  type ShownScreen,
  transmitRequest,
  transmitScreen,
  tschgOf,
  tschgSchema,
  tsclsOf,
  tsclsSchema,
} from "../../compat/mod.ts";
import { StoreError } from "../../store/mod.ts";
import { readJson, readStart } from "../http/json-body.ts";
import {
  compatStateRoutes,
  PARTNER,
  PARTNERSHIP,
  TERMINAL_PARAMETER,
  terminalIdOf,
} from "./compat-state.ts";
import { RequestError } from "../http/problem.ts";
import { json, type Route, route } from "../http/route.ts";
import { validate } from "../http/validate.ts";

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const MAX_SCREEN_BYTES = 16 * 1024;
const UTF16_MARKS = new Map([[0xfffe, "utf-16le"], [0xfeff, "utf-16be"]]);
const utf8 = new TextDecoder();

const CLOSING = "TSCLS 000-10-0001 30201612";
const CLOSED = { id: "tscls.request-completed", text: "REQUEST COMPLETED" };
const updated = (command: string): object => ({
  id: `${command}.request-completed-updates-nnnn`,
  text: "REQUEST COMPLETED/UPDATES 0001",
});

const noticesSchema = z.array(
  z.strictObject({
    id: z.string().describe("As in GET /v1/compat/messages"),
    text: z.string().describe("In full, even where the screen cuts it"),
  }).meta({ id: "Notice" }),
);

const screenSchema = z.strictObject({
  screen: z.array(z.string()).describe("Up to 24 lines of up to 80 columns"),
})
  .meta({ examples: [{ screen: [CLOSING] }] });

const screenRoute = route({
  id: "transmitScreen",
  method: "POST",
  path: "/v1/compat/terminals/{id}/screen",
  summary: "Transmit a screen",
  description:
    "Text gives text. With Content-Type: application/json, JSON gives JSON. The status is 200 whatever the verdict.",
  role: "writer",
  params: TERMINAL_PARAMETER,
  body: screenSchema,
  rawBody: "A TSCHG, TSCLS or AM424 screen. Lines may be short or missing, and in lower case.",
  replies: {
    200: {
      description: "The screen as it comes back: 24 lines of 80 columns",
      raw: ["text/plain"],
      json: z.strictObject({
        ok: z.boolean(),
        messages: noticesSchema,
        screen: z.array(z.string()),
      }).meta({
        examples: [{
          ok: true,
          messages: [CLOSED],
          screen: Array.from(
            { length: 24 },
            (_, i) => (i === 0 ? CLOSING : i === 12 ? CLOSED.text : "").padEnd(80),
          ),
        }],
      }),
    },
  },
  problems: ["invalid-screen"],
  async handle(call) {
    const { store, actor, request, param } = call;
    const terminal = terminalIdOf(param("id"));
    // Of a body that is too long for a screen, its start is enough to name the place at fault.
    const sent = isJson(request)
      ? validate(screenSchema, await readJson(call), "property", true).screen
      : textOf(await readStart(call, MAX_SCREEN_BYTES));
    try {
      const { outcome: { ok, messages }, screen } = await transmitScreen(
        store,
        actor,
        terminal,
        sent,
      );
      return screenReply(request, { ok, messages, screen: screen.padded });
    } catch (error) {
      throw error instanceof ScreenError
        ? new RequestError("invalid-screen", error.message)
        : error;
    }
  },
  replay: ({ request }, shown: ShownScreen) => screenReply(request, shown),
});

function isJson({ headers }: Request): boolean {
  return JSON_TYPE.test(headers.get("content-type") ?? "");
}

function screenReply(request: Request, shown: ShownScreen): Response {
  if (isJson(request)) return json(shown);
  return new Response(`${shown.screen.join("\n")}\n`, {
    headers: { "content-type": "text/plain" },
  });
}

/** Takes UTF-16 by its byte-order mark, as Windows saves text. */
function textOf(bytes: Uint8Array): string {
  const mark = bytes[0]! << 8 | bytes[1]!;
  const label = UTF16_MARKS.get(mark);
  const text = (label ? new TextDecoder(label) : utf8).decode(bytes);
  if (!/^\s*\{\s*"screen"/.test(text)) return text;
  throw new RequestError(
    "invalid-screen",
    "Line 1 starts with JSON. Send the header Content-Type: application/json with it, or send the screen as text.",
  );
}

function commandRoute<Body extends { terminal: string }>(
  name: string,
  summary: string,
  schema: z.ZodType<Body>,
  commandOf: (body: Body) => Command,
  examples: { request: object; reply: object },
): Route {
  return route({
    id: name,
    method: "POST",
    path: `/v1/compat/${name}`,
    summary,
    description:
      "The rules are the screen's. A refusal is a 422 with the code command-refused, the messages, and the " +
      "path of the field at fault; for AM424 also stored, the indexes of the entries before it that were kept.",
    role: "writer",
    body: schema.meta({ examples: [examples.request] }),
    replies: {
      200: {
        description: "It was accepted. Any warnings follow the first message",
        json: z.strictObject({
          ok: z.literal(true),
          messages: noticesSchema,
          stored: z.array(z.int()).optional().describe(
            "For AM424, the indexes of the entries that were stored",
          ),
        }).meta({ examples: [{ ok: true, ...examples.reply }] }),
      },
    },
    problems: ["command-refused"],
    handle: async ({ store, actor, body }) =>
      replyTo(await transmitRequest(store, actor, body, commandOf(body))),
    replay: (_, outcome: Outcome) => replyTo(outcome),
  });
}

function replyTo({ ok, messages, field, stored, toVerify, failure }: Outcome): Response {
  if (ok) return json({ ok, messages, stored });
  const facts = { ok, messages, field, stored };
  const text = messages[0]!.text.replace(/\.$/, "");
  if (failure) {
    throw new StoreError(failure.code, `${text}. ${failure.message}`, {
      ...failure.facts,
      ...facts,
    });
  }
  const wayOut = toVerify ? "Send the same request again, or add verified: true." : `See ${field}.`;
  const kept = stored?.length
    ? `These entries were stored: ${stored.join(", ")}.`
    : "Nothing was changed.";
  throw new RequestError("command-refused", `${text}. ${wayOut} ${kept}`, {}, facts);
}

const messagesRoute = route({
  id: "listMessages",
  method: "GET",
  path: "/v1/compat/messages",
  summary: "List the manuals' error tables, with the rule behind each message",
  role: "reader",
  replies: {
    200: {
      description: "Every message, by command and text",
      json: z.strictObject({
        messages: z.array(z.strictObject({
          id: z.string(),
          command: z.enum(COMMANDS),
          text: z.string().describe("As the manual prints it, with its placeholders"),
          status: z.enum(["enforced", "not-raised"]),
          when: z.string().describe("The rule, or why it is not raised"),
          shown: z.string().optional().describe("What a screen says, where that differs from text"),
          outsideTable: z.literal(true).optional().describe("A reply that no error table lists"),
        })),
      }).meta({ examples: [{ messages: listMessages().slice(0, 1) }] }),
    },
  },
  problems: ["forbidden"],
  handle({ actor }) {
    compatActor(actor);
    return json({ messages: listMessages() });
  },
});

export const compatRoutes: Route[] = [
  screenRoute,
  commandRoute("tschg", "Send a TSCHG, with named fields", tschgSchema, tschgOf, {
    request: {
      type: "I",
      partnership: PARTNERSHIP,
      keyCase: "S",
      partner: PARTNER,
      items: { "05": "11111111$2500T3.5", "06": ".25" },
    },
    reply: { messages: [updated("tschg")] },
  }),
  commandRoute("tscls", "Send a TSCLS or TSCLSE, with named fields", tsclsSchema, tsclsOf, {
    request: { partner: { ...PARTNER, tin: "000-10-0002" } },
    reply: { messages: [CLOSED] },
  }),
  commandRoute("am424", "Send an AM424 of any modifier, with named fields", am424Schema, am424Of, {
    request: {
      source: "64",
      pbc: "295",
      sbc: "00000",
      egc: "5400",
      mft: "30",
      status: "12",
      entries: [{
        tin: PARTNER.tin,
        nameControl: "ADAM",
        taxPeriod: PARTNER.taxPeriod,
        activityCode: "272",
      }],
    },
    reply: { messages: [updated("am424")], stored: [0] },
  }),
  messagesRoute,
  ...compatStateRoutes,
];
