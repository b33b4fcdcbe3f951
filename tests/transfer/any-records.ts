/** Definitions and records of every kind, for the tests that hold a plan to the plain codec. */
import { CODE_PAGE_NAMES, LayoutError, SETTING_VALUES } from "../../src/layout/mod.ts";
import {
  completeDefinition,
  definitionSchema,
  keyOfNumber,
  keySpanOf,
  layoutOf,
  StoreError,
} from "../../src/store/mod.ts";
import { makeRecord } from "../support/copybooks.ts";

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
export const SAMPLES = [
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

export function madeUp(random) {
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

export function anyDefinition(random, sample) {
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
export function anyRecord(random, definition, makeFields) {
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

export function unlessRefused(step) {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof LayoutError || error instanceof StoreError)) throw error;
  }
}
