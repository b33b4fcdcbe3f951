/** SQL, jobs and runs, as the routes ask for them. It starts no process until one is needed. */
import { join } from "node:path";
import {
  type Actor,
  canSee,
  findJob,
  foldName,
  putJob,
  quote,
  snapshotTogether,
  type Store,
  StoreError,
} from "../store/mod.ts";
import type { Download } from "../transfer/mod.ts";
import { invalidSql, listed } from "./base/errors.ts";
import type { Job, Params, ResultFormat, Statement } from "./base/job.ts";
import { DEFAULT_SQL_LIMITS, type SqlLimits } from "./base/limits.ts";
import { Downloads } from "./process/downloads.ts";
import { Pool } from "./process/pool.ts";
import type { SqlProcess } from "./process/sql-process.ts";
import { loadSnapshot } from "./process/transfer.ts";
import { Archive } from "./runs/archive.ts";
import { analyze, foldParams, requireFew, type StoredJob } from "./runs/plan.ts";
import type { KeptRun, Run, SharedRuns } from "./runs/run.ts";
import { Runner, type RunOptions } from "./runs/runner.ts";

/** The folder of the data directory that holds the runs, and the processes' work. */
export const JOBS_FOLDER = "sql";
const PRUNE_MS = 10 * 60_000;
const MAX_AUDITED_SQL_LENGTH = 2000;

export class Jobs {
  readonly #pool: Pool;
  readonly #archive: Archive;
  readonly #downloads: Downloads;
  readonly #running = new Map<string, { runner: Runner; ended: Promise<void> }>();
  readonly #pruning: ReturnType<typeof setInterval>;

  constructor(readonly store: Store, folder: string, given: Partial<SqlLimits> = {}) {
    const limits = { ...DEFAULT_SQL_LIMITS, ...given };
    this.#pool = new Pool(join(folder, "work"), limits, store.log);
    this.#archive = new Archive(store, join(folder, "runs"), limits.diskBytes);
    this.#downloads = new Downloads(limits.diskBytes);
    this.#pruning = setInterval(() => this.#archive.prune(), PRUNE_MS);
    Deno.unrefTimer(this.#pruning as unknown as number);
  }

  /** Runs one statement on one moment of the files that it names. */
  query(
    actor: Actor,
    { sql, params = {} }: Statement,
    format: ResultFormat,
  ): Promise<Download & { warnings: string[] }> {
    const { store } = this;
    return this.#withProcess(actor, undefined, async (process) => {
      const { tables, params: used } = await process.ask("parse", { name: "", sql });
      requireFew(tables);
      await process.ask("bind", { params: statementParams(params, used) });
      const snapshots = await snapshotTogether(store, actor, tables);
      const warnings: string[] = [];
      try {
        const details = { sql: sql.slice(0, MAX_AUDITED_SQL_LENGTH) };
        const names = [...snapshots.values()].map(({ definition }) => definition.name);
        await Promise.all(names.map((file) => store.note(actor, { op: "sql", file, details })));
        for (const [name, snapshot] of snapshots) {
          warnings.push(...await loadSnapshot(store, process, name, snapshot));
        }
      } finally {
        for (const snapshot of snapshots.values()) snapshot.close();
      }
      const result = await process.ask("run", { step: 0 });
      return { ...await this.#downloads.of(process, { result, format }, "result"), warnings };
    });
  }

  /** Checks a job's SQL, and stores it. Returns whether it is new. */
  async put(
    actor: Actor,
    name: string,
    job: Job,
    precondition?: Parameters<typeof putJob>[3],
  ): Promise<{ stored: StoredJob; isNew: boolean }> {
    const names = await this.#withProcess(actor, undefined, (process) => analyze(process, job));
    const stored: StoredJob = { name: foldName(name), owner: actor.user.name, ...names, job };
    return { stored, isNew: await putJob(this.store, actor, stored, precondition) };
  }

