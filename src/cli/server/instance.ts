/** An open data directory with all that serves it. A cluster's node opens its own more than once. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import type { Jobs } from "../../jobs/mod.ts";
import type { Cluster } from "../../routes/mod.ts";
import { CLUSTER_FILE, MIB, Store, type StoreOptions } from "../../store/mod.ts";
import type { Handler } from "./connection.ts";
import { logLine } from "./log.ts";
import { sqlLimitsOf, type SqlOptions } from "./sql-limits.ts";

const SHADOW_GRACE_MS = 2000;

export interface InstanceOptions extends SqlOptions {
  data: string;
  logRequests?: boolean;
  poolMib: number;
  keepHistory?: number;
  cors?: string[];
}

export interface Instance {
  store: Store;
  jobs: Jobs;
  handle: Handler;
  /** Starts the shadow, which otherwise waits for its first question. */
  start(): void;
  /** Ends the runs, and the replies and links that have no end of their own. */
  stop(): Promise<void>;
  /** With `forGood`, the process is about to end. */
  close(forGood: boolean): Promise<void>;
}

export function warn(message: string): void {
  logLine("warn", message);
}

export function givenAdminToken(): string | undefined {
  return Deno.env.get("KSAM_ADMIN_TOKEN")?.trim() || undefined;
}

export async function openInstance(
  options: InstanceOptions,
  storeOptions?: Partial<StoreOptions>,
  cluster?: Cluster,
): Promise<Instance> {
  // These are half of all the code, and no other command needs them.
  const [{ createApp }, { Shadow, SHADOW_FILE }, { Jobs, JOBS_FOLDER }] = await Promise.all([
    import("../../routes/mod.ts"),
    import("../../shadow/mod.ts"),
    import("../../jobs/mod.ts"),
  ]);
  const directory = resolve(options.data);
  const store = await Store.open({
    directory,
    adminToken: givenAdminToken(),
    poolBytes: options.poolMib * MIB,
    log: warn,
    ...storeOptions,
  });
  if (!cluster && existsSync(resolve(directory, CLUSTER_FILE))) {
    await (await import("../../cluster/mod.ts")).takeOut(store, directory);
  }
  const shadow = new Shadow(store, {
    path: resolve(directory, SHADOW_FILE),
    keepHistoryDays: options.keepHistory,
  });
  const jobs = new Jobs(store, resolve(directory, JOBS_FOLDER), sqlLimitsOf(options));
  const stopping = new AbortController();
  const app = createApp(
    { store, shadow, jobs, cluster, stopping: stopping.signal, corsOrigins: options.cors },
    options.logRequests ? (facts) => logLine("info", "request", facts) : undefined,
  );

  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopping.abort();
    return stopped ??= jobs.close();
  };
  return {
    store,
    jobs,
    handle: app.fetch,
    start: () => shadow.start(),
    stop,
    async close(forGood) {
      await stop();
      // The shadow can be cut off at any point, so a long query of its own does not hold the stop.
      await Promise.race([shadow.close(), ...forGood ? [setTimeout(SHADOW_GRACE_MS)] : []]);
      await store.close();
    },
  };
}
