import { beforeAll, expect, test } from "vitest";
import { am424, BMF, CAMPUS, EO, EP, FIELD, GE, PLAN, PN, POOL, tscls } from "./screens.ts";
import { line, startDesk, TODAY } from "./support.ts";

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

const marks = ({ lines }, count) =>
  lines.slice(1, count + 1).map((text) => text.padEnd(80).slice(76).trim());
const types = async (tin = PN.tin) =>
  (await desk.account(tin)).transactions.map(({ type }) => type);
async function open(variant) {
  const built = am424(variant);
  await desk.arrange(built);
  expect((await desk.send(built.screen)).texts[0]).toMatch(/^REQUEST COMPLETED/);
  return await desk.account(built.tin);
}

const FAMILIES = {
  "1XXX": {},
  "2XXX": { egc: "2200" },
  "5XXX": CAMPUS,
  "72XX": GE,
  "76XX": EP,
  "77XX": EO,
  "79XX": { ...EO, egc: "7900" },
};
const { mft, tin, planNumber, activityCode } = PLAN;
const MASTER_FILES = { IMF: PN, BMF, EPMF: { mft, tin, planNumber, activityCode } };

test.each(
  Object.keys(FAMILIES).flatMap((family) =>
    Object.keys(MASTER_FILES).map((file) => [family, file])
  ),
)(
  "a %s group opens a module of the %s",
  async (family, masterFile) => {
    const variant = { ...FIELD, ...FAMILIES[family], ...MASTER_FILES[masterFile] };
    const { egc, pbc, mft } = variant;
    expect(await open(variant)).toMatchObject({
      aims: [{ kind: "424", egc, pbc, mft, createdOn: TODAY, nameControl: "SMIT" }],
      transactions: [{ type: "TC424", recordCode: "FA", masterFile, egc, date: TODAY }],
    });
  },
);

test.each([
  {
    returnRequest: "3",
    projectCode: "0123",
    agingReason: "049",
    pushCode: "019",
    statuteDay: "BB",
    trackingCode: "9876",
    informantsClaim: "1",
    lcc: "H",
    xrefTin: "987-65-4321*",
    pod: "456",
    status: "22",
    technicalServices: "700",
    tdc: "198",
  },
  {
    ...EO,
    sbc: "12300",
    mft: "46",
    flowthrough: "1",
    specialDefiner: "0007",
    vcap: "1",
    planNumber: "250",
    caseGrade: "191R",
  },
  {
    ...PLAN,
    sbc: "12300",
    planType: "2",
    pushCode: "049",
    trackingCode: "9876",
    informantsClaim: "1",
    specialDefiner: "0007",
    caseGrade: "13",
  },
  { ...BMF, mft: "06", tefraCode: "S" },
])("every field is stored, from a screen and from JSON alike: %#", async (fields) => {
  const variant = { ...fields, source: "30", claimAmount: "C123456789" };
  const { aims } = await open(variant);
  expect(aims).toMatchObject([{ ...variant, claimAmount: 123456789 }]);
  const { json: [, request], ...built } = am424(variant);
  await desk.arrange(built);
  request.entries[0].claimAmount = 123456789;
  await desk.must("POST /v1/compat/am424", { ...request, terminal: "desk" });
  expect((await desk.account(built.tin)).aims).toEqual(aims);
});

const YEARS = Array.from({ length: 11 }, (_, i) => `${2001 + i}12`);
const BATCH = {
  scenario: { masterFile: YEARS.map((taxPeriod) => ({ ...PN, taxPeriod })) },
  screen: [
    am424().screen[0],
    ...YEARS.map((year, i) =>
      line([1, i ? "R" : PN.tin], [14, i ? "" : "SMIT"], [19, year], [26, "272"])
    ),
  ],
};

