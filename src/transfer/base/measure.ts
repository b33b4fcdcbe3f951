/** Where a record's fields lie, and where they end. */
import type { Layout } from "../../layout/mod.ts";

export type FieldInfo = Layout["fields"][number];
export type Span = ReturnType<Layout["spansIn"]>[number];

/** Undefined if a DEPENDING ON counter is blank or out of range. */
export function lengthOf(layout: Layout, bytes: Uint8Array): number | undefined {
  if (layout.isFixed) return layout.maxLength;
  const { fields, invalid } = layout.decode(bytes);
  const counters = layout.fields.flatMap(({ occurs }) => occurs?.dependingOn ?? []);
  const isBlank = counters.some((path) => layout.find(path).field.valuesIn(fields) === null);
  if (isBlank || invalid.some(({ reason }) => reason.includes("outside"))) return undefined;
  const last = layout.spansIn(bytes).at(-1);
  const full = layout.columns.find(({ label }) => label === last?.field);
  if (!last || !full) return undefined;
  const isLast = layout.columns.at(-1)!.label === last.field;
  return isLast ? layout.maxLength - full.offset + last.offset : last.offset + last.length;
}
