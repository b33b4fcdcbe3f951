/** Load from wrk. Any reply that is not a success fails the benchmark. */
import { fileURLToPath } from "node:url";
import { timeMs } from "./report.ts";
import type { LoadTurn } from "./rounds.ts";
import { type Server, TOKEN } from "./server.ts";
import { DATA } from "./workload.ts";

const CONNECTIONS = 32;
const SCRIPT = fileURLToPath(new URL("requests.lua", import.meta.url));

export interface Load {
  /** A function of requests.lua. */
  kind:
    | "read"
    | "read_by"
    | "read_packed"
    | "read_card"
    | "insert_large"
    | "write"
    | "mixed"
    | "etcd_read"
    | "etcd_write"
    | "screen";
  records: number;
  seconds: number;
  /** Where a kind that counts starts. */
  first?: number;
}

export interface Outcome {
  requests: number;
  rate: number;
  p99Ms: number;
  maxMs: number;
}

/** `until` ends the load early. */
export async function wrk({ url }: Server, load: Load, until?: Promise<unknown>): Promise<Outcome> {
  const { kind, records, seconds, first = 0 } = load;
  const seed = Math.floor(Math.random() * 2 ** 30);
  const flags = ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, "--timeout", "30s", "-s", SCRIPT];
  const args = [...flags, url, "--", kind, records, first, seed, TOKEN, DATA];
  const child = new Deno.Command("wrk", { args: args.map(String), stdout: "piped" }).spawn();
  const [{ stdout }] = await Promise.all([
    child.output(),
    until?.finally(() => child.kill("SIGINT")),
  ]);
  const [requests, durationUs, p99Us, maxUs, errors] = JSON.parse(
    new TextDecoder().decode(stdout).match(/^\[.*\]$/m)![0],
  );
  if (errors > 0) throw new Error(`${errors} of ${requests} requests of the kind ${kind} failed`);
  return { requests, rate: requests / durationUs * 1e6, p99Ms: p99Us / 1000, maxMs: maxUs / 1000 };
}

/** A turn whose rate is wrk's own, with no wait for a shadow. */
export function wrkTurn(server: Server, kind: Load["kind"], records: number): LoadTurn {
  return async (seconds) => (await wrk(server, { kind, records, seconds })).rate;
}

/** The time that the shadow then needs to catch up counts against the rate. */
export async function withShadow(server: Server, load: Load): Promise<Outcome> {
  const outcome = await wrk(server, load);
  const catchUpMs = await timeMs(() => server.shadowReady());
  return {
    ...outcome,
    rate: outcome.requests / (outcome.requests / outcome.rate + catchUpMs / 1000),
  };
}
