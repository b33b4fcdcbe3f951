/** The audit trail, as pages and as a feed, and the state of the shadow that holds it. */
import { z } from "zod";
import { type AuditFilter, SHADOW_STATES } from "../../shadow/mod.ts";
import { foldName, quote, requireOwnHistory } from "../../store/mod.ts";
import { changeFeed } from "./change-feed.ts";
import {
  nextSchema,
  pageParameters,
  pageToken,
  parsePageToken,
  shadowPage,
} from "../http/paging.ts";
import { RequestError } from "../http/problem.ts";
import { Flow } from "../http/reply.ts";
import { json, type Route, route } from "../http/route.ts";
import { encodingParameter, flagParameter, recordExample, recordSchema } from "../http/schemas.ts";
import { timeoutParameter } from "./queries.ts";

// A plus sign that was not escaped in the URL arrives as a blank.
const timeParameter = z.preprocess(
  (text) => String(text).replace(/ (?=\d\d:\d\d$)/, "+"),
  z.union(
    [z.iso.datetime({ offset: true }), z.iso.date()],
    "must be a time such as 2026-03-01T09:30:00Z, or a date",
  ),
).optional();

const filterParameters = {
  file: z.string().optional().describe("The file's name at the time"),
  key: z.string().optional(),
  user: z.string().optional(),
  via: z.string().optional().describe(
    "The way in, such as rest, dap, cobol, compat, job or server",
  ),
  op: z.string().optional(),
  since: timeParameter.describe("Inclusive; a date is a day in UTC"),
  until: timeParameter.describe("Inclusive"),
  ...encodingParameter,
};

const entrySchema = z.strictObject({
  seq: z.int().describe("Counts all changes, from 1. A restore skips far ahead"),
  time: z.iso.datetime(),
  user: z.string(),
  via: z.string(),
  origin: z.string().optional().describe("A screen's terminal, or a link's node and user"),
  op: z.string().describe("insert, rewrite or delete for a record; later releases may add others"),
  file: z.string().nullable(),
  key: z.string().nullable(),
  encoding: recordSchema.shape.encoding,
  before: recordSchema.nullable(),
  after: recordSchema.nullable(),
  details: z.looseObject({}).optional().describe("Of an entry that is not a record's change"),
}).meta({ id: "AuditEntry" });

const entryExample = {
  seq: 2,
  time: "2026-03-01T09:30:00.000Z",
  user: "admin",
  via: "rest",
  op: "insert",
  file: "people",
  key: "ADAMS",
  before: null,
  after: recordExample,
};

const theStatus = {
  description: "The shadow's state",
  json: z.strictObject({
    state: z.enum(SHADOW_STATES),
    journalSeq: z.int().describe("The last durable change"),
    appliedSeq: z.int().describe("The last change that the shadow has"),
    lag: z.int(),
    loading: z.array(z.strictObject({ file: z.string(), loaded: z.int(), records: z.int() })),
    error: z.string().optional().describe("Why it has stopped; it keeps trying"),
  }).meta({
    id: "ShadowStatus",
    examples: [{ state: "ready", journalSeq: 2, appliedSeq: 2, lag: 0, loading: [] }],
  }),
};

function filterOf(query: z.infer<z.ZodObject<typeof filterParameters>>): AuditFilter {
  const { file, key, user, via, op, since, until, encoding } = query;
  return {
    file: file && foldName(file),
    key,
    user: user && foldName(user),
    via,
    op,
    sinceMs: since ? Date.parse(since) : undefined,
    untilMs: until ? Date.parse(until.includes("T") ? until : `${until}T23:59:59.999Z`) : undefined,
    encoding,
  };
}

function parseSeq(text: string, what: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new RequestError(
    "invalid-parameter",
    `${what} is not from the audit trail: ${quote(text)}.`,
  );
}

export const auditRoutes: Route[] = [
  route({
    id: "listAudit",
    method: "GET",
    path: "/v1/audit",
    summary: "Read the audit trail, oldest first",
    role: "admin",
    query: z.strictObject({
      ...filterParameters,
      reverse: flagParameter,
      ...pageParameters,
      ...timeoutParameter,
    }),
    replies: {
      200: {
        description: "A page of entries",
        json: z.strictObject({ entries: z.array(entrySchema), next: nextSchema })
          .meta({ examples: [{ entries: [entryExample], next: null }] }),
      },
    },
    problems: ["history-gone", "invalid-encoding", "query-timeout"],
    async handle({ store, shadow, actor, query, share }) {
      const { limit, reverse, timeoutMs } = query;
      const mark = parsePageToken(query.page);
      const afterSeq = mark && parseSeq(new TextDecoder().decode(mark), "The page");
      if (afterSeq) requireOwnHistory(store, afterSeq);
      const { entries, more } = await shadow.audit(actor, {
        ...filterOf(query),
        reverse,
        afterSeq,
        timeoutMs,
        ...shadowPage(share.pageBytes(), limit, store.files()),
      });
      const last = new TextEncoder().encode(String(entries.at(-1)?.seq));
      return json({ entries, next: more ? pageToken(last) : null });
    },
  }),
  route({
    id: "followChanges",
    method: "GET",
    path: "/v1/changes",
    summary: "Follow the audit trail as server-sent events",
    description: "An event's id is its entry's `seq`, and its data the entry. " +
      "The feed starts with the oldest entry unless told otherwise.",
    role: "admin",
    query: z.strictObject({
      after: z.string().optional().describe("The `seq` to start after, or `now`"),
      ...filterParameters,
    }),
    headers: { "Last-Event-ID": "The `seq` to resume after; it overrides `after`" },
    replies: { 200: { description: "Events without end", raw: ["text/event-stream"] } },
    problems: ["history-gone", "invalid-encoding"],
    async handle(call) {
      const { durableSeq } = call.store;
      const after = call.request.headers.get("last-event-id") || call.query.after;
      const afterSeq = after === "now" ? durableSeq : after ? parseSeq(after, "The id") : undefined;
      if (afterSeq) requireOwnHistory(call.store, afterSeq);
      if (afterSeq && afterSeq > durableSeq) {
        throw new RequestError(
          "invalid-parameter",
          `There is no change ${afterSeq} to resume after; the last is ${durableSeq}.`,
        );
      }
      return new Flow(await changeFeed(call, filterOf(call.query), afterSeq), {
        headers: { "content-type": "text/event-stream", "cache-control": "no-store" },
      });
    },
  }),
  route({
    id: "getShadow",
    method: "GET",
    path: "/v1/shadow",
    summary: "Show the shadow's state and lag",
    role: "admin",
    replies: { 200: theStatus },
    handle: ({ shadow, actor }) => json(shadow.status(actor)),
  }),
  route({
    id: "rebuildShadow",
    method: "POST",
    path: "/v1/shadow/rebuild",
    summary: "Rebuild the shadow from the images and the journal",
    role: "admin",
    replies: { 202: { ...theStatus, description: "The rebuild has begun" } },
    handle({ shadow, actor }) {
      shadow.rebuild(actor);
      return json(shadow.status(actor), 202);
    },
  }),
];
