/** The compiled plans write exactly what the plain codec does, whatever the copybook and the bytes. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "vitest";
import { TextBuffer } from "../../src/layout/mod.ts";
import {
  completeDefinition,
  definitionSchema,
  keySpanOf,
  layoutOf,
  RecordView,
} from "../../src/store/mod.ts";
import { CsvWriter } from "../../src/transfer/sheets/csv-writer.ts";
import { depth } from "../support/depth.ts";
import { hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";
import { anyDefinition, anyRecord, madeUp, SAMPLES, unlessRefused } from "./any-records.ts";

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
  return countPlanned(definition, records, quick.print);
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