test("a batch stores up to its first bad entry, and goes on when that is dropped or corrected", async () => {
  await desk.arrange(BATCH);
  const spoil = (text) => text.replace("272", "231");
  const first = await desk.send(
    BATCH.screen.with(3, spoil(BATCH.screen[3])).with(6, spoil(BATCH.screen[6])),
  );
  expect([first.ok, marks(first, 5)]).toEqual([false, ["OK", "OK", "**", "", ""]]);
  expect(await types()).toEqual(["TC424", "TC424"]);

  const again = await desk.send(first.lines);
  expect([again.texts, marks(again, 4)]).toEqual([first.texts, ["BYOK", "BYOK", "**", ""]]);
  const dropped = await desk.send(again.lines.with(3, again.lines[3].replace("**", "DR")));
  expect(marks(dropped, 7)).toEqual(["BYOK", "BYOK", "DR", "OK", "OK", "**", ""]);
  const done = await desk.send(dropped.lines.with(6, dropped.lines[6].replace("231", "272")));
  expect(marks(done, 11)).toEqual([
    "BYOK",
    "BYOK",
    "DR",
    "BYOK",
    "BYOK",
    ...Array(6).fill("OK"),
  ]);
  expect(done.lines[23]).toBe("REQUEST COMPLETED/UPDATES 0010");
  expect((await desk.account(PN.tin)).aims.map(({ taxPeriod }) => taxPeriod)).toEqual(
    YEARS.toSpliced(2, 1),
  );

  const bypassed = await desk.send(done.lines);
  expect([bypassed.lines[23], marks(bypassed, 11)[10]]).toEqual(["LINES 2 12 BYPASSED", "BYOK"]);
});

test("a fault on line 1 marks the first entry, and stores nothing", async () => {
  await desk.arrange(BATCH);
  for (const top of [am424({ status: "99" }).screen[0], "AM424X"]) {
    const reply = await desk.send(BATCH.screen.with(0, top));
    expect([reply.lines[0], marks(reply, 2), await types()]).toEqual([top, ["**", ""], []]);
  }
});

test("a field that has slipped into a gap is refused", async () => {
  const { screen: [top, entry], ...state } = am424({ pushCode: "040" });
  await desk.arrange(state);
  expect((await desk.send([top.replace(" 040", "040"), entry])).texts).toEqual([
    "PUSH CODE/SPECIAL HANDLING MSG INVALID",
  ]);
  expect((await desk.send([top, entry.replace("201612 ", "2016122")])).texts).toEqual([
    "INVALID TAX PERIOD",
  ]);
  expect((await desk.send([top])).texts).toEqual(["INVALID TIN"]);
});

test("a 422 says which entries were stored, and which field stopped the rest", async () => {
  await desk.arrange(BATCH);
  const entries = [YEARS[0], YEARS[1], YEARS[0], YEARS[2]].map((taxPeriod) => ({
    tin: PN.tin,
    checkDigits: "ab",
    taxPeriod,
    activityCode: "272",
  }));
  const { status, body } = await desk.api("POST /v1/compat/am424", {
    ...FIELD,
    mft: "30",
    entries,
    terminal: "desk",
  });
  expect([status, body]).toMatchObject([422, {
    code: "command-refused",
    stored: [0, 1],
    field: "entries.2.taxPeriod",
  }]);
  expect(body.messages[0].text).toBe("200112 64 205 12300 1200 08 E20200615  424");
  expect((await desk.must("GET /v1/compat/terminals/desk")).counters.am424).toBe(2);
});

test("JSON refuses a field that the modifier's screen lacks", async () => {
  const detailOf = async (request) =>
    (await desk.api("POST /v1/compat/am424", request)).body.detail;
  expect(await detailOf({ definer: "D", mft: "30", source: "64" })).toContain(
    "AM424D for MFT 30 has no such field",
  );
  expect(await detailOf({ mft: "74", entries: [{ disposalCode: "36" }] })).toContain(
    "entries.0.disposalCode",
  );
  expect(await detailOf({ definer: "A", entries: [{}, {}] })).toContain("takes 1");
});

