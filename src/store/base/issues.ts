import type { z } from "zod";
import { quote } from "../../layout/mod.ts";

const MAX_ISSUES_SHOWN = 5;

/** Says in plain sentences what a schema found wrong with `input`, and with which value. */
export function describeIssues(error: z.ZodError, input: unknown, noun: string): string {
  return error.issues.slice(0, MAX_ISSUES_SHOWN).map((issue) => {
    const place = issue.path.join(".");
    if (issue.code === "unrecognized_keys") {
      const names = issue.keys.slice(0, MAX_ISSUES_SHOWN).map(quote).join(", ");
      const where = place && ` in ${place}`;
      return `Unknown ${noun} ${names}${where}: check the spelling, or leave it out.`;
    }
    const value = issue.path.reduce((holder, step) => Object(holder)[step], input);
    const subject = place ? `The ${noun} ${place}` : "The value";
    const found = value === undefined ? "missing" : show(value);
    return `${subject} is ${found}: ${issue.message[0]!.toLowerCase()}${issue.message.slice(1)}.`;
  }).join(" ");
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return typeof value === "object" && value ? "an object" : String(value);
}
