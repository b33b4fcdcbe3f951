/** The compiled plans write exactly what the plain codec does, whatever the copybook and the bytes. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "vitest";
import { CODE_PAGE_NAMES, LayoutError, SETTING_VALUES, TextBuffer } from "../../src/layout/mod.ts";
import {
  completeDefinition,
  definitionSchema,
  keyOfNumber,
  keySpanOf,
  layoutOf,
  RecordView,
  StoreError,
} from "../../src/store/mod.ts";
import { CsvWriter } from "../../src/transfer/sheets/csv-writer.ts";
import { makeRecord } from "../support/copybooks.ts";
import { depth } from "../support/depth.ts";
import { hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";

const FLAT = `01 R. 05 ID PIC X(4). 05 NO PIC 9(3). 05 AMOUNT PIC S9(5)V99 COMP-3.
  05 NOTE PIC X(9). 05 SMALL PIC VPP99. 05 WIDE PIC S9(18) COMP. 05 LAST-TEXT PIC X(6).`;
const VIEWS = `01 R. 05 ID PIC S9(3) COMP-3. 05 T PIC X. 05 DAY-TEXT PIC X(4).
  05 DAY-NUMBER REDEFINES DAY-TEXT PIC 9(4). 05 A. 10 A1 PIC X(5). 10 A2 PIC S99.
  05 B REDEFINES A. 10 N PIC 9. 10 B1 PIC XX OCCURS 0 TO 3 DEPENDING ON N.`;
const RECORDS = `01 H. 05 ID PIC X(3). 05 T PIC X. 05 TITLE-TEXT PIC X(5).
  01 D. 05 ID PIC 999. 05 T PIC X. 05 N PIC 9. 05 L OCCURS 0 TO 2 DEPENDING ON N. 10 S PIC 9.
    10 P PIC S999 COMP-3. 10 Q REDEFINES P PIC XX. 05 Z PIC X(3).`;
const NESTED = `01 R. 05 ID PIC XX. 05 N PIC 9. 05 G OCCURS 1 TO 2 DEPENDING ON N. 10 M PIC 9.
    10 V PIC S9 OCCURS 0 TO 2 DEPENDING ON M. 10 W PIC X. 05 TAIL PIC XX.
  66 BOTH RENAMES ID THRU N.`;
const TO_THE_END = "01 R. 05 ID PIC XX. 05 V PIC 99 OCCURS 1 TO 4 DEPENDING ON ELSEWHERE.";

/** Each sample is a definition, and a function that makes up the fields of a valid record. */
const SAMPLES = [
  [{ copybook: FLAT }, (random) => ({
    ID: textOf(random, 4),
    NO: random.below(1000),
    AMOUNT: random.between(-999, 999) / 4,
    NOTE: textOf(random, 9),
    SMALL: random.below(100) / 1e4,
    WIDE: String(random.between(-9, 9) * 10 ** random.below(18)),
    "LAST-TEXT": textOf(random, 6),
  })],
  [{ copybook: VIEWS, recordTypes: [{ field: "T", views: { a: "A", b: "B" } }] }, (random) => ({
    ID: random.between(-9, 9),
    "DAY-NUMBER": random.below(1e4),
    ...random.chance(0.5)
      ? { A: { A1: textOf(random, 5), A2: -random.below(3) } }
      : { B: { B1: listOf(random, 3, () => textOf(random, 2)) } },
  })],
  [{
    copybook: RECORDS,
    recordTypes: [
      { field: "T", views: { 1: "H", 2: "D" } },
      { field: "S", views: { 0: "P", 1: "Q" } },
    ],
  }, (random) => {
    if (random.chance(0.3)) {
      return { H: { ID: textOf(random, 3), "TITLE-TEXT": textOf(random, 5) } };
    }
    const entry = () => random.pick([{ S: 0, P: random.between(-9, 9) }, { S: 1, Q: "q" }]);
    return { D: { ID: random.below(99), L: listOf(random, 2, entry), Z: textOf(random, 3) } };
  }],
  [{ copybook: NESTED, occurs: "shrink" }, (random) => {
    const entry = () => ({ V: listOf(random, 2, () => random.between(-9, 9)), W: "w" });
    return { ID: "k", G: [entry(), ...listOf(random, 1, entry)], TAIL: textOf(random, 2) };
  }],
  [{ copybook: TO_THE_END }, (random) => ({ ID: "k", V: [1, ...listOf(random, 3, () => 2)] })],
];

