/** A server under test, on loopback, and what Linux tells of its process. */
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { MIB } from "./report.ts";

export const TOKEN = "bench-token";
export const LAUNCHER = fileURLToPath(new URL("../bin/ksam.js", import.meta.url));

export function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

export function isInstalled(program: string): boolean {
  return new Deno.Command("sh", { args: ["-c", 'command -v "$0"', program] }).outputSync().success;
}

export class Server implements AsyncDisposable {
  #stopped = false;

  private constructor(
    readonly child: Deno.ChildProcess,
    readonly url: string,
    readonly startMs: number,
  ) {}

  /** `command` is given the port. The start lasts until `/health` answers. */
  static async start(command: (port: number) => string[]): Promise<Server> {
    const port = freePort();
    const [program, ...args] = command(port);
    const begin = performance.now();
    const child = new Deno.Command(program!, {
      args,
      env: { KSAM_ADMIN_TOKEN: TOKEN },
      stdout: "null",
      stderr: "null",
    }).spawn();
    let ended = false;
    child.status.then(() => ended = true);
    const url = `http://127.0.0.1:${port}`;
    const answers = (): Promise<boolean> =>
      fetch(`${url}/health`).then(async (reply) => (await reply.text(), reply.ok), () => false);
    while (!await answers()) {
      if (ended) throw new Error(`This did not start: ${[program, ...args].join(" ")}`);
      await setTimeout(5);
    }
    return new Server(child, url, performance.now() - begin);
  }

  static ksam(directory: string, ...flags: string[]): Promise<Server> {
    const serve = ["node", LAUNCHER, "serve", "--data", directory, ...flags];
    return Server.start((port) => [...serve, "--port", `${port}`]);
  }

  /** Of the server itself, if a launcher started it. */
  get #pid(): number {
    const { pid } = this.child;
    return Number(Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`)) || pid;
  }

  async send(line: string, body?: BodyInit): Promise<Response> {
    const [method, path] = line.split(" ");
    const response = await fetch(this.url + path, {
      method,
      body,
      headers: { authorization: `Bearer ${TOKEN}` },
    });
    if (!response.ok) throw new Error(`${line}: ${await response.text()}`);
    return response;
  }

  async call<Reply>(line: string, body?: object): Promise<Reply> {
    return await (await this.send(line, body && JSON.stringify(body))).json();
  }

  /** Imports as `ksam import` does: from a file, in chunks. */
  async import(name: string, path: string, search = "format=ndjson"): Promise<void> {
    await (await this.send(`POST /v1/files/${name}/import?${search}`, Deno.openSync(path).readable))
      .text();
  }

  async shadowReady(pollMs = 20): Promise<void> {
    while ((await this.call<{ state: string }>("GET /v1/shadow")).state !== "ready") {
      await setTimeout(pollMs);
    }
  }

  /** `VmRSS` is its memory now, and `VmHWM` the most that it has had. */
  memoryMib(which: "VmRSS" | "VmHWM" = "VmRSS"): number {
    const status = Deno.readTextFileSync(`/proc/${this.#pid}/status`);
    return Number(status.match(new RegExp(`${which}:\\s+(\\d+)`))![1]) * 1024 / MIB;
  }

  /** All that the process has written so far, to files and sockets. */
  get writtenBytes(): number {
    return Number(Deno.readTextFileSync(`/proc/${this.#pid}/io`).match(/wchar: (\d+)/)![1]);
  }

  /** Sockets aside, since those come and go with the clients. */
  get descriptors(): number {
    const folder = `/proc/${this.#pid}/fd`;
    return [...Deno.readDirSync(folder)].filter(({ name }) => {
      try {
        return !Deno.readLinkSync(`${folder}/${name}`).startsWith("socket:");
      } catch {
        return false;
      }
    }).length;
  }

  async stop(signal: Deno.Signal = "SIGTERM"): Promise<void> {
    if (!this.#stopped) Deno.kill(this.#pid, signal);
    this.#stopped = true;
    await this.child.status;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
