/** The flags of `ksam serve` that make it a node of a cluster. */
import { type Command, InvalidArgumentError } from "commander";
import { Failure } from "../failure.ts";
import { wholeNumber } from "../options.ts";

const DEFAULT_LOG_MIB = 256;
const MAX_LOG_MIB = 1024 * 1024;

export interface ClusterOptions {
  cluster?: string;
  advertise?: string;
  clusterLogMib: number;
}

export function addClusterOptions(command: Command): void {
  command
    .option("--cluster <url>", "share one history through this postgres:// URL (or KSAM_CLUSTER)")
    .option("--advertise <url>", "where other nodes reach this one (default: its own)", nodeUrl)
    .option(
      "--cluster-log-mib <size>",
      "how much the shared log grows between two snapshots",
      wholeNumber(1, MAX_LOG_MIB),
      DEFAULT_LOG_MIB,
    );
}

/** The URL of the cluster's database, if there is one. No child process inherits it. */
export function takeDatabaseUrl({ cluster, advertise }: ClusterOptions): string | undefined {
  const url = cluster ?? Deno.env.get("KSAM_CLUSTER");
  Deno.env.delete("KSAM_CLUSTER");
  // An empty variable in a script must not take a node out of its cluster.
  if (url?.trim() === "") throw new Failure("--cluster and KSAM_CLUSTER cannot be empty.");
  if (advertise && !url) throw new Failure("--advertise needs --cluster or KSAM_CLUSTER.");
  return url?.trim();
}

function nodeUrl(text: string): string {
  const url = URL.parse(text);
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) {
    return url.href.replace(/\/$/, "");
  }
  throw new InvalidArgumentError("It must be a URL such as http://10.0.0.1:1980.");
}
