/** A run as its user sees it, and as the server keeps it. */
import { z } from "zod";
import { paramsSchema, type Report } from "../base/job.ts";
import type { Result } from "../base/protocol.ts";

export const tableSchema = z.strictObject({
  columns: z.array(z.string()),
  rows: z.array(z.array(z.unknown())).describe("Numbers are written as in records"),
});

const stepSchema = z.strictObject({
  name: z.string(),
  status: z.enum(["pending", "running", "succeeded", "failed", "skipped"]),
  rowCount: z.int().optional(),
  durationMs: z.int().optional(),
  written: z.strictObject({
    file: z.string(),
    inserted: z.int(),
    rewritten: z.int(),
    deleted: z.int(),
  }).optional().describe("What it did to its file, or would have done in a dry run"),
  ...tableSchema.partial().shape,
}).describe("A check that has failed has its first rows");
export type RunStep = z.infer<typeof stepSchema>;

export const runSchema = z.strictObject({
  id: z.string(),
  job: z.string(),
  user: z.string(),
  status: z.enum(["running", "succeeded", "failed", "cancelled"]),
  dryRun: z.boolean(),
  params: paramsSchema,
  asOf: z.int().describe("It reads its files as they were after the change with this number"),
  started: z.iso.datetime(),
  finished: z.iso.datetime().optional(),
  durationMs: z.int().optional(),
  expires: z.iso.datetime().optional().describe("When it is forgotten, with its results"),
  progress: z.strictObject({
    phase: z.enum(["waiting", "reading", "computing", "writing", "done"]),
    subject: z.string().optional().describe("The file or step that it is at"),
    done: z.int().describe("Of the records that are read or written, or else of the steps"),
    total: z.int(),
  }),
  steps: z.array(stepSchema),
  warnings: z.array(z.string()).optional(),
  error: z.strictObject({ code: z.string(), detail: z.string(), step: z.string().optional() })
    .optional(),
});
export type Run = z.infer<typeof runSchema>;

export interface KeptRun {
  run: Run;
  /** Only a user who may see all of these can see the run. */
  files: string[];
  /** For each step that gave rows, how they are read back and printed. */
  results: { result: Result; report?: Report }[];
  /** The size of its database of results. It is absent if there is none. */
  resultBytes?: number;
  /** Set if the leaders of a cluster know of it. */
  isShared?: boolean;
}

/** Where the leaders of a cluster keep their runs for each other. */
export interface SharedRuns {
  save(kept: KeptRun): Promise<void>;
  remove(id: string): Promise<void>;
}

/** Settles whatever a run that has ended still shows as to come. */
export function finish(
  run: Run,
  status: Run["status"],
  { nowMs, keptMs, error }: { nowMs: number; keptMs: number; error?: Run["error"] },
): void {
  for (const step of run.steps) {
    if (step.name === error?.step) step.status = "failed";
    else if (step.status === "pending" || step.status === "running") step.status = "skipped";
    if (status !== "succeeded") delete step.written;
  }
  const done = run.steps.filter((step) => step.status === "succeeded").length;
  Object.assign(
    run,
    {
      status,
      error,
      finished: new Date(nowMs).toISOString(),
      durationMs: Math.round(nowMs - Date.parse(run.started)),
      expires: new Date(nowMs + keptMs).toISOString(),
      progress: { phase: "done", done, total: run.steps.length },
    } satisfies Partial<Run>,
  );
}
