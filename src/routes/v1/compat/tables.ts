/** The code tables that the manuals do not print. */
import { z } from "zod";
import {
  getTables,
  loadMadeUpTables,
  putTable,
  TABLE_MARK_SCHEMAS,
  TABLE_NAMES,
  type TableName,
  tableSchema,
} from "../../../compat/mod.ts";
import { quote } from "../../../store/mod.ts";
import { RequestError } from "../../http/problem.ts";
import { json, noContent, type Route, route } from "../../http/route.ts";
import { validate } from "../../http/validate.ts";
import { replay } from "./state.ts";

const TABLE_PARAMETER = {
  name: {
    description: TABLE_NAMES.join(", "),
    example: "activity-mfts",
    problem: "table-not-found" as const,
  },
};

const TABLE = {
  name: "activity-mfts",
  description: "Activity code to its MFTs",
  key: "999",
  code: "99",
  entries: { "270": ["30"], "481": ["05-06"] },
};

function tableNameOf(name: string): TableName {
  const found = TABLE_NAMES.find((each) => each === name);
  if (found) return found;
  throw new RequestError(
    "table-not-found",
    `There is no table ${quote(name)}. The tables are ${TABLE_NAMES.join(", ")}.`,
  );
}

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
  ...TABLE_MARK_SCHEMAS,
}).meta({ id: "CodeTable", examples: [TABLE] });

export const tableRoutes: Route[] = [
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
    description:
      "A rule that needs a table passes for every key that the table lacks, unless it is complete.",
    role: "admin",
    params: TABLE_PARAMETER,
    body: z.strictObject({ entries: entriesSchema, ...TABLE_MARK_SCHEMAS }).meta({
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
          validate(tableSchema(name), body, "property", true),
        ),
      );
    },
    replay,
  }),
  route({
    id: "deleteTable",
    method: "DELETE",
    path: "/v1/compat/tables/{name}",
    summary: "Empty a code table, so that its rules wait for it again",
    role: "admin",
    params: TABLE_PARAMETER,
    replies: { 204: { description: "It is empty" } },
    async handle({ store, actor, param }) {
      await putTable(store, actor, tableNameOf(param("name")), { entries: [] });
      return noContent();
    },
    replay: noContent,
  }),
  route({
    id: "loadMadeUpTables",
    method: "POST",
    path: "/v1/compat/made-up-tables",
    summary: "Load made-up code tables, with which every rule can be seen to fire",
    description: "Their codes are not the IRS's, and each is marked madeUp.",
    role: "admin",
    replies: {
      200: {
        description: "The tables' names",
        json: z.strictObject({
          loaded: z.array(z.string()),
          kept: z.array(z.string()).describe("Those that hold a user's own codes, which stay"),
        }).meta({ examples: [{ loaded: TABLE_NAMES.slice(1), kept: TABLE_NAMES.slice(0, 1) }] }),
      },
    },
    handle: async ({ store, actor }) => json(await loadMadeUpTables(store, actor)),
    replay,
  }),
];
