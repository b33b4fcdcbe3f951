/** Whatever the bytes or the copybook, nothing is lost, nothing hangs, and only we raise errors. */
import assert from "node:assert/strict";
import {
  copybookText,
  copyMembersOf,
  Layout,
  LayoutError,
  SETTING_VALUES,
} from "../../src/layout/mod.ts";
import { makeRecord } from "../support/copybooks.ts";
import { depth } from "../support/depth.ts";
import { hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";

const TYPED = `01 H. 05 T PIC X. 05 A PIC N(2). 05 B PIC X(3). 05 G REDEFINES B PIC G.
  01 D. 05 T PIC X. 05 N PIC 9. 05 FILLER OCCURS 0 TO 2 DEPENDING ON N. 10 S PIC 9.
    10 P PIC S999 COMP-3. 10 Q REDEFINES P PIC XX. 05 E PIC +9.9E+9. 05 U PIC X OCCURS 3 DEPENDING N.
    05 Z PIC X(3).`;
const recordTypes = [
  { field: "T", views: { "1": "H", "2": "D" } },
  { field: "S", views: { 0: "P", 1: "Q" } },
];

function anyOptions(random) {
  const settings = Object.entries(SETTING_VALUES).filter(([name]) =>
    name === "dialect" || (name !== "decimalPoint" && random.chance(0.2))
  );
  return {
    codePage: random.pick(["cp037", "latin1", "utf8", "ascii", "cp930"]),
    ...Object.fromEntries(settings.map(([name, values]) => [name, random.pick(values)])),
  };
}

function checkAnyBytes(random, layout, what) {
  const likely = [0, 0x0e, 0x0f, 0x1c, 0x20, 0x30, 0x31, 0x32, 0x40, 0xf0, 0xf1, 0xf2, 0xff];
  const length = random.pick([layout.maxLength, random.below(layout.maxLength + 9)]);
  const bytes = random.bytes(length).map((byte) => random.chance(0.7) ? random.pick(likely) : byte);
  const { fields, invalid } = JSON.parse(JSON.stringify(layout.decode(bytes)));
  const message = `${hex(bytes)} in ${what}`;
  assert.equal(hex(layout.encode(fields, bytes)), hex(bytes), message);
  assert.equal(layout.hasInvalid(bytes), invalid.length > 0, message);
  return bytes;
}

seededTest("any bytes survive a read and a write in every dialect", depth(1, 8), (random) => {
  for (let round = 0; round < 150; round++) {
    const options = anyOptions(random);
    const copybook = round % 3 ? makeRecord(random, "R", { complexTables: true }).copybook : TYPED;
    if (round % 6 === 0) options.recordTypes = recordTypes;
    const layout = new Layout(copybook, options);
    const what = `${JSON.stringify(options)}\n${copybook}`;
    for (let record = 0; record < (round % 3 ? 8 : 40); record++) {
      checkAnyBytes(random, layout, what);
    }
  }
});

seededTest(
  "a write of one record's values over another reads back equal",
  depth(1, 8),
  (random) => {
    const layout = new Layout(TYPED.replace("05 G REDEFINES B PIC G.", ""), {
      codePage: "latin1",
      recordTypes,
    });
    const anyFields = () => {
      if (random.chance(0.3)) return { H: { T: "1", A: random.pick(["", "é"]), B: "abc" } };
      const S = Array.from({ length: random.below(3) }, () => random.below(2));
      const P = S.map((s) => s === 0 ? random.between(-999, 999) : null);
      const Q = S.map((s) => s === 1 ? random.pick(["q", "qq"]) : null);
      return {
        D: { T: "2", N: S.length, S, P, Q, E: 0.5, U: S.map(String), Z: random.pick(["", "z"]) },
      };
    };
    let stored;
    for (let round = 0; round < 500; round++) {
      const fields = anyFields();
      stored = layout.encode(fields, random.chance(0.8) ? stored : undefined);
      assert.deepEqual(layout.decode(stored).fields, fields);
    }
  },
);

const KEPT = `       IDENTIFICATION DIVISION. PROGRAM-ID. P. DATA DIVISION. FILE SECTION.
       FD F RECORD VARYING.
      $IF P64 SET
       78 K VALUE (1 + 2) * LENGTH OF A.
      $END
       01 T TYPEDEF. 05 V PIC S9(4) COMP-5 VALUE H'0A'.
       REPLACE ==X1== BY ==X(1)==.
000100 01 'P'-R.                                                        PAYROLL1
           05 A PIC X1 VALUE 'A' & X'00'. 88 Y VALUE 'Y' THRU 'Z' FALSE 'N'.
           05 B USAGE T. 05 N PIC 9. 05 C SAME AS A.
           COPY M REPLACING LEADING ==W== BY ==V== ==:T:== BY ==Q==.
           05 L PIC X(20) VALUE 'CONT
      -       'INUED'.
           05 OCCURS 1 TO 3 DEPENDING ON N INDEXED BY I. 10 D COMP-1 SYNC.
       66 E RENAMES A THRU N.
           EXEC SQL INCLUDE SQLCA END-EXEC.`;
const members = { M: "05 W-A PIC N(2) VALUE ALL N'x'. 05 :T:-B REDEFINES W-A PIC ZZ9." };
const WORDS = [
  ...`${KEPT} ${TYPED}`.split(/\s+/),
  "UNBOUNDED",
  "0",
  "99999",
  "NEXT",
  "(",
  "''",
  "\n",
];

function mutate(random, text) {
  const at = random.below(text.length);
  return random.pick([
    () => text.slice(0, at),
    () => text.slice(at),
    () => text.slice(0, at) + text.slice(at + random.below(20)),
    () => text.slice(0, at) + String.fromCharCode(random.below(128)) + text.slice(at + 1),
    () => text.slice(0, at) + text.slice(at).replace(/ [^\s.]+/, () => ` ${random.pick(WORDS)}`),
    () => text.slice(0, at) + text.slice(at).replace(/(?=\.\s)/, () => ` ${random.pick(WORDS)}`),
  ])();
}

seededTest(
  "a random or truncated copybook is taken, or refused by a LayoutError",
  depth(1, 8),
  (random) => {
    let taken = 0;
    for (let round = 0; round < 500; round++) {
      const isTyped = random.chance(0.4);
      let text = round % 50
        ? (isTyped ? TYPED : KEPT)
        : copybookText(random.bytes(random.below(400)));
      for (let count = random.between(1, 3); count > 0; count--) text = mutate(random, text);
      copyMembersOf(text);
      const options = {
        ...anyOptions(random),
        members,
        ...isTyped && random.chance(0.5) && { recordTypes },
      };
      let layout;
      try {
        layout = new Layout(text, options);
        assert(layout.columns.length >= layout.spansIn(layout.encode({})).length);
      } catch (error) {
        if (!(error instanceof LayoutError)) throw new Error(text, { cause: error });
        continue;
      }
      taken++;
      const bytes = checkAnyBytes(random, layout, `${JSON.stringify(options)}\n${text}`);
      layout.suggestRecordTypes([bytes, bytes.toReversed()]);
    }
    assert(taken > 20, `only ${taken} were taken`);
  },
);
