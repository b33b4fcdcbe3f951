import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { fileOf } from "./sheets/support.ts";

const ROWS = [{ A: '}"\\', N: 1 }, { A: "é", N: 2 }];

test("an export is one array, also of no records", async () => {
  const { load, save } = await fileOf("05 A PIC X(3). 05 N PIC 9.");
  expect((await save("json")).body).toEqual([]);
  await load("json", JSON.stringify(ROWS));
  expect((await save("json")).body).toEqual(ROWS.map((fields, i) => ({ key: `${i + 1}`, fields })));
});

test.each([
  ["indented", JSON.stringify(ROWS, null, 2).replaceAll("\n", "\r\n")],
  ["in UTF-16", Buffer.from(`\ufeff${JSON.stringify(ROWS)}`, "utf16le")],
  ["with no array", ROWS.map((row) => JSON.stringify(row)).join("\n")],
])("JSON that is %s gives its records", async (_, body) => {
  const { load, fields } = await fileOf("05 A PIC X(3). 05 N PIC 9.");
  await load("json", body);
  expect(await fields()).toEqual(ROWS);
});

test.each([
  ['[{"N":1},2]', "Record 2 is not a JSON object"],
  ['[{"N":1}][{"N":1}]', "Record 2 is not a JSON object"],
  ['[{"N":1},{"N":"x"}]', "Record 2: Field N"],
  ['[{"N":1}', "cut short"],
])("%s is refused", async (body, cause) => {
  const { load } = await fileOf("05 N PIC 9.");
  expect((await load("json", body)).detail).toContain(cause);
});
