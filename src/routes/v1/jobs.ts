/** SQL, the jobs that are stored, and their runs. */
import { createHash } from "node:crypto";
import { z } from "zod";
import {
  jobSchema,
  paramsSchema,
  REPORT_POLICY,
  RESULT_FORMATS,
  RESULT_MEDIA_TYPES,
  type ResultFormat,
  type Run,
  runSchema,
  statementSchema,
  type StoredJob,
  tableSchema,
} from "../../jobs/mod.ts";
import { findJob, foldName, type JobEntry, listJobs, removeJob } from "../../store/mod.ts";
import type { Download } from "../../transfer/mod.ts";
import { attachment } from "../http/attachment.ts";
import { checkConditions, conditionsOf, notModified } from "../http/conditions.ts";
import type { ProblemCode } from "../http/problem.ts";
import { type Call, json, noContent, type Reply, type Route, route } from "../http/route.ts";
import { flagParameter } from "../http/schemas.ts";
import { validateName } from "../http/validate.ts";

const MAX_WARNINGS_SENT = 10;
const SQL_PROBLEMS: ProblemCode[] = ["invalid-query", "query-too-large", "query-timeout"];

const JOB = {
  name: { description: "The job's name", example: "post", problem: "job-not-found" },
} as const;
const RUN = {
  id: {
    description: "The run's id",
    example: "5f2b8c1de0a94377b6c1d2e3",
    problem: "run-not-found",
  },
  step: { description: "The step's name", example: "posted", problem: "step-not-found" },
} as const;

const jobExample = {
  params: { day: null },
  steps: [{
    name: "posted",
    sql: "select id, balance + sum(amount) as balance from accounts join postings using (id) " +
      "where day = $day group by id, balance",
    into: { file: "accounts", mode: "upsert" },
  }],
};
const storedProperties = {
  name: z.string(),
  owner: z.string().describe("The user who stored it last"),
  files: z.array(z.string()).describe("The files that it reads or writes"),
};
const storedExample = { name: "post", owner: "admin", files: ["accounts", "postings"] };
const JOB_REPLY = {
  json: jobSchema.extend(storedProperties)
    .meta({ id: "Job", examples: [{ ...storedExample, ...jobExample }] }),
  headers: { ETag: "Changes with the job" },
};

const runExample: Run = {
  id: RUN.id.example,
  job: "post",
  user: "admin",
  status: "running",
  dryRun: false,
  params: { day: 20260105 },
  asOf: 5201,
  started: "2026-01-05T22:00:00.000Z",
  progress: { phase: "reading", subject: "postings", done: 40000, total: 1000000 },
  steps: [{ name: "posted", status: "pending" }],
};
const runBody = runSchema.meta({ id: "Run", examples: [runExample] });
const RUN_REPLY: Reply = { description: "The run", json: runBody };
const waitParameter = flagParameter.describe("Answer only when the run has ended");

const formatQuery = z.strictObject({
  format: z.enum(RESULT_FORMATS).optional().describe(
    "text and html are the printed report. Unless it is given, Accept decides, or else it is json",
  ),
});
const ROWS_REPLY: Reply = {
  description: "The rows",
  json: tableSchema.meta({ examples: [{ columns: ["id", "balance"], rows: [[17, "250.50"]] }] }),
  raw: Object.values(RESULT_MEDIA_TYPES).filter((type) => type !== RESULT_MEDIA_TYPES.json),
};