const listOf = (random, most, make) => Array.from({ length: random.below(most + 1) }, make);

/** The characters are those that a spreadsheet would run, or that need quotes or escapes. */
function textOf(random, most) {
  const characters = random.chance(0.5) ? "ab1 " : "ab1  .,;\"'=+-@\t\r\n\\\0é\u00a0";
  return listOf(random, most, () => random.pick(characters)).join("");
}

function madeUp(random) {
  const { copybook, values } = makeRecord(random, "R", { complexTables: random.chance(0.5) });
  const fields = {};
  for (const { steps, value } of values) {
    steps.reduce(
      (holder, step, i) =>
        holder[step] ??= i === steps.length - 1
          ? value
          : typeof steps[i + 1] === "number"
          ? []
          : {},
      fields,
    );
  }
  return [{ copybook }, () => fields];
}

function anyDefinition(random, sample) {
  const settings = Object.entries(SETTING_VALUES).filter(([name]) =>
    name === "dialect" || (name !== "decimalPoint" && random.chance(0.1))
  );
  const given = {
    name: "f",
    codePage: random.pick(random.pick([["cp037", "latin1", "utf8", "cp930"], CODE_PAGE_NAMES])),
    ...Object.fromEntries(settings.map(([name, values]) => [name, random.pick(values)])),
    ...sample,
  };
  const columns = layoutOf({ ...given, key: "sequence" }).columns.slice(0, 3);
  const { offset = 0, size = 1 } = random.pick(columns) ?? {};
  const inside = { key: { offset, length: size + random.pick([0, 0, 0, 1, 3]) } };
  const key = random.pick([inside, inside, inside, { key: "sequence" }, { maxKeyLength: 8 }]);
  return completeDefinition(definitionSchema.parse({ ...given, ...key }));
}

/** A valid record, one with some bytes changed or cut off, or arbitrary bytes. */
function anyRecord(random, definition, makeFields) {
  const layout = layoutOf(definition);
  let data = unlessRefused(() => layout.encode(makeFields(random))) ?? layout.encode({});
  const likely = [0, 0x0c, 0x0d, 0x0e, 0x0f, 0x20, 0x30, 0x40, 0x70, 0xb1, 0xc0, 0xd0, 0xf0, 0xf2];
  const share = random.pick([0, 0, 0, 1 / data.length, 2 / data.length, 1]);
  const anyByte = () => random.chance(0.7) ? random.pick(likely) : random.below(256);
  data = data.map((byte) => random.chance(share) ? anyByte() : byte);
  if (random.chance(0.15)) data = data.subarray(0, data.length - random.below(7));
  if (random.chance(0.1)) data.fill(random.pick([0, 0x20, 0x40]), random.below(data.length));
  const span = keySpanOf(definition);
  if (span) {
    const key = data.subarray(span.offset, span.offset + span.length);
    return key.length === span.length ? [{ key, data }] : [];
  }
  if (definition.key) return [{ key: keyOfNumber(random.pick([1, 10, 999, 2 ** 32 - 1])), data }];
  return [{ key: Uint8Array.from({ length: random.between(1, 3) }, anyByte), data }];
}

function unlessRefused(step) {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof LayoutError || error instanceof StoreError)) throw error;
  }
}

function printed(print) {
  const out = new TextBuffer(8);
  print(out);
  return Buffer.from(out.view()).toString();
}

