/** Loading the code tables, and reading them back. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { campusSchema } from "../storage/fields.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import {
  rowPrefix,
  TABLE_ROWS,
  TABLE_SHAPES,
  type TableName,
  type TableShape,
} from "../storage/tables.ts";
import { change, read } from "./files.ts";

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

/** Replaces a whole table. Loading an empty one turns off the rules that use it. */
export function putTable(
  store: Store,
  actor: Actor,
  name: TableName,
  entries: TableEntries,
): Promise<TableInfo> {
  requireRole(actor, "admin", "load a table");
  return change(store, actor, (files) => {
    files.deleteAll(TABLE_ROWS, rowPrefix(name));
    for (
      const [key, ranges] of Object.entries(Array.isArray(entries) ? { "": entries } : entries)
    ) {
      for (const range of ranges) {
        const [first, last = first] = range.toUpperCase().split("-");
        files.put(TABLE_ROWS, { table: name, key: key.toUpperCase(), first, last });
      }
    }
    return describe(name, files);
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
  const shape: TableShape = TABLE_SHAPES[name];
  const lists: Record<string, string[]> = {};
  for (const { key, first, last } of files?.all(TABLE_ROWS, rowPrefix(name)) ?? []) {
    (lists[key] ??= []).push(first === last ? first : `${first}-${last}`);
  }
  return { name, ...shape, entries: shape.key ? lists : lists[""] ?? [] };
}
