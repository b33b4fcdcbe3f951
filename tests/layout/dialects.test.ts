import { expect, test } from "vitest";
import { Layout } from "../../src/layout/mod.ts";
import { fromHex } from "../support/layout.ts";
import { bytesOf, hex } from "../support/model.ts";

const layoutOf = (copybook, options) => new Layout(copybook, { codePage: "latin1", ...options });
const [gnucobol, microfocus, vax] = ["gnucobol", "microfocus", "vax"].map((dialect) => ({
  dialect,
}));
const comma = { decimalPoint: "comma" };
const text = (value) => hex(bytesOf(value));

test.each([
  ["PIC 99 COMP", {}, "0007", 7],
  ["PIC 99 COMP", gnucobol, "07", 7],
  ["PIC S9(5) COMP", gnucobol, "fffffffe", -2],
  ["PIC S9(5) COMP", microfocus, "fffffe", -2],
  ["PIC 9(7) COMP", microfocus, "000102", 258],
  ["PIC S9(7) COMP", microfocus, "00000102", 258],
  ["PIC S9(4) COMP", vax, "feff", -2],
  ["PIC 9(19) COMP", vax, "01" + "00".repeat(15), "1"],
  ["PIC S9(7)V99 COMP-5", gnucobol, "39300000", "123.45"],
  ["PIC 9(4) COMP-5", {}, "0001", 1],
  ["PIC 99 COMP", { binarySizes: "1-8" }, "07", 7],
  ["PIC 9(4) COMP", { byteOrder: "little" }, "0100", 1],
  ["PIC 9(4) COMP-5", { byteOrder: "little" }, "0100", 1],
  ["PIC 9(4) COMP", { nativeByteOrder: "little" }, "0001", 1],
  ["PIC 9(4) COMP-5", { ...gnucobol, nativeByteOrder: "big" }, "0001", 1],
  ["PIC XX COMP-X", vax, "0102", 258],
  ["PIC 9(5) COMP-X", {}, "ffffff", 16777215],
  ["PIC X(3) COMP-5", gnucobol, "01000000", 1],
  ["PIC X(8) COMP-X", {}, "ffffffffffffffff", "18446744073709551615"],
  ["BINARY-SHORT", gnucobol, "feff", -2],
  ["BINARY-CHAR UNSIGNED", {}, "fe", 254],
  ["PIC 1(9) USAGE BIT", gnucobol, "0102", 258],
  ["POINTER", {}, "00000010", 16],
  ["POINTER", { pointerSize: 8 }, "0000000000000010", "16"],
  ["PROCEDURE-POINTER", {}, "0000000000000000", "0"],
  ["USAGE IS INDEX", gnucobol, "05000000", 5],
  ["COMP-1", gnucobol, "0000c03f", 1.5],
  ["COMP-2", microfocus, "000000000000f83f", 1.5],
  ["FLOAT-SHORT", { codePage: "cp037" }, "3fc00000", 1.5],
  ["COMP-1", vax, "80400000", 1],
  ["COMP-1", vax, "c0c00000", -1.5],
  ["COMP-1", vax, "cc3ecdcc", 0.1],
  ["COMP-1", vax, "4941db0f", 3.1415927],
  ["COMP-1", vax, "ff7fffff", 1.7014117e38],
  ["COMP-1", vax, "00000000", 0],
  ["COMP-2", vax, "4941da0f21a2c068", Math.PI],
  ["COMP-2", { floats: "vax-g" }, "1040000000000000", 1],
  ["COMP-2", { floats: "vax-g" }, "2940fb214454182d", Math.PI],
  ["FLOAT-DECIMAL-16", gnucobol, "7d0000000000a0b1", -12.5],
  ["FLOAT-DECIMAL-16", gnucobol, "ffffc06ff286736c", "9999999999999999"],
  ["FLOAT-DECIMAL-34", gnucobol, "7d000000000000000000000000003eb0", -12.5],
  ["PIC +9.99E+99", {}, text("-1.25E+03"), -1250],
  ["PIC -V99E-99", {}, text(" 50E-01"), 0.05],
  ["PIC S99", gnucobol, text("1r"), -12],
  ["PIC S99", microfocus, text("12"), 12],
  ["PIC S99", vax, text("1B"), 12],
  ["PIC S99", { signs: "ascii" }, text("1r"), -12],
  ["PIC S99", { ...gnucobol, signs: "ebcdic" }, text("1K"), -12],
  ["PIC S99", { ...gnucobol, codePage: "cp037" }, "f1d2", -12],
  ["PIC +99999,99", comma, text("+00123,45"), "123.45"],
  ["PIC Z.ZZZ.ZZ9,99-", comma, text("    1.234,56-"), "-1234.56"],
  ["PIC S99,9", comma, text("12,L"), "-12.3"],
  ["PIC ££,££9.99", {}, "202020a3" + text("12.50"), "12.50"],
  ["PIC N(3)", {}, "00c4d83dde00", "Ä😀"],
  ["PIC N(3) USAGE NATIONAL", { codePage: "cp037" }, "00c400200020", "Ä"],
  ["PIC S99 NATIONAL SIGN LEADING SEPARATE", { codePage: "cp037" }, "002d00310032", -12],
  ["PIC G(2) DISPLAY-1", { codePage: "cp930" }, "45624040", "日"],
])("%s with %j: %s is %j, both ways", (clauses, options, bytes, value) => {
  const layout = layoutOf(`05 F ${clauses}.`, options);
  expect(layout.decode(fromHex(bytes))).toMatchObject({ fields: { F: value }, invalid: [] });
  expect(hex(layout.encode({ F: value }))).toBe(bytes);
});

