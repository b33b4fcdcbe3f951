import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type Command, InvalidArgumentError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { ADMIN_TOKEN_FILE, DEFAULT_POOL_BYTES, MIB, Store } from "../../store/mod.ts";
import { Failure } from "../failure.ts";
import { dataOption, DEFAULT_HOST, DEFAULT_PORT, wholeNumber } from "../options.ts";
import { defaultMaxConnections, MAX_CONNECTIONS } from "../server/acceptor.ts";
import { listen, type ListenOptions, readCertificate } from "../server/listen.ts";
import { logLine, standardError, standardOutput } from "../server/log.ts";
import { addSqlOptions, sqlLimitsOf, type SqlOptions } from "../server/sql-limits.ts";
import { contentsOf } from "../shell.ts";

const MAX_POOL_MIB = 1024 * 1024;
/** How long a stop waits for open requests, so that a stalled client cannot hold it. */
const SHUTDOWN_GRACE_MS = 10_000;
const SHADOW_GRACE_MS = 2000;
const MAX_HISTORY_DAYS = 36_500;

interface ServeOptions extends ListenOptions, SqlOptions {
  data: string;
  logRequests?: boolean;
  poolMib: number;
  keepHistory?: number;
  cors?: string[];
  maxConnections?: number;
}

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
  const certificate = readCertificate(options);
  // These are half of all the code, and no other command needs them.
  const [{ createApp }, { Shadow, SHADOW_FILE }, { Jobs, JOBS_FOLDER }] = await Promise.all([
    import("../../routes/mod.ts"),
    import("../../shadow/mod.ts"),
    import("../../jobs/mod.ts"),
  ]);
  const log = (message: string): void => logLine("warn", message);
  const directory = resolve(options.data);
  const adminToken = Deno.env.get("KSAM_ADMIN_TOKEN")?.trim() || undefined;
  const store = await Store.open({ directory, adminToken, poolBytes: options.poolMib * MIB, log });
  const shadow = new Shadow(store, {
    path: resolve(directory, SHADOW_FILE),
    keepHistoryDays: options.keepHistory,
  });
  const jobs = new Jobs(store, resolve(directory, JOBS_FOLDER), sqlLimitsOf(options));
  try {
    const stopping = new AbortController();
    const onReply = options.logRequests
      ? (facts: object) => logLine("info", "request", facts)
      : undefined;
    const services = { store, shadow, jobs, stopping: stopping.signal, corsOrigins: options.cors };
    const { acceptor, url } = listen(options, certificate, {
      maxConnections: options.maxConnections ?? defaultMaxConnections(),
      handle: createApp(services, onReply).fetch,
      log,
    });
    logLine("info", "started", { url, version: manifest.version, files: store.files().length });
    await standardError.flush();
    greet(
      url,
      store.admin.newCode(),
      adminToken ? undefined : resolve(directory, ADMIN_TOKEN_FILE),
    );
    shadow.start();
    await stopAsked;
    stopping.abort();
    await jobs.close();
    await Promise.race([acceptor.stop(), setTimeout(SHUTDOWN_GRACE_MS)]);
  } finally {
    // The shadow can be cut off at any point, so a long query of its own does not hold the stop.
    await Promise.race([shadow.close(), setTimeout(SHADOW_GRACE_MS)]);
    await store.close();
  }
  logLine("info", "stopped");
}

function greet(url: string, code: string, tokenPath: string | undefined): void {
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
