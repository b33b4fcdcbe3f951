import { expect, test } from "vitest";
import { layoutOf } from "../support/layout.ts";
import { bytesOf } from "../support/model.ts";

const typed = (copybook, ...recordTypes) => layoutOf(copybook, { codePage: "latin1", recordTypes });
const read = (layout, record) => layout.decode(bytesOf(record)).fields;
const write = (layout, fields, stored) =>
  new TextDecoder().decode(layout.encode(fields, stored && bytesOf(stored)));

const LEVELS = `01 DTL. 05 T PIC X. 05 AMT PIC 999. 05 NOTE PIC XX.
  01 TRL. 05 FILLER PIC X. 05 TOTAL PIC 9999.`;
const levels = typed(LEVELS, { field: "T", views: { D: "DTL", T: "TRL" } });
const VIEWS = `01 R. 05 KIND PIC 99. 05 BODY PIC X(4).
  05 CO REDEFINES BODY. 10 NAME PIC X(4).
  05 FILLER REDEFINES BODY. 10 PHONE PIC 999. 05 Z PIC X.`;
const views = typed(VIEWS, { field: "KIND", views: { "01": "CO", 2: "PHONE", 3: "PHONE" } });

test("only the view that the value picks is shown and judged", () => {
  expect(levels.decode(bytesOf("D010ab")))
    .toMatchObject({ fields: { DTL: { T: "D", AMT: 10, NOTE: "ab" } }, invalid: [] });
  expect(read(levels, "T0030")).toEqual({ TRL: { TOTAL: 30 } });
  expect(levels.decode(bytesOf("T00")).invalid).toMatchObject([{ field: "TRL.TOTAL" }]);
  expect(read(views, "01ACMEz")).toEqual({ KIND: 1, CO: { NAME: "ACME" }, Z: "z" });
  expect(read(views, "03555 z")).toEqual({ KIND: 3, PHONE: 555, Z: "z" });
  expect(views.spansIn(bytesOf("03555 z")).map(({ field }) => field)).toEqual([
    "KIND",
    "PHONE",
    "Z",
  ]);
  expect(["D010ab..", "T0030...", "X"].map((each) => levels.lengthOf(bytesOf(each))))
    .toEqual([6, 5, undefined]);
});

test("a type that is not listed is invalid, and keeps its bytes until it is mended", () => {
  expect(views.decode(bytesOf("09ACMEz"))).toMatchObject({
    invalid: [{
      field: "KIND",
      hex: "3039",
      reason: '9 is none of the record types "2", "3", "01"',
    }],
    complete: false,
  });
  expect(read(views, "09ACMEz")).toEqual({ KIND: 9, Z: "z" });
  expect(write(views, { KIND: 9, Z: "y" }, "09ACMEz")).toBe("09ACMEy");
  expect(write(views, { KIND: 1 }, "09ACMEz")).toBe("01ACMEz");
});

test("the view that is written sets the type, and starts from its own initial values", () => {
  expect(write(levels, { TRL: { TOTAL: 7 } })).toBe("T0007");
  expect(write(levels, { TRL: {} })).toBe("T0000");
  expect(write(levels, { DTL: { NOTE: "x" } }, "T0030")).toBe("D000x ");
  expect(write(levels, { TRL: { TOTAL: 1 } }, "D010ab")).toBe("T0001");
  expect(write(levels, { DTL: { AMT: 11 } }, "D010ab")).toBe("D011ab");
  expect(write(views, { KIND: 3, PHONE: 5 }, "01ACMEz")).toBe("03005 z");
  expect(write(views, { KIND: 2 })).toBe("02000  ");
  // A spreadsheet's row has empty cells for the other views.
  expect(write(levels, { DTL: { T: "", AMT: null, NOTE: "" }, TRL: { TOTAL: 7 } })).toBe("T0007");
});

test.each([
  [levels, { DTL: { AMT: 1 }, TRL: { TOTAL: 1 } }, "DTL and TRL belong to different record types"],
  [levels, { DTL: { T: "T", AMT: 1 } }, 'DTL.T must be "D"'],
  [levels, { DTL: { T: "X" } }, 'DTL.T must be "D"'],
  [views, { KIND: 1, PHONE: 5 }, 'KIND must be "2" or "3"'],
  [views, { PHONE: 5 }, 'KIND must be "2" or "3"'],
  [views, { KIND: 1, BODY: "x" }, "BODY is the view of no record type"],
])("a write that would hide its own values is refused (%#)", (layout, fields, cause) => {
  expect(() => layout.encode(fields)).toThrow(cause);
});

