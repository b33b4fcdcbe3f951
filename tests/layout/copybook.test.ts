import { expect, test } from "vitest";
import { fromHex, layoutOf } from "../support/layout.ts";
import { hex } from "../support/model.ts";

const places = (layout) =>
  layout.fields.map(({ path, offset, length }) => `${path} ${offset} ${length}`).join(", ");
const card = (number, code) => `${`${number}`.padStart(6, "0")}${code.padEnd(66)}PAYROLL1`;

test.each([
  ["free format", "01 R.\n05 A PIC X(3). *> a note\n05 B PIC S9(5) USAGE IS COMPUTATIONAL-3."],
  ["no 01 level, lower case, one line", "05 A picture is xxx. 05 B pic s9(5) comp-3"],
  [
    "tabs, a mark, CRLF and Ctrl-Z",
    "\ufeff\t01 R.\r\n\t\t05\tA PIC X(3).\r\n\t\t05 B PIC S9(5), COMP-3.\r\n\x1a",
  ],
  [
    "code past column 72",
    `       01 R.\n           05 A PIC X(3).\n${"           05 B PIC S9(5)".padEnd(74)}COMP-3.`,
  ],
  [
    "cards",
    [
      card(100, " 01 R."),
      card(200, "* 05 Z PIC X. DON'T"),
      card(300, "     05 A PIC X(3) VALUE 'A.B'."),
      card(350, "        88 OK VALUES 'A' THRU 'C', 'LONG"),
      card(360, "-       'ER'."),
      card(400, "     05 B PIC S9(5) COM"),
      card(500, "-    P-3."),
    ].join("\n"),
  ],
])("%s gives the same fields", (_, copybook) => {
  expect(places(layoutOf(copybook))).toBe("A 0 3, B 3 3");
});

test.each([
  ["01 R COMP-3. 05 A PIC 999. 05 G. 10 B PIC 9(5).", "A 0 2, G 2 3, G.B 2 3"],
  [
    "01 R. 05 A PIC X. 05 B PIC S9(9) COMP SYNC. 05 C PIC X. 05 D COMP-2 SYNC.",
    "A 0 1, B 4 4, C 8 1, D 16 8",
  ],
  [
    "01 R. 05 T OCCURS 2 INDEXED BY I. 10 B PIC 99 COMP SYNC. 10 A PIC X. 05 Z PIC X.",
    "T 0 4, T.B 0 2, T.A 2 1, Z 8 1",
  ],
  [
    "01 R. 05 A PIC XX. 05 FILLER REDEFINES A. 10 B PIC X. 10 PIC X. 05 C PIC X. 66 AC RENAMES A THRU C.",
    "A 0 2, B 0 1, C 2 1, AC 0 3",
  ],
  ["01 P. 05 A PIC X. 01 Q. 05 A PIC XX.", "P 0 1, P.A 0 1, Q 0 2, Q.A 0 2"],
])("%s", (copybook, expected) => {
  expect(places(layoutOf(copybook))).toBe(expected);
});

test.each([
  ["COPY OTHER.", "COPY"],
  ["05 B PIC Z(30000)Q.", "128 positions"],
  ["05 B PIC 9(39).", "39 digits"],
  ["05 B PIC X COMP-3.", "cannot be packed"],
  ["05 B.", "neither a picture"],
  ["05 B REDEFINES Q PIC X.", "REDEFINES Q"],
  ["05 B PIC 9 VALUE -1.", "VALUE"],
  ["05 B PIC X(999999999999).", "1048576"],
  ["05 B OCCURS 99999999. 10 C OCCURS 99999999. 15 D PIC X OCCURS 99999999.", "1048576"],
])("%s is refused with its line", (entry, cause) => {
  expect(() => layoutOf(`01 R.\n05 A PIC X.\n${entry}`)).toThrow(new RegExp(`line 3: .*${cause}`));
});

test("a new record has its VALUE clauses, blanks and zeros", () => {
  const layout = layoutOf(
    "05 A PIC XX VALUE 'A'. 05 FILLER PIC XX VALUE ALL '*'. 05 B PIC S9 COMP-3 OCCURS 2. 05 C PIC X VALUE X'FE'. 05 D PIC 9 VALUE 7.",
  );
  expect(hex(layout.encode({}))).toBe("c1405c5c0c0cfef7");
});

const TABLE = "05 N PIC 9. 05 T PIC XX OCCURS 0 TO 3 DEPENDING ON N. 05 Z PIC S9(3) COMP-3.";

test("fields follow a table's last used entry, and move when it changes", () => {
  const layout = layoutOf(TABLE);
  const stored = fromHex("F1 D6 D2 07 5D 40 40 40 40");
  expect(layout.decode(stored).fields).toEqual({ N: 1, T: ["OK"], Z: -75 });
  expect(hex(layout.encode({ T: ["OK", "A"] }, stored, 9))).toBe("f2d6d2c140075d4040");
  expect(hex(layout.encode({ N: 0 }, stored, 9))).toBe("f0075d404040404040");
  expect(hex(layout.encode({ T: ["A"], Z: 1 }))).toBe("f1c140001c");
  expect(() => layout.encode({ N: 2, T: ["OK"] }, stored)).toThrow("disagrees with N");
  expect(() => layout.encode({ T: [..."ABCD"] }, stored)).toThrow("outside 0 to 3");
  expect(layoutOf(TABLE, { occurs: "full" }).decode(fromHex("F1 D6 D2 40 40 40 40 07 5D")).fields.Z)
    .toBe(-75);
});

test("nested tables each have their own count", () => {
  const layout = layoutOf(
    "05 N PIC 9. 05 T OCCURS 2 DEPENDING N. 10 M PIC 9. 10 U PIC X OCCURS 3 DEPENDING M. 10 V PIC X. 05 Z PIC X.",
    { codePage: "ascii" },
  );
  const bytes = layout.encode({ T: [{ U: ["a"], V: "v" }, { U: ["b", "c"], V: "w" }], Z: "z" });
  expect(new TextDecoder().decode(bytes)).toBe("21av2bcwz");
  expect(new TextDecoder().decode(layout.encode({ T: [{ U: [] }, {}] }, bytes))).toBe("20v2bcwz");
});

test("one view of some bytes may change, but not two, and a new record's views must agree", () => {
  const layout = layoutOf("05 A PIC XX. 05 B REDEFINES A PIC 99.");
  const stored = fromHex("f1f2");
  expect(hex(layout.encode({ A: "12", B: 34 }, stored))).toBe("f3f4");
  expect(() => layout.encode({ A: "56", B: 34 }, stored)).toThrow("both change");
  expect(hex(layout.encode({ A: "AB", B: null }))).toBe("c1c2");
  expect(() => layout.encode({ A: "56", B: 34 })).toThrow("disagree");
  expect(() => layout.encode({ C: 1 })).toThrow("The fields there are A, B");
});
