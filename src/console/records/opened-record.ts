/** A record as the editor holds it: a list of values, each with its bytes. */
import { type CodePage, codePage, type CodePageName } from "../../layout/mod.ts";
import { call, recordPath, urlOf } from "../api.ts";
import { base64Of, bytesOfBase64, bytesOfHex, hexOf } from "../bytes.ts";
import type { Fields, FileInfo, Keyed, KeyedRecord, Scalar } from "../types.ts";
import type { Columns } from "./columns.ts";

export interface Value {
  field: string;
  steps: (string | number)[];
  type: string;
  offset?: number;
  hex: string;
  text: string;
}

export interface OpenedRecord {
  record: KeyedRecord;
  values: Value[];
  /** Present for a record that has no fields. */
  page?: CodePage;
}

/** The typed text of each changed value, by its field. Null stands for "no value". */
export type Edits = Record<string, string | null>;

export function typedIn(edits: Edits, field: string): string | null | undefined {
  return Object.hasOwn(edits, field) ? edits[field] : undefined;
}

/** Whether the user has emptied a number, and has yet to say whether zero or no value is meant. */
export function isEmptied({ type, steps, text }: Value, typed: string | null | undefined): boolean {
  return steps.length > 0 && type !== "text" && typed?.trim() === "" && text !== "";
}

export async function openRecord(
  { name, definition }: FileInfo,
  at: Keyed,
  columns: Columns,
): Promise<OpenedRecord> {
  if (definition.copybook) {
    const { record, values } = await call<OpenedRecord>("GET", recordPath(name, at, "/layout"));
    return {
      record: { ...at, ...record },
      values: values.map((value) => ({
        ...value,
        text: String(
          columns.shown(value.field, follow(record.fields!, value.steps) as Scalar ?? null) ?? "",
        ),
      })),
    };
  }
  // A reply does not repeat the encoding that was asked for.
  const record = { ...at, ...await call<KeyedRecord>("GET", recordPath(name, at)) };
  const text = record.data!;
  const page = await wholePage(definition.codePage);
  const bytes = record.encoding ? bytesOfBase64(text) : page.encode(text);
  const hex = hexOf(bytes);
  // A text box would change a carriage return, so such data is edited as bytes too.
  const asBytes = record.encoding || /[^\P{Cc}\n\t]/u.test(text);
  return {
    record,
    page,
    values: [{
      field: "data",
      steps: [],
      type: asBytes ? "hex" : "text",
      hex,
      text: asBytes ? hex : text,
    }],
  };
}

/** The console's own bundle has only the single bytes of a shifted page. */
async function wholePage(name: CodePageName): Promise<CodePage> {
  if (!codePage(name).shifted) return codePage(name);
  return (await import(urlOf("/assets/double-bytes.js"))).codePage(name);
}

/** The body that writes the record with these edits. */
export function edited(
  { definition }: FileInfo,
  { record, values, page }: OpenedRecord,
  edits: Edits,
): KeyedRecord {
  if (!record.fields) {
    const text = edits.data ?? values[0]!.text;
    if (values[0]!.type === "text") return { key: record.key, data: text };
    const keepsKey = record.encoding || definition.key === "sequence";
    const key = keepsKey ? record.key : base64Of(page!.encode(record.key));
    return { key, data: base64Of(bytesOfHex(text)), encoding: "base64" };
  }
  const fields = structuredClone(record.fields);
  for (const value of values) {
    const { field, steps, type, text: stored } = value;
    const text = typedIn(edits, field);
    if (text === undefined || text === stored) continue;
    if (isEmptied(value, text)) {
      throw new Error(`Field ${field}: it is empty. Say whether zero or no value is meant.`);
    }
    (follow(fields, steps.slice(0, -1)) as Fields)[steps.at(-1)!] = type !== "text" && !text?.trim()
      ? null
      : text;
  }
  return { key: record.key, encoding: record.encoding, fields };
}

function follow(fields: Fields, steps: Value["steps"]): Fields | Scalar {
  return steps.reduce(
    (value: Fields | Scalar, step) => (value as Fields)[step] as Fields | Scalar,
    fields,
  );
}
