/** Compiling COBOL programs, and running them with and without `ksam run`. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { afterAll } from "vitest";
import { LAUNCHER, tempFolder } from "../support/server-process.ts";

/** The library is built here, so that the tests leave the user's own cache alone. */
export const CACHE = tempFolder();
const folder = tempFolder();
const children = [];
afterAll(() => children.forEach((child) => child.kill()));

/** Compiles free-format source, by default to an executable. Returns its path. */
export function compile(name, source, flags = ["-x"]) {
  Deno.writeTextFileSync(`${folder}/${name}.cob`, source);
  execFileSync("cobc", ["-free", "-w", "-A", "-g0", ...flags, `${name}.cob`], { cwd: folder });
  return `${folder}/${name}`;
}

/**
 * Starts a command: under `ksam run` if a server is given, and else on GnuCOBOL's own files.
 * `ask` sends it a line and gives its next one, and `finish` sends the rest of its input.
 */
export function start(server, command, { env, cwd = tempFolder() } = {}) {
  const [program, ...args] = [
    ...server ? ["node", LAUNCHER, "run", "--url", server.url, "--"] : [],
    ...[command].flat(),
  ];
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, XDG_CACHE_HOME: CACHE, KSAM_TOKEN: server?.token ?? "", ...env },
  });
  children.push(child);
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let stderr = "";
  child.stderr.on("data", (text) => stderr += text);
  child.stdin.on("error", () => {});
  const next = async () => (await lines.next()).value?.trimEnd();
  return {
    pid: child.pid,
    cwd,
    next,
    send: (line) => child.stdin.write(`${line}\n`),
    ask: (line) => (child.stdin.write(`${line}\n`), next()),
    async finish(input = []) {
      child.stdin.end(input.map((line) => `${line}\n`).join(""));
      const output = [];
      for (let line; (line = await next()) !== undefined;) output.push(line);
      const [status] = await closed;
      return { status, output, stderr };
    },
  };
}

export const run = (server, command, input, options) =>
  start(server, command, options).finish(input);
