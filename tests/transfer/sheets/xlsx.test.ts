import { Buffer } from "node:buffer";
import { deflateRawSync } from "node:zlib";
import { readXlsx } from "hucre/xlsx";
import { expect, test } from "vitest";
import { startApi } from "../../support/api.ts";
import { DATE, fileOf, MONEY, sheetOf, SIX_ZEROS, workbookOf, zipOf } from "./support.ts";

const COPYBOOK = "05 ID PIC X(20). 05 AMT PIC S9(7)V99 COMP-3. 05 CARD PIC 9(16).";
const withRow = (...cells) => workbookOf({ Data: [["ID", "AMT", "CARD"], cells] });
const MIB = 2 ** 20;

test("identifiers go out as text, amounts as exact numbers, and formulas as text", async () => {
  const { api, load, save, fields } = await fileOf(
    "05 NO PIC 999. 05 SSN PIC 9(9). 05 QTY PIC 999. 05 AMT PIC S9(16)V99 COMP-3. 05 T PIC X(20).",
    { key: { fields: ["NO"] }, codePage: "utf8" },
  );
  const rows = [
    { NO: 1, SSN: 1234567, QTY: 5, AMT: "-0.10", T: "=1+1" },
    { NO: 2, SSN: null, QTY: 0, AMT: "1234567890123456.78", T: " _x0041_\r\n\x01<😀\uffff" },
  ];
  for (const fields of rows) await api("POST /v1/files/f/records", { fields });
  const { bytes } = await save("xlsx");
  const [sheet] = (await readXlsx(bytes, { readStyles: true })).sheets;
  expect(sheet.rows).toEqual([
    ["NO", "SSN", "QTY", "AMT", "T"],
    ["001", "001234567", 5, -0.1, "=1+1"],
    ["002", null, 0, "1234567890123456.78", rows[1].T],
  ]);
  const cells = [...sheet.cells.values()];
  expect(cells.filter(({ formula }) => formula)).toEqual([]);
  expect(cells.slice(0, 5).map(({ style }) => style.numFmt)).toEqual(["@", "@", "0", "0.00", "@"]);
  await load("xlsx&mode=replace", bytes);
  expect(await fields()).toEqual(rows);
});

test.each([
  ["17 digits of a short decimal", ["a", "<c><v>1234.5599999999999</v></c>"], { AMT: "1234.56" }],
  ["the noise of a sum", ["a", 0.1 + 0.2], { AMT: "0.30" }],
  ["a currency format", ["a", `<c s="${MONEY}"><v>5</v></c>`], { AMT: "5.00" }],
  ["a formula's saved result", ["a", "<c><f>NOW()</f><v>2.5</v></c>"], { AMT: "2.50" }],
  ["a number for text", [42], { ID: "42", AMT: null }],
  ["a number shown with zeros", [`<c s="${SIX_ZEROS}"><v>42</v></c>`], { ID: "000042" }],
  ["a long number as text", ["a", "1,234.50", "4123456789012345"], { CARD: "4123456789012345" }],
  ["an apostrophe", ["'=A1"], { ID: "'=A1" }],
  ["a gap", ['<c r="C2"><v>7</v></c>'], { ID: "", AMT: null, CARD: "7" }],
  ["a truth value", ['<c t="b"><v>1</v></c>'], { ID: "TRUE" }],
])("a cell with %s is read", async (_, cells, expected) => {
  const { load, fields } = await fileOf(COPYBOOK);
  expect(await load("xlsx", withRow(...cells))).toMatchObject({ records: 1 });
  expect(await fields()).toMatchObject([expected]);
});

test("shared strings are joined from their runs, below a title", async () => {
  const { load, fields } = await fileOf(COPYBOOK, { codePage: "utf8" });
  const strings = "<si><r><t>A&amp;</t></r><r><t>&#x1F600;</t></r><rPh><t>guide</t></rPh></si>";
  await load(
    "xlsx",
    workbookOf({ S: [["Report"], [], ["id"], ['<c t="s"><v>0</v></c>']] }, strings),
  );
  expect((await fields())[0].ID).toBe("A&😀");
});

test("a date cell is read as ISO text, with a warning", async () => {
  const { load, fields } = await fileOf(COPYBOOK);
  const { warnings } = await load("xlsx", withRow(`<c s="${DATE}"><v>45322</v></c>`));
  expect([warnings.map(({ code }) => code), (await fields())[0].ID]).toEqual([
    ["date-cells"],
    "2024-01-31",
  ]);
});

