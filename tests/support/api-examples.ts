import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { hex } from "./model.ts";
import { LAUNCHER, ROOT, serve, tempFolder } from "./server-process.ts";

/** Runs the `sh` blocks of docs/api.md as written, but for the port. `input` is its sorted TRANS.PS. */
export async function runApiExamples(input) {
  const cwd = tempFolder();
  Deno.writeFileSync(`${cwd}/TRANS.PS`, input);
  const server = await serve(cwd);
  const run = (script) => spawnSync("bash", ["-ec", script], { cwd, encoding: "utf8" });
  expect(run(server.output.match(/curl .*/)[0]).stdout).toBe('{"files":[],"next":null}');

  const blocks = Deno.readTextFileSync(`${ROOT}docs/api.md`).matchAll(/```sh\n(.*?)```/gs);
  const script = [...blocks].map((block) => block[1]).join("")
    .replaceAll("http://127.0.0.1:1980", server.url).replaceAll("npx ksam", `node '${LAUNCHER}'`);
  const { status, stderr, stdout } = run(script);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toContain(`{"records":${input.length / 350},"invalid":0,`);
  expect(hex(Deno.readFileSync(`${cwd}/TRANS.OUT`))).toBe(hex(input));
  return { cwd, stdout };
}
