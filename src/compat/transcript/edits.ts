/** A record or a table as one line of a transcript, and the reading of such a line. */
import { z } from "zod";
import { describeIssues, quote } from "../../store/mod.ts";
import { type Json, LIST_NAMES, type ListName, LISTS } from "../state/lists.ts";
import { isEmpty, type Table, tableSchema } from "../state/table-admin.ts";
import { TABLE_NAMES, TABLE_SHAPES, type TableName } from "../storage/tables.ts";
import type { Module } from "../values/module.ts";
import { type Edit, TranscriptError } from "./steps.ts";

/** A word of a line, or a `name=value`. */
export interface Word {
  name?: string;
  value: string;
}

/** The word that starts a line of each list, and the fields that follow it without their names. */
const FORMS: Record<ListName, [word: string, ...unnamed: string[]]> = {
  terminals: ["terminal", "id"],
  counters: ["counters", "id"],
  partnerships: ["partnership", "module"],
  partners: ["partner", "module"],
  linkages: ["linkage", "partner", "partnership"],
  masterFile: ["master-file", "module"],
  aims: ["aims", "module"],
  gendata: ["gendata", "module"],
  transactions: ["transaction", "module"],
  sameDayDeletes: ["same-day-deletes", "date"],
};
const TABLE = "table";
const REMOVE = "remove";
const MARK_WORDS = { "made-up": "madeUp", "complete": "complete" } as const;

const LIST_BY_WORD = new Map(LIST_NAMES.map((name) => [FORMS[name][0], name]));
export const EDIT_WORDS = [...LIST_BY_WORD.keys(), TABLE, REMOVE];

