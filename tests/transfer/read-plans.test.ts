/** The quick ways from text to records give what the plain ones do: the same bytes or the same error. */
import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { test } from "vitest";
import { Cells, Layout, LayoutError } from "../../src/layout/mod.ts";
import { completeDefinition, layoutOf } from "../../src/store/mod.ts";
import { openInput } from "../../src/transfer/mod.ts";
import { CsvSplitter } from "../../src/transfer/sheets/csv-splitter.ts";
import { fieldsOf, valueAt } from "../../src/transfer/sheets/values.ts";
import { depth } from "../support/depth.ts";
import { hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";
import { anyDefinition, anyRecord, madeUp, SAMPLES, unlessRefused } from "./any-records.ts";

const ODD_VALUES = [
  ...[
    null,
    null,
    "",
    "",
    " ",
    0,
    1,
    2,
    -1,
    1.5,
    1e21,
    0.1 + 0.2,
    Infinity,
    "a",
    "b",
    "é",
    "é",
    "漢",
  ],
  ...[
    "0",
    "-0",
    "1",
    "2",
    "01",
    "-1",
    "+1",
    "1.",
    ".5",
    "-",
    "0.10",
    "1.2.3",
    "1e1",
    " 1",
    "-0.00",
  ],
  ...[
    "99",
    "127",
    "128",
    "-128",
    "-129",
    "255",
    "256",
    "32768",
    "99999",
    "9".repeat(16),
    "x".repeat(9),
  ],
];

/** Views that share bytes in the ways that the other samples lack. */
const OVERLAYS = [
  `01 R. 05 ID PIC XX. 05 FILLER PIC X(3) VALUE LOW-VALUES. 05 A PIC X(4).
    05 B REDEFINES A. 10 B1 PIC S99. 10 FILLER PIC X. 05 C REDEFINES A PIC S9(7) COMP-3.`,
  `01 R. 05 ID PIC XX. 05 A. 10 A1 PIC 99. 10 FILLER PIC XX VALUE "zz". 05 B REDEFINES A PIC X(4).`,
  "01 LONG. 05 ID PIC XX. 05 A PIC 9(4). 01 SHORT. 05 KEY-TEXT PIC XX. 05 B PIC X.",
].map((copybook) => [{ copybook }, (random) => random.pick([{}, { ID: "k", A: "12" }])]);
const GROUP_TYPE = [{
  copybook: `01 R. 05 ID PIC X. 05 K. 10 K1 PIC X. 10 K2 PIC 9. 05 WHOLE REDEFINES K PIC XX.
    05 A PIC X(3). 05 B REDEFINES A PIC 999.`,
  recordTypes: [{ field: "K", views: { a1: "A", b2: "B" } }],
}, (random) => random.pick([{ A: "abc" }, { B: random.below(999) }])];

function outcomeOf(step) {
  try {
    return hex(step());
  } catch (error) {
    if (!(error instanceof LayoutError)) throw error;
    return error.message;
  }
}

/** Calls `check` with some layouts, each with records that are mostly valid. */
function forLayouts(random, check) {
  for (let round = 0; round < 150; round++) {
    const [sample, makeFields] = round % 3
      ? random.pick([...SAMPLES, ...OVERLAYS, GROUP_TYPE])
      : madeUp(random);
    const definition = unlessRefused(() => anyDefinition(random, sample));
    if (!definition) continue;
    const records = Array.from({ length: 40 }, () => anyRecord(random, definition, makeFields));
    check(definition, layoutOf(definition), records.flat().map(({ data }) => data));
  }
}

/** The same JSON, with about `share` of its values changed or left out. */
function disturbed(random, value, share) {
  if (random.chance(share)) return random.pick([...ODD_VALUES, {}, [], true]);
  if (typeof value !== "object" || !value) return value;
  if (Array.isArray(value)) return value.map((entry) => disturbed(random, entry, share));
  return Object.fromEntries(
    Object.entries(value).filter(() => !random.chance(share / 2)).map(([name, inner]) => [
      random.chance(share / 2) ? name.toLowerCase() : name,
      disturbed(random, inner, share),
    ]),
  );
}

/** A row as it would lie in a line of ASCII, if it can. */
function cellsOf(columns, row) {
  const cells = new Cells(columns.map(({ type }) => type === "text" ? "" : null));
  row.forEach((value, i) => {
    cells.bounds[2 * i] = cells.text.length;
    cells.bounds[2 * i + 1] = (cells.text += value ?? "").length;
  });
  cells.bytes = new TextEncoder().encode(cells.text);
  return cells.bytes.length === cells.text.length ? cells : undefined;
}

seededTest("the bulk encoder writes rows and JSON as the plain one", depth(1, 10), (random) => {
  const counts = { accepted: 0, planned: 0, copied: 0 };
  forLayouts(random, (definition, layout, records) => {
    const length = random.pick([
      undefined,
      definition.recordLength,
      layout.maxLength + random.between(-2, 2),
    ]);
    const encoder = layout.bulkEncoder(length);
    const check = (fields, encode) => {
      const expected = outcomeOf(() => layout.encode(fields, undefined, length));
      const what = () => JSON.stringify([fields, length, definition]);
      if (outcomeOf(encode) !== expected) assert.equal(outcomeOf(encode), expected, what());
      if (!expected.includes(" ")) counts.accepted++;
    };
    const all = layout.columns;
    const columns = random.chance(0.5) ? all : all.filter(() => random.chance(0.8));
    const nest = (row) => fieldsOf(columns.map((column, i) => [column, row[i]]));
    const rows = encoder.ofRows(columns.map(({ steps }) => steps), nest);

    for (const data of records) {
      const { fields } = layout.decode(data);
      const share = random.pick([0, 0.5, 1, 2]) / (all.length + 1);
      const given = disturbed(random, fields, share);
      check(given, () => encoder.encode(given));
      const row = columns.map((column) =>
        random.chance(share)
          ? random.pick(ODD_VALUES)
          : valueAt(fields, column)?.toString() ?? (column.type === "text" ? "" : null)
      );
      check(nest(row), () => rows.encode(row));
      const cells = cellsOf(columns, row);
      const copied = cells && rows.copy(cells);
      if (!copied) continue;
      counts.copied++;
      check(nest(row.map((_, i) => cells.at(i))), () => copied);
    }
    counts.planned += encoder.planned;
  });
  // Otherwise the test would hold the plain encoder to itself.
  assert(
    counts.planned > counts.accepted / 3 && counts.copied > counts.accepted / 10,
    JSON.stringify(counts),
  );
});

test.each([0, 1, 2, 3, 4])("a plan writes the second record of a shape (sample %i)", (index) => {
  const [{ copybook, ...options }, makeFields] = SAMPLES[index];
  const layout = new Layout(copybook, { codePage: "cp037", ...options });
  const steady = {
    below: () => 1,
    between: () => 1,
    chance: () => false,
    pick: ([first]) => first,
  };
  const { fields } = layout.decode(layout.encode(makeFields(steady)));
  const encoder = layout.bulkEncoder();
  assert.deepEqual(hex(encoder.encode(fields)), hex(encoder.encode(fields)));
  assert.equal(encoder.planned, 1);
});

seededTest(
  "the test for invalid fields agrees with decoding in any layout",
  depth(1, 5),
  (random) => {
    const answers = new Set();
    forLayouts(random, (definition, layout, records) => {
      for (const data of records) {
        const expected = layout.decode(data).invalid.length > 0;
        answers.add(expected);
        if (layout.hasInvalid(data) !== expected) {
          assert.fail(hex(data) + JSON.stringify(definition));
        }
      }
    });
    assert.equal(answers.size, 2);
  },
);

seededTest("lines are cut into the cells that csv-parse gives", depth(1, 5), (random) => {
  const pieces = [
    '"',
    '"',
    '""',
    ",",
    ",",
    ";",
    " ",
    "\u00a0",
    "\t",
    "\0",
    "a",
    "é",
    "\n",
    "\r\n",
    "\r",
  ];
  for (let round = 0; round < 1500; round++) {
    const text = Array.from({ length: random.below(14) }, () => random.pick(pieces)).join("") +
      "\n";
    const [delimiter, ltrim] = [random.pick([",", ";"]), random.chance(0.3)];
    let expected;
    try {
      const lenient = { relax_quotes: true, relax_column_count: true };
      expected = parse(text, {
        ...lenient,
        delimiter,
        ltrim,
        record_delimiter: ["\r\n", "\n", "\r"],
      });
    } catch (error) {
      assert.equal(error.code, "CSV_QUOTE_NOT_CLOSED");
    }
    const splitter = new CsvSplitter(delimiter, ltrim);
    const rows = [...text.matchAll(/([^\r\n]*)(\r\n|\r|\n)/g)]
      .map(([, line, end]) => splitter.split(line, end)).filter(Boolean);
    assert.deepEqual(splitter.openLength > 0 ? undefined : rows, expected, JSON.stringify(text));
  }
});

/** In `latin1` every line is cut into strings, while ASCII in UTF-8 goes from bytes to bytes. */
seededTest("a simple line gives what the same cells as strings do", depth(1, 5), async (random) => {
  const definition = completeDefinition({
    name: "f",
    codePage: "cp037",
    key: "sequence",
    copybook: "01 R. 05 T PIC X(20). 05 N PIC S9(18)V999 COMP-3. 05 E PIC -(5)9.9.",
  });
  const long = [
    "1234567890123450000",
    "001234567890123450",
    "1234567890123456",
    "-0.5",
    "1.234",
    "7",
    "",
  ];
  const odd = [
    "'=1",
    "'1",
    '"1"',
    '"a,b"',
    '"1""',
    "1,5",
    "1.",
    "-",
    " 1",
    "1E+05",
    "1.2e+15",
    "1e17",
    "x",
  ];
  const read = async (text, options) => {
    const input = openInput("csv", ReadableStream.from([new TextEncoder().encode(text)]), options);
    const records = [];
    try {
      for await (const batch of input.batches(definition)) records.push(...batch);
    } catch (error) {
      return error.message;
    }
    return [
      records.map(({ key, data, place }) => [key && hex(key), hex(data), place]),
      input.findings(),
    ];
  };
  let accepted = 0;
  for (let round = 0; round < 400; round++) {
    const delimiter = random.pick([",", ";"]);
    const cell = (usual) => random.pick(random.chance(0.04) ? odd : usual);
    const rows = Array.from(
      { length: 5 },
      (_, i) => [cell([i + 1, ""]), cell(long), cell(long), cell(["", "1.5"]), cell([""])],
    );
    const text = [["key", "T", "N", "E", "data"], ...rows].map((row) => row.join(delimiter)).join(
      "\n",
    );
    const decimal = random.pick([undefined, "point", "point", "comma"]);
    const expected = await read(text, { decimal, charset: "latin1" });
    assert.deepEqual(await read(text, { decimal }), expected, text);
    if (typeof expected !== "string") accepted++;
  }
  assert(accepted > 20, `${accepted}`);
});
