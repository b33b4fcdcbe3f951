/** The server's end of one SQL process. Whatever becomes of the process, only its request fails. */
import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { StoreError } from "../../store/mod.ts";
import { frameOf, framesIn, OUTPUT_FILE, type Reply, type Requests } from "../base/protocol.ts";

/** The runtime finds its cache and the time zone by these. The process may read none of them. */
const PASSED_VARIABLES = ["DENO_DIR", "HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "SystemRoot", "TZ"];
const MAX_LOGGED_LENGTH = 2000;

export class SqlProcess {
  /** Resolves once the process has ended, and its folder is gone. */
  readonly ended: Promise<void>;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  #waiter: PromiseWithResolvers<unknown> | undefined;
  /** Why it takes no more requests. */
  #failure: unknown;

  /** The process works in `folder`, which is made for it. */
  constructor(readonly folder: string, log: (message: string) => void) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const passed = PASSED_VARIABLES.map((name) => [name, Deno.env.get(name)]);
    this.#child = new Deno.Command(Deno.execPath(), {
      args: denoArguments(),
      cwd: folder,
      clearEnv: true,
      env: { ...Object.fromEntries(passed.filter(([, value]) => value)), NO_COLOR: "1" },
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.ended = this.#watch(log);
  }

  get isAlive(): boolean {
    return this.#failure === undefined;
  }

  /** One request at a time may be under way. */
  async ask<Op extends keyof Requests>(
    op: Op,
    request: Parameters<Requests[Op]>[0],
  ): Promise<ReturnType<Requests[Op]>> {
    const { promise } = this.#waiter = Promise.withResolvers();
    const [, value] = await Promise.all([this.#send({ ...request, op }), promise]);
    return value as ReturnType<Requests[Op]>;
  }

  /** Resolves when the process is ready for more. */
  sendRecords(records: Uint8Array): Promise<void> {
    return this.#send({ op: "records" }, records);
  }

  /** The request under way, and any later one, fails with `reason`. */
  kill(reason: unknown): void {
    this.#failure ??= reason;
    this.#waiter?.reject(this.#failure);
    try {
      this.#child.kill("SIGKILL");
    } catch { /* It has ended by itself. */ }
  }

  /** The size of all that is in its folder. */
  diskBytes(): number {
    try {
      return readdirSync(this.folder, { recursive: true, encoding: "utf8" }).reduce(
        (sum, name) =>
          sum + (statSync(join(this.folder, name), { throwIfNoEntry: false })?.size ?? 0),
        0,
      );
    } catch {
      // A folder has gone while it was being listed.
      return 0;
    }
  }

  async #send(head: object, body?: Uint8Array): Promise<void> {
    if (this.isAlive) await this.#input.write(frameOf(head, body)).catch(() => this.ended);
    if (!this.isAlive) throw this.#failure;
  }

  async #watch(log: (message: string) => void): Promise<void> {
    const complaint = new Response(this.#child.stderr).text().catch(() => "");
    let lastError: unknown;
    try {
      for await (const { head: { value, error } } of framesIn<Reply>(this.#child.stdout)) {
        lastError = error &&
          (error.code ? new StoreError(error.code, error.message) : new Error(error.message));
        if (lastError) this.#waiter?.reject(lastError);
        else this.#waiter?.resolve(value);
        // The process that has passed its limit of memory says so, and ends.
        if (error?.code === "query-too-large") this.kill(lastError);
      }
    } catch (error) {
      this.kill(error);
    }
    const { code, signal } = await this.#child.status;
    const how = signal ? `by ${signal}` : `with the code ${code}`;
    const said = (await complaint).slice(0, MAX_LOGGED_LENGTH).trim();
    if (this.isAlive && said) log(`The SQL process ended ${how}. ${said}`);
    this.kill(new StoreError("query-died", `The SQL process ended ${how}. No file was changed.`));
    await this.#input.close().catch(() => {});
    removeQuietly(this.folder);
  }
}

/** If it fails, the next start removes the leftover. */
export function removeQuietly(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch { /* Nothing depends on it. */ }
}

/** The process may load DuckDB and write its output file. It has no other permission. */
function denoArguments(): string[] {
  const inCheckout = import.meta.url.endsWith(".ts");
  const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
  const library = [
    "@duckdb/node-api",
    "@duckdb/node-bindings",
    `@duckdb/node-bindings-${process.platform}-${process.arch}/duckdb.node`,
  ].reduce((from, name) => createRequire(from).resolve(name), pathOf("./"));
  return [
    "run",
    "--quiet",
    "--no-prompt",
    "--no-remote",
    ...inCheckout
      ? [`--config=${pathOf("../../../deno.json")}`]
      : ["--no-config", "--node-modules-dir=manual"],
    `--allow-ffi=${library.replaceAll(",", ",,")}`,
    `--allow-write=${OUTPUT_FILE}`,
    pathOf(inCheckout ? "../main.ts" : "../main.js"),
  ];
}
