import { expect, test } from "vitest";
import { codePage } from "../../src/layout/mod.ts";
import { runApiExamples } from "../support/api-examples.ts";
import { runPage } from "../support/manual.ts";
import { LAUNCHER, ROOT, serve, tempFolder } from "../support/server-process.ts";

test("the README's commands run as they are written", async () => {
  const cwd = tempFolder();
  Deno.symlinkSync(`${ROOT}examples`, `${cwd}/examples`);
  const server = await serve(cwd);
  runPage("README.md", { cwd, url: server.url, ksam: `node '${LAUNCHER}'` });
  const { fields } = await server.json("GET /v1/files/accounts/records/100017");
  expect(fields.BALANCE).toBe("5000.00");
});

test("the API page's commands run as they are written", async () => {
  const records = Array.from(
    { length: 120 },
    (_, i) => `${String(i).padStart(16, "0")}SALE`.padEnd(350),
  );
  const { cwd, stdout } = await runApiExamples(codePage("cp037").encode(records.join("")));
  for (
    const shown of [
      '{"key":"ADAMS","data":"37"',
      "\nREQUEST COMPLETED ",
      '{"by":{"STATE":"AZ"},"count":2,"sums":{"BALANCE":"4681.00"}}',
      '"op":"rewrite","file":"demo.customers","key":"000001"',
    ]
  ) expect(stdout).toContain(shown);
  expect(Deno.statSync(`${cwd}/people.ksam`).size).toBe(2 * 8192);
});
