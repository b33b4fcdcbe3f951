/** The command codes themselves: as screens and as JSON. */
import { z } from "zod";
import {
  am424Of,
  am424Schema,
  encodingOf,
  type Outcome,
  type PlacedCommand,
  ScreenError,
  type ShownScreen,
  transmitRequest,
  transmitScreen,
  tschgOf,
  tschgSchema,
  tsclsOf,
  tsclsSchema,
} from "../../../compat/mod.ts";
import { StoreError } from "../../../store/mod.ts";
import { readJson, readStart } from "../../http/json-body.ts";
import { PARTNER, PARTNERSHIP, TERMINAL_PARAMETER, terminalIdOf } from "./state.ts";
import { RequestError } from "../../http/problem.ts";
import { json, type Route, route } from "../../http/route.ts";
import { validate } from "../../http/validate.ts";

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const MAX_SCREEN_BYTES = 16 * 1024;
const SCREEN_CHARACTERS = 24 * 80;

const CLOSING = "TSCLS 000-10-0001 30201612";
const CLOSED = {
  id: "tscls.request-completed",
  text: "REQUEST COMPLETED",
  rule: "The partner was closed.",
  section: "IRM 2.2.7.2",
};
const updated = (command: string): object => ({
  id: `${command}.request-completed-updates-nnnn`,
  text: "REQUEST COMPLETED/UPDATES 0001",
  rule: "All was stored.",
});

const noticesSchema = z.array(
  z.strictObject({
    id: z.string().describe("As in GET /v1/compat/messages"),
    text: z.string().describe("In full, even where the screen cuts it"),
    rule: z.string().describe("Why it is given"),
    section: z.string().optional().describe("Of the Internal Revenue Manual"),
    field: z.string().optional().describe("The path of the field at fault, in the command's JSON"),
    line: z.int().optional().describe("That field's line on the screen, from 1"),
    columns: z.array(z.int()).length(2).optional().describe("Its first and last column, from 1"),
  }).meta({ id: "Notice" }),
);

export const shownSchema = z.strictObject({
  ok: z.boolean(),
  messages: noticesSchema,
  entry: z.int().optional().describe("The index of the entry or investor that is marked, from 0"),
  entryLine: z.int().optional().describe("Its line"),
  hints: z.array(z.strictObject({ line: z.int(), aligned: z.string() })).optional()
    .describe("Each line whose fields are out of their columns, as it should be"),
  screen: z.array(z.string()),
});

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
    "Text gives text, unless Accept prefers application/json. With Content-Type: application/json, " +
    "JSON gives JSON. The status is 200 whatever the verdict. The header Screen-Hint has the first " +
    "hint, if there is one: the aligned line in quotes, and its number.",
  role: "writer",
  params: TERMINAL_PARAMETER,
  body: screenSchema,
  rawBody: "A TSCHG, TSCLS or AM424 screen. Lines may be short or missing, and in lower case.",
  replies: {
    200: {
      description: "The screen as it comes back: 24 lines of 80 columns",
      raw: ["text/plain"],
      headers: {
        "Screen-Verdict": "accepted or refused",
        "Screen-Message": "The id of the first message",
      },
      json: shownSchema.meta({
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
      return screenReply(request, (await transmitScreen(store, actor, terminal, sent)).shown);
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

/** Whether Accept ranks JSON above text. Of two equal weights, the more exact range wins. */
function prefersJson({ headers }: Request): boolean {
  const weights = new Map(
    (headers.get("accept") ?? "").toLowerCase().split(",").map((range) => [
      range.split(";")[0]!.trim(),
      Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1),
    ]),
  );
  const rank = (type: string, subtype: string): [weight: number, vagueness: number] => {
    const ranges = [`${type}/${subtype}`, `${type}/*`, "*/*"];
    const at = ranges.findIndex((range) => weights.has(range));
    return [weights.get(ranges[at]!) ?? 0, at];
  };
  const [json, text] = [rank("application", "json"), rank("text", "plain")];
  return json[0] > text[0] || (json[0] > 0 && json[0] === text[0] && json[1] < text[1]);
}

function screenReply(request: Request, shown: ShownScreen): Response {
  const headers: Record<string, string> = {
    "screen-verdict": shown.ok ? "accepted" : "refused",
    "screen-message": shown.messages[0]!.id,
  };
  // A screen is printable ASCII, so this is a string and a parameter as RFC 9651 writes them.
  const hint = shown.hints?.[0];
  if (hint) headers["screen-hint"] = `${JSON.stringify(hint.aligned)};line=${hint.line}`;
  if (isJson(request) || prefersJson(request)) return json(shown, 200, headers);
  const response = new Response(`${shown.screen.join("\n")}\n`);
  response.headers.set("content-type", "text/plain");
  for (const name in headers) response.headers.set(name, headers[name]!);
  return response;
}

/** Takes UTF-16 by its byte-order mark, as Windows saves text. */
function textOf(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // What was not read must not pass for blanks. Any other fault is for the screen to name.
  if (bytes.length > MAX_SCREEN_BYTES && text.replace(/\s/g, "").length <= SCREEN_CHARACTERS) {
    throw new RequestError(
      "invalid-screen",
      `The screen has over ${MAX_SCREEN_BYTES} bytes. Leave out the blanks beyond column 80 and line 24.`,
    );
  }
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
  commandOf: (body: Body) => PlacedCommand,
  examples: { request: object; reply: object },
): Route {
  return route({
    id: name,
    method: "POST",
    path: `/v1/compat/${name}`,
    summary,
    description:
      "The rules are the screen's. A refusal is a 422 with the code command-refused, the messages, and the " +
      "path of the field at fault. Of a batch it has entry, the index at which it stopped, and for AM424 " +
      "stored, the indexes of the entries before it that were kept.",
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

function replyTo({ ok, messages, field, entry, stored, toVerify, failure }: Outcome): Response {
  if (ok) return json({ ok, messages, stored });
  const facts = { ok, messages, field, entry, stored };
  const text = messages[0]!.text.replace(/\.$/, "");
  if (failure) {
    throw new StoreError(failure.code, `${text}. ${failure.message}`, {
      ...failure.facts,
      ...facts,
    });
  }
  // Only AM424 says what it stored, and the batch of TSCHG is its investors.
  const member = `${stored ? "entries" : "investors"}.${entry}`;
  const stop = entry === undefined || field?.startsWith(member) ? "" : ` It stopped at ${member}.`;
  const wayOut = toVerify
    ? "Send the same request again, or add verified: true."
    : `See ${field}.${stop}`;
  const kept = stored?.length
    ? `These entries were stored: ${stored.join(", ")}.`
    : "Nothing was changed.";
  throw new RequestError("command-refused", `${text}. ${wayOut} ${kept}`, {}, facts);
}

export const commandRoutes: Route[] = [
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
];
