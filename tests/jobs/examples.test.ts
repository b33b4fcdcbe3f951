/** The examples, by their own scripts. The figures here were worked out from their CSV files. */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { ROOT, serve, tempFolder } from "../support/server-process.ts";

// Each script starts some twenty commands.
const slow = test.runIf(depth(false, true));

async function runExample(name) {
  const cwd = tempFolder();
  const server = await serve(cwd);
  const script = [`${ROOT}examples/${name}/run.sh`, "--url", server.url];
  const { stdout } = await promisify(execFile)("sh", script, { cwd });
  const rows = async (sql) => (await server.json("POST /v1/sql", { sql })).rows;
  return { printed: stdout.replace(/ +/g, " "), rows };
}

slow("the checks are paid, reconciled, and followed by stragglers and late stops", async () => {
  const { printed, rows } = await runExample("checks");
  expect(await rows("select symbol, paid_count, paid_amount from accounts")).toEqual([
    [4410, 6, "9560.55"],
    [5120, 2, "269.95"],
  ]);
  expect(await rows("from blocks")).toEqual([[4410, 1, "2026-04-01", "635.20", "553.55", "81.65"]]);
  expect(await rows("select serial from outstanding")).toEqual([[125], [126]]);
  expect(await rows("select serial from paid")).toEqual([[201], [260], [701], [702]]);
  expect(printed).toContain("4410 201 15 amount differs 900.00 9000.00");
  expect(printed).toContain("4410 102 listing of 2026-04-01");
  expect(printed).toContain("altered straggler 28 4410 125 666.00");
});

slow("the assessment goes from an extract to each agency's rate", async () => {
  const { printed, rows } = await runExample("assessment");
  // (31,000 - 1,500) * 2.9237 is 86,249.15, and a senior's base of 70,000 exempts the rest.
  expect(await rows("select eav, exempt from master where pin = '010002'")).toEqual([[
    86249,
    26249,
  ]]);
  expect(
    await rows("select agency, taxable, annexed, disconnected, tif_increment, rate from agencies"),
  )
    .toEqual([
      ["COUNTY", 999147, 0, 0, 134740, "0.901"],
      ["PARK", 539826, 59936, 0, 134740, "0.445"],
      ["SCHOOL", 123095, 0, 0, 0, "4.224"],
      ["TRANSIT", 336226, 0, 58000, 0, "0.208"],
    ]);
  expect(printed).toContain("unknown tax code 020004 19999");
});

slow("the costs are updated from cards, and rolled up", async () => {
  const { printed, rows } = await runExample("costs");
  expect(await rows("select org, budget_hours, actual from costs where charge = 22"))
    .toEqual([["YARD", 0, "738.00"]]);
  expect(await rows("select count(*) from cards")).toEqual([[0]]);
  // The budget is 180 hours at 25.00 * 1.625, and 40 at 26.15 * 1.625.
  expect(printed).toContain("01/01/01 FRAMES 7013.32 8200.00 9012.25 10537.16 -1524.91 -16.9");
  expect(printed).toContain("01 SURVEY BOAT 10465.61 12178.00 16745.50 19399.91 -2654.41 -15.9");
  expect(printed).toContain("10 estimate C 22 DOCK WELD 2027-01 input on a deleted resource");
});
