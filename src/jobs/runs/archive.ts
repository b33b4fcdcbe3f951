/** The runs of the last day, each as a JSON file beside the database of its results. */
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isRunCommitted, type Store } from "../../store/mod.ts";
import { MAX_KEPT_RUNS, RUN_KEPT_MS } from "../base/limits.ts";
import { removeQuietly } from "../process/sql-process.ts";
import { finish, type KeptRun, type SharedRuns } from "./run.ts";

const INTERRUPTED = {
  code: "store-stopped",
  detail: "The server stopped during the run. No file was changed.",
};

export class Archive {
  /** The oldest comes first. */
  readonly #runs = new Map<string, KeptRun>();
  #shared: SharedRuns | undefined;

  /** `limitBytes` is for the results of all runs together. */
  constructor(readonly store: Store, readonly folder: string, readonly limitBytes: number) {
    this.#takeIn(this.#read());
  }

  /** Takes over the runs of a cluster's earlier leaders. No run may be under way here. */
  share(shared: SharedRuns, earlier: KeptRun[]): void {
    const runs = new Map(this.#runs);
    const known = new Set(earlier.map(({ run }) => run.id));
    for (const [id, { isShared }] of runs) {
      // It was deleted at another leader.
      if (isShared && !known.has(id) && runs.delete(id)) this.remove(id);
    }
    for (const kept of earlier) {
      const own = runs.get(kept.run.id);
      // Only the node that ran it has its results, and perhaps only that one knows how it ended.
      if (own && kept.run.status === "running") shared.save(this.#upToDate(own)).catch(() => {});
      else runs.set(kept.run.id, { ...kept, resultBytes: own?.resultBytes });
    }
    this.#shared = shared;
    this.#takeIn([...runs.values()]);
  }

  get(id: string): KeptRun | undefined {
    const kept = this.#runs.get(id);
    return kept && !this.#hasExpired(kept) ? this.#upToDate(kept) : undefined;
  }

  all(): KeptRun[] {
    return [...this.#runs.values()].flatMap(({ run }) => this.get(run.id) ?? []);
  }

  resultsPath(id: string): string {
    return join(this.folder, `${id}.duckdb`);
  }

  /** A run goes on even if the disk refuses this. The audit trail then still has its outcome. */
  async save(kept: KeptRun): Promise<void> {
    const path = join(this.folder, `${kept.run.id}.json`);
    if (this.#shared) kept.isShared = true;
    await this.#shared?.save(kept).catch(({ message }) => {
      this.store.log(`Run ${kept.run.id} may be forgotten in a failover. ${message}`);
    });
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      await writeFile(`${path}.new`, JSON.stringify(kept), { flush: true });
      await rename(`${path}.new`, path);
    } catch (error) {
      this.store.log(
        `Run ${kept.run.id} will be forgotten at a restart. ${(error as Error).message}`,
      );
    }
  }

  add(kept: KeptRun): void {
    this.#runs.set(kept.run.id, kept);
  }

  remove(id: string): void {
    this.#runs.delete(id);
    this.#shared?.remove(id).catch(() => {});
    removeQuietly(join(this.folder, `${id}.json`));
    removeQuietly(this.resultsPath(id));
  }

  /** Forgets the runs that are too old or too many, and the oldest results that take too much room. */
  prune(): void {
    let sizeBytes = 0;
    [...this.#runs.values()].reverse().forEach((kept, newer) => {
      const { id, status } = kept.run;
      if (status === "running") return;
      if (this.#hasExpired(kept) || newer >= MAX_KEPT_RUNS) return this.remove(id);
      if ((sizeBytes += kept.resultBytes ?? 0) <= this.limitBytes) return;
      delete kept.resultBytes;
      removeQuietly(this.resultsPath(id));
    });
  }

  #takeIn(found: KeptRun[]): void {
    this.#runs.clear();
    for (const kept of found.sort((a, b) => a.run.started < b.run.started ? -1 : 1)) {
      this.#runs.set(kept.run.id, kept);
      if (kept.run.status === "running") this.#settle(kept);
    }
    this.prune();
  }

  /** Only the journal knows whether a run that a crash cut short had committed. */
  #settle(kept: KeptRun): void {
    const ending = { nowMs: this.store.now(), keptMs: RUN_KEPT_MS };
    if (isRunCommitted(this.store, kept.run.id)) finish(kept.run, "succeeded", ending);
    else finish(kept.run, "failed", { ...ending, error: INTERRUPTED });
    this.save(kept);
  }

  /** A node of a cluster may learn of the commit from the shared log only after its start. */
  #upToDate(kept: KeptRun): KeptRun {
    const { id, error } = kept.run;
    if (error?.code === INTERRUPTED.code && isRunCommitted(this.store, id)) this.#settle(kept);
    return kept;
  }

  #hasExpired({ run: { expires } }: KeptRun): boolean {
    return expires !== undefined && Date.parse(expires) <= this.store.now();
  }

  /** Whatever is not a whole run, or the results of one, is removed. */
  #read(): KeptRun[] {
    let names: string[] = [];
    try {
      names = readdirSync(this.folder);
    } catch { /* No job has ever run. */ }
    const runs = names.filter((name) => name.endsWith(".json")).flatMap((name) => {
      try {
        const kept: KeptRun = JSON.parse(readFileSync(join(this.folder, name), "utf8"));
        if (!names.includes(`${kept.run.id}.duckdb`)) delete kept.resultBytes;
        return kept;
      } catch {
        return [];
      }
    });
    const needed = new Set(runs.flatMap(({ run: { id }, resultBytes }) => [
      `${id}.json`,
      ...resultBytes ? [`${id}.duckdb`] : [],
    ]));
    for (const name of names) if (!needed.has(name)) removeQuietly(join(this.folder, name));
    return runs;
  }
}
