import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const LAUNCHER = `${ROOT}bin/ksam.js`;

const folders = [];
const launchers = [];
afterAll(async () => {
  const running = launchers.filter((each) => each.exitCode === null && each.signalCode === null);
  await Promise.all(running.map((each) => (each.kill(), once(each, "exit"))));
  for (const folder of folders) Deno.removeSync(folder, { recursive: true });
});

export function tempFolder() {
  folders.push(Deno.makeTempDirSync());
  return folders.at(-1);
}

/** Runs the command to its end, as a user would. */
export function ksam(args, { cwd, env } = {}) {
  return spawnSync("node", [LAUNCHER, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
}

/** A command has failed as the manual says: with one line, and exit code 1. */
export function expectOneLine({ status, stderr }, cause) {
  expect([status, stderr.trimEnd().split("\n")]).toEqual([1, [expect.stringContaining(cause)]]);
}

/**
 * Starts a real server on a free loopback port. `direct` leaves the launcher out, so that SIGKILL
 * hits Deno. `shell` runs first in the server's own process, to set a limit or redirect a stream.
 */
export async function serve(
  cwd,
  { args = [], env, direct = false, shell, launcher = LAUNCHER } = {},
) {
  const [program, ...start] = [
    ...shell ? ["sh", "-c", `${shell}; exec "$@"`, "sh"] : [],
    ...direct ? [Deno.execPath(), "run", "-A", `${ROOT}src/cli/main.ts`] : ["node", launcher],
  ];
  const child = spawn(program, [...start, "serve", "--port", "0", ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  launchers.push(child);
  let output = "";
  const exited = once(child, "exit");
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => (output += text).includes("/v1/files\n") && resolve());
    }
    exited.then(() => reject(new Error(output)));
  });
  const url = output.match(/listening on (\S+)/)[1];
  const token = env?.KSAM_ADMIN_TOKEN ??
    Deno.readTextFileSync(output.match(/token is in (.*)\. Try/)[1]).trim();
  const api = async (line, body) => {
    const [method, path] = line.split(" ");
    const response = await fetch(url + path, {
      method,
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    return { status: response.status, text: await response.text() };
  };
  return {
    url,
    child,
    exited,
    output,
    token,
    /** All that it has printed by now. */
    printed: () => output,
    api,
    json: async (line, body) => JSON.parse((await api(line, body)).text),
    /** Resolves to the exit code, which `child.kill` would hide under Deno. */
    stop: async (signal = "SIGTERM") => (Deno.kill(child.pid, signal), (await exited)[0]),
  };
}
