import { expect, test } from "vitest";
import { MAX_MODEL_BYTES, Trainer } from "../../src/compression/mod.ts";
import { Sample } from "../../src/compression/training/sample.ts";
import { randomFrom } from "../support/random.ts";
import { digits, ebcdic, layoutFrom, timestamp, train, word } from "./samples.ts";

/** Trains on 300 records, and measures 200 others. `make` gives fields or bytes. */
function trial(entries, make, { span, ...options } = {}) {
  const random = randomFrom(1);
  const layout = layoutFrom(entries, options);
  const records = Array.from({ length: 500 }, () => {
    const made = make(random, layout);
    return made instanceof Uint8Array ? made : layout.encode(made).slice();
  });
  const trained = train(layout, records.slice(0, 300), span);
  return { ...trained, layout, records, size: trained.meanSize(records.slice(300)) };
}

const day = (random) => timestamp(1.5e9 + 86_400 * random.below(1000));

// Each limit is the information in the made-up record, in whole bytes, with a little to spare.
const CASES = [
  ["a constant", ["05 A PIC X(200)"], () => ({ A: "SAME" }), 1],
  ["a few values", ["05 A PIC X(30)"], (r) => ({ A: r.pick(["Lisbon", "Oslo", "Quito"]) }), 1],
  ["text", ["05 A PIC X(40)"], (r) => ({ A: `${word(r)} ${word(r)}` }), 6],
  ["a zoned number", ["05 A PIC S9(13)V99"], (r) => ({ A: r.between(-9999, 9999) }), 3],
  ["a packed number", ["05 A PIC S9(15) COMP-3"], (r) => ({ A: r.between(-9999, 9999) }), 2.5],
  ["a binary number", ["05 A PIC S9(18) COMP"], (r) => ({ A: r.between(-8000, 8000) }), 2.5],
  ["a narrow range", ["05 A PIC 9(12)"], (r) => ({ A: 555_000_000_000 + r.below(100) }), 1],
  ["digits in text", ["05 A PIC X(12)"], (r) => ({ A: `(0${digits(r.below(1e4), 4)}) 7` }), 2],
  ["a date", ["05 A PIC X(10)"], (r) => ({ A: day(r).slice(0, 10) }), 2],
  ["a packed date, month first", ["05 A PIC 9(8) COMP-3"], (r) => {
    const [year, month, date] = day(r).split(/\D/);
    return { A: month + date + year };
  }, 2],
  ["a timestamp soon after another", ["05 A PIC X(19)", "05 B PIC X(19)"], (r) => {
    const start = 1.5e9 + r.below(2e7);
    return { A: timestamp(start), B: timestamp(start + r.below(30)) };
  }, 4.1],
  ["a copy", ["05 A PIC 9(9)", "05 B PIC X(5)", "05 C PIC 9(9)"], (r) => {
    const number = r.below(1e9);
    return { A: number, C: number };
  }, 4],
  ["a table with filler", ["05 T OCCURS 40", "10 A PIC 9(5)", "10 FILLER PIC X(3)"], (r) => ({
    T: Array.from({ length: 40 }, () => ({ A: 700 + r.below(12) })),
  }), 21],
  [
    "fields behind a table of varying length",
    [
      "05 N PIC 99",
      "05 T PIC X(3) OCCURS 0 TO 30 DEPENDING ON N",
      "05 A PIC X(10)",
      "05 B PIC X(9)",
    ],
    (r) => {
      const count = r.below(31);
      return { N: count, T: Array(count).fill("ABC"), A: day(r).slice(0, 10), B: "THE END" };
    },
    3.1,
  ],
];

for (const codePage of ["cp037", "utf8"]) {
  test.each(CASES)(`%s takes few bytes in ${codePage}`, (_, entries, make, limit) => {
    expect(trial(entries, make, { codePage }).size).toBeLessThanOrEqual(limit);
  });
}

test("the key's second copy takes nothing, nor does a copy of it that lies before", () => {
  const { size } = trial(["05 A PIC 9(9)", "05 B PIC XX", "05 ID PIC 9(9)"], (random) => {
    const id = random.below(1e9);
    return { A: id, ID: id };
  }, { span: { offset: 11, length: 9 } });
  expect(size).toBe(1);
});

