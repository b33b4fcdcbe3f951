import { z } from "zod";
import { describeIssues, fileNameSchema } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";

/** Zod otherwise goes through all of a long list that is wrong throughout, which takes seconds. */
const FIRST_FAULT = { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>;

export function validate<Value>(
  schema: z.ZodType<Value>,
  input: unknown,
  noun: "property" | "query parameter" | "path parameter",
  large = false,
): Value {
  const parsed = schema.safeParse(input, large ? FIRST_FAULT : undefined);
  if (parsed.success) return parsed.data;
  const code = noun === "property" ? "invalid-body" : "invalid-parameter";
  throw new RequestError(code, describeIssues(parsed.error, input, noun));
}

/** Checks the name in the path of a file or a job that may not exist yet. */
export function validateName(name: string): string {
  return validate(z.object({ name: fileNameSchema }), { name }, "path parameter").name;
}
