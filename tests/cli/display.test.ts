import { expect, test } from "vitest";
import { rowOf, Table } from "../../src/cli/table.ts";
import { declarationsOf, typeNameOf } from "../../src/cli/commands/records/typescript.ts";
import { printableJson } from "../../src/cli/printable.ts";
import { assignedFields } from "../../src/cli/commands/records/assignments.ts";
import { parseCondition } from "../../src/cli/commands/records/conditions.ts";
import { layoutOf } from "../support/layout.ts";

test("numbers stand to the right, wide letters count twice, and a page adds no heading", () => {
  const table = new Table(Infinity);
  expect(table.format([rowOf({ name: "日本語", sum: "-12.50" }), rowOf({ name: "A", sum: null })]))
    .toBe("name       sum\n日本語  -12.50\nA         null\n");
  expect(table.format([rowOf({ name: "B", sum: "1.00" })])).toBe("B         1.00\n");
});

test("a narrow screen cuts text, but never a number", () => {
  const table = new Table(30);
  expect(table.format([rowOf({ text: "x".repeat(50), sum: "123456.00" })]))
    .toBe(`text\n${"x".repeat(29)}…\n`);
  expect(table.isCut).toBe(true);
});

test("no control character or direction mark reaches a table or JSON", () => {
  const text = "\x1b[2J\r\n\x7f\x9b\u202e\u2028";
  const shown = String.raw`\u001b[2J\u000d\u000a\u007f\u009b\u202e\u2028`;
  expect(new Table(Infinity).format([rowOf({ [text]: text })])).toBe(`${shown}\n${shown}\n`);
  expect(printableJson(text)).toMatch(/^[ -~]+$/);
  expect(JSON.parse(printableJson(text))).toBe(text);
});

test.each([
  ["A-B<=-1.5", "A-B", "le", "-1.5"],
  ["A = x=y", "A", "eq", "x=y"],
  ["A= x", "A", "eq", " x"],
  ["L(1, 2).Q^=in a", "L(1, 2).Q", "prefix", "in a"],
  ["A in X, Y", "A", "in", ["X", "Y"]],
  ["A is not null", "A", "null", false],
])("the condition %s", (text, field, op, value) => {
  expect(parseCondition(text)).toEqual({ field, op, value });
});

test("an assignment keeps the other entries of its table", () => {
  const layout = layoutOf(
    "05 N PIC 9. 05 G. 10 A PIC X. 10 B PIC X. 05 L OCCURS 0 TO 4 DEPENDING ON N. 10 Q PIC 9.",
  );
  const stored = { N: 2, G: { A: "a", B: "b" }, L: [{ Q: 1 }, { Q: 2 }] };
  expect(assignedFields(layout, ["b==", "Q(2)=7", "L(3).Q=8"], stored))
    .toEqual({ G: { B: "=" }, L: [{ Q: 1 }, { Q: "7" }, { Q: "8" }] });
  for (
    const [word, cause] of [
      ["Q(4)=1", "Set L(3) first"],
      ["Q=1", "Q(1)"],
      ["G=1", "is a group"],
      ["Z=1", "Z"],
      ["A", "FIELD=VALUE"],
    ]
  ) expect(() => assignedFields(layout, [word], stored)).toThrow(cause);
});

test("types have legal names, and a picture cannot end their comments", () => {
  expect(["demo.customers", "1099$x"].map(typeNameOf)).toEqual(["DemoCustomers", "File1099X"]);
  const fields = layoutOf("05 A-B PIC **/99.").jsonSchema(5);
  expect(declarationsOf("X", { type: "object", properties: { fields } }))
    .toContain(`  /** PIC **\\/99, edited */\n  "A-B": number | null;\n`);
});
