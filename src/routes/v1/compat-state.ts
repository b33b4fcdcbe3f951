/** What surrounds the command codes: terminals, scenarios, accounts, tables, the batch cycle. */
import { z } from "zod";
import {
  compatActor,
  dateSchema,
  EXAMPLES,
  getAccount,
  getTables,
  getTerminal,
  loadDemo,
  loadScenario,
  MAX_HANDED_OVER,
  putTable,
  putTerminal,
  runEndOfDay,
  scenarioSchema,
  TABLE_NAMES,
  tableSchema,
  terminalIdSchema,
  terminalSchema,
  tinSchema,
} from "../../compat/mod.ts";
import { quote } from "../../store/mod.ts";
import { RequestError } from "../http/problem.ts";
import { json, type Route, route } from "../http/route.ts";
import { validate } from "../http/validate.ts";

export const TERMINAL_PARAMETER = {
  id: { description: "Any id; a terminal need not be defined", example: "desk-1" },
};
const TABLE_PARAMETER = {
  name: {
    description: TABLE_NAMES.join(", "),
    example: "activity-mfts",
    problem: "table-not-found" as const,
  },
};

export function terminalIdOf(id: string): string {
  return validate(terminalIdSchema, id, "path parameter");
}

function tableNameOf(name: string): typeof TABLE_NAMES[number] {
  const found = TABLE_NAMES.find((each) => each === name);
  if (found) return found;
  throw new RequestError(
    "table-not-found",
    `There is no table ${quote(name)}. The tables are ${TABLE_NAMES.join(", ")}.`,
  );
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
const TABLE = {
  name: "activity-mfts",
  description: "Activity code to its MFTs",
  key: "999",
  code: "99",
  entries: { "270": ["30"], "481": ["05-06"] },
};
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

const entriesSchema = z.union(
  [z.array(z.string()), z.record(z.string(), z.array(z.string()))],
  "must be a list of codes, or an object of such lists",
)
  .describe("Codes and ranges such as 01-12: one list, or one for each key if the table has keys");
const tableInfoSchema = z.strictObject({
  name: z.string(),
  description: z.string(),
  key: z.string().optional().describe("The form of a key: 9 is a digit and A a letter"),
  code: z.string().describe("The form of a code"),
  entries: entriesSchema,
}).meta({ id: "CodeTable", examples: [TABLE] });

const loadedSchema = z.strictObject({
  partnerships: z.int(),
  partners: z.int(),
  linkages: z.int(),
  masterFile: z.int(),
  aims: z.int(),
})
  .meta({ id: "ScenarioCounts", examples: [LOADED] });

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
const replay = (_: unknown, result: unknown): Response => json(result);

export const compatStateRoutes: Route[] = [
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
    id: "loadScenario",
    method: "POST",
    path: "/v1/compat/scenario",
    summary: "Add or replace the records that the commands work on, all or none",
    role: "admin",
    body: scenarioSchema.meta({
      examples: [{
        partnerships: [PARTNERSHIP],
        partners: [{ ...PARTNER, pbc: "295" }],
        linkages: [LINKAGE],
        masterFile: [{ ...PARTNER, nameControl: "ADAM" }],
      }],
    }),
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
    id: "listTables",
    method: "GET",
    path: "/v1/compat/tables",
    summary: "List the code tables that can be loaded",
    role: "reader",
    replies: {
      200: {
        description: "All of them",
        json: z.strictObject({ tables: z.array(tableInfoSchema) }).meta({
          examples: [{ tables: [TABLE] }],
        }),
      },
    },
    problems: ["forbidden"],
    handle: async ({ store, actor }) =>
      json({ tables: await getTables(store, actor, TABLE_NAMES) }),
  }),
  route({
    id: "getTable",
    method: "GET",
    path: "/v1/compat/tables/{name}",
    summary: "Read a code table",
    role: "reader",
    params: TABLE_PARAMETER,
    replies: {
      200: { description: "The table, which is empty until it is loaded", json: tableInfoSchema },
    },
    problems: ["forbidden"],
    handle: async ({ store, actor, param }) =>
      json((await getTables(store, actor, [tableNameOf(param("name"))]))[0]),
  }),
  route({
    id: "putTable",
    method: "PUT",
    path: "/v1/compat/tables/{name}",
    summary: "Load a code table, in place of what it held",
    description: "A rule that needs a table passes for every key that the table lacks.",
    role: "admin",
    params: TABLE_PARAMETER,
    body: z.strictObject({ entries: entriesSchema }).meta({
      examples: [{ entries: TABLE.entries }],
    }),
    replies: { 200: { description: "The table", json: tableInfoSchema } },
    async handle({ store, actor, param, body }) {
      const name = tableNameOf(param("name"));
      return json(
        await putTable(
          store,
          actor,
          name,
          validate(tableSchema(name), body, "property", true).entries,
        ),
      );
    },
    replay,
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
