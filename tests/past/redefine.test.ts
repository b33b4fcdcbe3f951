import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { stateOf } from "../support/store.ts";
import { COPYBOOK, ROWS, startAccounts, withHelpers } from "./support.ts";

const REDEFINE = "POST /v1/files/a/redefine";
const moving = (definition, more) => ({ definition, convert: "fields", ...more });
const edited = (...change) => ({ copybook: COPYBOOK.replace(...change) });
const PACKED = edited("V99", "V99 COMP-3");

test("values move by name, with the keys, indexes, rules and order of duplicates", async () => {
  const { ok, set, rows } = await startAccounts({
    indexes: ["OWNER"],
    compression: "fields",
    alternateKeys: [
      { name: "owner", fields: ["OWNER"], duplicates: true },
      { name: "initial", segments: [{ offset: 4, length: 1 }], duplicates: true },
    ],
  });
  await set("A0", { OWNER: "ADAMS", BALANCE: "1" });
  await ok("PUT /v1/files/a/rules", {
    rules: [{ kind: "oneOf", field: "OWNER", values: ["ADAMS"] }],
  });
  const copybook =
    "01 NEW. 05 BALANCE PIC S9(7)V999 COMP-3. 05 CODE PIC X(6). 05 HOLDER PIC X(8). 05 FLAG PIC X VALUE 'N'.";
  const { definition } = await ok(
    REDEFINE,
    moving({ copybook, codePage: "latin1" }, { rename: { id: "CODE", OWNER: "HOLDER" } }),
  );
  expect(definition).toMatchObject({
    recordLength: 21,
    key: { fields: ["CODE"] },
    indexes: ["HOLDER"],
    floats: "ieee",
    alternateKeys: [{ fields: ["HOLDER"] }, { segments: [{ offset: 12, length: 1 }] }],
  });
  expect((await rows("a"))[0]).toEqual(["0.250", "11", "ADAMS", "N"]);
  for (const by of ["owner", "initial"]) {
    expect((await rows("a", `?by=${by}`)).map(([, code]) => code)).toEqual([
      "A1",
      "11",
      "A0",
      "B2",
    ]);
  }
  expect((await ok("GET /v1/files/a/violations")).violations).toMatchObject([{
    key: "B2",
    field: "HOLDER",
  }]);
  expect((await ok("POST /v1/files/a/totals", { sum: ["BALANCE"] })).groups[0].sums).toEqual({
    BALANCE: "187.750",
  });
  expect(await ok("POST /v1/files/a/verify")).toEqual({ ok: true, problems: [] });
});

test.each([
  [
    "too large a value",
    moving(edited("9(5)", "9(2)")),
    /conversion The record "A1" .* BALANCE .* too large/,
  ],
  ["lost decimals", moving(edited("V99", "V9")), /"11" .* decimal places/],
  ["a lost sign", moving(edited("S9", "9")), /"B2" .* no sign/],
  ["text that is cut", moving(edited("X(8)", "X(4)")), /"A1" .* OWNER/],
  ["a lost field", moving(edited("OWNER", "HOLDER")), /"A1" .* no place for OWNER/],
  [
    "a clash of keys",
    moving({ key: { fields: ["OWNER"] } }),
    /"11" .* "ADAMS", as is that of "A1"/,
  ],
  [
    "a clash of alternate keys",
    moving({ alternateKeys: [{ name: "u", fields: ["OWNER"] }] }),
    /conversion .* u of a is unique/,
  ],
  ["bytes of another length", { definition: PACKED, convert: "bytes" }, /"A1" .* has 25 bytes/],
  ["an unknown rename", moving({}, { rename: { NONE: "ID" } }), /definition .*"NONE"/],
  ["an unknown drop", moving({}, { drop: ["NONE"] }), /definition .*"NONE"/],
  ["a dropped key", moving({}, { drop: ["ID"] }), /definition The key names "ID"/],
  ["no copybook", moving({ copybook: null }), /on both sides/],
  ["another name", moving({ name: "b" }), /PATCH renames/],
])("%s is refused, and changes nothing", async (_, body, message) => {
  const { refusal, store, disk } = await startAccounts({ keepGenerations: 1 });
  const [state, seq] = [await stateOf(store), store.durableSeq];
  const refused = await refusal(REDEFINE, body);
  expect(refused).toMatch(/^422/);
  expect(refused).toMatch(message);
  expect([await stateOf(store), store.durableSeq, disk.list("/data/files")]).toEqual([state, seq, [
    "a.ksam",
  ]]);
});

