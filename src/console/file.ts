/** What the views of a file know of it. */
import { search } from "./api.ts";
import { count } from "./format.ts";
import type { Definition, FieldInfo, FileInfo, Keyed, Layout, Rule } from "./types.ts";

export interface FileProps {
  file: FileInfo;
  layout?: Layout;
  rules: Rule[];
  query: URLSearchParams;
  /** To be called when the file's records or definition have changed. */
  changed(): void;
}

export function describeKey({ key }: Definition): string {
  if (!key) return "apart from the data";
  if (key === "sequence") return "record number";
  return "fields" in key ? key.fields.join(", ") : `${key.length} bytes at ${key.offset}`;
}

export function describeField(
  { picture, type, offset, length }: Pick<FieldInfo, "picture" | "type" | "offset" | "length">,
): string {
  const kind = picture && type === "text" ? picture : `${picture ?? ""} ${type}`.trim();
  return `${kind}, ${count(length, "byte")} at ${offset}`;
}

/** The address that opens a record, beside the list that starts with it. */
export function recordLink(name: string, { key, encoding }: Keyed): string {
  return `#/files/${name}/records${search({ key, encoding, from: !encoding && key })}`;
}

/** Whether the file is one of the command codes' own, which only they change. */
export function isReserved({ name }: { name: string }): boolean {
  return /^(pcs|aims)\./.test(name);
}

/** Whether anyone may change the file's records through the API. */
export function isWritable(file: FileInfo): boolean {
  return !isReserved(file) && !file.readOnly && file.generation === undefined;
}

/** What a query or a rule can name. */
export function fieldNames(layout: Layout | undefined): string[] {
  if (!layout) return ["key", "data"];
  return layout.fields.filter(({ type }) => type !== "group").map(({ path }) => path);
}

export function numberFieldNames(layout: Layout | undefined): string[] {
  const numbers = layout?.fields.filter(({ type }) => type !== "group" && type !== "text");
  return numbers?.map(({ path }) => path) ?? [];
}
