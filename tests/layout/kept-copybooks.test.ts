/** Copybooks as shops keep them: with members, program text, constants, and in mixed columns. */
import { expect, test } from "vitest";
import { codePage, copybookText, copyMembersOf } from "../../src/layout/mod.ts";
import { fromHex, layoutOf } from "../support/layout.ts";
import { bytesOf, hex } from "../support/model.ts";

const places = (layout) =>
  layout.fields.map(({ path, offset, length }) => `${path} ${offset} ${length}`).join(", ");
const lines = (...each) => each.join("\n");
const card = (number, code) => `${`${number}`.padStart(6, "0")}${code.padEnd(66)}PAYROLL1`;
const ascii = { codePage: "latin1" };
const textOf = (bytes) => new TextDecoder().decode(bytes);

test.each([
  [
    "a file description",
    "FD F RECORDING MODE IS F\n BLOCK CONTAINS 0 RECORDS.\n01 R. 05 A PIC XX. 05 B PIC 9.",
  ],
  [
    "DCLGEN",
    "EXEC SQL DECLARE T TABLE\n( A CHAR(2) NOT NULL, B DECIMAL(1, 0)\n) END-EXEC.\n01 R. 10 A PIC XX. 10 B PIC 9.",
  ],
  [
    "a declare section",
    "EXEC SQL BEGIN DECLARE SECTION END-EXEC\n01 R. 05 A PIC XX. 05 B PIC 9.\nEXEC SQL INCLUDE SQLCA END-EXEC.",
  ],
  [
    "a program",
    "IDENTIFICATION DIVISION. PROGRAM-ID. P. DATA DIVISION. WORKING-STORAGE SECTION.\n01 R. 05 A PIC XX. 05 B PIC 9.\nPROCEDURE DIVISION. MOVE 1 TO B.",
  ],
  [
    "level 78",
    "78 ONE VALUE 1. 01 R. 78 TWO VALUE (ONE + 5) / 3. 05 A PIC X(TWO). 05 B PIC 9(one) VALUE ONE.",
  ],
  ["CONSTANT", "01 K CONSTANT AS 8 - 2 * 3. 01 R. 05 A PIC X(K). 05 B PIC 9."],
  ["LENGTH OF", "01 R. 05 A PIC XX. 78 L VALUE LENGTH OF A - 1. 05 B PIC 9(L) VALUE LENGTH OF R."],
  ["a constant that is never used", "78 L VALUE LENGTH OF NOTHING. 05 A PIC XX. 05 B PIC 9."],
  [
    "FALSE",
    "05 A PIC XX. 88 Y VALUE 'Y' WHEN SET TO FALSE IS 'N'. 05 B PIC 9. 88 Z VALUES 1 2 FALSE 0.",
  ],
  [
    "types",
    "01 CODE-T TYPEDEF PIC XX. 01 DIGIT IS TYPEDEF PIC 9. 01 R. 05 A USAGE CODE-T. 05 B TYPE TO DIGIT.",
  ],
  [
    "tight punctuation",
    "78 K VALUE (1+2) -1. 05 A PIC X(K);VALUE 'A'. 05 B PIC 9. 88 C VALUES 1,2,3;4.",
  ],
  ["pictures that values imply", "05 A VALUE 'AB'. 05 B VALUE 7."],
  [
    "clauses that take no bytes",
    "01 R EXTERNAL AS 'r'. 05 A PIC XX VOLATILE. 05 B PIC 9 DATE FORMAT Y.",
  ],
  [
    "directives",
    lines(
      ">>DEFINE WIDE AS 2",
      ">>IF WIDE > 2",
      "05 A PIC X.",
      ">>ELIF WIDE = 2",
      "05 A PIC XX.",
      ">>ELSE",
      "05 Q PIC X.",
      ">>END-IF",
      "$IF OTHER NOT DEFINED",
      "05 B PIC 9.",
      "$END",
    ),
  ],
  [
    "mixed columns",
    lines("01 R.", card(100, "* 05 Z PIC X."), card(200, "     05 A PIC XX."), "   05 B", "PIC 9."),
  ],
  [
    "a wide line among cards",
    lines(card(100, " 05 A PIC XX."), `${"       05 B".padEnd(75)}PIC 9.`),
  ],
  [
    "eight-digit numbers and tabs",
    lines("00010000 01 R.", "000200\t05 A PIC XX.", "00030000 05 B PIC 9."),
  ],
  ["a missing period", lines("05 A PIC XX", "05 B PIC 9.")],
  ["REPLACE", "REPLACE ==N== BY ==2== ==Q== BY ==A==. 05 Q PIC X(N). REPLACE OFF. 05 B PIC 9."],
])("%s", (_, copybook) => {
  expect(places(layoutOf(copybook))).toBe("A 0 2, B 2 1");
});