test("a rule, an index or an alternate key that cannot be carried over is named", async () => {
  const { ok, refusal } = await startAccounts({
    indexes: ["OWNER"],
    alternateKeys: [{ name: "who", fields: ["OWNER"], duplicates: true }],
  });
  await ok("PUT /v1/files/a/rules", {
    rules: [{ kind: "oneOf", field: "OWNER", values: ["ADAMS"] }],
  });
  const without = (more) =>
    moving({ ...edited("05 OWNER PIC X(8).", ""), ...more }, { drop: ["OWNER"] });
  expect(await refusal(REDEFINE, without())).toMatch(/^422 .* An index names "OWNER"/);
  expect(await refusal(REDEFINE, without({ indexes: [] }))).toMatch(/The alternate key who names/);
  expect(await refusal(REDEFINE, without({ indexes: [], alternateKeys: null }))).toMatch(
    /The rule oneOf of OWNER/,
  );
  expect(await refusal(REDEFINE, { definition: edited("X(8)", "9(8)"), convert: "bytes" })).toMatch(
    /The rule oneOf of OWNER does not suit/,
  );
  await ok("PUT /v1/files/a/rules", { rules: [] });
  expect(
    (await ok(REDEFINE, without({ indexes: [], alternateKeys: null }))).definition.recordLength,
  ).toBe(17);
});

test("a dry run shows the first records and every kind of fault, and changes nothing", async () => {
  const { ok, set, store, disk } = await startAccounts();
  await set("C3", { OWNER: "BAKER" });
  const { durableSeq } = store;
  const seen = await ok(
    REDEFINE,
    moving({ ...edited("9(5)", "9(2)"), key: { fields: ["OWNER"] } }, { dryRun: true }),
  );
  expect([seen.faultCount, ...seen.faults.map(({ key }) => key)]).toEqual([2, "A1", "C3"]);
  expect(seen.records[0]).toEqual({
    key: "BAKER",
    fields: { ID: "B2", OWNER: "BAKER", BALANCE: "-7.50" },
  });
  const wrong = await ok(REDEFINE, {
    definition: edited("X(8)", "9(8) COMP-3. 05 FILLER PIC XXX"),
    convert: "bytes",
    dryRun: true,
  });
  expect([wrong.faultCount, wrong.invalidCount]).toEqual([0, 4]);
  expect([store.durableSeq, disk.list("/data/files")]).toEqual([durableSeq, ["a.ksam"]]);
});

test("bytes stay while a file of record numbers gets a copybook, a code page and a key", async () => {
  const { api, ok, rows } = await startAccounts();
  const { bytes } = await api("GET /v1/files/a/export?format=fixed");
  await ok("POST /v1/files", {
    name: "raw",
    key: "sequence",
    recordLength: 25,
    codePage: "latin1",
  });
  await ok("POST /v1/files/raw/import?format=fixed&force=true", bytes);
  const redefine = (definition) =>
    ok("POST /v1/files/raw/redefine", { definition, convert: "bytes" });
  await redefine({ copybook: COPYBOOK, codePage: "cp037", key: { fields: ["ID"] } });
  expect(await rows("raw")).toEqual(ROWS);
  expect((await redefine({ copybook: null })).definition).toMatchObject({
    recordLength: 25,
    key: { offset: 0, length: 4 },
  });
  expect((await api("GET /v1/files/raw/export?format=fixed")).bytes).toEqual(bytes);
});

/** Redefines a file of one record, and gives its new data as text, or else the refusal. */
async function convert(from, data, to, more = {}) {
  const { api, ok } = withHelpers(await startApi());
  const [old, definition] = [from, to].map((each) =>
    typeof each === "string" ? { copybook: `01 R. ${each}` } : each
  );
  await ok("POST /v1/files", { name: "a", codePage: "latin1", ...old });
  await ok("PUT /v1/files/a/records/k", { data });
  const { status, body } = await api(REDEFINE, moving(definition, more));
  return status === 200
    ? (await ok("GET /v1/files/a/records?encoding=text")).records[0].data
    : body.detail;
}

const TYPED = {
  copybook: "01 R. 05 T PIC X. 05 A PIC X(3). 05 N REDEFINES A PIC 9(3).",
  recordTypes: [{ field: "T", views: { A: "A", N: "N" } }],
};
const VARYING = "05 N PIC 9. 05 T PIC X OCCURS 0 TO 3 DEPENDING ON N.";

