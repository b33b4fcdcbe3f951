import type { z } from "zod";
import { describeIssues } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";

export function validate<Value>(
  schema: z.ZodType<Value>,
  input: unknown,
  noun: "property" | "query parameter" | "path parameter",
): Value {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const code = noun === "property" ? "invalid-body" : "invalid-parameter";
  throw new RequestError(code, describeIssues(parsed.error, input, noun));
}
