/** Starts a program with the library in it, and stays to direct its link and pass its signals on. */
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { PROTOCOL_VERSION } from "../../cobol/mod.ts";
import { call, type ClientOptions, Refusal, tokenFor, urlOf } from "../client.ts";
import { Failure } from "../failure.ts";
import { findProgram, requireLoadable } from "./executable.ts";
import { prepareLibrary } from "./library.ts";
import { Switchboard } from "./switchboard.ts";

const PATH = "/v1/cobol";
const SIGNALS: Deno.Signal[] = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"];
const ANSWER_TIMEOUT_MS = 20_000;
const LAUNCHER_CHECK_MS = 200;
/** A socket's path must be short, and LD_PRELOAD cannot hold a space or a colon. */
const USABLE_FOLDER = /^\/[!-9;-~]{0,64}$/;
/** The launcher sets these for Deno alone. */
const OWN_VARIABLES = ["KSAM_LAUNCHED", "DENO_NO_UPDATE_CHECK"];

/** Returns the program's exit code, or 128 plus the number of the signal that ended it. */
export async function runProgram(
  name: string,
  args: string[],
  options: ClientOptions,
): Promise<number> {
  if (Deno.build.os !== "linux") throw new Failure("ksam run works only on Linux.");
  const url = urlOf(options, PATH);
  const program = findProgram(name);
  const folder = Deno.makeTempDirSync({
    dir: USABLE_FOLDER.test(tmpdir()) ? tmpdir() : "/tmp",
    prefix: "ksam-run-",
  });
  try {
    const library = prepareLibrary(folder);
    requireLoadable(program, library);
    await requireServer(options);
    using switchboard = new Switchboard(join(folder, "socket"), url, tokenFor(url, options));
    const env = Deno.env.toObject();
    for (const variable of OWN_VARIABLES) delete env[variable];
    env.LD_PRELOAD = [library, env.LD_PRELOAD].filter(Boolean).join(":");
    env.KSAM_RUN_SOCKET = switchboard.path;
    const code = await supervise(program, args, env);
    await switchboard.drain();
    return code;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

async function requireServer(options: ClientOptions): Promise<void> {
  const asked = call<{ protocol?: number }>(options, "GET", PATH).catch((error) => {
    if (error instanceof Refusal && error.code === "route-not-found") {
      return { protocol: undefined };
    }
    throw error;
  });
  const reply = await Promise.race([asked, setTimeout(ANSWER_TIMEOUT_MS, "silent" as const)]);
  if (reply === "silent") {
    throw new Failure(`${options.url} takes a connection, but does not answer.`);
  }
  if (reply?.protocol === PROTOCOL_VERSION) return;
  throw new Failure(
    `The server at ${options.url} is of another release. Use that release's ksam run.`,
  );
}

async function supervise(
  program: string,
  args: string[],
  env: Record<string, string>,
): Promise<number> {
  let child: Deno.ChildProcess;
  try {
    child = new Deno.Command(program, { args, env, clearEnv: true }).spawn();
  } catch (error) {
    throw new Failure(`Cannot start ${program}: ${(error as Error).message}`);
  }
  const pass = (signal: Deno.Signal): void => {
    try {
      child.kill(signal);
    } catch { /* It has just ended. */ }
  };
  for (const signal of SIGNALS) Deno.addSignalListener(signal, () => pass(signal));
  // SIGKILL cannot be caught, so it is passed on when the launcher is found to have gone.
  const launcher = Deno.ppid;
  if (Deno.env.has("KSAM_LAUNCHED")) {
    setInterval(() => Deno.ppid !== launcher && pass("SIGKILL"), LAUNCHER_CHECK_MS);
  }
  return (await child.status).code;
}