test.each([
  [
    "01 'PFX'-REC. 05 'PFX'-A PIC X. 05 B-\"X\" PIC X. 05 :T:-C PIC X.",
    "PFX-A 0 1, B-X 1 1, :T:-C 2 1",
  ],
  [
    "05 S PIC X. 05 S-2 PIC X. 05 s PIC X. 05 FILLER. 10 S PIC X.",
    "S 0 1, S-2 1 1, s-3 2 1, S-4 3 1",
  ],
  [
    "05 COPY PIC X. 05 TYPE PIC X. 05 HANDLE PIC X. 05 BINARY-LONG. 05 EXEC PIC X.",
    "COPY 0 1, TYPE 1 1, HANDLE 2 1, EXEC 7 1",
  ],
  [
    "05 P. 10 X PIC X. 10 Y PIC 9. 05 Q SAME AS P.",
    "P 0 2, P.X 0 1, P.Y 1 1, Q 2 2, Q.X 2 1, Q.Y 3 1",
  ],
  ["05 G COMP-3. 10 A PIC 999. 10 B PIC XXX.", "G 0 5, G.A 0 2, G.B 2 3"],
  // Read as cards, the second line would be a debugging line, and vanish.
  [
    lines(card(100, " 05 A PIC X."), "   05 DAY PIC X.", card(200, " 05 B PIC X.")),
    "A 0 1, DAY 1 1, B 2 1",
  ],
])("%s", (copybook, expected) => {
  expect(places(layoutOf(copybook))).toBe(expected);
});

test("level 78 is worked out from left to right, and CONSTANT is not", () => {
  const layout = layoutOf(
    "78 J VALUE 2 + 3 * 4. 01 K CONSTANT AS 2 + 3 * 4. 01 R. 05 A PIC X(J). 05 B PIC X(K).",
  );
  expect(places(layout)).toBe("A 0 20, B 20 14");
});

test("a program's own decimal point and currency hold", () => {
  const layout = layoutOf(
    "SPECIAL-NAMES. CURRENCY SIGN IS 'F' DECIMAL-POINT IS COMMA. DATA DIVISION. 01 A PIC FF9,9.",
    ascii,
  );
  expect(textOf(layout.encode({ A: 1.5 }))).toBe(" F1,5");
});

const members = {
  "address.cpy": lines(card(100, " 10 :T:-CITY PIC X(4)."), card(200, " COPY ZIP.")),
  "ZIP": "10 :T:-ZIP PIC 9(5).",
  "WS": "10 WS-A PIC X. 10 'PFX'-B PIC X. 10 (P)-C PIC X(2).",
  "REC": "01 OWN. 05 A PIC X.",
  "LOOP": "COPY LOOP.",
  "BAD": "10 A PIC X.\n10 B PIC Q.",
};

test.each([
  ["05 H. COPY ADDRESS REPLACING ==:T:== BY ==HOME==.", "H 0 9, H.HOME-CITY 0 4, H.HOME-ZIP 4 5"],
  ["COPY 'lib/zip.cpy' SUPPRESS REPLACING ==:T:== BY ==A==.", "A-ZIP 0 5"],
  ["COPY ZIP OF LIB REPLACING ==:T:-ZIP PIC 9(5)== BY ==Z PIC X==.", "Z 0 1"],
  [
    "COPY WS REPLACING LEADING ==WS== BY ==IN== 'PFX' BY OUT ==(P)== BY ==Q== ==2== BY ==3==.",
    "IN-A 0 1, OUT-B 1 1, Q-C 2 3",
  ],
  ["COPY WS REPLACING TRAILING ==-A== BY ==== WS BY NO.", "WS 0 1, PFX-B 1 1, (P)-C 2 2"],
  ["EXEC SQL INCLUDE REC END-EXEC.", "A 0 1"],
  ["++INCLUDE REC", "A 0 1"],
  ["01 MINE COPY REC.", "A 0 1"],
])("%s", (copybook, expected) => {
  expect(places(layoutOf(copybook, { members }))).toBe(expected);
});