  /** Resolves once the run has its moment of its files. */
  async start(actor: Actor, name: string, options: RunOptions): Promise<Run> {
    const job = findJob(this.store, actor, name) as StoredJob;
    this.#pool.refuseIfCrowded("run");
    const runner = new Runner(this.store, this.#pool, this.#archive, actor, job, options);
    await runner.begin();
    const ended = runner.complete().then(() => {
      this.#running.delete(runner.run.id);
      this.#archive.prune();
    });
    this.#running.set(runner.run.id, { runner, ended });
    return runner.run;
  }

  /** A node that has come to lead calls this before it starts a run. */
  shareRuns(shared: SharedRuns, earlier: KeptRun[]): void {
    this.#archive.share(shared, earlier);
  }

  /** The runs that the actor may see, the newest first. */
  runs(actor: Actor): Run[] {
    return this.#archive.all().filter((kept) => maySee(actor, kept)).map(({ run }) => run)
      .reverse();
  }

  run(actor: Actor, id: string): Run {
    return this.#find(actor, id).run;
  }

  /** Resolves when the run has ended. */
  async wait(actor: Actor, id: string): Promise<Run> {
    const run = this.run(actor, id);
    await this.#running.get(id)?.ended;
    this.store.requireKnown(actor.user);
    return run;
  }

  /** Resolves when the run has ended. One that had begun to commit has then succeeded. */
  cancel(actor: Actor, id: string): Promise<Run> {
    this.#find(actor, id);
    this.#running.get(id)?.runner.stop();
    return this.wait(actor, id);
  }

  /** Removes a run that has ended, with its results. */
  forget(actor: Actor, id: string): void {
    this.#archive.remove(this.#find(actor, id).run.id);
  }

  /** The rows that a step of a run gave, in their order. With `describeOnly`, no read is audited. */
  async result(
    actor: Actor,
    id: string,
    step: string,
    { format, describeOnly }: { format: ResultFormat; describeOnly: boolean },
  ): Promise<Download> {
    const { run, results, resultBytes } = this.#find(actor, id);
    const index = run.steps.findIndex(({ name }) => foldName(name) === foldName(step));
    if (index < 0) {
      const names = listed(run.steps.map(({ name }) => name));
      throw new StoreError(
        "step-not-found",
        `The run has no step ${quote(step)}. It has ${names}.`,
      );
    }
    const { name, status } = run.steps[index]!;
    if (run.status === "running" || !results[index]) {
      const why = run.status === "running"
        ? "until the run has ended"
        : `since its status is ${status}`;
      throw new StoreError("no-result", `Step ${name} has no rows to give ${why}.`);
    }
    if (!resultBytes) {
      throw new StoreError(
        "result-gone",
        "The run's results are gone. It was cut short, or later runs have needed the room, or it " +
          "ran on another node of the cluster.",
      );
    }
    const database = { path: this.#archive.resultsPath(id), isNew: false };
    const note = { op: "read-result", details: { id, job: run.job, step: name } };
    if (!describeOnly) await this.store.note(actor, note);
    return await this.#withProcess(
      actor,
      database,
      (process) => this.#downloads.of(process, { ...results[index]!, format }, name),
    );
  }

  /** Ends every run and process. It must come before the store is closed. */
  async close(): Promise<void> {
    clearInterval(this.#pruning);
    const running = [...this.#running.values()];
    const reason = new StoreError("store-stopped", "The server was stopped. No file was changed.");
    for (const { runner } of running) runner.stop(reason);
    await Promise.all([this.#pool.close(), ...running.map(({ ended }) => ended)]);
  }

  #withProcess<Result>(
    { user, signal }: Actor,
    database: { path: string; isNew: boolean } | undefined,
    work: (process: SqlProcess) => Promise<Result>,
  ): Promise<Result> {
    this.#pool.refuseIfCrowded("statement");
    return this.#pool.use({ kind: "statement", user, signal, database }, (process) => {
      this.store.requireKnown(user);
      return work(process);
    });
  }

  #find(actor: Actor, id: string): KeptRun {
    const kept = this.#archive.get(id);
    if (kept && maySee(actor, kept)) return kept;
    throw new StoreError("run-not-found", `There is no run ${quote(id)}. A run is kept for a day.`);
  }
}

function maySee(actor: Actor, { run, files }: KeptRun): boolean {
  const { name, role } = actor.user;
  return (run.user === name || role === "admin") && files.every((file) => canSee(actor, file));
}

/** A statement must be given exactly the parameters that it uses. */
function statementParams(sent: NonNullable<Statement["params"]>, used: string[]): Params {
  const params = Array.isArray(sent)
    ? Object.fromEntries(sent.map((value, i) => [i + 1, value]))
    : foldParams(sent);
  const missing = used.find((name) => !Object.hasOwn(params, name));
  if (missing) throw invalidSql(`The SQL uses $${missing}, and params has no value for it.`);
  const unused = Object.keys(params).find((name) => !used.includes(name));
  if (unused) throw invalidSql(`params has a value for $${unused}, which the SQL does not use.`);
  return params;
}