test("source 60 sends no TC 424 but with push code 039, and a later opening replaces it", async () => {
  const report = { ...POOL, egc: "1000", source: "60" };
  expect((await open({ ...report, pushCode: "039" })).transactions).toHaveLength(1);
  expect(await open(report)).toMatchObject({
    aims: [{ informationReport: false }],
    transactions: [],
  });
  expect(await desk.must("POST /v1/compat/end-of-day")).toMatchObject({
    madeFull: 0,
    expiredReports: 0,
  });
  expect((await desk.send(am424().screen)).ok).toBe(true);
  expect(await desk.account(PN.tin)).toMatchObject({
    aims: [{ source: "64", informationReport: true }],
    transactions: [{ type: "TC424" }],
  });

  await open(report);
  expect((await desk.must("POST /v1/compat/end-of-day", { date: "2022-08-15" })).expiredReports)
    .toBe(0);
  expect((await desk.must("POST /v1/compat/end-of-day", { date: "2022-08-16" })).expiredReports)
    .toBe(1);
  expect((await desk.account(PN.tin)).aims).toEqual([]);
});

test("AM424A opens with status 81 and no return, and stars a wrong field", async () => {
  expect(await open({ definer: "A" })).toMatchObject({
    aims: [{ status: "81", returnRequest: "3", appealsCode: "131" }],
    transactions: [{ type: "TC424" }],
  });
  const fields = [[{ tin: "1" }, 13], [{ mft: "99" }, 16], [{ taxPeriod: "201600" }, 23], [{
    nameControl: "-",
  }, 28], [{ appealsCode: "" }, 32]];
  for (const [wrong, column] of fields) {
    const { lines } = await desk.send(am424({ definer: "A", ...wrong }).screen);
    expect([lines[1].indexOf("*") + 1, lines[1].slice(78)]).toEqual([column, "**"]);
  }
  await desk.arrange(am424({ definer: "A" }));
  const { lines } = await desk.send(am424({ definer: "A", taxPeriod: "201600" }).screen);
  expect((await desk.send(lines.with(1, lines[1].replace("201600", "201612")))).ok).toBe(true);
});

test("AM424D sends a delete record on the same day, and a TC 421 later", async () => {
  await open({ pushCode: "020" });
  expect(marks(await desk.send(am424({ definer: "D" }).screen), 1)).toEqual(["OK"]);
  await desk.send(am424({ pushCode: "020" }).screen);
  await desk.must("PUT /v1/compat/terminals/desk", { date: "2020-06-30" });
  expect((await desk.send(am424({ definer: "D", disposalCode: "36" }).screen)).texts).toEqual([
    "REQUEST COMPLETED/UPDATES 0004",
  ]);
  expect(await desk.account(PN.tin)).toMatchObject({
    aims: [],
    transactions: [{ type: "TC424" }, { type: "DELETE", recordCode: "F#" }, { type: "TC424" }, {
      type: "TC421",
      recordCode: "F7",
      disposalCode: "36",
      sequence: 4,
    }],
  });
});

test("a service center has 1,000 same-day deletes", async () => {
  const modules = Array.from({ length: 1001 }, (_, i) => ({ ...PN, tin: `123-45-${1000 + i}` }));
  await desk.arrange({
    terminal: { campus: "OSC" },
    scenario: { aims: modules.map((each) => ({ ...each, kind: "424", createdOn: TODAY })) },
  });
  const screens = Array.from(
    { length: 91 },
    (_, i) => [
      "AM424D        30",
      ...modules.slice(i * 11, i * 11 + 11).map((each) =>
        am424({ definer: "D", ...each }).screen[1]
      ),
    ],
  );
  let reply;
  for (const screen of screens) reply = await desk.send(screen);
  expect([reply.texts, marks(reply, 11).slice(9)]).toEqual([["CANNOT DELETE-RECORD NOT 15 DAYS"], [
    "OK",
    "**",
  ]]);
  await desk.must("PUT /v1/compat/terminals/desk", { campus: "BSC", date: TODAY });
  expect((await desk.send(reply.lines)).texts).toEqual(["REQUEST COMPLETED/UPDATES 1001"]);
});

test("AM424M sends a TC 421 alone, which the counter does not count", async () => {
  expect(await open({ definer: "M", disposalCode: "24" })).toMatchObject({
    aims: [],
    transactions: [{ type: "TC421", disposalCode: "24", masterFile: "IMF" }],
  });
  expect((await desk.must("GET /v1/compat/terminals/desk")).counters.am424).toBe(0);
});

