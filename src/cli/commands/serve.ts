import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type Command, InvalidArgumentError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { ADMIN_TOKEN_FILE, DEFAULT_POOL_BYTES, MIB, type Store } from "../../store/mod.ts";
import { Failure } from "../failure.ts";
import { dataOption, DEFAULT_HOST, DEFAULT_PORT, wholeNumber } from "../options.ts";
import { type Acceptor, defaultMaxConnections, MAX_CONNECTIONS } from "../server/acceptor.ts";
import {
  addClusterOptions,
  type ClusterOptions,
  takeDatabaseUrl,
} from "../server/cluster-options.ts";
import type { Handler } from "../server/connection.ts";
import { givenAdminToken, type InstanceOptions, openInstance, warn } from "../server/instance.ts";
import { listen, type ListenOptions, readCertificate } from "../server/listen.ts";
import { logLine, standardError, standardOutput } from "../server/log.ts";
import { keepTrimming } from "../server/memory.ts";
import { addSqlOptions } from "../server/sql-limits.ts";
import { contentsOf } from "../shell.ts";

const MAX_POOL_MIB = 1024 * 1024;
/** How long a stop waits for open requests, so that a stalled client cannot hold it. */
const SHUTDOWN_GRACE_MS = 10_000;
const MAX_HISTORY_DAYS = 36_500;

interface ServeOptions extends ListenOptions, InstanceOptions, ClusterOptions {
  maxConnections?: number;
}

/** Opens the server's socket. */
type Open = (handle: Handler) => { acceptor: Acceptor; url: string };

export function addServeCommand(program: Command): void {
  const command = program.command("serve").description("run the server")
    .addOption(dataOption("where the files are kept"))
    .option("--host <address>", "the address to listen on", DEFAULT_HOST)
    .option("--port <number>", "0 takes any free port", wholeNumber(0, 65_535), DEFAULT_PORT)
    .option(
      "--pool-mib <size>",
      "memory for blocks",
      wholeNumber(1, MAX_POOL_MIB),
      DEFAULT_POOL_BYTES / MIB,
    )
    .option(
      "--keep-history <days>",
      "drop older history (default: keep all)",
      wholeNumber(1, MAX_HISTORY_DAYS),
    )
    .option("--cert <file>", "serve HTTPS with this PEM certificate chain")
    .option("--key <file>", "the certificate's PEM private key")
    .option("--cors <origin>", "let pages from this origin call the API; repeatable", addOrigin)
    .option(
      "--max-connections <number>",
      `open connections (default: under half of ulimit -n, at most ${MAX_CONNECTIONS})`,
      wholeNumber(1, 1_000_000),
    )
    .option("--log-requests", "log the route, status, user and time of every request")
    .action(async (options) => {
      await serve(options).finally(() => standardError.flush());
      Deno.exit(0);
    });
  addSqlOptions(command);
  addClusterOptions(command);
}

/** Writes an origin as a browser does, so that a request's Origin can be compared with it. */
function addOrigin(text: string, origins: string[] = []): string[] {
  if (text === "*") return [...origins, text];
  const url = URL.parse(text);
  const origin = url?.host && `${url.protocol}//${url.host}`;
  if (origin && !origin.includes("*") && url.href.replace(/\/$/, "") === origin) {
    return [...origins, origin];
  }
  throw new InvalidArgumentError(
    "It must be a scheme and a host with no path, such as https://app.example.com, or *.",
  );
}

async function serve(options: ServeOptions): Promise<void> {
  // An empty variable in a script must not mean "this directory", or "every address".
  if (!options.data || !options.host) throw new Failure("--data and --host cannot be empty.");
  const stopAsked = whenAskedToStop();
  keepTrimming(options.poolMib * MIB);
  const certificate = readCertificate(options);
  const database = takeDatabaseUrl(options);
  const open: Open = (handle) =>
    listen(options, certificate, {
      maxConnections: options.maxConnections ?? defaultMaxConnections(),
      handle,
      log: warn,
    });
  if (database) await serveInCluster(options, database, open, stopAsked);
  else await serveAlone(options, open, stopAsked);
  logLine("info", "stopped");
}

async function serveAlone(
  options: ServeOptions,
  open: Open,
  stopAsked: Promise<unknown>,
): Promise<void> {
  const instance = await openInstance(options);
  try {
    const { acceptor, url } = open(instance.handle);
    await greet(options, url, instance.store);
    instance.start();
    await stopAsked;
    await instance.stop();
    await finishRequests(acceptor);
  } finally {
    await instance.close(true);
  }
}

/** The node listens from the start, and says 503 until it has joined. */
async function serveInCluster(
  options: ServeOptions,
  database: string,
  open: Open,
  stopAsked: Promise<unknown>,
): Promise<void> {
  const { ClusterServer } = await import("../../cluster/mod.ts");
  const { node, handle } = new ClusterServer({
    database,
    directory: resolve(options.data),
    logBytes: options.clusterLogMib * MIB,
    tell: logLine,
    async open(storeOptions, cluster) {
      const instance = await openInstance(options, storeOptions, cluster);
      instance.start();
      return instance;
    },
  });
  const { acceptor, url } = open(handle);
  if (!options.advertise && ["0.0.0.0", "::"].includes(options.host)) {
    warn(`Other machines cannot reach this node at ${url}. Give its URL with --advertise.`);
  }
  const running = node.run(options.advertise ?? url);
  node.ready.then(({ store }) => greet(options, url, store));
  await Promise.race([running, stopAsked]);
  const finished = node.handOver().then(() => finishRequests(acceptor)).then(() => node.stop());
  await Promise.all([running, finished]);
}

async function finishRequests(acceptor: Acceptor): Promise<void> {
  await Promise.race([acceptor.stop(), setTimeout(SHUTDOWN_GRACE_MS)]);
}

async function greet({ data }: ServeOptions, url: string, store: Store): Promise<void> {
  logLine("info", "started", { url, version: manifest.version, files: store.files().length });
  await standardError.flush();
  const code = store.admin.newCode();
  const tokenPath = givenAdminToken() ? undefined : resolve(data, ADMIN_TOKEN_FILE);
  const token = tokenPath ? contentsOf(tokenPath) : "$KSAM_ADMIN_TOKEN";
  standardOutput.print(
    `KSAM Server is listening on ${url}\n\n` +
      `Open the console (the link works once, within 15 minutes):\n\n  ${url}/#code=${code}\n\n` +
      `The admin token is in ${tokenPath ?? "KSAM_ADMIN_TOKEN"}. Try:\n\n` +
      `  curl -H "Authorization: Bearer ${token}" ${url}/v1/files\n\n`,
  );
}

function whenAskedToStop(): Promise<unknown> {
  return new Promise((stop) => {
    const signals: Deno.Signal[] = Deno.build.os === "windows"
      ? ["SIGINT"]
      : ["SIGINT", "SIGTERM", "SIGHUP"];
    for (const signal of signals) Deno.addSignalListener(signal, () => stop(signal));
    // The launcher never writes to this pipe, so the read ends only when the launcher does.
    if (Deno.env.has("KSAM_LAUNCHED")) Deno.stdin.read(new Uint8Array(1)).then(stop, stop);
  });
}
