/** Questions about one file that only the shadow can answer. */
import { z } from "zod";
import {
  MAX_ORDER_FIELDS,
  MAX_PAGE_GROUPS,
  MAX_SUMS,
  MAX_TIMEOUT_MS,
  orderBySchema,
  type Page,
  putRules,
  searchSchema,
  visibleRules,
  whereSchema,
} from "../../shadow/mod.ts";
import { MAX_PAGE_RECORDS, MAX_RULES, ruleSchema } from "../../store/mod.ts";
import { fileEtag, filePrecondition } from "../http/conditions.ts";
import {
  DEFAULT_LIMIT,
  nextSchema,
  pageParameters,
  pageToken,
  parsePageToken,
  shadowPage,
} from "../http/paging.ts";
import { type Call, json, type Route, route } from "../http/route.ts";
import { countParameter, encodingParameter, recordSchema } from "../http/schemas.ts";

const TIMEOUT = "A time limit, after which the work is dropped and the reply is `query-timeout`";
export const timeoutParameter = {
  timeoutMs: countParameter(MAX_TIMEOUT_MS).optional().describe(TIMEOUT),
};

const where = whereSchema.meta({ id: "Conditions" });
const page = pageParameters.page.nullable();
const timeoutMs = z.int().min(1).max(MAX_TIMEOUT_MS).optional().describe(TIMEOUT);
const base64Mark = recordSchema.shape.encoding;
const exampleWhere = [{ field: "BALANCE", op: "lt", value: "0" }];

const rulesBody = z.strictObject({ rules: z.array(ruleSchema).max(MAX_RULES) }).meta({
  id: "Rules",
  examples: [{
    rules: [
      { kind: "range", field: "BALANCE", min: "0" },
      { kind: "references", field: "BRANCH", file: "branches" },
    ],
  }],
});

function nextOf({ last }: Page<unknown>): string | null {
  return last ? pageToken(last) : null;
}

function rulesReply({ store, actor, param }: Call<unknown, unknown>): Response {
  const file = store.file(actor, param("name"));
  return json({ rules: visibleRules(actor, file.rules) }, 200, { etag: fileEtag(file) });
}

export const queryRoutes: Route[] = [
  route({
    id: "queryRecords",
    method: "POST",
    path: "/v1/files/{name}/query",
    summary: "Find records by their fields",
    role: "reader",
    query: z.strictObject(encodingParameter),
    body: z.strictObject({
      where,
      search: searchSchema,
      orderBy: orderBySchema.optional().describe("The key unless given, which also breaks ties"),
      limit: z.int().min(1).max(MAX_PAGE_RECORDS).default(DEFAULT_LIMIT),
      page,
      timeoutMs,
      explain: z.boolean().optional().describe("Adds SQLite's query plan to the reply"),
    }).meta({ examples: [{ where: exampleWhere, orderBy: "-BALANCE", limit: 10 }] }),
    replies: {
      200: {
        description: "A page of records",
        json: z.strictObject({
          records: z.array(recordSchema),
          next: nextSchema,
          plan: z.array(z.string()).optional(),
        }).meta({
          examples: [{ records: [{ key: "7", fields: { BALANCE: "-919.00" } }], next: null }],
        }),
      },
    },
    problems: ["query-timeout"],
    async handle({ store, shadow, actor, param, query, body, share }) {
      const after = parsePageToken(body.page ?? undefined);
      const asked = {
        ...body,
        ...query,
        after,
        ...shadowPage(share.pageBytes(), body.limit, [store.file(actor, param("name"))]),
      };
      const found = await shadow.query(actor, param("name"), asked);
      return json({ records: found.items, next: nextOf(found), plan: found.plan });
    },
  }),
  route({
    id: "totalRecords",
    method: "POST",
    path: "/v1/files/{name}/totals",
    summary: "Count records and add up fields, by group",
    role: "reader",
    query: z.strictObject(encodingParameter),
    body: z.strictObject({
      where,
      search: searchSchema,
      groupBy: z.array(z.string()).max(MAX_ORDER_FIELDS).default([]),
      sum: z.array(z.string()).max(MAX_SUMS).default([]),
      limit: z.int().min(1).max(MAX_PAGE_GROUPS).default(MAX_PAGE_GROUPS),
      page,
      timeoutMs,
    }).meta({ examples: [{ where: exampleWhere, groupBy: ["BRANCH"], sum: ["BALANCE"] }] }),
    replies: {
      200: {
        description: "A page of groups, in the order of their values",
        json: z.strictObject({
          groups: z.array(z.strictObject({
            by: z.record(z.string(), z.union([z.string(), z.number(), z.null()])),
            count: z.int(),
            sums: z.record(z.string(), z.string()).describe("Exact decimals"),
            encoding: base64Mark,
          })),
          next: nextSchema,
        }).meta({
          examples: [{
            groups: [{ by: { BRANCH: "N1" }, count: 2, sums: { BALANCE: "-931.50" } }],
            next: null,
          }],
        }),
      },
    },
    problems: ["query-timeout"],
    async handle({ shadow, actor, param, query, body, share }) {
      const after = parsePageToken(body.page ?? undefined);
      const asked = { ...body, ...query, after, maxBytes: share.pageBytes() };
      const found = await shadow.totals(actor, param("name"), asked);
      return json({ groups: found.items, next: nextOf(found) });
    },
  }),
  route({
    id: "getRules",
    method: "GET",
    path: "/v1/files/{name}/rules",
    summary: "Show a file's rules",
    role: "reader",
    replies: { 200: { description: "The rules", json: rulesBody } },
    handle: rulesReply,
  }),
  route({
    id: "putRules",
    method: "PUT",
    path: "/v1/files/{name}/rules",
    summary: "Set a file's rules",
    description: "A rule refuses no write: a record that breaks it is listed as a violation.",
    role: "admin",
    body: rulesBody,
    ownConditions: true,
    replies: { 200: { description: "The rules", json: rulesBody } },
    async handle(call) {
      await putRules(call.store, call.actor, call.param("name"), call.body.rules, {
        precondition: filePrecondition(call.request),
      });
      return rulesReply(call);
    },
    replay: rulesReply,
  }),
  route({
    id: "listViolations",
    method: "GET",
    path: "/v1/files/{name}/violations",
    summary: "List broken rules and invalid fields, in key order",
    role: "reader",
    query: z.strictObject({ ...pageParameters, ...encodingParameter, ...timeoutParameter }),
    replies: {
      200: {
        description: "A page of violations",
        json: z.strictObject({
          violations: z.array(z.strictObject({
            key: z.string(),
            encoding: base64Mark,
            field: z.string(),
            kind: z.string().describe("The rule's, or invalid"),
            detail: z.string(),
          })),
          next: nextSchema,
        }).meta({
          examples: [{
            violations: [{
              key: "7",
              field: "BRANCH",
              kind: "references",
              detail: 'BRANCH is "N9", which is no key of branches.',
            }],
            next: null,
          }],
        }),
      },
    },
    problems: ["invalid-query", "query-timeout"],
    async handle({ store, shadow, actor, param, query, share }) {
      const after = parsePageToken(query.page);
      const asked = {
        ...query,
        after,
        ...shadowPage(share.pageBytes(), query.limit, [store.file(actor, param("name"))]),
      };
      const found = await shadow.violations(actor, param("name"), asked);
      return json({ violations: found.items, next: nextOf(found) });
    },
  }),
];
