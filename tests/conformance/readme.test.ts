import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { hex } from "../support/model.ts";
import { LAUNCHER, ROOT, serve, tempFolder } from "../support/server-process.ts";
import { expectCheckerAccepts, SHARED } from "./shared.ts";

test("the README's commands, as written, take a real file in and out", async () => {
  const cwd = tempFolder();
  const input = Deno.readFileSync(`${SHARED}/data/carddemo/ebcdic/AWS.M2.CARDDEMO.DALYTRAN.PS`);
  Deno.writeFileSync(`${cwd}/TRANS.PS`, input);
  const server = await serve(cwd);
  const run = (script) => spawnSync("bash", ["-ec", script], { cwd, encoding: "utf8" });
  expect(run(server.output.match(/curl .*/)[0]).stdout).toBe('{"files":[],"next":null}');

  const blocks = Deno.readTextFileSync(`${ROOT}README.md`).matchAll(/```sh\n(.*?)```/gs);
  const script = [...blocks].map((block) => block[1]).join("")
    .replaceAll("http://127.0.0.1:1980", server.url).replaceAll("npx ksam", `node '${LAUNCHER}'`);
  const { status, stderr, stdout } = run(script);
  expect([status, stderr]).toEqual([0, ""]);

  // The first transaction is read by its key, and again as the first of the cursor's hundred.
  expect(stdout).toContain('{"records":300}');
  expect(stdout.match(/"key":"0000000000683580","data":"0000000000683580/g)).toHaveLength(2);
  expect(stdout.match(/"key":"\d{16}"/g)).toHaveLength(101);
  expect(hex(Deno.readFileSync(`${cwd}/TRANS.OUT`))).toBe(hex(input));
  expect(expectCheckerAccepts(`${cwd}/trans.ksam`).records).toBe(600);
});
