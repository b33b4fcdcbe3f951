/** What cobc takes although the standard does not. Unless a row says otherwise, the bytes are cobc's. */
import { expect, test } from "vitest";
import { layoutOf } from "../support/layout.ts";
import { bytesOf, hex } from "../support/model.ts";

const gnucobol = { codePage: "latin1", dialect: "gnucobol" };
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each([
  ["PIC 9 VALUE 12", "32"],
  ["PIC 99V9 VALUE 1234.56", "333435"],
  ["PIC S99V9 COMP-3 VALUE -1234.56", "345d"],
  ["PIC 99 COMP VALUE 1234", "22"],
  ["PIC S9(4) COMP VALUE 70000", "0000"],
  ["PIC 99 COMP-X VALUE 1234", "d2"],
  ["PIC 99PP VALUE 1234", "3132"],
  ["PIC PP99 VALUE .1234", "3334"],
  ["PIC ZZ9 VALUE 1234", "323334"],
  ["PIC 9 VALUE 1.5E-2", "30"],
  ["FLOAT-DECIMAL-16 VALUE 12345678901234567890", "c0ba8a3cd5624432"],
  ["PIC X VALUE 'AB'", "41"],
  // Here cobc would store an infinity, the bytes of the source text, and half a character.
  ["COMP-1 VALUE 1.0E+60", "00000000", { floats: "ieee" }],
  ["PIC XXX VALUE 'A€'", "413f20"],
  ["PIC XX VALUE 'Aé'", "4120", { codePage: "utf8" }],
  ["PIC X(5) VALUE '日本'", "0e45620f40", { codePage: "cp930" }],
  ["PIC G VALUE 'é'", "4040", { codePage: "cp037" }],
])("%s is cut, with a warning", (clauses, bytes, options) => {
  const layout = layoutOf(`05 A ${clauses}.`, { ...gnucobol, ...options });
  expect([hex(layout.encode({})), codesOf(layout)]).toEqual([bytes, ["initial-value"]]);
});

test("a warning names the first line of its kind, and counts the others", () => {
  expect(layoutOf("05 A PIC X.\n05 B PIC 9 VALUE 12.\n05 C PIC 9 VALUE 34.").warnings).toEqual([{
    code: "initial-value",
    detail: "Copybook line 2: the VALUE of B does not fit, so a new record has 2 there. " +
      "Correct it, or widen the field. The copybook has 1 more of this kind.",
  }]);
});

test.each([
  ["05 A PIC 9 VALUE B#101. 05 B PIC 99 VALUE O#17. 05 C PIC 99 VALUE X#1F.", "51531"],
  ["05 A PIC 9(20) VALUE H'FFFFFFFFFFFFFFFF'.", "18446744073709551615"],
  ["05 A PIC XXX VALUE -12. 05 B PIC XX VALUE L'A'.", "12 A\0"],
  ["05 A VALUE ZERO. 05 B VALUE Z'A'. 05 C VALUE 'A' & 'B'. 05 D VALUE ALL 'CD'.", "0A\0ABCD"],
  ["05,A,PIC X OCCURS 2,INDEXED BY I,J,VALUE 'A'. 88 B VALUE SPACE,ZERO,-1,+2.", "AA"],
  ["05 A PIC 9 VALUE 1. 88 B VALUE LENGTH OF A, 3 THRU 4.", "1"],
  ["78 K VALUE LENGTH OF 'A+B' + LENGTH OF BINARY-LONG. 05 A PIC 9 VALUE K.", "7"],
  ["01 R IS EXTERNAL-FORM. 05 A HANDLE OF FONT DEFAULT-FONT.", "\0\0\0\0"],
  ["05 T PIC X OCCURS 3. 05 A PIC 9 VALUE LENGTH OF T.", "   3"],
  ["05 A PIC 0099 VALUE 12. 05 B PIC 9 VALUE 5.. 05 C PIC 1(3) COMP.", "00125\0\0"],
  ["REPLACE 1 BY 2. 05 A PIC 9 VALUE 1.", "2"],
  ["05 顧客－番号 PIC 9 VALUE 1.", "1"],
  ["05 A PIC Z(40)9 VALUE '1'.", "1".padEnd(41)],
  [
    ">>EVALUATE 2\n>>WHEN 1\n05 A VALUE 1.\n>>WHEN 2 THRU 3\n05 A VALUE 2.\n" +
    ">>WHEN OTHER\n05 A VALUE 3.\n>>END-EVALUATE",
    "2",
  ],
])("%j is taken as it is", (copybook, text) => {
  const layout = layoutOf(copybook, gnucobol);
  expect([hex(layout.encode({})), layout.warnings]).toEqual([hex(bytesOf(text)), []]);
});

