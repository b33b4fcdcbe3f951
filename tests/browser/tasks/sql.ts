import { expect, test } from "vitest";
import { addParts, fieldsOf, must, server } from "../server.ts";
import { confirmed, downloaded, follow, look, press, shown, signedIn, soon } from "../support.ts";

const BY_BIN =
  "select bin, sum(price) as worth from priced where bin <= $last group by bin order by bin";

test("a statement is run and downloaded, and becomes a job whose run has a report", async () => {
  await addParts("priced");
  const page = await signedIn(server, "#/sql");
  const statement = page.getByLabel("Statement");
  await page.getByLabel("Fields of").selectOption("priced");
  await shown(page, "9(5)V99");
  await statement.press("Control+Enter");
  await shown(page, "100 rows.");
  await shown(page, "<img src=x onerror=");
  await look(page, "sql");
  await statement.fill("select nothing from priced");
  await press(page, "Run");
  await page.getByRole("alert").getByText("nothing").waitFor();
  await statement.fill(BY_BIN.replace("$last", "'C1'"));
  await press(page, "Run");
  await shown(page, "34087.50");
  expect(await downloaded(page, "CSV")).toContain("C1,34087.50");

  await follow(page, "Make it a job");
  await page.getByLabel("Job name").fill("worth");
  await statement.fill(BY_BIN);
  await page.getByLabel("Parameters and their defaults").fill('{"last": "C1"}');
  await page.getByLabel("Report title").fill("Stock up to $last");
  await look(page, "new-job");
  await press(page, "Save the job");
  await page.getByLabel("$last").fill("B1");
  await look(page, "job");
  await press(page, "Run");
  await shown(page, /Stock up to B1.*67,?950\.00/s);
  await look(page, "run");
  expect(await downloaded(page, "HTML report")).toContain("<h1>Stock up to B1</h1>");
  await follow(page, "Jobs");
  await page.getByRole("row", { name: /worth succeeded/ }).waitFor();
  await look(page, "jobs");
});

test("a job is tried, fails its check, is corrected, writes its file and is deleted", async () => {
  await addParts("raised");
  await must("PUT /v1/jobs/raise", {
    steps: [
      { name: "cheap", sql: "select price from raised where price < 1.10", check: true },
      {
        name: "doubled",
        sql: 'select * replace (price * 2 as price) from raised where "PART-NO" = 3',
        into: { file: "raised", mode: "upsert" },
      },
    ],
  });
  const page = await signedIn(server, "#/jobs/raise");
  await press(page, "Run");
  await shown(page, "The first rows of cheap");
  await follow(page, "raise");
  await follow(page, "Edit");
  await page.getByLabel("Statement").first().fill("select price from raised where price < 0");
  await press(page, "Save the job");
  await shown(page, "price < 0");
  await press(page, "Dry run");
  await shown(page, "0 inserted, 1 rewritten");
  expect((await fieldsOf("raised", 3)).PRICE).toBe("1.50");
  await follow(page, "raise");
  await press(page, "Run");
  await soon(async () => (await fieldsOf("raised", 3)).PRICE).toBe("3.00");
  await follow(page, "raise");
  await confirmed(page, "Delete");
  await soon(async () => (await server.api("GET /v1/jobs/raise")).status).toBe(404);
});
