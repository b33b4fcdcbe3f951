import { expect, test } from "vitest";
import { runApiExamples } from "../support/api-examples.ts";
import { expectCheckerAccepts, SHARED } from "./shared.ts";

test("the API page's commands, as written, take a real file in and out", async () => {
  const input = Deno.readFileSync(`${SHARED}/data/carddemo/ebcdic/AWS.M2.CARDDEMO.DALYTRAN.PS`);
  const { cwd, stdout } = await runApiExamples(input);
  // The first transaction is read by its key, and again as the first of the cursor's hundred.
  expect(stdout.match(/"key":"0000000000683580","data":"0000000000683580/g)).toHaveLength(2);
  expect(stdout.match(/"key":"\d{16}"/g)).toHaveLength(101);
  expect(expectCheckerAccepts(`${cwd}/trans.ksam`).records).toBe(600);
});
