/** What a user writes: a statement with its parameters, and a job with its steps. */
import { z } from "zod";
import { definitionSchema, fileNameSchema, protectionSchema } from "../../store/mod.ts";
import { MAX_PARAM_LENGTH, MAX_PARAMS, MAX_SQL_LENGTH, MAX_STEPS } from "./limits.ts";

const INTO_MODES = ["insert", "upsert", "replace", "delete"] as const;
export const RESULT_FORMATS = ["json", "ndjson", "csv", "parquet", "text", "html"] as const;
export type ResultFormat = typeof RESULT_FORMATS[number];

const sqlSchema = z.string().min(1).max(MAX_SQL_LENGTH).describe("One SELECT, in DuckDB's SQL");
const paramNameSchema = z.string().regex(/^\w{1,64}$/, "must be 1 to 64 of a-z 0-9 _");
const paramSchema = z.union(
  [z.string().max(MAX_PARAM_LENGTH), z.number(), z.boolean(), z.null()],
  "must be text, a number, true, false or null",
);
export type Param = z.infer<typeof paramSchema>;

export const paramsSchema = z.record(paramNameSchema, paramSchema).refine(
  (params) => Object.keys(params).length <= MAX_PARAMS,
  `must be at most ${MAX_PARAMS}`,
);
export type Params = z.infer<typeof paramsSchema>;

export const statementSchema = z.strictObject({
  sql: sqlSchema,
  params: z.union([paramsSchema, z.array(paramSchema).max(MAX_PARAMS)]).optional()
    .describe("By name for $name, or a list for ? and $1"),
});
export type Statement = z.infer<typeof statementSchema>;

const columnsSchema = z.array(z.string().max(256)).max(64);

const reportSchema = z.strictObject({
  title: z.string().max(500).optional()
    .describe("The step's name unless given. $name stands for a parameter"),
  breaks: columnsSchema.optional()
    .describe("A subtotal follows each change of one of these columns, the outermost first"),
  totals: columnsSchema.optional()
    .describe("The columns that are added up; those with decimal places unless given"),
  pageLines: z.int().min(10).max(1000).optional().describe("Of the text; 60 unless given"),
});
export type Report = z.infer<typeof reportSchema>;

const intoSchema = z.strictObject({
  file: fileNameSchema,
  mode: z.enum(INTO_MODES).default("insert"),
  definition: definitionSchema.partial({ name: true }).extend({
    keepGenerations: protectionSchema.shape.keepGenerations,
  }).optional()
    .describe("With which the file is made, if it does not exist"),
});
export type Into = z.infer<typeof intoSchema>;

const stepSchema = z.strictObject({
  name: fileNameSchema,
  sql: sqlSchema,
  check: z.boolean().optional().describe("The run fails if the step gives any row"),
  into: intoSchema.optional(),
  report: reportSchema.optional(),
});
export type Step = z.infer<typeof stepSchema>;

export const jobSchema = z.strictObject({
  description: z.string().max(2000).optional(),
  params: z.union([paramsSchema, z.array(paramNameSchema).max(MAX_PARAMS)]).optional().describe(
    "Each with its default, or with null if a run must give it. A list names those that it must give",
  ),
  steps: z.array(stepSchema).min(1).max(MAX_STEPS),
});
export type Job = z.infer<typeof jobSchema>;