export const jobRoutes: Route[] = [
  route({
    id: "runSql",
    method: "POST",
    path: "/v1/sql",
    summary: "Run one SELECT, on one moment of the files that it names",
    description: "A file or generation is a table of its name, and a field a column. If invalid " +
      "values were read as null, the header Ksam-Warnings has a JSON list that says so.",
    role: "reader",
    query: formatQuery,
    body: statementSchema.meta({
      examples: [{ sql: "select * from accounts where balance > $min", params: { min: "100.00" } }],
    }),
    replies: { 200: ROWS_REPLY },
    problems: [...SQL_PROBLEMS, "file-not-found"],
    async handle(call) {
      const { warnings, ...download } = await call.jobs.query(
        call.actor,
        call.body,
        formatOf(call),
      );
      const response = rowsReply(download);
      if (warnings.length === 0) return response;
      const listed = JSON.stringify(warnings.slice(0, MAX_WARNINGS_SENT));
      const escape = (unit: string): string =>
        `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
      response.headers.set("ksam-warnings", listed.replace(/[^ -~]/g, escape));
      return response;
    },
  }),
  route({
    id: "listJobs",
    method: "GET",
    path: "/v1/jobs",
    summary: "List the jobs, of which you may see all the files",
    role: "reader",
    replies: {
      200: {
        description: "The jobs, by name",
        json: z.strictObject({
          jobs: z.array(
            z.strictObject({ ...storedProperties, description: z.string().optional() }),
          ),
        }).meta({ examples: [{ jobs: [storedExample] }] }),
      },
    },
    handle: ({ store, actor }) =>
      json({
        jobs: (listJobs(store, actor) as StoredJob[])
          .map(({ name, owner, files, job }) => ({
            name,
            owner,
            files,
            description: job.description,
          })),
      }),
  }),
  route({
    id: "putJob",
    method: "PUT",
    path: "/v1/jobs/{name}",
    summary: "Store a job",
    description: "Only an admin can replace another user's job. The files need not exist yet.",
    role: "writer",
    params: JOB,
    // What GET gives can be sent back, so the properties that the server sets are passed over.
    body: jobSchema.extend(z.object(storedProperties).partial().shape).meta({
      examples: [jobExample],
    }),
    ownConditions: true,
    replies: {
      200: { description: "The job, which has replaced another", ...JOB_REPLY },
      201: { description: "The job, which is new", ...JOB_REPLY },
    },
    problems: [...SQL_PROBLEMS, "invalid-definition", "too-many-jobs"],
    async handle({ jobs, actor, param, body: { description, params, steps }, request }) {
      const name = validateName(param("name"));
      const job = { description, params, steps };
      const { stored, isNew } = await jobs.put(actor, name, job, jobPrecondition(request));
      return jobReply(stored, isNew ? 201 : 200);
    },
    replay: ({ store, actor, param }) => jobReply(findJob(store, actor, param("name"))),
  }),
  route({
    id: "getJob",
    method: "GET",
    path: "/v1/jobs/{name}",
    summary: "Read a job",
    role: "reader",
    params: JOB,
    replies: { 200: { description: "The job", ...JOB_REPLY } },
    handle: ({ store, actor, param }) => jobReply(findJob(store, actor, param("name"))),
  }),
  route({
    id: "deleteJob",
    method: "DELETE",
    path: "/v1/jobs/{name}",
    summary: "Delete a job",
    description: "Its runs go on, and are kept.",
    role: "writer",
    params: JOB,
    ownConditions: true,
    replies: { 204: { description: "It is gone" } },
    async handle({ store, actor, param, request }) {
      await removeJob(store, actor, param("name"), jobPrecondition(request));
      return noContent();
    },
    replay: noContent,
  }),
  route({
    id: "startRun",
    method: "POST",
    path: "/v1/jobs/{name}/runs",
    summary: "Start a run of a job, with your own rights",
    description: "It reads its files as they are now, and its outputs commit together or not at " +
      "all. To write needs the role writer, and `replace` the role admin. A run that has started " +
      "gives 201, whatever becomes of it.",
    role: "reader",
    params: JOB,
    query: z.strictObject({
      wait: waitParameter,
      dryRun: flagParameter.describe("Do everything but commit"),
    }),
    body: z.strictObject({
      params: paramsSchema.optional(),
      dryRun: z.boolean().optional().describe("The same as the query parameter"),
    }).meta({ examples: [{ params: { day: 20260105 } }] }),
    target: ({ store, actor, param }) => ({ etag: etagOf(findJob(store, actor, param("name"))) }),
    replies: { 201: { ...RUN_REPLY, headers: { Location: "The run" } } },
    problems: ["invalid-query", "forbidden", "file-not-found", "file-exists"],
    async handle(call) {
      const { jobs, actor, param, query, body } = call;
      const options = { params: body.params, dryRun: query.dryRun || body.dryRun };
      return await startedReply(call, (await jobs.start(actor, param("name"), options)).id);
    },
    replay: (call, id) => startedReply(call, id as string),
  }),
  route({
    id: "listJobRuns",
    method: "GET",
    path: "/v1/jobs/{name}/runs",
    summary: "List a job's runs",
    role: "reader",
    params: JOB,
    replies: { 200: runsReply() },
    handle({ store, jobs, actor, param }) {
      const { name } = findJob(store, actor, foldName(param("name")));
      return runsJson(jobs.runs(actor).filter(({ job }) => job === name));
    },
  }),
  route({
    id: "listRuns",
    method: "GET",
    path: "/v1/runs",
    summary: "List the runs",
    description: "A run is seen by the user who started it, and by admins who may see its files.",
    role: "reader",
    replies: { 200: runsReply() },
    handle: ({ jobs, actor }) => runsJson(jobs.runs(actor)),
  }),
  route({
    id: "getRun",
    method: "GET",
    path: "/v1/runs/{id}",
    summary: "Read a run's status, progress, counts and times",
    role: "reader",
    params: RUN,
    query: z.strictObject({ wait: waitParameter }),
    replies: { 200: RUN_REPLY },
    handle: async (call) => json(await runOf(call, call.param("id"))),
  }),
  route({
    id: "cancelRun",
    method: "POST",
    path: "/v1/runs/{id}/cancel",
    summary: "Cancel a run",
    description: "The reply comes when the run has ended. One that had committed has succeeded.",
    role: "reader",
    params: RUN,
    replies: { 200: RUN_REPLY },
    handle: async ({ jobs, actor, param }) => json(await jobs.cancel(actor, param("id"))),
  }),
  route({
    id: "deleteRun",
    method: "DELETE",
    path: "/v1/runs/{id}",
    summary: "Cancel a run that is under way, or forget one that has ended",
    role: "reader",
    params: RUN,
    replies: { 200: RUN_REPLY, 204: { description: "The run and its results are gone" } },
    async handle({ jobs, actor, param }) {
      const { id, status } = jobs.run(actor, param("id"));
      if (status === "running") return json(await jobs.cancel(actor, id));
      jobs.forget(actor, id);
      return noContent();
    },
  }),
  route({
    id: "getStepRows",
    method: "GET",
    path: "/v1/runs/{id}/steps/{step}",
    summary: "Read the rows that a step gave, in their order",
    description: "They are kept for 24 hours from the end of the run.",
    role: "reader",
    params: RUN,
    query: formatQuery,
    replies: { 200: ROWS_REPLY },
    problems: [...SQL_PROBLEMS, "no-result", "result-gone"],
    ownConditions: true,
    async handle(call) {
      const { jobs, actor, param, request } = call;
      const { id } = jobs.run(actor, param("id"));
      const options = { format: formatOf(call), describeOnly: request.method === "HEAD" };
      return notModified(conditionsOf(request), {}) ??
        rowsReply(await jobs.result(actor, id, param("step"), options));
    },
  }),
];

/** Of the media types that Accept lists, the first that is one of ours decides. */
function formatOf({ query, request }: Call<{ format?: ResultFormat }, unknown>): ResultFormat {
  const accepted = (request.headers.get("accept") ?? "").split(",").flatMap((entry) => {
    const type = entry.split(";")[0]!.trim().toLowerCase();
    return RESULT_FORMATS.filter((format) => RESULT_MEDIA_TYPES[format].split(";")[0] === type);
  });
  return query.format ?? accepted[0] ?? "json";
}

function rowsReply(download: Download): Response {
  const response = attachment(download);
  const { headers } = response;
  if (/\.(json|txt|html)$/.test(download.fileName)) headers.delete("content-disposition");
  headers.set("content-security-policy", REPORT_POLICY);
  headers.set("x-content-type-options", "nosniff");
  headers.set("vary", "accept");
  return response;
}

function etagOf(job: JobEntry): string {
  return `"${createHash("sha256").update(JSON.stringify(job)).digest().toString("hex", 0, 12)}"`;
}

function jobReply(entry: JobEntry, status = 200): Response {
  const { name, owner, files, job } = entry as StoredJob;
  return json({ name, owner, files, ...job }, status, { etag: etagOf(entry) });
}

function jobPrecondition(request: Request): ((job: JobEntry | undefined) => void) | undefined {
  const conditions = conditionsOf(request);
  return conditions && ((job) => checkConditions(conditions, job && { etag: etagOf(job) }, "job"));
}

function runOf(
  { jobs, actor, query }: Call<{ wait: boolean }, unknown>,
  id: string,
): Run | Promise<Run> {
  return query.wait ? jobs.wait(actor, id) : jobs.run(actor, id);
}

async function startedReply(call: Call<{ wait: boolean }, unknown>, id: string): Promise<Response> {
  return json(await runOf(call, id), 201, { location: `/v1/runs/${id}` });
}

function runsReply(): Reply {
  const { steps: _, params: __, ...example } = runExample;
  return {
    description: "The runs of the last 24 hours without their steps, the newest first",
    json: z.strictObject({ runs: z.array(runSchema.omit({ steps: true, params: true })) })
      .meta({ examples: [{ runs: [example] }] }),
  };
}

function runsJson(runs: Run[]): Response {
  return json({ runs: runs.map((run) => ({ ...run, steps: undefined, params: undefined })) });
}
