/** Loading the code tables, and reading them back. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../store/mod.ts";
import { campusSchema } from "./fields.ts";
import { change, read } from "./files.ts";
import type { Records } from "./records.ts";
import { rowPrefix, TABLE_ROWS, TABLE_SHAPES, type TableName, type TableShape } from "./tables.ts";

const MAX_TABLE_ROWS = 20_000;

/** A plain list of codes and ranges, or such a list for each key. */
export type TableEntries = string[] | Record<string, string[]>;

export interface TableInfo extends TableShape {
  name: TableName;
  entries: TableEntries;
}

export const TABLE_NAMES = Object.keys(TABLE_SHAPES) as TableName[];

function patternOf(form: string): string {
  return form.replaceAll("A", "[A-Za-z]").replaceAll("9", "\\d");
}

/** The body that loads one table. */
export function tableSchema(name: TableName): z.ZodType<{ entries: TableEntries }> {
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
  });
}

/** Replaces the whole table. An empty one turns its rules off. */
export function putTable(
  store: Store,
  actor: Actor,
  name: TableName,
  entries: TableEntries,
): Promise<TableInfo> {
  requireRole(actor, "admin", "load a table");
  return change(store, actor, (records) => {
    records.deleteAll(TABLE_ROWS, rowPrefix(name));
    for (
      const [key, ranges] of Object.entries(Array.isArray(entries) ? { "": entries } : entries)
    ) {
      for (const range of ranges) {
        const [first, last = first] = range.toUpperCase().split("-");
        records.put(TABLE_ROWS, { table: name, key: key.toUpperCase(), first, last });
      }
    }
    return describe(name, records);
  });
}

export async function getTables(
  store: Store,
  actor: Actor,
  names: TableName[],
): Promise<TableInfo[]> {
  const describeAll = (records?: Records): TableInfo[] =>
    names.map((name) => describe(name, records));
  return await read(store, actor, describeAll) ?? describeAll();
}

function describe(name: TableName, records?: Records): TableInfo {
  const shape: TableShape = TABLE_SHAPES[name];
  const lists: Record<string, string[]> = {};
  for (const { key, first, last } of records?.all(TABLE_ROWS, rowPrefix(name)) ?? []) {
    (lists[key] ??= []).push(first === last ? first : `${first}-${last}`);
  }
  return { name, ...shape, entries: shape.key ? lists : lists[""] ?? [] };
}
