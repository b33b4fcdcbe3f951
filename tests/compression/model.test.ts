import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Coder } from "../../src/compression/mod.ts";

const page = readFileSync(new URL("../../docs/compression.md", import.meta.url), "utf8");
const example = () =>
  JSON.parse(page.slice(page.indexOf("## An example")).match(/```json([^`]*)/)[1]);

test("the manual's example is coded as the manual says", () => {
  const coder = new Coder(example());
  expect(page).toContain(`\`${coder.id}\``);
  const rows = [...page.matchAll(/^\| `(\d{4}[^`]*)` +\| `([0-9a-f ]+)`/gm)];
  expect(rows).toHaveLength(3);
  for (const [, text, hex] of rows) {
    const data = Buffer.from(text.replaceAll("_", " "));
    const stored = Buffer.from(hex.replaceAll(" ", ""), "hex");
    expect(Buffer.from(coder.encode(data.subarray(0, 4), data))).toEqual(stored);
    expect(Buffer.from(coder.decode(data.subarray(0, 4), stored))).toEqual(data);
  }
});

const constant = (length, values, code) => ({ length, values, ways: [], code, spares: [] });

test.each([
  [(m) => m.version = 2, "at version. This server reads only version 1"],
  [(m) => m.extra = 1, 'Unrecognized key: "extra"'],
  [(m) => m.checkBytes = 0, "at checkBytes"],
  [(m) => m.code = "11", "at code. The code has 2 lengths for 1 symbols"],
  [(m) => m.texts = [], "at texts"],
  [(m) => m.texts[0].codes[0] = "11111", "no complete Huffman code"],
  [(m) => m.texts[0].codes[0] = "33333", "no complete Huffman code"],
  [(m) => m.texts[0].tokens[1] = m.texts[0].tokens[0], "A token is listed twice"],
  [(m) => m.texts[0].tokens[0] = "", "pairs of lower-case hex digits"],
  [
    (m) => m.texts[0].tokens = Array.from({ length: 49 }, (_, i) => `41${10 + i}`),
    "More than 48 tokens start with the same byte",
  ],
  [(m) => m.fields[0].spares = Array(2).fill({ kind: "text", text: 0 }), "Only one of these ways"],
  [(m) => m.texts[0].states = "0", "1 states for 2 tokens"],
  [(m) => m.texts[0].states = "01", "a state that has no code"],
  [(m) => m.fields[0].length = 0, "at fields.0.length"],
  [(m) => m.fields[0].length = 32_767, "and a record at most 32767"],
  [(m) => m.fields[0].spares = [{ kind: "copy", back: 3 }], "3 back overlap the field"],
  [(m) => m.fields[0].spares = [{ kind: "text", text: 1 }], "no text code 1"],
  [(m) => m.fields[1].values = ["41", "4141"], "A value is listed twice"],
  [(m) => m.fields[1].values[0] = "41".repeat(9), "longer than the field"],
  [(m) => m.fields[2].ways[0].pattern = "3N", "The pattern has 1 bytes, and the field 10"],
  [(m) => m.fields[2].ways[0].pattern = "3N".repeat(10), "too many of N"],
  [(m) => m.fields[2].ways[0].pattern = "3M".repeat(10), "needs two or none"],
  [(m) => m.fields[2].ways[0].pattern = "YN".repeat(9) + "00", "more than 48 bits"],
  [(m) => m.fields[2].ways[0].bits = 49, "at fields.2.ways.0.bits"],
  [(m) => m.shapes[0].tail = [9], "no field 9"],
  [(m) => m.shapes[0].when = { length: 3 }, "must take every record"],
  [(m) => m.fields.push(constant(32_767, ["01".repeat(32_767)], "0")), "the limit is 65536"],
  [(m) => m.fields.push(...Array(33).fill(constant(32_767, ["01"], "0"))), "The values fill"],
])("an inconsistent model is refused with its cause (%#)", (change, cause) => {
  const model = example();
  change(model);
  expect(() => new Coder(model)).toThrow(
    expect.objectContaining({ code: "invalid-model", message: expect.stringContaining(cause) }),
  );
});

test.each([null, "fields", [], {}])("%j is no model", (model) => {
  expect(() => new Coder(model)).toThrow("The compression model is not valid");
});

test("a record that is too long is refused", () => {
  expect(() => new Coder(example()).encode(Uint8Array.of(1), new Uint8Array(32_768)))
    .toThrow("the limit is 32767");
});