test("types nest, may be bytes, and may have a view for all other values", () => {
  const layout = typed(
    `01 H. 05 T PIC X. 01 D. 05 T PIC X. 05 S PIC X. 05 A PIC X. 05 N REDEFINES A PIC 9.
     66 ALIAS RENAMES S.`,
    { field: "T", views: { "X'00'": "H" }, otherwise: "D" },
    { field: "S", views: { a: "A", n: "N" } },
  );
  expect(layout.decode(bytesOf("\0"))).toMatchObject({ fields: { H: { T: "" } }, invalid: [] });
  expect(read(layout, "qn5")).toEqual({ D: { T: "q", S: "n", N: 5 }, ALIAS: "n" });
  expect(write(layout, { D: { T: "r", A: "x" } })).toBe("rax");
  expect(write(layout, { H: {} })).toBe("\0");
  expect(layout.recordType("n").columns.map(({ label }) => label)).toEqual([
    "D.T",
    "D.S",
    "D.N",
    "ALIAS",
  ]);
  expect(["qn5", "qa5", "\0n5"].map((each) => layout.recordType("N").has(bytesOf(each))))
    .toEqual([true, false, false]);
});

test("each entry of a table can have its own type", () => {
  const layout = typed(
    "05 E OCCURS 2. 10 A PIC X. 10 N REDEFINES A PIC 9. 10 T PIC X.",
    { field: "T", views: { a: "A", n: "N" } },
  );
  expect(read(layout, "xa5n")).toEqual({ E: [{ A: "x", T: "a" }, { N: 5, T: "n" }] });
  expect(write(layout, { E: [{ N: 1 }] }, "xa5n")).toBe("1n5n");
});

test("a table in a picked view shrinks, and moves the fields after it", () => {
  const layout = typed(
    "01 H. 05 T PIC X. 01 D. 05 T PIC X. 05 N PIC 9. 05 L PIC X OCCURS 3 DEPENDING N. 05 Z PIC X.",
    { field: "T", views: { H: "H", D: "D" } },
  );
  expect(read(layout, "D1az").D).toEqual({ T: "D", N: 1, L: ["a"], Z: "z" });
  expect(write(layout, { D: { L: ["a", "b"] } }, "D1az")).toBe("D2abz");
  expect(write(layout, { D: { L: [], Z: "y" } })).toBe("D0y");
});

test("one type is selected by its value or its view", () => {
  expect(levels.recordType("T").columns.map(({ label }) => label)).toEqual(["TRL.TOTAL"]);
  const has = (name) =>
    ["02555 z", "03555 z"].map((each) => views.recordType(name).has(bytesOf(each)));
  expect([has("2"), has("phone"), has("CO")]).toEqual([[true, false], [true, true], [
    false,
    false,
  ]]);
  expect(views.columns.map(({ label }) => label)).toEqual(["KIND", "CO.NAME", "PHONE", "Z"]);
  expect(() => levels.recordType("X")).toThrow('The types are "D" (DTL), "T" (TRL)');
});

test.each([
  [{ field: "NONE", views: { 1: "CO" } }, '"NONE" must name one field'],
  [{ field: "KIND", views: { 1: "NONE" } }, '"NONE" must name one field'],
  [{ field: "KIND", views: { 1: "Z" } }, "Z is no view"],
  [{ field: "KIND", views: { A: "CO" } }, '"A" is no value of KIND'],
  [{ field: "KIND", views: { 1: "CO", "01": "PHONE" } }, "are one value"],
  [{ field: "KIND", views: {} }, "list no value"],
])("%j is refused", (recordTypes, cause) => {
  expect(() => typed(VIEWS, recordTypes)).toThrow(cause);
});

test.each([
  [
    "01 DTL. 05 T PIC X. 05 AMT PIC 999. 01 TRL. 05 KIND PIC X. 05 TOTAL PIC 999.",
    ["D010", "D020", "T030"],
    { field: "T", views: { D: "DTL", T: "TRL" } },
  ],
  [
    `05 ID PIC 9. 05 SEG PIC X. 05 FIRM. 10 NAME PIC X(4). 05 SALE REDEFINES FIRM. 10 AMT PIC 9(4).`,
    ["17ACME", "180012", "27BOLT", "280013"],
    { field: "SEG", views: { 7: "FIRM", 8: "SALE" } },
  ],
  [
    `05 C PIC X. 88 IS-CAR VALUE '1'. 88 IS-VAN VALUE '2'.
     05 VAN-DATA. 10 A PIC X. 05 CAR-DATA REDEFINES VAN-DATA. 10 B PIC X.`,
    ["1a", "2b"],
    { field: "C", views: { 1: "CAR-DATA", 2: "VAN-DATA" } },
  ],
  ["05 F PIC X. 05 D PIC 9(4). 05 P REDEFINES D. 10 M PIC 99. 10 Y PIC 99.", ["a0102", "b0304"]],
])("the field of %s is suggested from its records", (copybook, records, expected) => {
  expect(typed(copybook).suggestRecordTypes(records.map(bytesOf))).toEqual(expected && [expected]);
});