test.each([
  ["05 A PIC X(9) COMP-X.", gnucobol, 15, "field-size"],
  ["05 A PIC 99V9 BLANK WHEN ZERO.", gnucobol, 4, "field-size"],
  ["05 A PIC 99V9 BLANK WHEN ZERO.", {}, 3],
  ["05 A PIC 1 BIT. 05 B PIC 1(9) BIT.", {}, 3, "field-size"],
  ["05 A PIC 1 BIT. 05 B PIC 1(9) BIT.", gnucobol, 3],
  ["05 A PIC X PIC XX.", {}, 2, "ignored-text"],
  [
    "05 N PIC 9. 05 G. 10 T PIC X OCCURS 1 TO 2 DEPENDING N. 66 C RENAMES G.",
    {},
    3,
    "ignored-text",
  ],
  ["05 N PIC 9(7). 05 T PIC X OCCURS 0 TO 9999999 DEPENDING N.", {}, 32_774, "table-size"],
  ["05 A PIC X(80) OCCURS 9999.", {}, 799_920],
])("%s has its length and its warning (%#)", (copybook, options, length, code = undefined) => {
  const layout = layoutOf(copybook, options);
  expect([layout.maxLength, codesOf(layout)]).toEqual([length, code ? [code] : []]);
});

test.each([
  ["05 A PIC X. 05 B PIC X. 66 C RENAMES A THRU B. 66 D RENAMES C.", "ab", { D: "ab" }],
  ["05 N PIC 9V9. 05 T PIC X OCCURS 3 DEPENDING N.", "20abc", { T: ["a", "b"] }],
  ["05 N. 10 M PIC 9. 05 T PIC X OCCURS 3 DEPENDING N.", "2ab", { T: ["a", "b"] }],
  ["05 N PIC 9. 05 T PIC X OCCURS 0 TO 9999999 DEPENDING N. 05 Z PIC X.", "1ab", { Z: "b" }],
])("%s reads %s", (copybook, text, fields) => {
  expect(layoutOf(copybook, { codePage: "latin1" }).decode(bytesOf(text)))
    .toMatchObject({ fields, invalid: [] });
});

test("a table whose size places later fields is never cut", () => {
  const copybook = "05 N PIC 9. 05 T PIC X OCCURS 0 TO 9999999 DEPENDING N. 05 Z PIC X.";
  expect(() => layoutOf(copybook, { occurs: "full" })).toThrow("the limit is 1048576");
});

test.each(["X(1000000)", "N(500000)"])("a field of PIC %s is read and written", (picture) => {
  const layout = layoutOf(`05 A PIC ${picture}.`);
  const fields = { A: "é".repeat(500_000) };
  expect(layout.decode(layout.encode(fields)).fields.A === fields.A).toBe(true);
});

test.each([
  [`78 K VALUE '${"a".repeat(9999)}'. ${"05 PIC X VALUE K. ".repeat(200)}`, "constants stand for"],
  ["01 A PIC X(1000000). ".repeat(40), "all views add up"],
])("work that a short copybook multiplies meets a limit (%#)", (copybook, cause) => {
  expect(() => layoutOf(copybook)).toThrow(cause);
});

test("a count below the table's bound is invalid, but places the later fields and is kept", () => {
  const layout = layoutOf("05 N PIC 9. 05 T PIC X OCCURS 1 TO 3 DEPENDING N. 05 Z PIC XX.", {
    codePage: "latin1",
  });
  const stored = bytesOf("0ab");
  const { fields, invalid } = layout.decode(stored);
  expect([fields, invalid[0].reason]).toEqual([{ N: 0, T: [], Z: "ab" }, "N is 0, outside 1 to 3"]);
  expect(hex(layout.encode({ ...fields, Z: "cd" }, stored))).toBe(hex(bytesOf("0cd")));
});
