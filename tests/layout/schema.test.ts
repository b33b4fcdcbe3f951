import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { makeRecord } from "../support/copybooks.ts";
import { depth } from "../support/depth.ts";
import { layoutOf } from "../support/layout.ts";
import { randomFrom, seededTest } from "../support/random.ts";

const ajv = new Ajv2020({ allowUnionTypes: true, strictTypes: false, strictRequired: false });

/** Decodes noise, digits, blanks and short records, and holds each result to the schema. */
function expectAllFit(layout, random, alphabet = []) {
  const full = layout.maxLength;
  for (const minLength of [full, 0]) {
    const fits = ajv.compile(layout.jsonSchema(minLength));
    for (let i = 0; i < 60; i++) {
      const bytes = random.bytes(random.between(minLength, full));
      const few = random.pick([[0xf0, 0xf1, 0xf2], [0x40], [0], [0x11, 0x1c], [0xff], alphabet]);
      const record = few.length > 0 ? bytes.map(() => random.pick(few)) : bytes;
      const { fields } = layout.decode(record);
      expect(fits(fields) || [fields, fits.errors]).toBe(true);
    }
  }
}

seededTest("whatever a made-up copybook decodes fits its schema", depth(6, 100), (random) => {
  const { copybook } = makeRecord(random, "R", { complexTables: true });
  const codePage = random.pick(["cp037", "utf8", "cp930", "latin1"]);
  expectAllFit(layoutOf(copybook, { codePage }), random);
});

const AB = { field: "T", views: { A: "VA", B: "VB" } };
test.each([
  ["01 VA. 05 T PIC X. 05 N PIC 9. 01 VB. 05 U PIC X. 05 M PIC X(3).", [AB]],
  ["05 T PIC X. 05 VA PIC X. 05 VB REDEFINES VA PIC 9. 66 R RENAMES VB.", [AB]],
  ["05 E OCCURS 2. 10 T PIC X. 10 VA PIC X. 10 VB REDEFINES VA PIC 9.", [AB]],
  ["05 OCCURS 2. 10 T PIC X. 10 VA PIC XX. 10 VB REDEFINES VA PIC X OCCURS 2.", [AB]],
  ["05 T PIC X. 05 VA PIC XX. 05 REDEFINES VA. 10 OCCURS 2. 15 VB PIC X.", [AB]],
  [
    "05 T PIC X. 05 VA PIC XX. 05 REDEFINES VA. 10 VB PIC X. 10 P PIC X. 10 Q REDEFINES P PIC 9.",
    [AB, { field: "VB", views: { A: "P" }, otherwise: "Q" }],
  ],
  ["05 F COMP-2. 05 D FLOAT-DECIMAL-34. 05 B PIC 9(12) COMP. 05 P PIC 9PP. 05 W PIC N(2)."],
])("every record of %s fits its schema", (copybook, recordTypes) => {
  expectAllFit(layoutOf(copybook, { recordTypes }), randomFrom(1), [0xc1, 0xc2, 0xf1]);
});

test("the schema refuses what no record can be", () => {
  const layout = layoutOf(
    `05 T PIC X. 05 AMT PIC S9V99 COMP-3. 05 BIG PIC 9(16). 05 N PIC 9(4) COMP.
     05 QTY PIC 9 OCCURS 2. 05 VA PIC X. 05 VB REDEFINES VA PIC 9.`,
    { recordTypes: [AB] },
  );
  const fits = ajv.compile(layout.jsonSchema(layout.maxLength));
  const good = { T: "A", AMT: "-1.25", BIG: "7", N: 1, QTY: [1, null], VA: "x" };
  expect([fits(good), fits({ ...good, AMT: null })]).toEqual([true, true]);
  const wrong = [
    { AMT: -1.25 },
    { AMT: "1.2" },
    { AMT: undefined },
    { BIG: 7 },
    { N: null },
    { T: null },
    { T: "AB" },
    { QTY: [1] },
    { VB: 1 },
    { OTHER: 1 },
  ];
  expect(wrong.filter((change) => fits({ ...good, ...change }))).toEqual([]);
});
