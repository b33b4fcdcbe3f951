/** What surrounds the command codes: terminals, scenarios, accounts, the batch cycle. */
import { z } from "zod";
import {
  compatActor,
  dateSchema,
  deleteTerminal,
  EXAMPLES,
  getAccount,
  getScenario,
  getTerminal,
  loadDemo,
  loadScenario,
  MAX_HANDED_OVER,
  patchTerminal,
  putTerminal,
  runEndOfDay,
  SCENARIO_PAGE,
  scenarioSchema,
  terminalIdSchema,
  terminalPatchSchema,
  terminalSchema,
  tinSchema,
} from "../../../compat/mod.ts";
import { json, noContent, type Route, route } from "../../http/route.ts";
import { validate } from "../../http/validate.ts";

export const TERMINAL_PARAMETER = {
  id: { description: "Any id; a terminal need not be defined", example: "desk-1" },
};
export function terminalIdOf(id: string): string {
  return validate(terminalIdSchema, id, "path parameter");
}

export const PARTNERSHIP = { tin: "00-1000001", mft: "06", taxPeriod: "201612" };
export const PARTNER = { tin: "000-10-0001", mft: "30", taxPeriod: "201612" };
const LINKAGE = { partner: PARTNER, partnership: PARTNERSHIP };
const TC_424 = {
  ...PARTNER,
  sequence: 1,
  type: "TC424",
  recordCode: "FA",
  masterFile: "IMF",
  date: "2020-01-06",
};
const TERMINAL = { type: "service-center", campus: "OSC", pbcs: ["295"], date: "2020-01-06" };
const LOADED = { partnerships: 1, partners: 1, linkages: 1, masterFile: 1, aims: 0 };

const terminalReply = {
  description: "The terminal, with its update counters",
  json: terminalSchema.extend({
    id: z.string(),
    counters: z.strictObject({ tschg: z.int(), am424: z.int() }),
  })
    .meta({
      id: "Terminal",
      examples: [{ id: "desk-1", ...TERMINAL, counters: { tschg: 0, am424: 3 } }],
    }),
};

const loadedSchema = z.object({
  partnerships: z.int(),
  partners: z.int(),
  linkages: z.int(),
  masterFile: z.int(),
  aims: z.int(),
}).catchall(z.int().describe("Any other list that was given, and tables"))
  .meta({ id: "ScenarioCounts", examples: [LOADED] });

const SCENARIO = {
  partnerships: [PARTNERSHIP],
  partners: [{ ...PARTNER, pbc: "295" }],
  linkages: [LINKAGE],
  masterFile: [{ ...PARTNER, nameControl: "ADAM" }],
};

export const stateSchema = z.looseObject({
  reset: z.literal("all").optional(),
  next: z.string().optional().describe("The `page` of the next page, if there is one"),
}).describe("With the tables and every list of a scenario")
  .meta({ id: "State", examples: [{ reset: "all", ...SCENARIO }] });

const recordsSchema = z.array(z.looseObject({})).describe(
  "With the properties of a scenario; blank fields are left out",
);
const outgoingSchema = z.array(
  z.looseObject({
    tin: z.string(),
    mft: z.string(),
    taxPeriod: z.string(),
    sequence: z.int().describe("Its place among the module's outgoing records"),
    type: z.enum(["TSCLS-REC", "TC424", "TC421", "TC420", "DELETE"]),
    date: z.string(),
  }).meta({ id: "OutgoingRecord" }),
);

/** The result of the work that changed the reserved files is the reply. */
export const replay = (_: unknown, result: unknown): Response => json(result);

