/** Made-up copybooks and records. */
import { Coder, Trainer } from "../../src/compression/mod.ts";
import { codePage } from "../../src/layout/mod.ts";
import { layoutOf } from "../support/layout.ts";

const SYLLABLES = ["an", "ber", "cor", "del", "ing", "mar", "o", "son", "th", "ville", "wy"];
const NO_KEY = new Uint8Array([1]);

export const digits = (number, length) => String(number).padStart(length, "0");
export const timestamp = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19);

export function word(random) {
  const text = Array.from({ length: random.between(2, 4) }, () => random.pick(SYLLABLES)).join("");
  return text[0].toUpperCase() + text.slice(1);
}

/** The layout of some entries, which need no 01 level. */
export function layoutFrom(entries, options) {
  const lines = entries[0].startsWith("01") ? entries : ["01 REC", ...entries];
  return layoutOf(lines.map((line) => `       ${line}.`).join("\n"), options);
}

/** A model trained on `records`, which has been through JSON as a stored one has. */
export function train(layout, records, span) {
  const trainer = new Trainer(layout, span);
  for (const data of records) trainer.add(data);
  const model = JSON.parse(JSON.stringify(trainer.finish()));
  const coder = new Coder(model);
  const keyOf = (data) => span ? data.subarray(span.offset, span.offset + span.length) : NO_KEY;
  /** The bytes that a record takes, apart from its check bytes. */
  const sizeOf = (data) => coder.encode(keyOf(data), data).length - model.checkBytes;
  const meanSize = (some) => some.reduce((sum, data) => sum + sizeOf(data), 0) / some.length;
  return { model, coder, keyOf, sizeOf, meanSize };
}

const KINDS = [
  (random) => ["PIC X(20)", () => word(random)],
  (random) => ["PIC X(52)", () => `${word(random)} ${"*".repeat(random.below(12))}${word(random)}`],
  (random) => ["PIC X(6)", () => random.pick(["OPEN", "OPEN", "SHUT", "LOST", ""])],
  (random) => ["PIC X(10)", () => timestamp(1.6e9 + random.below(1e8)).slice(0, 10)],
  (random) => ["PIC X(26)", () => `${timestamp(1.6e9 + random.below(1e8))}.${random.below(1e6)}`],
  (random) => ["PIC 9(16)", () => digits(random.below(1e8), 8) + digits(random.below(1e8), 8)],
  (random) => ["PIC S9(7)V99", () => (random.between(-9999, 99999) / 100).toFixed(2)],
  (random) => ["PIC S9(11) COMP-3", () => random.between(-5, 10 ** random.below(10))],
  (random) => ["PIC S9(9) COMP", () => random.between(-500, 70_000)],
  (random) => ["PIC 9(18) COMP", () => random.below(2 ** 40)],
  (random) => ["COMP-2", () => random.below(1e6) / 8],
  () => ["PIC X(30)", () => ""],
];

/** A random copybook, and a source of records that follow it. */
export function randomFile(random) {
  const entries = ["05 ID PIC 9(8)", "05 USED PIC 9"];
  const makers = [];
  let varies = false;
  for (let i = random.between(1, 10); i > 0; i--) {
    const [clause, value] = random.pick(KINDS)(random);
    const [name, form] = [`F${i}`, random.below(8)];
    if (form === 0) entries.push(`05 FILLER ${clause}`);
    else if (form === 1) {
      entries.push(`05 ${name} OCCURS 3`, `10 ${name}A ${clause}`, "10 FILLER PIC X");
      makers.push([name, () => [0, 1, 2].map(() => ({ [`${name}A`]: value() }))]);
    } else if (form === 2 && !varies) {
      varies = true;
      entries.push(`05 ${name} ${clause} OCCURS 0 TO 5 DEPENDING ON USED`);
      makers.push([name, (used) => Array.from({ length: used }, value)]);
    } else {
      entries.push(`05 ${name} ${clause}`);
      if (form === 3) entries.push(`05 ${name}R REDEFINES ${name} PIC X(2)`);
      makers.push([name, value]);
    }
  }
  const layout = layoutFrom(entries, {
    codePage: random.pick(["cp037", "utf8"]),
    occurs: random.pick(["shrink", "full"]),
  });
  const next = () => {
    const used = random.below(6);
    const fields = Object.fromEntries(makers.map(([name, make]) => [name, make(used)]));
    return layout.encode({ ID: random.below(1e8), USED: used, ...fields }).slice();
  };
  const span = random.pick([undefined, { offset: 0, length: 8 }, { offset: 3, length: 6 }]);
  return { layout, next, span };
}

/** A record with some of its bytes changed, cut off or added to. */
export function spoil(random, data) {
  const length = random.pick([data.length, data.length, random.below(2 * data.length + 2)]);
  const spoilt = new Uint8Array(length).fill(random.pick([0, 0x20, 0x40, 0xff]));
  spoilt.set(data.subarray(0, length));
  for (let i = random.below(5); i > 0; i--) spoilt[random.below(length)] = random.below(256);
  return spoilt;
}

export const ebcdic = (text) => codePage("cp037").encode(text).slice();