test.each([
  ["COMP-1", vax, "00800000", "reserved operand"],
  ["FLOAT-DECIMAL-16", {}, "7c00000000000000", "not a finite"],
  ["PIC N", {}, "d83d", "UTF-16"],
  ["PIC G", { codePage: "cp037" }, "4562", "cp930"],
])("%s with %j: %s is invalid", (clauses, options, bytes, cause) => {
  const { invalid } = layoutOf(`05 F ${clauses}.`, options).decode(fromHex(bytes));
  expect(invalid).toMatchObject([{ field: "F", reason: expect.stringContaining(cause) }]);
});

test.each([
  ["COMP-1", vax, 1.8e38, "too large"],
  ["COMP-2", vax, 1e-40, "rounded to 0"],
  ["PIC X COMP-X", {}, 256, "too large"],
  ["PIC N", {}, "ab", "2 UTF-16 units"],
  ["PIC +9.9E+99", {}, 1.25, "over 2 digits"],
])("%s with %j refuses %j", (clauses, options, value, cause) => {
  expect(() => layoutOf(`05 F ${clauses}.`, options).encode({ F: value })).toThrow(cause);
});

const SYNCED = `05 A PIC X. 05 B PIC S9(18) COMP SYNC. 05 C PIC X.
  05 T OCCURS 2. 10 D PIC X. 10 E PIC 9(9) COMP SYNC. 10 F PIC X.`;

test.each([
  [{}, "A 0, B 4, C 12, T 13, D 13, E 16, F 20", 29],
  [gnucobol, "A 0, B 8, C 16, T 17, D 17, E 20, F 24", 33],
  [vax, "A 0, B 8, C 16, T 20, D 20, E 24, F 28", 44],
  [{ ...microfocus, alignment: "none" }, "A 0, B 1, C 9, T 10, D 10, E 11, F 15", 22],
])("SYNC with %j", (options, offsets, length) => {
  const { fields, maxLength } = layoutOf(SYNCED, options);
  expect([fields.map(({ name, offset }) => `${name} ${offset}`).join(", "), maxLength])
    .toEqual([offsets, length]);
});

test("GnuCOBOL leaves the fields after a table in place, and shortens a record that ends in one", () => {
  const table = "05 N PIC 9. 05 T PIC X OCCURS 0 TO 3 DEPENDING ON N.";
  const inMiddle = (options) => layoutOf(`${table} 05 Z PIC X.`, options).decode(bytesOf("1ab z"));
  expect(inMiddle(gnucobol).fields.Z).toBe("z");
  expect(inMiddle({ ...gnucobol, occurs: "shrink" }).fields.Z).toBe("b");
  expect(hex(layoutOf(table, gnucobol).encode({ T: ["a"] }))).toBe(text("1a"));
});

test("a picture that only the other decimal point explains names the setting", () => {
  expect(() => layoutOf("05 A PIC Z.ZZZ.ZZ9,99.")).toThrow('"decimalPoint": "comma"');
  expect(() => layoutOf("05 A PIC Z,ZZZ,ZZ9.99.", comma)).toThrow('"decimalPoint": "period"');
  expect(() => layoutOf("05 A PIC X.", { dialect: "acu" })).toThrow("dialect must be one of ibm");
});

test("a key of one NATIONAL field is its text", () => {
  const key = layoutOf("05 K PIC N(2).").keyOfFields(["K"]);
  expect([hex(key.fromText("é")), key.toText(fromHex("00e90020"))]).toEqual(["00e90020", "é"]);
});