test.each([
  ["filler keeps its data", "05 A PIC X. 05 FILLER PIC X(3).", "a00 ", {
    copybook: "01 R. 05 A PIC XX. 05 FILLER PIC XX.",
    codePage: "cp037",
  }, "a 00"],
  [
    "filler is not lost silently",
    "05 A PIC X. 05 FILLER PIC X(3).",
    "a00 ",
    "05 A PIC X.",
    /FILLER at byte 1/,
  ],
  ["filler can be dropped", "05 A PIC X. 05 FILLER PIC X(3).", "a00 ", "05 A PIC X.", "a", {
    drop: ["filler"],
  }],
  [
    "filler's own VALUE is no data",
    "05 A PIC X. 05 FILLER PIC X VALUE '-'.",
    "a-",
    "05 A PIC X.",
    "a",
  ],
  [
    "an invalid field is not lost silently",
    "05 A PIC 99.",
    "1?",
    "05 A PIC 999.",
    /Field A has no value/,
  ],
  ["a blank number stays blank", "05 A PIC 99.", "  ", "05 A PIC 999.", "   "],
  [
    "numbers and text change places",
    "05 A PIC 999. 05 B PIC XX.",
    "0127 ",
    "05 A PIC X(4). 05 B PIC 999.",
    "012 007",
  ],
  [
    "a float does not round",
    "05 A PIC 9(9).",
    "123456789",
    "05 A COMP-1.",
    /123456789 would be rounded/,
  ],
  ["a table grows", "05 T PIC X OCCURS 2.", "ab", "05 T PIC XX OCCURS 3.", "a b   "],
  ["a table loses empty entries", "05 T PIC X OCCURS 3.", "ab ", "05 T PIC X OCCURS 2.", "ab"],
  [
    "a table loses no others",
    "05 T PIC X OCCURS 3.",
    "abc",
    "05 T PIC X OCCURS 2.",
    /no place for T\(3\)/,
  ],
  [
    "unused entries are no filler",
    { copybook: `01 R. ${VARYING}`, occurs: "full" },
    "1abc",
    VARYING.replace("3", "2"),
    "1a ",
  ],
  ["a table keeps its count", VARYING, "2ab", VARYING.replace("X ", "XX "), "2a b "],
  [
    "like names go by their groups",
    "05 G. 10 X PIC X. 05 H. 10 X PIC X.",
    "gh",
    "05 H. 10 X PIC X. 05 F. 10 X PIC X.",
    "hg",
    { rename: { G: "F" } },
  ],
  ["two fields swap names", "05 A PIC X. 05 B PIC X.", "ab", {}, "ba", {
    rename: { A: "B", B: "A" },
  }],
  ["a record type picks the view", TYPED, "N012", {
    copybook: "01 R. 05 T PIC X. 05 A PIC X(4). 05 N REDEFINES A PIC 9(4).",
  }, "N0012"],
  ["a view that cannot read the bytes yields", "05 A PIC XX. 05 N REDEFINES A PIC 99.", "ab", {
    codePage: "cp037",
  }, "ab"],
  [
    "views that disagree are refused",
    "05 A PIC XX. 05 N REDEFINES A PIC 99.",
    "12",
    "05 A PIC XXX. 05 N REDEFINES A PIC 999.",
    /disagree/,
  ],
  ["plain text changes its code page", {}, "é!", { codePage: "cp037" }, "é!"],
  ["a character that is lacking is named", {}, "é!", { codePage: "ascii" }, /no character "é"/],
  [
    "a key apart is not lost silently",
    "05 A PIC X.",
    "a",
    { key: { fields: ["A"] } },
    /name "key" in drop/,
  ],
  ["a key apart can be dropped", "05 A PIC X.", "a", { key: { fields: ["A"] } }, "a", {
    drop: ["key"],
  }],
  ["a key apart that the record repeats is not lost", "05 A PIC XX.", "k ", {
    key: { fields: ["A"] },
  }, "k "],
])("%s", async (_, from, data, to, expected, more = undefined) => {
  const result = await convert(from, data, to, more);
  if (typeof expected === "string") expect(result).toBe(expected);
  else expect(result).toMatch(expected);
});

test("old audit entries keep the layout of their time, also after a rebuild", async () => {
  const { ok, set } = await startAccounts({ keepGenerations: 3 });
  await set("A1", { BALANCE: "1.5" });
  await ok(
    REDEFINE,
    moving({ copybook: PACKED.copybook.replace("BALANCE", "AMOUNT"), codePage: "latin1" }, {
      rename: { BALANCE: "AMOUNT" },
    }),
  );
  await set("A1", { AMOUNT: "2.5" });
  await ok("POST /v1/files/a/restore", { generation: 1 });
  await set("A1", { BALANCE: "3.5" });
  for (let round = 0; round < 2; round++) {
    const { entries } = await ok("GET /v1/audit?key=A1");
    expect(entries.map(({ key, after: { fields } }) => [key, ...Object.entries(fields).at(-1)]))
      .toEqual([
        ["A1", "BALANCE", "1.50"],
        ["A1", "AMOUNT", "2.50"],
        ["A1", "BALANCE", "3.50"],
      ]);
    expect((await ok("POST /v1/files/a/verify")).ok).toBe(true);
    await ok("POST /v1/shadow/rebuild");
  }
});
