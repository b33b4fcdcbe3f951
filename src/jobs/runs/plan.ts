/** A job as it is stored, and the checks that it passes before it is stored and before it runs. */
import {
  completeDefinition,
  foldName,
  type JobEntry,
  type NewFile,
  quote,
} from "../../store/mod.ts";
import { invalidSql, listed } from "../base/errors.ts";
import type { Into, Job, Params } from "../base/job.ts";
import { MAX_FILES } from "../base/limits.ts";
import type { SqlProcess } from "../process/sql-process.ts";
import { StepError } from "./target.ts";

export interface StoredJob extends JobEntry {
  job: Job;
  /** The files and generations that its steps read, as they name them. */
  reads: string[];
}

/** Parses every step, and finds what they read and write. */
export async function analyze(
  process: SqlProcess,
  job: Job,
): Promise<Pick<StoredJob, "reads" | "files">> {
  const declared = Object.keys(defaultsOf(job));
  const earlier = new Set<string>();
  const reads = new Set<string>();
  for (const { name, sql, check, into } of job.steps) {
    try {
      if (earlier.has(foldName(name))) throw invalidSql("An earlier step has the same name.");
      if (check && into) throw invalidSql("A check may give no rows, so it can have no `into`.");
      if (into) checkInto(job, into);
      const { tables, params } = await process.ask("parse", { name, sql });
      const unknown = params.find((param) => !declared.includes(param));
      if (unknown) throw invalidSql(`It uses $${unknown}, which the job's params do not have.`);
      for (const table of tables) if (!earlier.has(table)) reads.add(table);
      earlier.add(foldName(name));
    } catch (error) {
      throw StepError.of(name, error);
    }
  }
  const files = [...new Set([...reads, ...intosOf(job).keys()])];
  requireFew(files);
  return { reads: [...reads], files };
}

export function requireFew(files: string[]): void {
  if (files.length <= MAX_FILES) return;
  throw invalidSql(`The SQL names ${files.length} files, and the limit is ${MAX_FILES}.`);
}

/** By file, each `into` that goes to it. */
export function intosOf({ steps }: Job): Map<string, Into[]> {
  return Map.groupBy(steps.flatMap(({ into }) => into ?? []), ({ file }) => foldName(file));
}

/** The file that is made if it does not exist, if the job has a definition for it. */
export function newFileIn(intos: Into[]): NewFile | undefined {
  const into = intos.find(({ definition }) => definition);
  if (!into) return undefined;
  const { keepGenerations, ...definition } = into.definition!;
  return {
    definition: completeDefinition({ ...definition, name: into.file }),
    protection: keepGenerations ? { keepGenerations } : undefined,
  };
}

function checkInto(job: Job, into: Into): void {
  const { file, mode, definition } = into;
  if (mode === "replace" && intosOf(job).get(foldName(file))!.length > 1) {
    throw invalidSql(`It replaces ${file}, so no other step can write to that file.`);
  }
  if (foldName(definition?.name ?? file) !== foldName(file)) {
    throw invalidSql(`Its file is ${file}, but its definition names ${definition!.name}.`);
  }
  newFileIn([into]);
}

function defaultsOf({ params = {} }: Job): Params {
  return foldParams(
    Array.isArray(params) ? Object.fromEntries(params.map((name) => [name, null])) : params,
  );
}

/** The case of a parameter's name does not matter. */
export function foldParams(params: Params): Params {
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [foldName(name), value]));
}

/** The values that a run has: those that it is given, and the defaults of the others. */
export function paramsFor(job: Job, sent: Params): Params {
  const [defaults, given] = [defaultsOf(job), foldParams(sent)];
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(defaults, name));
  if (unknown) {
    const known = listed(Object.keys(defaults)) || "none";
    throw invalidSql(`The job has no parameter ${quote(unknown)}. It has ${known}.`);
  }
  const missing = Object.keys(defaults)
    .filter((name) => defaults[name] === null && !Object.hasOwn(given, name));
  if (missing.length > 0) throw invalidSql(`The run needs a value for ${listed(missing)}.`);
  return { ...defaults, ...given };
}
