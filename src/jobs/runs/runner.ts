/** One run from start to end: read its files, compute its steps, and commit its outputs. */
import { randomBytes } from "node:crypto";
import { renameSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  type Actor,
  commitRun,
  explain,
  foldName,
  requireOutput,
  type RunEvent,
  type Snapshot,
  snapshotTogether,
  type Store,
  StoreError,
} from "../../store/mod.ts";
import type { Params, Report, Step } from "../base/job.ts";
import { RUN_KEPT_MS, SHOWN_ROWS } from "../base/limits.ts";
import { type Result, RESULTS_FILE } from "../base/protocol.ts";
import type { Pool } from "../process/pool.ts";
import type { SqlProcess } from "../process/sql-process.ts";
import { batchesIn, loadSnapshot, type Output, takeOutput } from "../process/transfer.ts";
import type { Archive } from "./archive.ts";
import { intosOf, newFileIn, paramsFor, type StoredJob } from "./plan.ts";
import { finish, type KeptRun, type Run } from "./run.ts";
import { StepError, Target } from "./target.ts";

const CANCELLED = new Error("the run is cancelled");

export interface RunOptions {
  params?: Params;
  dryRun?: boolean;
}

export class Runner {
  readonly kept: KeptRun;
  readonly run: Run;
  /** It outlasts the request that started it, so it has neither that one's signal nor its attempt. */
  readonly #actor: Actor;
  readonly #stop = new AbortController();
  readonly #targets = new Map<string, Target>();
  #snapshots = new Map<string, Snapshot>();
  #writtenRows = 0;

  constructor(
    readonly store: Store,
    readonly pool: Pool,
    readonly archive: Archive,
    readonly starter: Actor,
    readonly stored: StoredJob,
    { params = {}, dryRun = false }: RunOptions,
  ) {
    const { name, job, files } = stored;
    const { user, leases } = starter;
    const id = randomBytes(12).toString("hex");
    this.#actor = { user, leases, via: "job", origin: `${name} ${id}` };
    this.run = {
      id,
      job: name,
      user: user.name,
      status: "running",
      dryRun,
      params: paramsFor(job, params),
      asOf: 0,
      started: new Date(store.now()).toISOString(),
      progress: { phase: "waiting", done: 0, total: job.steps.length },
      steps: job.steps.map(({ name }) => ({ name, status: "pending" })),
    };
    this.kept = { run: this.run, files, results: [] };
  }

