/** What the views of a file know of it. */
import type { Definition, FileInfo, Layout } from "./types.ts";

export interface FileProps {
  file: FileInfo;
  layout?: Layout;
  query: URLSearchParams;
  /** To be called when the file's records or definition have changed. */
  changed(): void;
}

export function describeKey({ key }: Definition): string {
  if (!key) return "apart from the data";
  if (key === "sequence") return "record number";
  return "fields" in key ? key.fields.join(", ") : `${key.length} bytes at ${key.offset}`;
}

/** Whether the file is one of the command codes' own, which only they change. */
export function isReserved({ name }: FileInfo): boolean {
  return /^(pcs|aims)\./.test(name);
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
