import assert from "node:assert/strict";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { fromHex, layoutOf } from "../support/layout.ts";
import { bytesOf, hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";

const field = (clauses, options) => layoutOf(`05 F ${clauses}.`, options);
const ascii = { codePage: "latin1", floats: "ieee" };
const text = (value) => hex(bytesOf(value));

test.each([
  ["COMP-1", "42648000", 100.5],
  ["COMP-1", "c1180000", -1.5],
  ["COMP-1", "4019999a", 0.1],
  ["COMP-2", "c276a00000000000", -118.625],
  ["COMP-1", "3dcccccd", 0.1, ascii],
  ["COMP-2", "3ff8000000000000", 1.5, ascii],
  ["PIC SVPPP9(3) COMP-3", "482d", "-0.000482"],
  ["PIC 9(3)PP COMP-3", "482f", 48200],
  ["PIC 9(4) COMP-6", "4040", 4040],
  ["PIC S9(4) COMP", "ff85", -123],
  ["PIC 9(4) COMP-5", "ffff", 65535],
  ["PIC S9(16) BINARY", "0000000000000001", "1"],
  ["PIC S9(3)V9", text("047}"), "-47.0", ascii],
  ["PIC S9(3)V9", text("012{"), "12.0", ascii],
  ["PIC S99 SIGN LEADING", "d1f2", -12],
  ["PIC S99 TRAILING SEPARATE", "f1f24e", 12],
  ["PIC 9(3)V99", "4040404040", null],
  ["PIC S9(3) COMP-3", "0000", null],
  ["PIC X(4)", "40c14040", " A"],
  ["PIC X(3) JUSTIFIED RIGHT", "4040c1", "A"],
  ["PIC $$,$$9.99CR", text("$1,234.50CR"), "-1234.50", ascii],
  ["PIC $$,$$9.99CR", text("    $5.00  "), "5.00", ascii],
  ["PIC ---,--9", text("   -123"), -123, ascii],
  ["PIC **,**9.9", text("****12.5"), "12.5", ascii],
  ["PIC 99/99/99", text("01/02/03"), 10203, ascii],
  ["PIC ZZZ.ZZ", text("   .05"), "0.05", ascii],
  ["PIC 999 BLANK WHEN ZERO", text("   "), 0, ascii],
])("%s: %s is %j, both ways", (clauses, bytes, value, options) => {
  const layout = field(clauses, options);
  expect(layout.decode(fromHex(bytes))).toMatchObject({ fields: { F: value }, invalid: [] });
  expect(hex(layout.encode({ F: value }))).toBe(bytes);
});

test.each([
  ["PIC 999", "f140f3"],
  ["PIC 999", "f1f2d3"],
  ["PIC S999 COMP-3", "1a3c"],
  ["PIC S999 COMP-3", "1234"],
  ["PIC S99 COMP-3", "123c"],
  ["PIC ZZ9", "c1c2c3"],
  ["COMP-1", "7fc00000", ascii],
  ["PIC XX", "c328", { codePage: "utf8" }],
])("%s: %s is null, and listed as invalid", (clauses, bytes, options) => {
  expect(field(clauses, options).decode(fromHex(bytes))).toMatchObject({
    fields: { F: null },
    invalid: [{ field: "F", hex: bytes }],
  });
});

test.each([
  ["PIC 99", 100, "too large"],
  ["PIC 99", -1, "no sign"],
  ["PIC 9V9", "0.25", "decimal places"],
  ["PIC 9V9(17)", 0.1 + 0.2, "as a string"],
  ["PIC 9PP", 150, "multiple of 100"],
  ["PIC 99", "1".repeat(129), "too long"],
  ["PIC 99", "1 2", "not a number"],
  ["PIC S9(4) COMP", 10_000, "too large"],
  ["PIC S9(4) COMP-5", 32_768, "too large"],
  ["PIC 99 COMP", null, "no value"],
  ["COMP-1", 0.123456789, "rounded"],
  ["COMP-1", 1e80, "too large"],
  ["PIC XX", "abc", "3 bytes"],
  ["PIC XX", "€", "U+20AC"],
  ["PIC XX", {}, "not text"],
])("%s refuses %j", (clauses, value, cause) => {
  expect(() => field(clauses).encode({ F: value })).toThrow(cause);
});

const USAGES = ["", "SIGN LEADING", "SIGN TRAILING SEPARATE", "COMP-3", "COMP-6", "COMP", "COMP-5"];

seededTest("any value that fits a field reads back equal", depth(1, 3), (random) => {
  for (let round = 0; round < 1500; round++) {
    const whole = random.between(1, 20);
    const scale = random.pick([0, random.below(19)]);
    const fraction = (point) => scale ? `${point}9(${scale})` : "";
    const clauses = random.pick([
      `S9(${whole})${fraction("V")} ${random.pick(USAGES)}`,
      `S9(${whole})${fraction("V")} ${random.pick(USAGES)}`,
      `-(${whole + 1})${fraction(".")}`,
      `$Z(${whole})${fraction(".")}DB`,
      `*(${whole})${fraction("V")}+`,
    ]);
    const digits = (count) =>
      Array.from({ length: count }, () => random.pick([0, random.below(10)])).join("");
    const size = `${BigInt(digits(random.between(1, whole)))}${scale ? `.${digits(scale)}` : ""}`;
    const value = random.chance(0.5) && /[1-9]/.test(size) ? `-${size}` : size;
    const layout = field(`PIC ${clauses}`, random.pick([ascii, {}]));
    const expected = scale === 0 && whole <= 15 ? Number(value) : value;
    assert.equal(layout.decode(layout.encode({ F: value })).fields.F, expected, clauses);

    const double = field("COMP-2", random.pick([ascii, {}]));
    assert.equal(double.decode(double.encode({ F: Number(value) })).fields.F, Number(value));
  }
});

const EVERYTHING = `
01 R.
  05 N PIC 9.
  05 FILLER PIC X.
  05 T OCCURS 0 TO 3 DEPENDING ON N.
    10 M PIC 9 COMP-3.
    10 U PIC S99 OCCURS 1 TO 2 DEPENDING ON M.
    10 V PIC X.
  05 A PIC X(4).
  05 B REDEFINES A PIC S9(7) COMP-3.
  05 C REDEFINES A COMP-1.
  05 G OCCURS 2.
    10 D PIC S9(4) COMP.
    10 E PIC -Z.9.
  05 H COMP-2.`;

seededTest(
  "any bytes, valid or not, survive being read and written back",
  depth(1, 3),
  (random) => {
    const layouts = [{}, ascii, { codePage: "utf8" }, { occurs: "full" }].map((options) =>
      layoutOf(EVERYTHING, options)
    );
    for (let round = 0; round < 3000; round++) {
      const layout = random.pick(layouts);
      const bytes = random.bytes(random.pick([layout.maxLength, random.below(60)]))
        .map((byte) => random.pick([byte, 0, 0x40, 0x1f, 0x2f, 0xf1, 0xf2, 0x31]));
      const { fields } = JSON.parse(JSON.stringify(layout.decode(bytes)));
      assert.equal(hex(layout.encode(fields, bytes)), hex(bytes));
    }
  },
);