const WORD = /\s*(?:#.*|(?:(\w+)=)?(?:"((?:[^"]|"")*)"|([^\s"=]+))(?=\s|$))/y;

/** Splits a line into words, up to a comment. Within quotes, a quote is written twice. */
export function wordsOf(text: string, line: number): Word[] {
  const words: Word[] = [];
  for (let at = 0; at < text.length; at = WORD.lastIndex) {
    WORD.lastIndex = at;
    const [matched, name, quoted, bare] = WORD.exec(text) ?? [];
    if (matched === undefined) {
      throw new TranscriptError(
        line,
        `${quote(text.slice(at).trim())} cannot be read. Write name=value, with the value in ` +
          "quotes if it is empty or has a blank, and a quote within them twice.",
      );
    }
    const value = quoted?.replaceAll('""', '"') ?? bare;
    if (value !== undefined) words.push({ name, value });
  }
  return words;
}

export function checked<Value>(schema: z.ZodType<Value>, json: unknown, line: number): Value {
  const parsed = schema.safeParse(
    json,
    { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>,
  );
  if (parsed.success) return parsed.data;
  throw new TranscriptError(line, describeIssues(parsed.error, json, "property"));
}

/** Reads a line whose first word is one of `EDIT_WORDS`. */
export function readEdit(words: Word[], line: number): Edit {
  const removes = words[0]!.value === REMOVE;
  const [kind, ...rest] = removes ? words.slice(1) : words;
  if (kind?.value === TABLE) return readTable(rest, removes, line);
  const list = LIST_BY_WORD.get(kind?.value ?? "");
  if (list) return { list, json: readRecord(list, rest, removes, line), removes };
  throw new TranscriptError(
    line,
    `${REMOVE} must be followed by one of ${EDIT_WORDS.slice(0, -1).join(", ")}.`,
  );
}

function readRecord(list: ListName, words: Word[], removes: boolean, line: number): Json {
  const { schema, file } = LISTS[list];
  const [word, ...unnamed] = FORMS[list];
  if (words.length < unnamed.length || words.some(({ name }, i) => !name !== i < unnamed.length)) {
    throw new TranscriptError(
      line,
      `Write ${word} ${unnamed.join(" ").toUpperCase()}, and then any other fields as name=value.`,
    );
  }
  const fields = new Map<string, unknown>();
  for (const [i, { name = unnamed[i]!, value }] of words.entries()) {
    const given = i === 0 && name === "module"
      ? Object.entries(readModule(value, line))
      : [[name, valueOf(schema.shape[name], value, line)] as const];
    for (const [each, value] of given) {
      if (fields.has(each)) throw new TranscriptError(line, `${each} is given twice.`);
      fields.set(each, value);
    }
    if (removes && !file.keyNames.includes(name)) {
      throw new TranscriptError(line, `${REMOVE} takes only a record's key, and ${name} is none.`);
    }
  }
  const json = Object.fromEntries(fields);
  return checked(removes ? schema.partial() : schema, json, line);
}

function readModule(text: string, line: number): Module {
  const [tin, mft, taxPeriod, ...more] = text.split("/");
  if (taxPeriod !== undefined && more.length === 0) return { tin: tin!, mft: mft!, taxPeriod };
  throw new TranscriptError(
    line,
    `${quote(text)} is no module. Write TIN/MFT/PERIOD, as in 000-10-0001/30/201612.`,
  );
}

/** Makes of text what a field's schema takes. Text that is no such thing is left for it to refuse. */
function valueOf(schema: unknown, text: string, line: number): unknown {
  let inner = schema;
  while (inner instanceof z.ZodOptional || inner instanceof z.ZodNonOptional) {
    inner = inner.unwrap();
  }
  if (inner instanceof z.ZodObject) return readModule(text, line);
  if (inner instanceof z.ZodArray) return text ? text.split(",") : [];
  if (inner instanceof z.ZodNumber && /^-?\d+$/.test(text)) return Number(text);
  if (inner instanceof z.ZodBoolean && /^(true|false)$/.test(text)) return text === "true";
  return text;
}

function readTable([first, ...words]: Word[], removes: boolean, line: number): Edit {
  const name = TABLE_NAMES.find((each) => each === first?.value);
  if (!name) {
    throw new TranscriptError(
      line,
      `There is no table ${quote(first?.value ?? "")}. The tables are ${TABLE_NAMES.join(", ")}.`,
    );
  }
  const keyed = "key" in TABLE_SHAPES[name];
  const marks: Omit<Table, "entries"> = {};
  const lists = new Map<string, string[]>();
  for (const { name: key = "", value } of words) {
    if (!key && Object.hasOwn(MARK_WORDS, value)) {
      marks[MARK_WORDS[value as keyof typeof MARK_WORDS]] = true;
    } else if (keyed !== (key !== "")) {
      const form = keyed ? "KEY=CODE,CODE for each key" : "its codes, which have no keys";
      throw new TranscriptError(line, `Write ${TABLE} ${name}, and then ${form}.`);
    } else {
      if (!lists.has(key)) lists.set(key, []);
      for (const code of value.split(",")) lists.get(key)!.push(code);
    }
  }
  if (removes && words.length > 0) {
    throw new TranscriptError(line, `${REMOVE} ${TABLE} takes only the table's name.`);
  }
  const entries = keyed ? Object.fromEntries(lists) : lists.get("") ?? [];
  return { name, table: checked(tableSchema(name), { entries, ...marks }, line) };
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.join(",");
  if (typeof value === "object") {
    const { tin, mft, taxPeriod } = value as Module;
    return `${tin}/${mft}/${taxPeriod}`;
  }
  const text = String(value);
  return /^[^\s"=#]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
}

/** The line that makes a record, without the fields that it would get anyway; or that removes it. */
export function recordLine(list: ListName, record: Json, removes: boolean): string {
  const { file, defaults, toJson } = LISTS[list];
  const [word, ...unnamed] = FORMS[list];
  const json = toJson(record);
  const usual = file.create(defaults(record, ""));
  const named = Object.keys(json).filter((name) =>
    name in record && !unnamed.includes(name) &&
    (removes ? file.keyNames.includes(name) : record[name] !== usual[name])
  );
  return [
    ...removes ? [REMOVE] : [],
    word,
    ...unnamed.map((name) => textOf(name === "module" ? json : json[name])),
    ...named.map((name) => `${name}=${textOf(json[name])}`),
  ].join(" ");
}

export function tableLine(name: TableName, table: Table): string {
  if (isEmpty(table)) return `${REMOVE} ${TABLE} ${name}`;
  const { entries } = table;
  const marks = Object.entries(MARK_WORDS).flatMap(([word, mark]) => table[mark] ? [word] : []);
  const codes = Array.isArray(entries)
    ? entries
    : Object.entries(entries).map(([key, list]) => `${key}=${textOf(list)}`);
  return [TABLE, name, ...marks, ...codes].join(" ");
}