export const stateRoutes: Route[] = [
  route({
    id: "putTerminal",
    method: "PUT",
    path: "/v1/compat/terminals/{id}",
    summary: "Define a terminal, which keeps its counters",
    role: "admin",
    params: TERMINAL_PARAMETER,
    body: terminalSchema.meta({ examples: [TERMINAL] }),
    replies: { 200: terminalReply },
    handle: async ({ store, actor, param, body }) =>
      json(await putTerminal(store, actor, terminalIdOf(param("id")), body)),
    replay,
  }),
  route({
    id: "getTerminal",
    method: "GET",
    path: "/v1/compat/terminals/{id}",
    summary: "Read a terminal",
    description: "One that is not defined is a service center that serves every PBC, today.",
    role: "reader",
    params: TERMINAL_PARAMETER,
    replies: { 200: terminalReply },
    problems: ["forbidden"],
    handle: async ({ store, actor, param }) =>
      json(await getTerminal(store, actor, terminalIdOf(param("id")))),
  }),
  route({
    id: "patchTerminal",
    method: "PATCH",
    path: "/v1/compat/terminals/{id}",
    summary: "Change a terminal's date or other settings, and keep the rest",
    description: "A property that is null is removed.",
    role: "admin",
    params: TERMINAL_PARAMETER,
    body: terminalPatchSchema.meta({ examples: [{ date: "2020-01-21" }] }),
    replies: { 200: terminalReply },
    handle: async ({ store, actor, param, body }) =>
      json(await patchTerminal(store, actor, terminalIdOf(param("id")), body)),
    replay,
  }),
  route({
    id: "deleteTerminal",
    method: "DELETE",
    path: "/v1/compat/terminals/{id}",
    summary: "Delete a terminal, with its counters",
    description: "Its next screen starts a new sitting.",
    role: "admin",
    params: TERMINAL_PARAMETER,
    replies: { 204: { description: "It is as if it had never been used" } },
    async handle({ store, actor, param }) {
      await deleteTerminal(store, actor, terminalIdOf(param("id")));
      return noContent();
    },
    replay: noContent,
  }),
  route({
    id: "getScenario",
    method: "GET",
    path: "/v1/compat/scenario",
    summary: "Read the whole state, as a scenario that puts it back",
    description: "A state of over 4 MiB comes in pages, to be posted in their order.",
    role: "reader",
    query: z.strictObject({
      page: z.string().regex(SCENARIO_PAGE, "must be the `next` of a reply").optional()
        .describe("The `next` of the page before"),
    }),
    replies: { 200: { description: "A body for POST /v1/compat/scenario", json: stateSchema } },
    problems: ["forbidden"],
    handle: async ({ store, actor, query }) => json(await getScenario(store, actor, query.page)),
  }),
  route({
    id: "resetCommandCodes",
    method: "POST",
    path: "/v1/compat/reset",
    summary: "Remove all records, counters, terminals and tables",
    role: "admin",
    replies: { 204: { description: "Only the audit trail is left" } },
    async handle({ store, actor }) {
      await loadScenario(store, actor, { reset: "all" });
      return noContent();
    },
    replay: noContent,
  }),
  route({
    id: "loadScenario",
    method: "POST",
    path: "/v1/compat/scenario",
    summary: "Add or replace the records that the commands work on, all or none",
    role: "admin",
    body: scenarioSchema.meta({ examples: [{ date: TERMINAL.date, ...SCENARIO }] }),
    replies: { 200: { description: "How many records each list held", json: loadedSchema } },
    handle: async ({ store, actor, body }) => json(await loadScenario(store, actor, body)),
    replay,
  }),
  route({
    id: "getAccount",
    method: "GET",
    path: "/v1/compat/accounts/{tin}",
    summary: "Read all that is stored under a TIN",
    role: "reader",
    params: { tin: { description: "Edited, with its file source", example: PARTNER.tin } },
    replies: {
      200: {
        description: "Its records, its linkages from either end, and its outgoing records",
        json: z.strictObject({
          tin: z.string(),
          partnerships: recordsSchema,
          partners: recordsSchema,
          linkages: recordsSchema,
          masterFile: recordsSchema,
          aims: recordsSchema,
          gendata: outgoingSchema,
          transactions: outgoingSchema,
        }).meta({
          examples: [{
            tin: PARTNER.tin,
            partnerships: [],
            partners: [{ ...PARTNER, tefra: true, closed: false }],
            linkages: [{
              ...LINKAGE,
              closed: true,
              oneYearDate: "11111111",
              assessmentAmount: 2500,
            }],
            masterFile: [{ ...PARTNER, nameControl: "ADAM", tc150Posted: true }],
            aims: [{ ...PARTNER, kind: "424", source: "64", picfCode: "0" }],
            gendata: [],
            transactions: [TC_424],
          }],
        }),
      },
    },
    problems: ["forbidden"],
    handle: async ({ store, actor, param }) =>
      json(
        await getAccount(
          store,
          actor,
          validate(tinSchema, param("tin"), "path parameter").toUpperCase(),
        ),
      ),
  }),
  route({
    id: "runEndOfDay",
    method: "POST",
    path: "/v1/compat/end-of-day",
    summary: "Run the end of day",
    description:
      "Drops deleted linkages, replaces each 424 record whose TC 150 has posted by a full one, and hands " +
      `the outgoing records over: they are in the reply, up to ${MAX_HANDED_OVER} of each file, and leave their files.`,
    role: "admin",
    body: z.strictObject({
      date: dateSchema.optional().describe(
        "The cycle's date. With it, information reports older than 26 months are dropped",
      ),
    }).meta({ examples: [{}] }),
    replies: {
      200: {
        description: "What the cycle did",
        json: z.strictObject({
          droppedLinkages: z.int(),
          madeFull: z.int(),
          expiredReports: z.int(),
          remaining: z.int().describe("Outgoing records that are left for the next cycle"),
          gendata: outgoingSchema,
          transactions: outgoingSchema,
        }).meta({
          examples: [{
            droppedLinkages: 0,
            madeFull: 0,
            expiredReports: 0,
            remaining: 0,
            gendata: [],
            transactions: [TC_424],
          }],
        }),
      },
    },
    handle: async ({ store, actor, body }) => json(await runEndOfDay(store, actor, body.date)),
    replay,
  }),
  route({
    id: "loadDemo",
    method: "POST",
    path: "/v1/compat/demo",
    summary: "Load a made-up case and a small copybook file",
    description:
      "A second call puts the case back as it was at first, and leaves the file as it is.",
    role: "admin",
    replies: {
      200: {
        description: "The file's name, and the case's size",
        json: z.strictObject({ file: z.string(), loaded: loadedSchema }).meta({
          examples: [{ file: "demo.customers", loaded: LOADED }],
        }),
      },
    },
    handle: async ({ store, actor }) => json(await loadDemo(store, actor)),
  }),
  route({
    id: "listExamples",
    method: "GET",
    path: "/v1/compat/examples",
    summary: "List screens to try on the made-up case",
    role: "reader",
    replies: {
      200: {
        description: "Screens for every command, some of which are refused",
        json: z.strictObject({
          examples: z.array(
            z.strictObject({
              title: z.string(),
              ok: z.boolean().describe("Whether it is accepted"),
              screen: z.array(z.string()),
            }),
          ),
        }).meta({ examples: [{ examples: EXAMPLES.slice(0, 1) }] }),
      },
    },
    problems: ["forbidden"],
    handle({ actor }) {
      compatActor(actor);
      return json({ examples: EXAMPLES });
    },
  }),
];
