/** What the shadow is asked to do for a file: its indexes, and its validation rules. */
import { z } from "zod";
import { type Field, LayoutError, quote } from "../../layout/mod.ts";
import type { Definition } from "./definition.ts";
import { StoreError } from "../base/errors.ts";
import { layoutOf } from "./layouts.ts";
import { MAX_LISTED_VALUES } from "../base/limits.ts";

export const valueSchema = z.union([z.string(), z.number()], "must be a string or a number");
const field = z.string();

export const ruleSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.enum(["required", "unique"]), field }),
  z.strictObject({
    kind: z.literal("range"),
    field,
    min: valueSchema.optional(),
    max: valueSchema.optional(),
  }),
  z.strictObject({
    kind: z.literal("oneOf"),
    field,
    values: z.array(valueSchema).min(1).max(MAX_LISTED_VALUES),
  }),
  z.strictObject({
    kind: z.literal("references"),
    field,
    file: z.string().describe("The field holds a key of this file"),
  }),
], "must have the kind required, unique, range, oneOf or references");

export type Rule = z.infer<typeof ruleSchema>;

/** A copybook's field with its subscripts, if it was given any; or the whole key or data. */
export type Subject = { field: Field; subscripts: number[] } | "key" | "data";

export function subjectOf(definition: Definition, name: string): Subject {
  const layout = layoutOf(definition);
  const whole = name === "key" || name === "data" ? name : undefined;
  try {
    if (layout) return layout.find(name);
  } catch (error) {
    if (!(whole && error instanceof LayoutError)) throw error;
  }
  if (whole) return whole;
  throw new StoreError(
    "invalid-query",
    `File ${definition.name} has no copybook, so its fields are key and data, not ${quote(name)}.`,
  );
}

/** Refuses a field that has several values in one record. */
export function requireSingle(subject: Subject, action: string): void {
  if (typeof subject === "string" || subject.subscripts.length === subject.field.tables.length) {
    return;
  }
  const { path, tables } = subject.field;
  throw new StoreError(
    "invalid-query",
    `Cannot ${action} ${path}, which lies in a table. Name one entry, as in ` +
      `${path}(${tables.map(() => 1).join(",")}).`,
  );
}
