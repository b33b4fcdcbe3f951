/** Loading the code tables, and reading them back. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { listMessages, type Message } from "../commands/messages.ts";
import { campusSchema } from "../storage/fields.ts";
import type { RecordOf } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import {
  rowPrefix,
  TABLE_MARKS,
  TABLE_NAMES,
  TABLE_ROWS,
  TABLE_SHAPES,
  type TableName,
  Tables,
  type TableShape,
} from "../storage/tables.ts";
import { change, read } from "./files.ts";
import { MADE_UP_TABLES } from "./made-up-tables.ts";

const MAX_TABLE_ROWS = 20_000;

/** A plain list of codes and ranges, or such a list for each key. */
export type TableEntries = string[] | Record<string, string[]>;

export interface Table extends Partial<Record<keyof typeof TABLE_MARKS, boolean>> {
  entries: TableEntries;
}

export interface TableInfo extends TableShape, Table {
  name: TableName;
}

/** A message, with what the tables that it names mean for its rule at present. */
export interface MessageInfo extends Message {
  /** The tables that are not loaded, so that the rule lets pass what they would refuse. */
  waitsFor?: TableName[];
  /** The tables that are loaded with made-up codes. */
  madeUp?: TableName[];
}

export const TABLE_MARK_SCHEMAS = {
  madeUp: z.boolean().optional().describe("Its codes are made up, and not the IRS's"),
  complete: z.boolean().optional().describe(
    "It has every valid key, so that a key which it lacks is refused",
  ),
};

function patternOf(form: string): string {
  return form.replaceAll("A", "[A-Za-z]").replaceAll("9", "\\d");
}

/** The body that loads one table. */
export function tableSchema(name: TableName): z.ZodType<Table> {
  const { key, code }: TableShape = TABLE_SHAPES[name];
  const range = new RegExp(`^(${patternOf(code)})(?:-(${patternOf(code)}))?$`);
  const list = z.array(
    z.string().refine((text) => {
      const [, first, last = first] = range.exec(text.toUpperCase()) ?? [];
      return first !== undefined && first <= last!;
    }, `must be a code of the form ${code}, or a rising range ${code}-${code}`),
  );
  const keySchema = key === "campus"
    ? campusSchema
    : z.string().regex(new RegExp(`^${patternOf(key ?? "")}$`));
  const entries: z.ZodType<TableEntries> = key
    ? z.record(keySchema, list.min(1), `must give lists of codes under keys of the form ${key}`)
    : list;
  return z.strictObject({
    entries: entries.refine(
      (all) => Object.values(all).flat().length <= MAX_TABLE_ROWS,
      `must hold at most ${MAX_TABLE_ROWS} codes and ranges`,
    ),
    ...TABLE_MARK_SCHEMAS,
  });
}

/** Replaces a whole table within a transaction. An empty one keeps no marks. */
export function writeTable(files: ReservedFiles, name: TableName, table: Table): void {
  files.deleteAll(TABLE_ROWS, rowPrefix(name));
  files.deleteAll(TABLE_ROWS, rowPrefix(`*${name}`));
  const { entries } = table;
  for (const [key, ranges] of Object.entries(Array.isArray(entries) ? { "": entries } : entries)) {
    for (const range of ranges) {
      const [first, last = first] = range.toUpperCase().split("-");
      files.put(TABLE_ROWS, { table: name, key: key.toUpperCase(), first, last });
    }
  }
  if (isEmpty(table)) return;
  for (const [mark, key] of Object.entries(TABLE_MARKS)) {
    if (table[mark as keyof typeof TABLE_MARKS]) files.put(TABLE_ROWS, { table: `*${name}`, key });
  }
}

export function isEmpty({ entries }: Table): boolean {
  return Object.keys(entries).length === 0;
}

/** Makes a table from rows of the tables' file. It passes over the rows of other tables. */
export function tableOf(name: TableName, rows: RecordOf<typeof TABLE_ROWS>[]): Table {
  const lists: Record<string, string[]> = {};
  const marks: Omit<Table, "entries"> = {};
  for (const { table, key, first, last } of rows) {
    if (table === name) (lists[key] ??= []).push(first === last ? first : `${first}-${last}`);
    else if (table === `*${name}`) marks[key === TABLE_MARKS.madeUp ? "madeUp" : "complete"] = true;
  }
  return { entries: "key" in TABLE_SHAPES[name] ? lists : lists[""] ?? [], ...marks };
}

export function readTable(name: TableName, files?: ReservedFiles): Table {
  const prefixes = [rowPrefix(name), rowPrefix(`*${name}`)];
  return tableOf(name, prefixes.flatMap((prefix) => files?.all(TABLE_ROWS, prefix) ?? []));
}

/** Replaces a whole table. Loading an empty one turns off the rules that use it. */
export function putTable(
  store: Store,
  actor: Actor,
  name: TableName,
  table: Table,
): Promise<TableInfo> {
  requireRole(actor, "admin", "change a table");
  return change(store, actor, (files) => {
    writeTable(files, name, table);
    files.transaction.note({ op: "set-tables", details: { tables: [name] } });
    return describe(name, files);
  });
}

/** Loads the made-up tables, except in place of one that a user has loaded. */
export function loadMadeUpTables(
  store: Store,
  actor: Actor,
): Promise<{ loaded: TableName[]; kept: TableName[] }> {
  requireRole(actor, "admin", "change a table");
  return change(store, actor, (files) => {
    const tables = new Tables(files);
    const kept = TABLE_NAMES.filter((name) => tables.has(name) && !tables.isMarked(name, "madeUp"));
    const loaded = TABLE_NAMES.filter((name) => !kept.includes(name));
    for (const name of loaded) writeTable(files, name, { ...MADE_UP_TABLES[name], madeUp: true });
    files.transaction.note({ op: "set-tables", details: { tables: loaded } });
    return { loaded, kept };
  });
}

export async function getTables(
  store: Store,
  actor: Actor,
  names: TableName[],
): Promise<TableInfo[]> {
  const describeAll = (files?: ReservedFiles): TableInfo[] =>
    names.map((name) => describe(name, files));
  return await read(store, actor, describeAll) ?? describeAll();
}

function describe(name: TableName, files?: ReservedFiles): TableInfo {
  return { name, ...TABLE_SHAPES[name], ...readTable(name, files) };
}

/** Lists every message, and says of each rule that needs a table whether it has one. */
export async function getMessages(store: Store, actor: Actor): Promise<MessageInfo[]> {
  const { empty, madeUp } = await read(store, actor, (files) => {
    const tables = new Tables(files);
    return {
      empty: TABLE_NAMES.filter((name) => !tables.has(name)),
      madeUp: TABLE_NAMES.filter((name) => tables.isMarked(name, "madeUp")),
    };
  }) ?? { empty: TABLE_NAMES, madeUp: [] };
  return listMessages().map((message) => {
    const among = (names: TableName[]): TableName[] | undefined => {
      const own = names.filter((name) => message.tables?.includes(name));
      return own.length > 0 ? own : undefined;
    };
    return { ...message, waitsFor: among(empty), madeUp: among(madeUp) };
  });
}