  /** Checks the user's rights, and fixes the moment that the run reads. `complete` must follow. */
  async begin(): Promise<void> {
    const { store, starter, run, stored: { job, reads, files } } = this;
    const outputs = [...intosOf(job)].map(([name, intos]) => {
      const mode = intos[0]!.mode === "replace" ? "replace" as const : "upsert" as const;
      const creates = store.has(name) ? undefined : newFileIn(intos);
      requireOutput(store, starter, { name, mode, creates });
      return { name, mode, creates };
    });
    const existing = outputs.flatMap(({ name, creates }) => creates ? [] : name);
    const names = [...new Set([...reads, ...existing])];
    // A repetition of the request must find the run, even after a crash.
    await this.archive.save(this.kept);
    try {
      this.#snapshots = await snapshotTogether(store, starter, names, (transaction) => {
        const { id, params, dryRun } = run;
        transaction.note({ op: "start-run", details: { id, job: run.job, params, dryRun, files } });
        starter.attempt?.remember(id);
      });
    } catch (error) {
      this.archive.remove(run.id);
      throw error;
    }
    run.asOf = this.#snapshots.values().next().value?.seq ?? store.durableSeq;
    for (const { name, mode, creates } of outputs) {
      const origin = creates ? { creates } : { snapshot: this.#snapshots.get(name)! };
      this.#targets.set(name, new Target(name, mode, origin, (n) => this.#onRows(name, n)));
    }
    this.archive.add(this.kept);
  }

  /** It never rejects. The run shows its end only once that is audited and saved. */
  async complete(): Promise<void> {
    const { store, run } = this;
    let failure: unknown;
    let isAudited = false;
    try {
      await this.pool.use({
        kind: "run",
        user: this.#actor.user,
        signal: this.#stop.signal,
        database: { path: RESULTS_FILE, isNew: true },
        collect: (process) => this.#keepResults(process),
      }, (process) => this.#compute(process));
      this.#requireWanted();
      if (this.#targets.size > 0) await this.#commit();
      isAudited = this.#targets.size > 0 && !run.dryRun;
    } catch (error) {
      failure = error;
    } finally {
      for (const each of [...this.#targets.values(), ...this.#snapshots.values()]) each.close();
    }

    const status = failure === CANCELLED ? "cancelled" : failure ? "failed" : "succeeded";
    const error = status === "failed" ? this.#describe(failure) : undefined;
    if (!isAudited) {
      const details = { id: run.id, job: run.job, status, dryRun: run.dryRun, error: error?.code };
      await store.note({ ...this.#actor, leases: undefined }, { op: "run", details })
        .catch(() => store.log(`The audit trail lacks the end of run ${run.id}: ${status}.`));
    }
    const ended = structuredClone(run);
    finish(ended, status, { nowMs: store.now(), keptMs: RUN_KEPT_MS, error });
    // After a failed sync, only the next start can tell whether the commit is in the journal.
    const isInDoubt = error?.code === "store-stopped" && run.progress.phase === "writing";
    if (!isInDoubt) await this.archive.save({ ...this.kept, run: ended });
    Object.assign(run, ended);
  }

  /** It has no effect once the commit is being written. Without a reason, the run is cancelled. */
  stop(reason: unknown = CANCELLED): void {
    this.#stop.abort(reason);
  }

  #requireWanted(): void {
    this.#stop.signal.throwIfAborted();
    this.store.requireKnown(this.#actor.user);
  }

  async #compute(process: SqlProcess): Promise<void> {
    const { run, stored: { job, reads } } = this;
    for (const { name, sql } of job.steps) await process.ask("parse", { name, sql });
    await process.ask("bind", { params: run.params });
    for (const name of reads) {
      const snapshot = this.#snapshots.get(name)!;
      const progress = { phase: "reading" as const, subject: name, total: snapshot.recordCount };
      const onProgress = (done: number): void => void (run.progress = { ...progress, done });
      onProgress(0);
      this.#warn(await loadSnapshot(this.store, process, name, snapshot, onProgress));
      if (!this.#targets.has(name)) snapshot.close();
    }
    for (const [i, step] of job.steps.entries()) {
      this.#requireWanted();
      run.progress = { phase: "computing", subject: step.name, done: i, total: job.steps.length };
      const startMs = performance.now();
      run.steps[i]!.status = "running";
      try {
        await this.#computeStep(process, step, i);
        run.steps[i]!.status = "succeeded";
      } catch (error) {
        throw StepError.of(step.name, error);
      } finally {
        run.steps[i]!.durationMs = Math.round(performance.now() - startMs);
      }
    }
  }

  async #computeStep(process: SqlProcess, step: Step, index: number): Promise<void> {
    const shown = this.run.steps[index]!;
    const result = await process.ask("run", { step: index, report: step.report });
    const { columns, rowCount } = result;
    shown.rowCount = rowCount;
    this.kept.results.push({ result, report: this.#reportOf(step) });
    if (step.into) {
      const target = this.#targets.get(foldName(step.into.file))!;
      await target.add(shown, step.into.mode, columns, () => this.#rowsOf(process, result));
    }
    if (!step.check || rowCount === 0) return;
    const output = await this.#rowsOf(process, result, SHOWN_ROWS);
    const batches = await Array.fromAsync(batchesIn(output)).finally(() => output.file.close());
    Object.assign(shown, { columns, rows: fitting(batches.flat()) });
    const found = rowCount === 1 ? "1 row" : `${rowCount} rows`;
    throw new StoreError("check-failed", `The check gave ${found}. No file was written.`);
  }

  #rowsOf(process: SqlProcess, result: Result, limit?: number): Promise<Output> {
    return takeOutput(process, { result, format: "batches", limit }, this.pool.limits.diskBytes);
  }

  #reportOf({ name, report }: Step): Report | undefined {
    const { params } = this.run;
    const title = report?.title?.replace(
      /\$(\w+)/g,
      (written, param) =>
        Object.hasOwn(params, foldName(param)) ? String(params[foldName(param)] ?? "") : written,
    );
    return report && { ...report, title: title ?? name };
  }

  #keepResults({ folder }: SqlProcess): void {
    const path = this.archive.resultsPath(this.run.id);
    renameSync(join(folder, RESULTS_FILE), path);
    this.kept.resultBytes = statSync(path).size;
  }

  async #commit(): Promise<void> {
    const { id, job, dryRun } = this.run;
    const targets = [...this.#targets.values()];
    this.#onRows(targets[0]!.name, 0);
    // If a crash follows the commit, this is what the run then shows.
    await this.archive.save(this.kept);
    const run: RunEvent = { op: "run", id, job, files: [...this.#targets.keys()] };
    const actor = { ...this.#actor, signal: this.#stop.signal };
    const decide = (): void => this.#requireWanted();
    await commitRun(this.store, actor, targets, { run, dryRun, decide })
      .catch((error) => Promise.reject(this.#stop.signal.reason ?? error));
    this.#warn(targets.flatMap(({ warnings }) => warnings));
  }

  #warn(warnings: string[]): void {
    if (warnings.length > 0) this.run.warnings = [...this.run.warnings ?? [], ...warnings];
  }

  #onRows(subject: string, count: number): void {
    this.#requireWanted();
    const total = [...this.#targets.values()].reduce((sum, { rowCount }) => sum + rowCount, 0);
    this.run.progress = { phase: "writing", subject, done: this.#writtenRows += count, total };
  }

  #describe(failure: unknown): Run["error"] {
    const error = explain(failure);
    if (error instanceof StoreError) {
      const step = error instanceof StepError ? error.step : undefined;
      return { code: error.code, detail: error.message, step };
    }
    this.store.log(`Run ${this.run.id} met a bug: ${(error as Error)?.stack ?? error}`);
    return { code: "internal-error", detail: "The server met a bug; its log has more." };
  }
}

const MAX_SHOWN_LENGTH = 64 * 1024;

/** A run stays in memory for a day, so it holds only as many rows as are short together. */
function fitting(rows: unknown[][]): unknown[][] {
  let length = 0;
  return rows.filter((row) => (length += JSON.stringify(row).length) <= MAX_SHOWN_LENGTH);
}
