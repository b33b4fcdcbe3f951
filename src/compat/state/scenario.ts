/**
 * A scenario is the command codes' state as JSON. Loading one stands in for the commands that make
 * the state, which the manuals do not cover.
 */
import { z } from "zod";
import { type Actor, MIB, requireRole, type Store } from "../../store/mod.ts";
import { Verifications } from "../commands/verifications.ts";
import { dateSchema } from "../storage/fields.ts";
import { bytesOf } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { TABLE_NAMES, type TableName } from "../storage/tables.ts";
import { dayOf, fromIso } from "../values/dates.ts";
import { change, FILES, read, STATE_FILES } from "./files.ts";
import { type Json, LIST_NAMES, type ListName, LISTS, putRecord } from "./lists.ts";
import { isEmpty, readTable, type Table, tableSchema, writeTable } from "./table-admin.ts";

/** A page ends at this size, which leaves it room within the limit of a request's body. */
const PAGE_BYTES = 4 * MIB;
const RECORDS_AT_A_TIME = 500;

const listSchema = (name: ListName): z.ZodOptional<z.ZodArray<z.ZodObject>> =>
  z.array(LISTS[name].schema).optional();

export const scenarioSchema = z.strictObject({
  reset: z.union([z.boolean(), z.literal("all")], 'must be true, false or "all"').optional()
    .describe('true first removes all records and counters; "all" also terminals and tables'),
  date: dateSchema.optional().describe(
    "The scenario's today, for loadedOn and createdOn; the server's date unless given",
  ),
  tables: z.strictObject(
    Object.fromEntries(TABLE_NAMES.map((name) => [name, tableSchema(name).optional()])),
  ).optional().describe("Each replaces the table of its name"),
  terminals: listSchema("terminals"),
  counters: listSchema("counters").describe("The terminals' update counters"),
  partnerships: listSchema("partnerships").describe("tefra is true unless given"),
  partners: listSchema("partners").describe("tefra is true unless given"),
  linkages: listSchema("linkages").describe(
    "Unless given, keyCase is the partnership and loadedOn today",
  ),
  masterFile: listSchema("masterFile").describe("tc150Posted is true unless given"),
  aims: listSchema("aims").describe(
    "Unless given, kind is full, createdOn today, and only an F1 record pcsControlled",
  ),
  gendata: listSchema("gendata").describe("Outgoing records that wait for the end of day"),
  transactions: listSchema("transactions").describe("Outgoing records, likewise"),
  sameDayDeletes: listSchema("sameDayDeletes").describe("Each campus's count for the day"),
  next: z.string().optional().describe("In a reply, the page that follows. It is not loaded"),
});

export type Scenario = z.infer<typeof scenarioSchema>;
/** How many records each list held, and how many tables were given. */
export type Loaded = Partial<Record<ListName | "tables", number>>;

/** Adds or replaces whole records, all or none. `prepare` runs first in the same transaction. */
export async function loadScenario(
  store: Store,
  actor: Actor,
  scenario: Scenario,
  prepare?: (files: ReservedFiles) => void,
): Promise<Loaded> {
  requireRole(actor, "admin", "load a scenario");
  const { reset, date, tables } = scenario;
  const today = date ? fromIso(date) : dayOf(store.now());
  const loaded: Loaded = { partnerships: 0, partners: 0, linkages: 0, masterFile: 0, aims: 0 };
  for (const name of LIST_NAMES) if (scenario[name]) loaded[name] = scenario[name].length;
  if (tables) loaded.tables = Object.keys(tables).length;

  await change(store, actor, (files) => {
    prepare?.(files);
    if (reset) { for (const file of reset === "all" ? FILES : STATE_FILES) files.deleteAll(file); }
    for (const [name, table] of Object.entries(tables ?? {})) {
      writeTable(files, name as TableName, table!);
    }
    for (const name of LIST_NAMES) {
      for (const json of scenario[name] ?? []) putRecord(files, name, json, today);
    }
    files.transaction.note({ op: "scenario", details: { reset, ...loaded } });
    return loaded;
  });
  if (reset) Verifications.of(store).clear();
  return loaded;
}

/** The parts of the state, in the order in which its pages give them. */
const PARTS = [...TABLE_NAMES, ...LIST_NAMES];

/** Matches a page's mark: the number of a part, and in hex the last key that has been given of it. */
export const SCENARIO_PAGE = /^(\d{1,2})-((?:[0-9a-f]{2}){0,64})$/;

/**
 * Reads the state as a scenario that puts it back. A large state comes in pages, of which only the
 * first resets, and each of which is one moment's.
 */
export async function getScenario(store: Store, actor: Actor, page?: string): Promise<Scenario> {
  const [, firstPart = 0, hex = ""] = SCENARIO_PAGE.exec(page ?? "") ?? [];
  const start = hex.replace(/../g, (byte) => String.fromCharCode(parseInt(byte, 16)));

  function describe(files?: ReservedFiles): Scenario {
    const tables: Record<string, Table> = {};
    const lists = Object.fromEntries(LIST_NAMES.map((name) => [name, [] as Json[]]));
    const scenario: Scenario = { reset: page ? undefined : "all", tables, ...lists };
    let sizeBytes = 0;
    let after = start ? bytesOf(start) : undefined;
    for (let part = Number(firstPart); files && part < PARTS.length;) {
      if (sizeBytes >= PAGE_BYTES) {
        const mark = Array.from(after ?? [], (byte) => byte.toString(16)).join("");
        return { ...scenario, next: `${part}-${mark}` };
      }
      const name = PARTS[part]!;
      let added: unknown;
      if (part < TABLE_NAMES.length) {
        const table = added = readTable(name as TableName, files);
        if (!isEmpty(table)) tables[name] = table;
        after = undefined;
      } else {
        const { file, toJson } = LISTS[name as ListName];
        const found = files.page(file, RECORDS_AT_A_TIME, after);
        lists[name]!.push(...added = found.map(({ record }) => toJson(record)));
        after = found[RECORDS_AT_A_TIME - 1]?.key;
      }
      sizeBytes += JSON.stringify(added).length;
      if (!after) part++;
    }
    return scenario;
  }
  return await read(store, actor, describe) ?? describe();
}
