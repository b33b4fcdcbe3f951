import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { expectOneLine, ksam, LAUNCHER, serve, tempFolder } from "../support/server-process.ts";
import { ENDLESS } from "./support.ts";

const cwd = tempFolder();
const server = await serve(cwd);
const run = (line, ...rest) => ksam([...line.split(" "), ...rest, "--url", server.url], { cwd });

test("ksam sql prints CSV in a pipe, writes a file by its extension, and fails in one line", () => {
  expect(run("sql --param n=0.10", "select $n * 3 as a, 'x/y,z' as b").stdout)
    .toBe('a,b\r\n0.30,"x/y,z"\r\n');
  Deno.writeTextFileSync(`${cwd}/q.sql`, "select 1");
  expect(run("sql --file q.sql --output out.parquet").status).toBe(0);
  expect(Deno.readTextFileSync(`${cwd}/out.parquet`)).toMatch(/^PAR1.*PAR1$/s);
  expectOneLine(run("sql", "select 'x'::int"), "Could not convert");
});

test("ksam job stores YAML, and its exit code tells how a run ended", () => {
  Deno.writeTextFileSync(
    `${cwd}/Night.yaml`,
    `params: { limit: 12345678901234567.89 }
steps:
  - { name: doubled, sql: select $limit * 2 as n }
  - { name: small, sql: from doubled where n < 10, check: true }
`,
  );
  expect(run("job put Night.yaml").stdout).toBe("Stored the job night, with 2 steps.\n");
  expect(run("job run night")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("night: succeeded"),
  });
  expect(run("job show night doubled").stdout).toBe("n\r\n24691357802469135.78\r\n");
  const failed = run("job run night --param limit=2");
  expect(failed.status).toBe(2);
  expect(failed.stdout).toContain('  ["n"]\n  [4]\n');
  expect(failed.stderr).toContain("ksam: Step small: The check gave 1 row.");
  expect(run("job list night").stdout).toMatch(/^\w{24} .* failed\n\w{24} .* succeeded\n$/);
  expectOneLine(run("job run nihgt"), 'no job named "nihgt"');
});

test("an interrupt cancels the run", async () => {
  await server.api("PUT /v1/jobs/endless", { steps: [{ name: "s", sql: ENDLESS }] });
  const child = spawn("node", [LAUNCHER, "job", "run", "endless", "--url", server.url], { cwd });
  const exited = once(child, "exit");
  await new Promise((resolve) =>
    child.stderr.on("data", (text) => String(text).includes("computing s") && resolve())
  );
  Deno.kill(child.pid, "SIGINT");
  expect((await exited)[0]).toBe(3);
});
