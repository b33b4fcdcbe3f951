/** Single values of decoded records: finding one, placing one, and holding two against each other. */
import { type Column, DECIMAL, type Fields, type FieldValue } from "../../layout/mod.ts";

export type Value = string | number | null;

/** It is undefined if the record lacks the column, as it may a view or an entry of a table. */
export function valueAt(fields: Fields, { steps }: Column): Value | undefined {
  let value: FieldValue | undefined = fields;
  for (const step of steps) {
    if (typeof value !== "object" || !value || !Object.hasOwn(value, step)) return undefined;
    value = (value as Fields)[step];
  }
  return value as Value;
}

/** Sets a column's value, and makes the groups and tables that lead to it. */
export function setValue(fields: Fields, { steps }: Column, value: Value): void {
  let holder = fields;
  for (let i = 0; i < steps.length - 1; i++) {
    const empty = typeof steps[i + 1] === "number" ? [] : Object.create(null);
    holder = (holder[steps[i]!] ??= empty) as Fields;
  }
  holder[steps.at(-1)!] = value;
}

/** Whether a value says nothing: it is absent, blank, or a number that is zero. */
export function isVoid(value: Value | undefined, { type }: Column): boolean {
  return (value ?? "") === "" || (type !== "text" && Number(value) === 0);
}

/** Text must match to the letter. If either column holds numbers, 1.50 is the same as 001.5. */
export function isSameValue(
  a: Value | undefined,
  b: Value | undefined,
  columns: [Column, Column],
): boolean {
  if ((a ?? "") === (b ?? "")) return true;
  if (columns[0].type === "text" && columns[1].type === "text") return false;
  const number = normalNumber(a);
  return number !== undefined && number === normalNumber(b);
}

/** The value as a field of another kind takes it. A whole number becomes text as MOVE writes it. */
export function valueFor(value: Value, from: Column, to: Column): Value {
  if (to.type !== "text") return value === "" ? null : value;
  if (value === null || from.type === "text") return value ?? "";
  const text = String(value);
  return /^\d+$/.test(text) ? text.padStart(Math.min(from.digits ?? 0, to.size), "0") : text;
}

function normalNumber(value: Value | undefined): string | undefined {
  const [, sign, whole, fraction = "", exponent = 0] = DECIMAL.exec(String(value).trim()) ?? [];
  if (sign === undefined) return undefined;
  const all = (whole + fraction).replace(/^0+/, "");
  const digits = all.replace(/0+$/, "");
  const power = Number(exponent) - fraction.length + all.length - digits.length;
  return digits && `${sign === "-" ? sign : ""}${digits}e${power}`;
}
