/** The rows that reach SQLite, held to those that the plain codec gives. */
import { expect, onTestFinished, test } from "vitest";
import { withRows, withRowsOf } from "../../src/shadow/base/cells.ts";
import { Columns } from "../../src/shadow/base/columns.ts";
import { rowWriterOf } from "../../src/shadow/base/quick-row.ts";
import { RowStatements } from "../../src/shadow/base/row-statements.ts";
import { Database } from "../../src/shadow/mirror/database.ts";
import { completeDefinition } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { tempFolder } from "../support/server-process.ts";
import { copybookOf, ok, outside } from "./support.ts";

const comparable = (rows) =>
  rows.map((row) =>
    row.map((value) => value && typeof value === "object" ? new Uint8Array(value).toHex() : value)
  );

/** What SQLite cuts from the blobs. Text is read as hex, since the driver ends it at a zero byte. */
async function expectRows(expected, selectsOf) {
  const database = await Database.open(`${tempFolder()}/shadow.db`, true);
  onTestFinished(() => database.close());
  const cells = expected[0].map((_, i) => `iif(typeof(c${i}) = 'text', 't' || hex(c${i}), c${i})`);
  const textAsHex = (value) =>
    typeof value === "string" ? `t${new TextEncoder().encode(value).toHex().toUpperCase()}` : value;
  expect(comparable(database.valuesOfAll(selectsOf(`SELECT ${cells} FROM (`, ")"))))
    .toEqual(comparable(expected.map((row) => row.map(textAsHex))));
}

seededTest("any rows arrive as they were given", depth(3, 100), async (random) => {
  const numbers = [0, -1, 7, 1e9, -1e9 - 5, 2 ** 31, 999_999_999_999_999, -123_000_000_045];
  const kinds = [
    () => random.pick(numbers),
    () => random.pick(["", "a", "é€😀", "a\0b", "x".repeat(700)]),
    () => random.bytes(random.below(9)),
    () => random.bytes(4),
    () => "the same",
    () => null,
  ];
  const columns = kinds.flatMap((make) =>
    [0, 0.002, 0.5].map((share) => () => random.chance(share) ? null : make())
  );
  const rows = Array.from({ length: random.between(1, 1200) }, () => columns.map((make) => make()));
  await expectRows(rows, (before, after) => withRows(before, rows, after));
});

test.each([0, 1, 400, 1001, 6000])(
  "%i rows that come one by one arrive in order",
  async (count) => {
    const database = await Database.open(`${tempFolder()}/shadow.db`, true);
    onTestFinished(() => database.close());
    const rows = Array.from(
      { length: count },
      (_, i) => [i, i % 7 ? `row ${i}` : null, new Uint8Array(i < 400 ? 9 : 1000).fill(i)],
    );
    const statements = new RowStatements("");
    for (const row of rows) statements.add(row);
    expect(comparable(database.valuesOfAll(statements.take()))).toEqual(comparable(rows));
  },
);

const FIELDS = [
  ["PIC X(6)", "a é"],
  ["PIC X(6) JUST RIGHT", " b"],
  ["PIC 9(12)", 100_000_000_007],
  ["PIC S9(3)V99", "-0.05"],
  ["PIC S9(3) SIGN LEADING SEPARATE", -12],
  ["PIC SVPP9(3) COMP-3", "-0.00012"],
  ["PIC 9(3)PP", 1200],
  ["PIC S9(4) COMP", -5],
  ["PIC S9(18) COMP-5", "-123456789012345678"],
  ["PIC -ZZ9.99", "-3.50"],
  ["COMP-2", 1.5],
];

seededTest(
  "the quick way gives a record's row, whatever its bytes",
  depth(3, 99),
  (random, seed) => {
    const columns = new Columns(completeDefinition({
      name: "t",
      copybook: copybookOf(
        `05 ID PIC ${random.pick(["X(3)", "9(3)"])}.`,
        ...FIELDS.map(([picture], i) => `05 F${i} ${picture}.`),
        "05 LAST PIC X(4).",
        "05 OTHER REDEFINES LAST PIC 9(4).",
      ),
      codePage: ["cp037", "utf8", "latin1"][seed % 3],
      key: { fields: ["ID"] },
    }));
    const { layout } = columns.view;
    const values = FIELDS.map(([, value], i) => [`F${i}`, value]);
    const valid = layout.encode({ ID: "001", ...Object.fromEntries(values), LAST: "1234" });
    const records = Array.from({ length: 900 }, () => {
      const data = valid.slice(
        0,
        random.chance(0.05) ? random.between(3, valid.length) : undefined,
      );
      const at = random.below(data.length);
      const byte = random.pick([0, 0x20, 0x40, random.pick(valid), random.below(256)]);
      data.fill(byte, at, at + random.pick([1, 1, 12]));
      return { key: data.subarray(0, 3), data };
    });
    expect(layout.isFlat).toBe(true);
    return expectRows(
      records.map((record) => columns.rowOf(record)),
      (before, after) => withRowsOf(before, records, rowWriterOf(columns), after),
    );
  },
);

test("data that is ASCII already is kept once, and is searched and viewed as text", async () => {
  const { api, shadow } = await startApi();
  ok(await api("POST /v1/files", { name: "t", codePage: "latin1" }));
  for (const [key, data] of [["a", "Plain cafe"], ["b", "Grand café"], ["c", ""]]) {
    ok(await api(`PUT /v1/files/t/records/${key}`, { data }));
  }
  const found = ok(await api("POST /v1/files/t/query", { search: "CAF" })).records;
  expect(found.map(({ key }) => key)).toEqual(["a", "b"]);
  expect(outside(shadow, "SELECT data FROM t ORDER BY key").map(({ data }) => data))
    .toEqual(["Plain cafe", "Grand café", ""]);
  expect(outside(shadow, "SELECT sum(length(data_text)) AS n FROM _records_1")).toEqual([{
    n: 10,
  }]);
  expect(ok(await api("POST /v1/files/t/verify"))).toEqual({ ok: true, problems: [] });
});

test("a load of many batches, from many volumes, has each long record once", async () => {
  const { api } = await startApi();
  const key = { offset: 0, length: 6 };
  ok(await api("POST /v1/files", { name: "t", recordLength: 3000, key, volumeBlocks: 16 }));
  const keys = Array.from({ length: 700 }, (_, i) => String(i).padStart(6, "0"));
  const records = keys.map((each) => each.repeat(500)).join("");
  ok(await api("POST /v1/files/t/import?format=fixed", records));
  expect(ok(await api("POST /v1/files/t/verify"))).toEqual({ ok: true, problems: [] });
  const found = ok(await api("POST /v1/files/t/query", { limit: 1000 })).records;
  expect(found.map(({ data }) => data).join("") === records).toBe(true);
});