test.each([
  ["05 A PIC X.\nCOPY NONE.", 'line 2: COPY needs the member "NONE", which is not in members'],
  ["COPY LOOP.", "LOOP copies itself"],
  ["COPY BAD.", "Member BAD, line 2: the picture Q"],
  ["COPY ZIP REPLACING ==A== ==B==.", "where BY should be"],
  ["EXEC SQL DECLARE T TABLE\n01 R PIC X.", "END-EXEC"],
  ["78 A VALUE B. 78 B VALUE A. 05 C PIC X(A).", "refers to itself"],
  ["78 A VALUE 1 05 B PIC X. 05 C PIC X.", "the constant's period"],
  ["05 C PIC X(NONE).", '"NONE" is no count'],
  [">>IF A DEFINED\n05 C PIC X.", "no END-IF"],
  ["05 T PIC X OCCURS 3 DEPENDING ON WS-N. 05 Z PIC X.", '"occurs": "full"'],
])("%j is refused", (copybook, cause) => {
  expect(() => layoutOf(copybook, { members })).toThrow(cause);
});

test("members that multiply each other meet a limit", () => {
  const doubling = Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [`M${i}`, `COPY M${i + 1}. COPY M${i + 1}.`]),
  );
  expect(() => layoutOf("COPY M0.", { members: { ...doubling, M40: "05 PIC X." } })).toThrow(
    "limit",
  );
});

test("a fault is said once", () => {
  expect(() => layoutOf("01 R. 05 G. 10 A PIC 9 VALUE -1."))
    .toThrow(/^Copybook line 1: its VALUE is negative, and the field has no sign\.$/);
});

test("the members that a copybook asks for are listed", () => {
  const copybook = lines(
    card(1, "* COPY OLD."),
    card(2, " COPY A REPLACING ==X== BY ==Y==."),
    "copy 'b.cpy'. 05 COPY PIC X.",
    "EXEC SQL INCLUDE C END-EXEC. COPY A. COPY",
  );
  expect(copyMembersOf(copybook)).toEqual(["A", "b.cpy", "C"]);
});

const CARDS = [card(100, " 05 A PIC XX VALUE 'é'."), card(200, " 05 B PIC 9.")];
const ebcdic = (text) => codePage("cp037").encode(text);

test.each([
  ["EBCDIC cards", ebcdic(CARDS.join(""))],
  ["EBCDIC lines that end in NL", ebcdic(CARDS.join("\r\x85"))],
  ["EBCDIC lines that end in LF", ebcdic(CARDS.join("\n"))],
  ["Latin-1 cards", codePage("latin1").encode(CARDS.join(""))],
  ["UTF-8", new TextEncoder().encode(CARDS.join("\n"))],
  [
    "UTF-16",
    new Uint8Array(Uint16Array.from(`\ufeff${CARDS.join("\n")}`, (c) => c.charCodeAt(0)).buffer),
  ],
])("a copybook in %s", (_, bytes) => {
  expect(copybookText(bytes)).toBe(CARDS.join("\n"));
});

test("an EBCDIC copybook that was sent byte for byte is read, and one that was damaged is named", () => {
  const bytes = ebcdic(CARDS.join(""));
  expect(places(layoutOf(String.fromCharCode(...bytes)))).toBe("A 0 2, B 2 1");
  expect(() => layoutOf(textOf(bytes))).toThrow("EBCDIC");
});

test("literals of every kind give a new record its bytes", () => {
  const layout = layoutOf(
    `05 A PIC XXX VALUE 'A' & X'00'. 05 B PIC XX VALUE Z'A'. 05 C PIC 99 VALUE H'0A'.
     05 D PIC X VALUE 'CUT'. 05 E PIC NN VALUE N'é'. 05 F PIC N. 05 G POINTER VALUE NULL.`,
    ascii,
  );
  expect(hex(layout.encode({}))).toBe(
    "410020" + "4100" + "3130" + "43" + "00e90020" + "0020" + "00000000",
  );
});

test("a VALUE may pass a binary field's picture, and have more places than its field", () => {
  const layout = layoutOf(
    "05 A PIC S9(4) COMP VALUE +32767. 05 B PIC 9V9 VALUE 1.25. 05 C COMP-1 VALUE 0.123456789E1.",
    { floats: "ieee" },
  );
  expect(layout.decode(layout.encode({})).fields).toEqual({ A: 32767, B: "1.2", C: 1.2345679 });
});

