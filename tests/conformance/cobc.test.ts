/** GnuCOBOL as an oracle: it lays out and writes made-up records, and we must agree on every byte. */
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { afterAll, describe } from "vitest";
import { Layout } from "../../src/layout/mod.ts";
import { makeRecord } from "../support/copybooks.ts";
import { hex } from "../support/model.ts";
import { seededTest } from "../support/random.ts";

const RECORDS_A_PROGRAM = 30;
const SEEDS = Number(Deno.env.get("KSAM_COBC_SEEDS") ?? 2);

const folder = Deno.makeTempDirSync({ prefix: "ksam-cobc-" });
afterAll(() => Deno.removeSync(folder, { recursive: true }));

/** The program fills each record, and prints its length, the place of each value, and its bytes. */
function programOf(records, decimalComma) {
  const steps = records.flatMap(({ name, values, last }) => [
    `MOVE SPACES TO ${name}`,
    ...values.map(({ reference, literal, verb }) =>
      verb === "SET"
        ? `SET ${reference} TO ${literal}`
        : `MOVE ${decimalComma ? literal.replace(/(?<=^-?\d+)\./, ",") : literal} TO ${reference}`
    ),
    `SET P0 TO ADDRESS OF ${name}`,
    // cobc's own length of a record stops at the first DEPENDING ON table.
    last
      ? `SET P1 TO ADDRESS OF ${last} COMPUTE L = A1 - A0 + 1`
      : `MOVE FUNCTION BYTE-LENGTH(${name}) TO L`,
    "DISPLAY L WITH NO ADVANCING",
    ...values.flatMap(({ reference }) => [
      `SET P1 TO ADDRESS OF ${reference}`,
      "COMPUTE N = A1 - A0 DISPLAY N WITH NO ADVANCING",
    ]),
    "SET ADDRESS OF RAW TO P0 IF L > 0 DISPLAY RAW(1:L) WITH NO ADVANCING.",
  ]);
  return [
    "IDENTIFICATION DIVISION. PROGRAM-ID. ORACLE.",
    decimalComma
      ? "ENVIRONMENT DIVISION. CONFIGURATION SECTION. SPECIAL-NAMES. DECIMAL-POINT IS COMMA."
      : "",
    "DATA DIVISION. WORKING-STORAGE SECTION.",
    "01 N PIC 9(5). 01 L PIC 9(5). 01 RAW PIC X(32767) BASED.",
    "01 P0 USAGE POINTER. 01 A0 REDEFINES P0 PIC 9(18) COMP-5.",
    "01 P1 USAGE POINTER. 01 A1 REDEFINES P1 PIC 9(18) COMP-5.",
    ...records.map(({ copybook }) => copybook),
    "PROCEDURE DIVISION.",
    ...steps,
    "",
  ].join("\n");
}

function run(program, flags) {
  Deno.writeTextFileSync(`${folder}/oracle.cob`, program);
  execFileSync("cobc", ["-x", "-free", "-w", ...flags, "oracle.cob"], { cwd: folder });
  return new Uint8Array(execFileSync(`${folder}/oracle`));
}

const at = (fields, steps) => steps.reduce((holder, step) => holder[step], fields);

/** A case has cobc's flags, our settings, and in `omit` the clauses that those flags do not govern. */
const CASES = [
  ["cobc", [], { dialect: "gnucobol" }],
  ["cobc -std=mf", ["-std=mf"], { dialect: "microfocus" }],
  // After such a table cobc leaves out slack bytes and counts views, so that its own fields overlap.
  ["cobc -std=mf with fields after a table", ["-std=mf"], { dialect: "microfocus" }, {
    complexTables: true,
    omit: /SYNC|REDEFINES/,
  }],
  ["cobc -std=mf -fodoslide", ["-std=mf", "-fodoslide"], {
    dialect: "microfocus",
    occurs: "shrink",
  }, {
    complexTables: true,
    omit: /SYNC|REDEFINES/,
  }],
  ["cobc with a decimal comma", [], { dialect: "gnucobol", decimalPoint: "comma" }],
  ["cobc -std=ibm", ["-std=ibm", "-fsign=EBCDIC"], { nativeByteOrder: "little" }, {
    omit: /SYNC|COMP-[XN56]|BINARY-|FLOAT-|POINTER/,
  }],
  ["cobc with each setting alone", [
    "-fbinary-size=2-4-8",
    "-fbinary-byteorder=native",
    "-fsign=EBCDIC",
    "-fsynchronized-clause=ignore",
  ], {
    dialect: "gnucobol",
    binarySizes: "2-4-8",
    byteOrder: "little",
    signs: "ebcdic",
    alignment: "none",
  }, { omit: /COMP-[XN5]/ }],
];

describe.runIf(!spawnSync("cobc", ["--version"]).error).each(CASES)(
  "%s",
  (_, flags, settings, habits = {}) => {
    seededTest("offsets, values and bytes are equal", SEEDS, (random) => {
      const decimalComma = settings.decimalPoint === "comma";
      const records = Array.from(
        { length: RECORDS_A_PROGRAM },
        (_, i) => makeRecord(random, `R${i}`, { ...habits, decimalComma }),
      );
      let output = run(programOf(records, decimalComma), flags);
      const take = (length) => {
        const taken = output.subarray(0, length);
        output = output.subarray(length);
        return taken;
      };
      const number = () => Number(new TextDecoder().decode(take(5)));

      for (const { copybook, values } of records) {
        const length = number();
        const offsets = values.map(number);
        const bytes = take(length);
        const layout = new Layout(copybook, { codePage: "latin1", ...settings });
        const spans = layout.spansIn(bytes);
        const { fields } = layout.decode(bytes);
        const given = {};
        assert.equal(layout.isFixed ? layout.maxLength : layout.lengthOf(bytes), length, copybook);
        values.forEach(({ steps, value, reference }, i) => {
          const span = spans.find((each) => each.steps.join() === steps.join());
          assert.equal(span.offset, offsets[i], `${reference} of\n${copybook}`);
          assert.equal(String(at(fields, steps)), value, `${reference} of\n${copybook}`);
          const holder = steps.slice(0, -1).reduce(
            (outer, step, depth) => outer[step] ??= typeof steps[depth + 1] === "number" ? [] : {},
            given,
          );
          holder[steps.at(-1)] = value;
        });
        const ours = layout.encode(given);
        for (const { steps, reference, otherBytes } of values) {
          const { offset, length } = spans.find((each) => each.steps.join() === steps.join());
          const [a, b] = [ours, bytes].map((each) => hex(each.subarray(offset, offset + length)));
          if (!otherBytes) assert.equal(a, b, `the bytes of ${reference} of\n${copybook}`);
        }
      }
      assert.equal(output.length, 0);
    });
  },
);
