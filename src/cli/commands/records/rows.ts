/** A record as a row of a table, with a column for each elementary value. */
import { type FieldValue, labelOf, type Steps } from "../../../layout/mod.ts";
import type { RecordJson } from "../../../store/mod.ts";
import type { Row } from "../../table.ts";

/** Bytes that are no value of their field show as `X'4040'`. */
export function recordRow({ key, encoding, data, fields = {}, invalid = [] }: RecordJson): Row {
  const row: Row = new Map([["key", key]]);
  if (encoding) row.set("encoding", encoding);
  const walk = (value: FieldValue, steps: Steps): void => {
    if (Array.isArray(value)) value.forEach((entry, i) => walk(entry, [...steps, i]));
    else if (value !== null && typeof value === "object") {
      for (const [name, member] of Object.entries(value)) walk(member, [...steps, name]);
    } else row.set(labelOf(steps), value);
  };
  walk(fields, []);
  for (const { field, hex } of invalid) if (hex) row.set(field, `X'${hex}'`);
  if (data !== undefined) row.set("data", data);
  return row;
}

/** Whether a name such as `CITY`, `HOME` or `HOME.CITY` means a column, or a group around it. */
export function isNamedBy(label: string, name: string): boolean {
  const dotted = (text: string): string => `.${text.toUpperCase()}.`;
  return [label, label.replace(/\(\d+\)/g, "")].some((each) => dotted(each).includes(dotted(name)));
}

/** Keeps the key and the named columns, in the order of the names. */
export function narrowed(row: Row, names: string[]): Row {
  const own = [...row].filter(([label]) => label === "key" || label === "encoding");
  const named = names.flatMap((name) => [...row].filter(([label]) => isNamedBy(label, name)));
  return new Map([...own, ...named]);
}
