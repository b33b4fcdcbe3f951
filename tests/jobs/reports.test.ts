import { expect, test } from "vitest";
import { startJobs } from "./support.ts";

const { api, ok, put, run } = await startJobs();

async function printer(sql, report) {
  const job = await put([{ name: "s", sql, report }], { day: "5 May" });
  const { id, error } = ok(await api(`POST /v1/jobs/${job}/runs?wait=true`));
  expect(error).toBeUndefined();
  return (format) => api(`GET /v1/runs/${id}/steps/s?format=${format}`);
}

test("a report has a subtotal at each control break, and a grand total, on numbered pages", async () => {
  const print = await printer(
    `from (values ('N', 'A', 'first item of the list', 1, 0.10), ('N', 'A', 'b', 2, 0.20),
      ('N', 'B', 'c', 3, null), ('S', 'B', 'd', 4, -1000.05)) t(region, town, item, n, amount)`,
    { title: "Sales of $day in $", breaks: ["region", "TOWN"], pageLines: 16 },
  );
  const head = `
region  town  item                    n    amount
------  ----  ----------------------  -  --------`;
  expect((await print("text")).text).toBe(`Sales of 5 May in $                        Page 1
${head}
N       A     first item of the list  1      0.10
N       A     b                       2      0.20
                                         --------
Total for town A (2 rows)                    0.30

N       B     c                       3
                                         --------
Total for town B (1 row)                     0.00

                                         --------
Total for region N (3 rows)                  0.30

\fSales of 5 May in $                        Page 2
${head}
S       B     d                       4  -1000.05
                                         --------
Total for town B (1 row)                 -1000.05

                                         --------
Total for region S (1 row)               -1000.05

                                         ========
Grand total (4 rows)                      -999.75
`);
  expect((await print("html")).text).toContain(
    '<td colspan="4">Grand total (4 rows)</td><td class="number">-999.75</td>',
  );
});

test("users' text stays text", async () => {
  const print = await printer(`select '<script>&' || chr(12) || chr(27) as "<b>", 1.5 as n`, {
    title: "</title><i>\n",
    breaks: ["<b>"],
  });
  const { text, headers } = await print("html");
  expect(text).not.toMatch(/<(script|b|i)>/);
  expect(text).toContain("&#60;script&#62;&#38;");
  expect(headers.get("content-security-policy")).toContain("default-src 'none'");
  expect((await print("text")).text.replaceAll("\n", "")).toMatch(/^<\/title><i> +Page 1[ -~]+$/);
});

test("an empty report has its total, and a column that is absent or no number fails the run", async () => {
  const print = await printer("select 1.5 as n where false", {});
  expect((await print("text")).text).toMatch(/Grand total \(0 rows\)\n *0\.0\n$/);
  for (const [report, cause] of [[{ breaks: ["x"] }, '"x"'], [{ totals: ["t"] }, "cannot add"]]) {
    const { error } = await run([{ name: "s", sql: "select 'a' as t", report }]);
    expect(error.detail).toContain(cause);
  }
});