test.each([
  ["REDEFINES", [
    "05 KIND PIC X",
    "05 PERSON",
    "10 NAME PIC X(14)",
    "10 BORN PIC X(10)",
    "05 PAYMENT REDEFINES PERSON",
    "10 PAID PIC X(10)",
    "10 MEANS PIC X(14)",
  ]],
  ["01 levels", [
    "01 PERSON",
    "05 KIND PIC X",
    "05 NAME PIC X(14)",
    "05 BORN PIC X(10)",
    "01 PAYMENT",
    "05 FILLER PIC X",
    "05 PAID PIC X(10)",
    "05 MEANS PIC X(14)",
  ]],
])("each type of record in %s gets its own fields", (_, entries) => {
  const { model, size } = trial(entries, (random) => {
    const date = day(random).slice(0, 10);
    return ebcdic(
      random.chance(0.5)
        ? `P${random.pick(["Ada", "Bo"]).padEnd(14)}${date}`
        : `M${date}${random.pick(["Cash", "Cheque", "Transfer"]).padEnd(14)}`,
    );
  });
  expect(model.shapes.map(({ head }) => head.map((i) => model.fields[i].length)).sort())
    .toEqual([[1, 10, 14], [1, 14, 10]]);
  expect(size).toBeLessThanOrEqual(3);
});

test("records that are longer or shorter than the layout shrink too", () => {
  const entries = ["05 A PIC 9(9)", "05 B PIC X(40)"];
  const line = (random) => digits(random.below(100), 9) + word(random);
  expect(trial(entries, (random) => ebcdic(line(random).padEnd(400))).size).toBeLessThan(5);
  expect(trial(entries, (random) => ebcdic(line(random))).size).toBeLessThan(8);
});

test("an odd value costs its field, and a number beyond the sample's little more than itself", () => {
  const entries = ["05 A PIC X(100)", "05 B PIC 9(9)", "05 C PIC X(4)", "05 D PIC X(100)"];
  const { layout, sizeOf } = trial(entries, (r) => ({ A: "X", B: r.below(99), C: "OK", D: "Y" }));
  const usual = layout.encode({ A: "X", B: 5, C: "OK", D: "Y" }).slice();
  expect(sizeOf(usual)).toBe(1);
  expect(sizeOf(usual.slice().fill(0x07, 109, 110).fill(0xfe, 110, 113))).toBeLessThanOrEqual(7);
  expect(sizeOf(layout.encode({ A: "X", B: 987_654_321, C: "OK", D: "Y" }))).toBeLessThanOrEqual(5);
});

test("values that do not repeat are not tabled", () => {
  const { model } = trial(["05 A PIC X(12)"], (random) => random.bytes(12));
  expect(model.fields).toMatchObject([{ values: [], ways: [{ kind: "raw" }] }]);
});

test("a model of no records still drops padding and the key's copy", () => {
  const layout = layoutFrom(["05 ID PIC 9(9)", "05 NAME PIC X(100)"]);
  const { sizeOf } = train(layout, [], { offset: 0, length: 9 });
  expect(sizeOf(layout.encode({ ID: 123_456_789, NAME: "Marson" }))).toBeLessThan(12);
});

test("a very wide layout gives a model within the limit", () => {
  const random = randomFrom(1);
  const layout = layoutFrom(Array.from({ length: 1100 }, (_, i) => `05 F${i} PIC X(28)`));
  const record = Array.from(
    { length: 1100 },
    () => (word(random) + word(random)).padEnd(28).slice(0, 28),
  );
  const records = Array.from({ length: 4 }, () => ebcdic(record.join("")));
  const { model, sizeOf } = train(layout, records);
  expect(JSON.stringify(model).length).toBeLessThanOrEqual(MAX_MODEL_BYTES);
  expect(sizeOf(records[0])).toBeLessThan(layout.maxLength / 2);
});

test("the sample is bounded, and takes evenly from a sorted file", () => {
  const sample = new Sample();
  const data = new Uint8Array(1);
  for (let i = 0; i < 200_000; i++) sample.add(data.fill(i / 20_000));
  const { records } = sample;
  expect(records.length).toBeLessThanOrEqual(1024);
  for (let tenth = 0; tenth < 10; tenth++) {
    expect(records.filter(([byte]) => byte === tenth).length).toBeGreaterThan(65);
  }
});

test("training can be paced, a field at a time", () => {
  const { layout, records, model } = trial(
    ["05 A PIC 99", "05 B PIC X"],
    (r) => ({ A: r.below(9) }),
  );
  const trainer = new Trainer(layout, undefined);
  for (const data of records.slice(0, 300)) trainer.add(data);
  const steps = trainer.steps();
  let [step, count] = [steps.next(), 0];
  for (; !step.done; step = steps.next()) count++;
  expect(count).toBeGreaterThan(2);
  expect(step.value).toEqual(model);
});