/** Returns how many of the records were written without a call of the plain codec. */
function countPlanned(definition, records, print) {
  const layout = layoutOf(definition);
  const { decode } = layout;
  let decodings = 0;
  layout.decode = (bytes) => (decodings++, decode.call(layout, bytes));
  const planned = records.filter((record) => {
    decodings = 0;
    print(record, new TextBuffer());
    return decodings === 0;
  });
  delete layout.decode;
  return planned.length;
}

function checkJson(definition, records) {
  const view = new RecordView(definition);
  for (const record of records) {
    const what = `${hex(record.data)} in ${JSON.stringify(definition)}`;
    const whole = JSON.stringify(view.show(record.key, record.data, true));
    assert.equal(printed((out) => view.print(record, out)), whole, what);
    assert.equal(view.recordText(record), JSON.stringify(view.showRecord(record)), what);
  }
  return countPlanned(definition, records, (record, out) => view.print(record, out));
}

function checkCsv(definition, records, options) {
  const [quick, plain] = [0, 1].map(() => new CsvWriter(definition, options));
  for (const record of records) {
    const what = `${hex(record.data)} in ${JSON.stringify([definition, options])}`;
    quick.survey(record);
    plain.lineOf(record);
    assert.equal(quick.head(), plain.head(), what);
    const line = plain.lineOf(record).toWellFormed();
    assert.equal(printed((out) => quick.print(record, out)), line, what);
  }
  const planned = countPlanned(definition, records, quick.print);
  assert.equal(countPlanned(definition, records, (record) => quick.survey(record)), planned);
  return planned;
}

seededTest("a plan writes the JSON and the CSV of the plain codec", depth(1, 10), (random) => {
  const counts = { records: 0, json: 0, csv: 0 };
  for (let round = 0; round < 200; round++) {
    const [sample, makeFields] = round % 2 ? madeUp(random) : random.pick(SAMPLES);
    const definition = unlessRefused(() => anyDefinition(random, sample));
    if (!definition) continue;
    const records = Array.from(
      { length: round % 2 ? 8 : 30 },
      () => anyRecord(random, definition, makeFields),
    ).flat();
    const recordType = random.pick([
      undefined,
      ...Object.keys(sample.recordTypes?.[0].views ?? {}),
    ]);
    const ofType = recordType && layoutOf(definition).recordType(recordType);
    counts.records += records.length;
    counts.json += checkJson(definition, records);
    counts.csv += checkCsv(definition, records.filter(({ data }) => ofType?.has(data) ?? true), {
      leadingZeros: random.chance(0.3),
      recordType,
    });
  }
  // Otherwise the test would hold the plain codec to itself.
  assert(
    counts.json > counts.records / 2 && counts.csv > counts.records / 4,
    JSON.stringify(counts),
  );
});

test.each([
  ["packed and binary numbers", 0, ["ID", "NO", "AMOUNT"], { ID: "a", NO: 1, AMOUNT: -1, WIDE: 7 }],
  ["REDEFINES", 1, ["ID"], { ID: 1, "DAY-NUMBER": 1231, B: { B1: ["x,", "=y"] } }],
  ["record types", 2, ["H.ID"], { D: { ID: 1, L: [{ S: 1, Q: "é" }, { S: 0, P: -1 }], Z: "z" } }],
  ["tables within tables", 3, ["ID"], { ID: "k", G: [{ V: [] }, { V: [1] }], TAIL: "t" }],
  ["a table that runs to the end", 4, ["ID"], { ID: "k", V: [1, 2] }],
])("the plans cover %s", (_, sample, fields, values) => {
  const definition = completeDefinition(
    definitionSchema.parse({
      name: "f",
      codePage: "cp037",
      key: { fields },
      ...SAMPLES[sample][0],
    }),
  );
  const data = layoutOf(definition).encode(values);
  const records = [{ key: data.subarray(0, keySpanOf(definition).length), data }];
  assert.deepEqual([checkJson(definition, records), checkCsv(definition, records, {})], [1, 1]);
});
