/** SQL on keyed files, and the jobs that are made of it. */
export {
  type Job,
  jobSchema,
  paramsSchema,
  RESULT_FORMATS,
  type ResultFormat,
  statementSchema,
} from "./base/job.ts";
export type { SqlLimits } from "./base/limits.ts";
export { Jobs, JOBS_FOLDER } from "./jobs.ts";
export { RESULT_MEDIA_TYPES } from "./process/downloads.ts";
export { REPORT_POLICY } from "./reports/html.ts";
export type { StoredJob } from "./runs/plan.ts";
export { type KeptRun, type Run, runSchema, type SharedRuns, tableSchema } from "./runs/run.ts";
