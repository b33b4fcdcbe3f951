/** Three worked jobs, whose rows were computed elsewhere, on EBCDIC files with packed fields. */
import { expect, test } from "vitest";
import { startJobs } from "../jobs/support.ts";
import { SHARED } from "./shared.ts";

function pictureOf(type) {
  if (type === "text") return "X(12)";
  const [digits, scale] = type.match(/\d+/g) ?? [9, 0];
  return `S9(${digits - scale})${scale > 0 ? `V9(${scale})` : ""} COMP-3`;
}

test.each(["treasury", "cook-county", "pert-cost"])("%s gives its expected rows", async (name) => {
  const { inputs, steps, expected } = JSON.parse(
    Deno.readTextFileSync(`${SHARED}/data/jobs/${name}.json`),
  );
  const { api, load, run } = await startJobs();
  for (const [file, { columns, rows }] of Object.entries(inputs)) {
    const names = Object.keys(columns).map((name) => name.toUpperCase().replaceAll("_", "-"));
    const entries = Object.values(columns).map((type, i) =>
      `05 ${names[i]} PIC ${pictureOf(type)}.`
    );
    const records = rows.map((row) => Object.fromEntries(row.map((value, i) => [names[i], value])));
    await load(file, `01 R.\n${entries.join("\n")}`, records, { key: "sequence" });
  }
  const { id, error } = await run(steps);
  expect(error).toBeUndefined();
  for (const [step, rows] of Object.entries(expected)) {
    const { body } = await api(`GET /v1/runs/${id}/steps/${step}`);
    expect(body.rows.map((row) => row.map(String)), step).toEqual(rows);
  }
});