test("rows in other sheets are told of, and sheet= chooses one", async () => {
  const { load, fields } = await fileOf(COPYBOOK);
  const book = workbookOf({
    Empty: [],
    Notes: [["Read me"]],
    Jan: [["ID"], ["a"]],
    Feb: [["ID"], ["b"]],
  });
  expect((await load("xlsx", book)).warnings).toEqual([
    { code: "other-sheets", detail: expect.stringMatching(/"Jan" was read.*"Feb".*sheet=/) },
  ]);
  expect((await load("xlsx&sheet=feb", book)).warnings).toEqual([]);
  expect((await fields()).map(({ ID }) => ID)).toEqual(["a", "b"]);
  expect((await load("xlsx&sheet=Mar", book)).detail).toContain('"Empty", "Notes", "Jan", "Feb"');
});

const spaces = deflateRawSync(Buffer.alloc(4 * MIB, " "));
const wholeSheet = sheetOf([["ID"], ["a"]]);
test.each([
  ["a long number cell", withRow("a", 0, 4123456789012340), "Row 2: Field CARD.*spreadsheet"],
  ["a long number cell for text", withRow(4123456789012340), "Row 2: Field ID.*spreadsheet"],
  ["too many decimals", withRow("a", 1.005), "decimal places"],
  ["an error", withRow("a", '<c t="e"><v>#DIV/0!</v></c>'), "AMT.*#DIV/0!"],
  ["a formula that was never run", withRow("a", "<c><f>1+1</f></c>"), "no saved result"],
  ["a date for a number", withRow("a", `<c s="${DATE}"><v>45322</v></c>`), "date 2024-01-31"],
  ["a cell with no title", withRow("a", 1, 1, "x"), "Cell 4 has no column"],
  ["a string that is not there", withRow('<c t="s"><v>9</v></c>'), "does not suit its type"],
  ["a cell beyond the last column", withRow('<c r="XFE2"><v>1</v></c>'), "beyond the last column"],
  ["a sheet that is cut short", workbookOf({ S: wholeSheet.slice(0, -24) }), "end of file"],
  [
    "a wrong checksum",
    workbookOf({ S: { packed: deflateRawSync(wholeSheet), size: wholeSheet.length } }),
    "checksum",
  ],
  [
    "a stated size over the limit",
    workbookOf({ S: { packed: spaces, size: 2 ** 31 } }),
    "expands past the limit",
  ],
  [
    "a stated size that is untrue",
    workbookOf({ S: { packed: spaces, size: 1000 } }),
    "past the size that it states",
  ],
  [
    "strings over their limit",
    workbookOf({ S: [] }, { packed: spaces, size: 200 * MIB }),
    "the limit is",
  ],
  ["a text with no end", workbookOf({ S: { packed: spaces, size: 4 * MIB } }), "a text has over"],
  [
    "one long string in many cells",
    workbookOf(
      { S: [Array(40).fill('<c t="s"><v>0</v></c>')] },
      `<si><t>${"x".repeat(30_000)}</t></si>`,
    ),
    "row 1 has over",
  ],
  ["deep nesting", workbookOf({ S: "<a>".repeat(100) }), "nested too deeply"],
  ["another kind of archive", zipOf({ mimetype: "x" }), "not a whole xlsx workbook"],
  ["the old format", Buffer.from("d0cf11e0a1b11ae1", "hex"), "Save it as .xlsx"],
  ["CSV in it", "ID\na\n", "format=csv"],
])("a workbook with %s is refused", async (_, body, cause) => {
  const { load, fields } = await fileOf(COPYBOOK);
  expect(await load("xlsx", body)).toMatchObject({
    status: 422,
    detail: expect.stringMatching(cause),
  });
  expect(await fields()).toEqual([]);
});

test("a record that is too long for a cell is refused before the reply begins", async () => {
  const { api, save } = await fileOf(undefined, { maxDataLength: 20_000 });
  await api("POST /v1/files/f/records", { data: "x".repeat(20_000) });
  expect((await save("xlsx&encoding=hex")).body.detail).toMatch(/Record 1.*40000.*format=csv/);
});

test("a download that is given up part way leaves the file free", async () => {
  const { api, create, open } = await startApi();
  await create({ name: "f", key: "sequence" });
  const lines = Array.from({ length: 5000 }, (_, i) => `${Math.sin(i)}\n`).join("");
  await api("POST /v1/files/f/import?format=lines", lines);
  const reader = (await open("GET /v1/files/f/export?format=xlsx")).body.getReader();
  for (let i = 0; i < 2; i++) expect((await reader.read()).done).toBe(false);
  await reader.cancel();
  expect((await api("DELETE /v1/files/f")).status).toBe(204);
});