test("the fields of a table with no name are lists", () => {
  const layout = layoutOf(
    "05 N PIC 9. 05 OCCURS 0 TO 3 DEPENDING ON N. 10 Q PIC 9. 10 FILLER OCCURS 2. 15 G. 20 C PIC X. 05 Z PIC X.",
    ascii,
  );
  const fields = {
    N: 2,
    Q: [1, 2],
    G: [[{ C: "a" }, { C: "b" }], [{ C: "c" }, { C: "d" }]],
    Z: "z",
  };
  const stored = bytesOf("21ab2cdz");
  expect(layout.decode(stored).fields).toEqual(fields);
  expect(textOf(layout.encode(fields))).toBe("21ab2cdz");
  expect(textOf(layout.encode({ Q: [7] }, stored))).toBe("17abz");
  expect(layout.decode(bytesOf("21abXcdz")).invalid).toMatchObject([{ field: "Q(2)" }]);
  expect(layout.columns.slice(1, 5).map(({ label, offset }) => `${label} ${offset}`))
    .toEqual(["Q(1) 1", "G(1)(1).C 2", "G(1)(2).C 3", "Q(2) 4"]);
  expect(layout.find("C(2,1)").field.valuesIn(fields)).toEqual([["a", "b"], ["c", "d"]]);
  expect(layout.fields[1].lists).toEqual([{ min: 0, max: 3, dependingOn: "N", stride: 3 }]);
  expect(() => layout.encode({ Q: 1 })).toThrow("Q: 1 is not a list");
});

test("a table whose counter is not in the record runs to its end", () => {
  const layout = layoutOf(
    "05 K PIC X. 05 T PIC XX OCCURS 0 TO UNBOUNDED DEPENDING ON WS-N.",
    ascii,
  );
  expect(layout.decode(bytesOf("kaabb")).fields).toEqual({ K: "k", T: ["aa", "bb"] });
  expect(textOf(layout.encode({ T: ["cc"] }, bytesOf("kaabb")))).toBe("kcc");
  expect(layout.lengthOf(bytesOf("kaabb"))).toBeUndefined();
});

test("a counter may be text, and tables that shrink may add up to more than a record", () => {
  const layout = layoutOf("05 N PIC XX. 05 T PIC X(999) OCCURS 0 TO 99 DEPENDING ON N.", ascii);
  expect(textOf(layout.encode({ T: ["a"] })).trimEnd()).toBe("01a");
  expect(layout.decode(bytesOf("AB")).invalid[0].reason).toBe('N is "AB", outside 0 to 99');
});

test("a table within a view moves the fields of that view, and a stored one keeps its count", () => {
  const layout = layoutOf(
    "05 RAW PIC X(5). 05 V REDEFINES RAW. 10 N PIC 9. 10 T PIC X OCCURS 3 DEPENDING ON N. 10 Y PIC X. 05 Z PIC X.",
    ascii,
  );
  const stored = bytesOf("1ty--z");
  expect(layout.decode(stored).fields).toMatchObject({ V: { T: ["t"], Y: "y" }, Z: "z" });
  expect(textOf(layout.encode({ V: { Y: "Y" } }, stored))).toBe("1tY--z");
  expect(() => layout.encode({ V: { T: [] } }, stored)).toThrow("other views");
});

test("a record may end inside a text, and stays as short until that text changes", () => {
  const layout = layoutOf("05 K PIC 9. 05 NOTE PIC X(6) VALUE 'INITIA'.", ascii);
  for (const [stored, NOTE] of [["1HEL", "HEL"], ["1", ""]]) {
    expect(layout.decode(bytesOf(stored))).toMatchObject({ fields: { NOTE }, invalid: [] });
    expect(textOf(layout.encode({ K: 1, NOTE }, bytesOf(stored)))).toBe(stored);
  }
  expect(textOf(layout.encode({ NOTE: "HELTIA" }, bytesOf("1HEL")))).toBe("1HELTIA");
  expect(layoutOf("05 A PIC XX. 05 B PIC 99.").decode(fromHex("c1c2f1")).invalid)
    .toMatchObject([{ field: "B", reason: "the record ends before it does" }]);
});
