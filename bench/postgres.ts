/** A PostgreSQL of our own on loopback, in a temporary folder. The cluster's tests use it too. */
import { existsSync, readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import pg from "pg";
import { freePort } from "./server.ts";

/** It has characters that a URL must escape. */
export const PASSWORD = "open/sesame@42";
const DEBIAN_FOLDER = "/usr/lib/postgresql";

/** Debian keeps the server's programs off the path. */
function program(name: string): string {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  const paths = versions.sort((a, b) => +b - +a).map((each) => `${DEBIAN_FOLDER}/${each}/bin`);
  const found = [...paths, ...Deno.env.get("PATH")!.split(":")]
    .find((folder) => existsSync(`${folder}/initdb`));
  return found ? `${found}/${name}` : "";
}

export function hasPostgres(): boolean {
  return program("initdb") !== "";
}

export class Postgres implements AsyncDisposable {
  readonly port = freePort();
  readonly folder = Deno.makeTempDirSync({ prefix: "ksam-postgres-" });
  /** PostgreSQL refuses to run as root, which then hands it to the user `nobody`. */
  readonly #owner = Deno.uid() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
  #child: Deno.ChildProcess | undefined;
  #databases = 0;

  /** `files` go into its data folder, such as a certificate and its key. */
  static async create(settings: string[] = [], files: Record<string, string> = {}) {
    if (!hasPostgres()) throw new Error("PostgreSQL is not installed: there is no initdb.");
    const server = new Postgres();
    server.#own(server.folder);
    server.#write("password", PASSWORD);
    const flags = ["-D", "data", "-U", "owner", "--pwfile=password", "-A", "scram-sha-256", "-N"];
    const { success, stderr } = await server.#command("initdb", flags, "piped").output();
    if (!success) throw new Error(`initdb failed: ${new TextDecoder().decode(stderr)}`);
    const place = [`port=${server.port}`, "listen_addresses='127.0.0.1'"];
    const lines = [...place, "unix_socket_directories=''", ...settings];
    server.#write("data/postgresql.auto.conf", lines.join("\n"));
    for (const [name, text] of Object.entries(files)) server.#write(`data/${name}`, text);
    await server.start();
    await server.query("postgres", `create role ksam login password '${PASSWORD}'`);
    return server;
  }

  /** Resolves once it takes connections. Just after a kill, it may take more than one try. */
  async start(): Promise<void> {
    for (let tries = 0; tries < 100; tries++) {
      let ended = false;
      this.#child = this.#command("postgres", ["-D", "data"], "null").spawn();
      this.#child.status.then(() => ended = true);
      while (!ended) {
        if (await this.query("postgres", "select").catch(() => false)) return;
        await setTimeout(100);
      }
    }
    throw new Error("PostgreSQL did not start.");
  }

  /** Kills the server and all its processes, with no chance to write anything more. */
  async kill(): Promise<void> {
    const { pid, status } = this.#child!;
    this.#child = undefined;
    Deno.kill(pid, "SIGSTOP");
    const children = Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).match(/\d+/g);
    for (const each of [...children ?? [], pid]) Deno.kill(Number(each), "SIGKILL");
    await status;
  }

  /** Makes an empty database, which belongs to a role with no other privilege. */
  async newDatabase(): Promise<string> {
    const name = `cluster${++this.#databases}`;
    await this.query("postgres", `create database ${name} owner ksam`);
    return name;
  }

  url(database: string, { port = this.port, user = "ksam" } = {}): string {
    return `postgres://${user}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${database}`;
  }

  async query(database: string, text: string): Promise<Record<string, unknown>[]> {
    const client = new pg.Client(this.url(database, { user: "owner" })).on("error", () => {});
    try {
      await client.connect();
      return (await client.query(text)).rows;
    } finally {
      await client.end();
    }
  }

  /** Returns SQL that makes the database's objects and rows again, with no comment or psql command. */
  async dump(database: string): Promise<string> {
    const args = ["--inserts", "--no-owner", "--no-toast-compression", this.url(database)];
    const { success, stdout, stderr } = await new Deno.Command(program("pg_dump"), { args })
      .output();
    if (!success) throw new Error(`pg_dump failed: ${new TextDecoder().decode(stderr)}`);
    return new TextDecoder().decode(stdout).replace(/^(--|\\).*\n/gm, "");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#child?.kill("SIGQUIT");
    await this.#child?.status;
    Deno.removeSync(this.folder, { recursive: true });
  }

  #command(name: string, args: string[], stderr: "piped" | "null"): Deno.Command {
    const options = {
      args,
      cwd: this.folder,
      env: { LC_ALL: "C" },
      stdout: "null",
      stderr,
    } as const;
    return new Deno.Command(program(name), { ...options, ...this.#owner });
  }

  #write(name: string, text: string): void {
    Deno.writeTextFileSync(`${this.folder}/${name}`, text, { mode: 0o600 });
    this.#own(`${this.folder}/${name}`);
  }

  #own(path: string): void {
    if (this.#owner) Deno.chownSync(path, this.#owner.uid, this.#owner.gid);
  }
}
