import { expect, test } from "vitest";
import { fileOf } from "./support.ts";

const CARDS = "05 ID PIC X(16). 05 CARD PIC 9(16). 05 AMT PIC S9(16)V99 COMP-3. 05 F COMP-2.";
const STORED = "ID,CARD,AMT,F\nA,4123456789012345,12345678901234.56,0\n";

async function cards() {
  const file = await fileOf(CARDS, { key: { fields: ["ID"] }, floats: "ieee" });
  await file.load("csv", STORED);
  return file;
}

test.each([
  ["shortened", "B,4.12346E+15,0,0"],
  ["shortened, with a decimal comma", 'B,"4,12346E+15",0,0'],
  ["shortened to one digit", "B,4E+15,0,0"],
  ["shortened to 15 digits", "B,4.12345678901235E+15,0,0"],
  ["shortened in a text field", "4.12346E+15,1,0,0"],
  ["cut off", "A,4123456789012340,12345678901234.56,0"],
  ["rounded up", "A,4123456789012350,12345678901234.56,0"],
  ["without its last cent", "A,4123456789012345,12345678901234.6,0"],
])("a number that a spreadsheet has %s is refused, unless forced", async (_, row) => {
  const { load, stored } = await cards();
  const [before, body] = [await stored(), `ID,CARD,AMT,F\n${row}\n`];
  expect((await load("csv&mode=upsert", body)).detail).toMatch(/^Line 2.*spreadsheet.*force=true/);
  expect(await stored()).toBe(before);
  expect(await load("csv&mode=upsert&force=true", body)).toMatchObject({ records: 1 });
});

test.each([
  ["every digit", "B,4.123456789012345E+15,0,0", { CARD: "4123456789012345" }],
  ["a float's", "B,1,0,4.5E+15", { F: 4.5e15 }],
  ["too many digits for its text field", "1E+20,1,0,0", { ID: "1E+20" }],
])("an exponent with %s is taken", async (_, row, expected) => {
  const { load, fields } = await cards();
  expect(await load("csv&mode=replace", `ID,CARD,AMT,F\n${row}\n`)).toMatchObject({ warnings: [] });
  expect((await fields())[0]).toMatchObject(expected);
});

test("stored text that looks shortened comes back from its own export", async () => {
  const { load, save } = await cards();
  await load("csv&force=true", "ID\n4.12346E+15\n");
  expect(await load("csv&mode=upsert", (await save("csv")).bytes)).toMatchObject({ records: 2 });
});

test.each([
  "ID,CARD\nB,1.23E+05\n",
  "ID,CARD\nB,4123456789012340\nC,5123456789012340\nD,6123456789012340\n",
])("numbers that may have been rounded load, with a warning (%#)", async (body) => {
  const { load } = await cards();
  expect((await load("csv", body)).warnings).toEqual([
    { code: "rounded-numbers", detail: expect.stringContaining("spreadsheet") },
  ]);
  expect((await (await cards()).load("csv&force=true", body)).warnings).toEqual([]);
});

test.each([
  ["comma", "0.500", undefined],
  ["comma", "-00.500", undefined],
  ["point", "0,500", undefined],
  ["comma", "1.234 567", undefined],
  ["comma", "1.500", "1500.00"],
  ["comma", "0,500", "0.50"],
  ["point", "－１２．５", "-12.50"],
  ["point", "12,34,567.8", "1234567.80"],
])("with decimal=%s, %s is %s", async (decimal, cell, expected) => {
  const { load, fields } = await fileOf("05 BAL PIC S9(9)V99 COMP-3.");
  const { detail } = await load(`csv&decimal=${decimal}`, `BAL;\n${cell};\n`);
  expect((await fields())[0]?.BAL).toBe(expected);
  if (!expected) expect(detail).toContain(cell);
});

test("leadingZeros keeps the digits of PIC 9 fields, and leaves amounts alone", async () => {
  const { load, save } = await fileOf("05 SSN PIC 9(9). 05 P PIC 9(3) COMP-3. 05 A PIC S9(3)V9.");
  await load("csv", "SSN,P,A\n001234567,7,-1.5\n,0,2\n");
  expect((await save("csv")).text).toBe("key,SSN,P,A\r\n1,1234567,7,-1.5\r\n2,,0,2.0\r\n");
  expect((await save("csv&leadingZeros=true")).text).toBe(
    "key,SSN,P,A\r\n1,001234567,007,-1.5\r\n2,,000,2.0\r\n",
  );
});

test("an unknown column is refused with the option that leaves it out", async () => {
  const { load, fields } = await fileOf("05 A PIC X.");
  expect((await load("csv", "Note,A\nx,y\n")).detail).toContain("ignoreUnknown=true");
  await load("csv&ignoreUnknown=true", "Note,A\nx,y\n");
  expect(await fields()).toEqual([{ A: "y" }]);
  expect((await load("csv&ignoreUnknown=true", "A,Note\ny,x,z\n")).detail).toContain("Cell 3");
});

test("a row of totals is skipped before it is read", async () => {
  const { load, fields } = await fileOf("05 A PIC 9.");
  await load("csv&skipFirst=1&skipLast=1", "A\nunits\n1\n2\nTOTAL,3\n\n");
  expect(await fields()).toEqual([{ A: 1 }, { A: 2 }]);
});

test.each([
  ["A,B\n1,1\nTotal,1\n", "skipLast=1"],
  ["A,B\nkg,m\n1,1\n", "skipFirst=1"],
])(
  "a row that is no record is refused with the option that leaves it out (%#)",
  async (body, option) => {
    const { load } = await fileOf("05 A PIC 9. 05 B PIC 9.");
    expect((await load("csv", body)).detail).toContain(option);
    expect(await load(`csv&${option}`, body)).toMatchObject({ records: 1, warnings: [] });
  },
);

test("totals that fit the fields, and text that has lost its zeros, load with a warning", async () => {
  const { load } = await fileOf("05 K PIC X(5). 05 ZIP PIC X(5).", { key: { fields: ["K"] } });
  await load("csv", "K,ZIP\na,01234\n");
  const { warnings } = await load("csv&mode=upsert", "K,ZIP\na,1234\nTotal,1234\n");
  expect(warnings.map(({ code }) => code)).toEqual(["lost-zeros", "total-row"]);
});
