import type { Command } from "commander";
import type { Job, Run } from "../../jobs/mod.ts";
import { MAX_EXACT_DIGITS, nameFor } from "../../layout/mod.ts";
import { basename } from "node:path";
import { call, type ClientOptions, send, withClientOptions } from "../client.ts";
import { Failure } from "../failure.ts";
import { readText } from "../input.ts";
import { follow, printRun } from "../jobs/follow.ts";
import {
  formatOf,
  paramOption,
  type RowsOptions,
  withRowsOptions,
  writeRows,
} from "../jobs/rows.ts";

/** As for every command, 1 means that it could not do what was asked. */
const EXIT_CODES = { running: 0, succeeded: 0, failed: 2, cancelled: 3 };
const RUN_ID = /^[0-9a-f]{24}$/;

interface RunOptions extends ClientOptions {
  param?: Record<string, string>;
  dryRun?: boolean;
  wait: boolean;
  json?: boolean;
}

export function addJobCommand(program: Command): void {
  const job = program.command("job").description("store and run batch jobs");
  const add = (usage: string, description: string): Command =>
    withClientOptions(job.command(usage)).description(description);

  add(
    "put [name] [file]",
    "store a job from YAML or JSON, under the file's name unless one is given",
  )
    .action(put);
  add("run <name>", "run a job; the exit code is 2 if the run fails, and 3 if it is cancelled")
    .addOption(paramOption())
    .option("--dry-run", "do everything but commit")
    .option("--no-wait", "print the run's id, and leave it running")
    .option("--json", "print the run as JSON")
    .action(run);
  add("list [name]", "list the jobs, or the runs of one").action(list);
  withRowsOptions(add("show <job-or-run> [step]", "show a job, a run, or the rows of a run's step"))
    .action(show);
  add("cancel <run>", "cancel a run").action(async (id: string, options: ClientOptions) => {
    printRun(await call(options, "POST", `${runPath(id)}/cancel`));
  });
  add("delete <name>", "delete a job").action(async (name: string, options: ClientOptions) => {
    await call(options, "DELETE", jobPath(name));
    console.log(`Deleted the job ${name}.`);
  });
}

const jobPath = (name: string): string => `/v1/jobs/${encodeURIComponent(name)}`;
const runPath = (id: string): string => `/v1/runs/${encodeURIComponent(id)}`;

async function put(
  first: string | undefined,
  second: string | undefined,
  options: ClientOptions,
): Promise<void> {
  const path = second ?? first;
  if (!path) throw new Failure("Name the file that holds the job.");
  const job = await parseJob(await readText(path), path);
  const name = second ? first! : job.name ?? nameFor(basename(path));
  const { steps } = await call<Job>(options, "PUT", jobPath(name), job);
  console.log(
    `Stored the job ${name}, with ${steps.length} ${steps.length === 1 ? "step" : "steps"}.`,
  );
}

/** JSON is YAML too. A number that a float would change is sent as the text that it is. */
async function parseJob(text: string, path: string): Promise<{ name?: string }> {
  const { parseDocument, visit } = await import("yaml");
  const document = parseDocument(text);
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw new Failure(`${path} is not YAML: ${fault.message.split(":\n")[0]}.`);
  visit(document, {
    Scalar(_, node): void {
      const isLong = (node.source?.match(/\d/g)?.length ?? 0) > MAX_EXACT_DIGITS;
      if (typeof node.value === "number" && isLong) node.value = node.source;
    },
  });
  try {
    return document.toJS() ?? {};
  } catch (error) {
    throw new Failure(`${path} is not YAML: ${(error as Error).message}.`);
  }
}

async function run(name: string, options: RunOptions): Promise<void> {
  const body = { params: options.param, dryRun: options.dryRun };
  const started = await call<Run>(options, "POST", `${jobPath(name)}/runs`, body);
  if (options.wait) console.error(`Started run ${started.id}.`);
  const ended = options.wait ? await follow(options, started) : started;
  if (options.json) console.log(JSON.stringify(ended));
  else if (options.wait) printRun(ended);
  else console.log(ended.id);
  Deno.exitCode = EXIT_CODES[ended.status];
}

async function list(name: string | undefined, options: ClientOptions): Promise<void> {
  if (name !== undefined) {
    const { runs } = await call<{ runs: Run[] }>(options, "GET", `${jobPath(name)}/runs`);
    for (const { id, started, user, status, dryRun } of runs) {
      console.log(`${id}  ${started}  ${user}  ${status}${dryRun ? " (dry run)" : ""}`);
    }
    return;
  }
  type Listed = { name: string; owner: string; files: string[] };
  const { jobs } = await call<{ jobs: Listed[] }>(options, "GET", "/v1/jobs");
  const width = Math.max(...jobs.map((job) => job.name.length));
  for (const job of jobs) {
    console.log(`${job.name.padEnd(width)}  ${job.owner}  ${job.files.join(", ")}`);
  }
}

/** With a step, a job's name stands for its latest run. */
async function show(
  name: string,
  step: string | undefined,
  options: ClientOptions & RowsOptions,
): Promise<void> {
  if (step !== undefined) {
    const id = RUN_ID.test(name) ? name : await latestRunOf(name, options);
    const path = `${runPath(id)}/steps/${encodeURIComponent(step)}?format=${formatOf(options)}`;
    return await writeRows(await send(options, "GET", path), options);
  }
  if (options.output || (options.format ?? "json") !== "json") {
    throw new Failure("--output, and any --format but json, are for the rows of a step. Name one.");
  }
  const isRun = RUN_ID.test(name);
  const shown = await call<Run>(options, "GET", isRun ? runPath(name) : jobPath(name));
  if (options.format) console.log(JSON.stringify(shown));
  else if (isRun) printRun(shown);
  else console.log((await import("yaml")).stringify(shown).trimEnd());
}

async function latestRunOf(name: string, options: ClientOptions): Promise<string> {
  const { runs: [latest] } = await call<{ runs: Run[] }>(options, "GET", `${jobPath(name)}/runs`);
  if (latest) return latest.id;
  throw new Failure(`The job ${name} has no run that you may see. A run is kept for a day.`);
}
