/** The same verbs on GnuCOBOL's own files and on ours. */
import { beforeAll, describe, expect, test } from "vitest";
import { seededTest } from "../support/random.ts";
import { ROOT, serve, tempFolder } from "../support/server-process.ts";
import { driver, line, RELATIONS } from "./driver.ts";
import { run, start } from "./programs.ts";

let server;
let files = 0;
beforeAll(async () => void (server = await serve(tempFolder())));

const onOurs = async (options, input) => {
  const env = { DD_SUBJECT: `file${++files}` };
  const { status, output, stderr } = await run(server, driver(options), input, { env });
  expect([status, stderr]).toEqual([0, ""]);
  return output;
};

/**
 * Chooses random verbs, wrong ones too, while GnuCOBOL carries them out. It keeps just enough state
 * to stay clear of the departures, each of which is tested by itself below.
 */
async function script(random, options, steps) {
  const { relative, access = "DYNAMIC", varying, keys = 4, splitPrimary } = options;
  const [isSequential, isRandom] = [access === "SEQUENTIAL", access === "RANDOM"];
  const program = start(undefined, driver(options));
  const [input, output] = [[], []];
  const text = (length, letters) => Array.from({ length }, () => random.pick(letters)).join("");
  const keyOf = (record) =>
    splitPrimary ? record.slice(2, 4) + record.slice(0, 2) : record.slice(0, 4);
  /** By key or number, each record that the file holds. */
  const records = new Map();
  let mode, justRead, mayTravel, exists;
  let serial = 0;
  let highestWritten = 0;
  let lastMove = "";
  const forget = () => (records.clear(), highestWritten = 0);

  const randomRecord = (key = text(4, "abcd")) =>
    key + text(2, "xyz") + (random.chance(0.5) ? "   " : text(3, "0123456789")) + text(3, "pq") +
    `${++serial}`.padEnd(12, ".");
  const perform = async (
    verb,
    record = randomRecord(),
    number = random.between(1, 150),
    length,
  ) => {
    length ??= !varying ? 24 : random.chance(0.05) ? 13 : random.between(14, 24);
    input.push(line(verb, record, { number, length }));
    const outcome = await program.ask(input.at(-1));
    expect(outcome, `${input.at(-1)} in GnuCOBOL`).toMatch(/^(\d\d|--)/);
    output.push(outcome);
    const [, shownNumber, shown] = outcome.match(/^..(?:#(\d+))? ?(.*)/);
    const idOf = (record) => relative ? Number(shownNumber ?? number) : keyOf(record);
    const ok = outcome[0] === "0";
    if (ok && verb.endsWith("WRITE")) records.set(idOf(record), record.slice(0, length));
    if (ok && verb === "WRITE" && relative) highestWritten = Math.max(highestWritten, idOf());
    if (ok && verb === "DELETE") records.delete(idOf(record));
    if (!outcome.startsWith("41")) justRead = ok && shown ? idOf(shown) : undefined;
    return ok;
  };

  const open = async (wanted) => {
    if (wanted === "EXTEND" && highestWritten > 0 && !records.has(highestWritten)) return;
    if (!await perform(`OPEN ${wanted}`)) return;
    [mode, mayTravel] = [wanted, true];
    exists ||= wanted !== "INPUT";
    if (wanted === "OUTPUT") forget();
  };
  const write = async () => {
    let record = randomRecord();
    if (isSequential && !relative) {
      const highest = [...records.keys()].sort().at(-1) ?? "a000";
      const next = (parseInt(highest, 36) + random.between(1, 300)).toString(36);
      const isWrong = mode === "OUTPUT" && records.size > 0 && random.chance(0.02);
      record = randomRecord(isWrong ? random.pick([highest, "0000"]) : next);
      record = `${record.slice(0, 6)}${serial.toString(36).padStart(3, "_")}${record.slice(9)}`;
    }
    await perform("WRITE", record, random.chance(0.01) ? 0 : undefined);
    mayTravel &&= !relative && hasMoved();
  };
  const hasMoved = () => /^(NEXT|PREV|READ)/.test(lastMove);
  const change = async (verb) => {
    if (verb === "REWRITE" && isSequential && !relative && keys > 2) return;
    const known = records.size > 0 && (relative || random.chance(0.8));
    const id = isSequential && justRead || (known ? random.pick([...records.keys()]) : undefined);
    if (relative) {
      await perform(verb, undefined, id ?? 9000, records.get(id)?.length);
      mayTravel &&= isSequential;
    } else {
      await perform(verb, randomRecord(id && keyOf(id)));
      mayTravel &&= hasMoved();
    }
  };
  const someRecord = () =>
    records.size > 0 && random.chance(0.7) ? random.pick([...records.values()]) : undefined;
  const keyNames = relative ? ["NUM"] : ["K0", "K1", "K2", "K3"].slice(0, keys);
  const read = async () => {
    if (isSequential || (mode && !exists)) return;
    mayTravel = await perform(lastMove = `READ ${random.pick(keyNames)}`, someRecord());
  };
  const position = async () => {
    if (isRandom) return;
    const relation = random.pick(Object.keys(RELATIONS));
    const parts = relative || splitPrimary || relation === "LE"
      ? []
      : ["L3", "P0", "P1"].slice(0, keys + 1);
    lastMove = random.chance(0.1)
      ? `START ${random.pick(["FIRST", "LAST"])}`
      : `START ${relation} ${random.pick([...keyNames, ...parts])}`;
    mayTravel = await perform(lastMove, someRecord());
    if (!mayTravel) await perform("NEXT");
  };
  const travel = async () => {
    const verb = relative || !exists || random.chance(0.6) ? "NEXT" : "PREVIOUS";
    for (let left = random.pick([1, 1, 2, 5, 40]); left > 0 && mayTravel && !isRandom; left--) {
      if (await perform(verb)) lastMove = verb;
      else if (left > 2) left = 2;
    }
  };
  const reopen = async () => {
    if (await perform("CLOSE")) mode = undefined;
    if (random.chance(0.1) && await perform("DELETE FILE")) {
      exists = false;
      forget();
    }
    if (random.chance(0.1)) return;
    lastMove = "";
    await open(
      random.pick([
        "INPUT",
        "I-O",
        "I-O",
        "I-O",
        "EXTEND",
        ...records.size > 30 && random.chance(0.7) ? [] : ["OUTPUT", "OUTPUT"],
      ]),
    );
    if (mode !== "OUTPUT" && mode !== "EXTEND") return;
    for (let left = random.pick([3, 120]); left > 0; left--) await write();
  };
  const actions = [
    ...[write, read, position, position, travel, travel, travel],
    ...[() => change("REWRITE"), () => change("DELETE")],
  ];
  await reopen();
  while (input.length < steps) {
    if (random.chance(mode === "I-O" ? 0.01 : mode === "INPUT" ? 0.03 : 0.2)) await reopen();
    else if (mode && random.chance(0.01)) await perform(random.pick(["OPEN INPUT", "DELETE FILE"]));
    else await random.pick(actions)();
  }
  await program.finish();
  return { input, output };
}

const KINDS = [
  {},
  { varying: true, optional: true },
  { access: "SEQUENTIAL" },
  { access: "SEQUENTIAL", keys: 2 },
  { access: "SEQUENTIAL", keys: 1, varying: true },
  { access: "RANDOM", keys: 1, optional: true },
  { splitPrimary: true, keys: 2 },
  { lockMode: "LOCK MODE AUTOMATIC" },
  { relative: true, optional: true },
  { relative: true, access: "SEQUENTIAL", varying: true },
  { relative: true, access: "RANDOM", varying: true },
];

describe.each(KINDS.map((kind) => [JSON.stringify(kind), kind]))("a file %s", (_, kind) => {
  seededTest("gives the statuses and records that GnuCOBOL's own does", 2, async (random) => {
    const { input, output } = await script(random, kind, 3000);
    const ours = (await onOurs(kind, input)).map((outcome) => outcome.replace(/^02 /, "00 "));
    const at = output.findIndex((outcome, i) => outcome !== ours[i]);
    const upTo = (outcomes) =>
      input.map((verb, i) => `${verb} => ${outcomes[i]}`).slice(Math.max(0, at - 12), at + 1);
    expect(upTo(ours)).toEqual(upTo(output));
    expect(new Set(output.map((outcome) => outcome.slice(0, 2))).size).toBeGreaterThan(6);
  });
});

const [A, B, C] = ["aaaaxx   p.p.one", "aabbxx111p.q.two", "ccccyy   q.q.six"];
const filled = [
  line("OPEN OUTPUT"),
  ...[A, B, C].map((each) => line("WRITE", each)),
  line("CLOSE"),
];
const slots = [
  line("OPEN OUTPUT"),
  ...[1, 2, 3, 5].map((number) => line("WRITE", `slot ${number}`, { number, length: 20 })),
  line("CLOSE"),
  line("OPEN I-O"),
];
const [input, update] = ["INPUT", "I-O"].map((mode) => [...filled, line(`OPEN ${mode}`)]);
const [SEQUENTIAL, RELATIVE] = [{ access: "SEQUENTIAL" }, { relative: true }];
const slot = (verb, number) => line(verb, "", { number });

/** The manual's words for each, the file, the verbs, and the last outcome in GnuCOBOL and here. */
const DEPARTURES = [
  [
    "Sequential REWRITE in a file with a unique alternate key",
    SEQUENTIAL,
    [...update, line("NEXT"), line("REWRITE", A)],
    "22",
    "00",
  ],
  [
    "Relative WRITE after OPEN EXTEND, when the last record was deleted",
    { relative: true, access: "SEQUENTIAL", varying: true },
    [
      ...slots,
      ...Array(4).fill(line("NEXT")),
      slot("DELETE", 4),
      line("CLOSE"),
      line("OPEN EXTEND"),
      line("WRITE"),
    ],
    "00#0005",
    "00#0004",
  ],
  [
    "READ of a record whose alternate key the next record shares",
    {},
    [...input, line("READ K1", A)],
    `00 ${A}`,
    `02 ${A}`,
  ],
  [
    "READ NEXT after a READ that found nothing",
    {},
    [...input, line("READ K0", "none"), line("NEXT")],
    `00 ${A}`,
    "46",
  ],
  [
    "READ PREVIOUS after a START that found nothing",
    {},
    [...input, line("START EQ K0", "none"), line("PREVIOUS")],
    `00 ${A}`,
    "46",
  ],
  [
    "START <= with part of a key",
    {},
    [...input, line("START LE P0", "aa"), line("NEXT")],
    `00 ${A}`,
    `00 ${B}`,
  ],
  [
    "READ NEXT after an OPEN and the WRITE of a lowest key",
    {},
    [...update, line("WRITE", "0000"), line("NEXT")],
    `00 ${A}`,
    "00 0000",
  ],
  [
    "Sequential REWRITE that changes the RECORD KEY",
    { access: "SEQUENTIAL", keys: 2 },
    [...update, line("NEXT"), line("REWRITE", "bbbb")],
    "00",
    "21",
  ],
  [
    "Sequential WRITE that repeats a unique alternate key",
    SEQUENTIAL,
    [...filled.slice(0, -1), line("WRITE", "ddddzz111")],
    "21",
    "22",
  ],
  [
    "WRITE after OPEN EXTEND, below the highest key",
    SEQUENTIAL,
    [...filled, line("OPEN EXTEND"), line("WRITE", "bbbbzz   r.r")],
    "00",
    "21",
  ],
  [
    "WRITE with DEPENDING ON above the greatest length",
    { varying: true, optional: true },
    [line("OPEN OUTPUT"), line("WRITE", A, { length: 25 })],
    "00",
    "44",
  ],
  [
    "First READ by key of an absent OPTIONAL file",
    { varying: true, optional: true },
    [line("OPEN INPUT"), line("READ K0", A)],
    "10",
    "23",
  ],
  [
    "Relative REWRITE or DELETE of an empty slot",
    RELATIVE,
    [...slots, slot("REWRITE", 4)],
    "00",
    "23",
  ],
  ["Relative REWRITE or DELETE of number 0", RELATIVE, [...slots, slot("DELETE", 0)], "24", "23"],
  [
    "Relative READ NEXT after a change to another record",
    RELATIVE,
    [...slots, line("NEXT"), slot("REWRITE", 3), line("NEXT")],
    "00#0005 slot 5",
    "00#0002 slot 2",
  ],
  [
    "Relative READ PREVIOUS, twice",
    RELATIVE,
    [...slots, slot("READ NUM", 3), line("PREVIOUS"), line("PREVIOUS")],
    "10",
    "00#0001 slot 1",
  ],
  [
    "Relative REWRITE with another length",
    { relative: true, access: "RANDOM", varying: true },
    [...slots, line("REWRITE", "x".repeat(24), { number: 1, length: 15 }), slot("READ NUM", 1)],
    `00 ${"x".repeat(20)}`,
    `00 ${"x".repeat(15)}`,
  ],
];

test.each(DEPARTURES)("the standard is followed: %s", async (words, kind, verbs, theirs, ours) => {
  const { output } = await run(undefined, driver(kind), verbs);
  expect([output.at(-1), (await onOurs(kind, verbs)).at(-1)]).toEqual([theirs, ours]);
  expect(Deno.readTextFileSync(`${ROOT}docs/cobol.md`).replaceAll("`", "")).toContain(`| ${words}`);
});
