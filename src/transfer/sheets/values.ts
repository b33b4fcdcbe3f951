/** A row's flat values and a record's nested fields, turned into each other. */
import { type Column, isEmpty } from "../../layout/mod.ts";

export type Value = string | null;

export function valueAt(fields: unknown, { steps }: Column): unknown {
  return steps.reduce((holder, step) => Object(holder)[step], fields);
}

export function fieldsOf(values: Iterable<[Column, unknown]>): object {
  const fields = {};
  for (const [{ steps }, value] of values) {
    let holder = fields as Record<string | number, unknown>;
    steps.forEach((step, index) => {
      const next = steps[index + 1];
      if (next === undefined) holder[step] = value;
      else if (!Object.hasOwn(holder, step)) holder[step] = typeof next === "number" ? [] : {};
      holder = holder[step] as typeof holder;
    });
  }
  return fields;
}

/**
 * Drops the empty cells for which a record has no value either: those of an unused entry, of
 * another record type, and of a field that is not valid. None of them is a change.
 */
export function withoutBlanks(given: unknown, stored: unknown): unknown {
  if (typeof given !== "object" || given === null) {
    return !given && (stored ?? null) === null ? undefined : given;
  }
  if ((stored ?? null) === null && isEmpty(given)) return undefined;
  if (!Array.isArray(given)) {
    return Object.fromEntries(
      Object.entries(given)
        .map(([name, value]) => [name, withoutBlanks(value, Object(stored)[name])])
        .filter(([, value]) => value !== undefined),
    );
  }
  const entries = given.map((value, index) => withoutBlanks(value, Object(stored)[index]));
  const used = entries.findLastIndex((entry) => !isEmpty(entry)) + 1;
  return entries.slice(0, Math.max(used, Object(stored).length ?? 0));
}