test("a linkage that was loaded in error goes by TSCLSE, AM424D and the end of day", async () => {
  const undo = tscls({ definer: "E" });
  const remove = am424({ definer: "D" }).screen;
  await desk.arrange({
    ...undo,
    scenario: { ...undo.scenario, aims: [{ ...PN, kind: "F1", createdOn: TODAY }] },
  });
  expect((await desk.send(remove)).texts).toEqual(["CANNOT DELETE, PCS CONTROL"]);
  expect([(await desk.send(undo.screen)).ok, (await desk.send(remove)).ok]).toEqual([true, true]);
  expect(await desk.must("POST /v1/compat/end-of-day")).toMatchObject({
    droppedLinkages: 1,
    gendata: [],
    transactions: [{ type: "DELETE" }],
  });
  expect(desk.state().filter((text) => /^(pcs\.(linkages|investors)|aims\.)/.test(text))).toEqual(
    [],
  );
});

test("an opening over an F1 record keeps it under PCS control", async () => {
  expect((await open({ aims: { ...FIELD, kind: "F1" } })).aims).toMatchObject([{
    kind: "424",
    pcsControlled: true,
  }]);
});

test("the end of day pages through any number of records", async () => {
  const modules = Array.from({ length: 1200 }, (_, i) => ({ ...PN, tin: `123-45-${1000 + i}` }));
  const masterFile = modules.map((each, i) => ({ ...each, tc150Posted: i % 3 > 0 }));
  await desk.arrange({
    scenario: { masterFile, aims: modules.map((each) => ({ ...each, kind: "424" })) },
  });
  const { madeFull, transactions, remaining } = await desk.must("POST /v1/compat/end-of-day");
  expect([madeFull, transactions.length, transactions[0].type, remaining]).toEqual([
    800,
    800,
    "TC420",
    0,
  ]);
  expect((await desk.must("POST /v1/compat/end-of-day")).madeFull).toBe(0);
});

test("a record on AIMS without a plan number stands for every plan", async () => {
  const [opening, deletion] = [am424(PLAN), am424({ ...PLAN, definer: "D" })];
  const { masterFile } = opening.scenario;
  const module = { tin: PLAN.tin, mft: "74", taxPeriod: PN.taxPeriod, createdOn: TODAY };
  await desk.arrange({ scenario: { masterFile, aims: [{ ...module, kind: "424" }] } });
  expect((await desk.send(opening.screen)).texts[0]).toMatch(/E20200615 {2}424$/);
  expect((await desk.send(deletion.screen)).ok).toBe(true);
  expect(await desk.account(PLAN.tin)).toMatchObject({
    aims: [],
    transactions: [{ type: "DELETE", planNumber: "001" }],
  });

  await desk.arrange({ scenario: { masterFile, aims: [{ ...module, kind: "F1" }] } });
  expect((await desk.send(opening.screen)).ok).toBe(true);
  expect((await desk.account(PLAN.tin)).aims).toMatchObject([{ kind: "424", planNumber: "001" }]);
});

test("AM424D deletes what AM424A opened, though that has no plan report number", async () => {
  const report = { ...BMF, mft: "46" };
  await open({ ...report, definer: "A" });
  const { screen } = am424({ ...report, definer: "D", planNumber: "101" });
  expect((await desk.send(screen)).ok).toBe(true);
  expect((await desk.account(BMF.tin)).aims).toEqual([]);
});

test("AM424A has MFT 29's own push codes", async () => {
  await open({ definer: "A", mft: "29", pushCode: "022" });
  const { texts } = await desk.send(am424({ definer: "A", mft: "29", pushCode: "040" }).screen);
  expect(texts).toEqual(["PUSH-CD 040 INVALID FOR MFT 29"]);
});

test.each([
  [undefined, "2020-06-30", []],
  ["020", "2020-06-30", []],
  ["039", "2020-06-30", ["TC424", "TC421"]],
  [undefined, TODAY, ["DELETE"]],
])("AM424D reverses a report only if it sent a TC 424: %s, %s", async (pushCode, date, sent) => {
  await open({ ...POOL, egc: "1000", source: "60", pushCode });
  await desk.must("PATCH /v1/compat/terminals/desk", { date });
  expect((await desk.send(am424({ definer: "D" }).screen)).ok).toBe(true);
  expect([(await desk.account(PN.tin)).aims, await types()]).toEqual([[], sent]);
});
