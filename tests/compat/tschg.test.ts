import { beforeAll, expect, test } from "vitest";
import { moduleLine, OTHER_PS, PN, PS, TIER, tschg, tscls } from "./screens.ts";
import { startDesk } from "./support.ts";

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

const VERIFY = "VERIFY INPUT DATA; IF CORRECT RETRANSMIT, AND NOTIFY CTF";

/** Sends items that must be accepted, and returns the record that they change. */
async function change(variant, list) {
  const { screen, tin, psTin } = tschg(variant);
  expect((await desk.send(screen)).texts[0]).toMatch(/^REQUEST COMPLETED/);
  return (await desk.account(list === "partnerships" ? psTin : tin))[list][0];
}

const SAME = (text) => [text, text];
const DATE = ["20200615", "2020-06-15"];
const ITEMS = {
  partnerships: {
    "07": ["specialMessage", ...SAME("CALL; THEN WRITE")],
    "08": ["adjustmentAmount", "999999999999-", -999999999999],
    "09": ["tefra", "T", true, false],
    "10": ["promoterNumber", ...SAME("1234AB"), null],
    "11": ["dropDate", ...DATE],
    "12": ["purgeDate", ...DATE],
    "13": ["day120Date", ...DATE],
    "14": ["penaltyCode", ...SAME("X")],
    "15": ["dbaName", ...SAME("A & B")],
    "16": ["day60Date", ...DATE],
    "18": ["assessmentAmount", "0042", 42],
    "20": ["tmpName", ...SAME("JON DOE; JR")],
    "23": ["tmpSecondName", ...SAME("C/O ANN")],
    "24": ["tmpStreet", ...SAME("1 MAIN ST")],
    "25": ["tmpCityStateZip", ...SAME("ENGLAND   .")],
    "28": ["docketNumber", ...SAME("123-45S")],
    "30": ["ctf", ...SAME("B"), null],
    "31": ["secondName", ...SAME("SECOND")],
    "32": ["street", ...SAME("2 SIDE ST")],
    "33": ["cityStateZip", ...SAME("TOWN  MD  20001")],
  },
  partners: {
    "01": ["k1Name", ...SAME("DOE;JON")],
    "02": ["k1Street", ...SAME("LONDON")],
    "03": ["k1CityStateZip", ...SAME("ENGLAND  .")],
    "04": ["k1AdditionalAddress", ...SAME("1111B BIRD AVE")],
    "07": ["specialMessage", ...SAME("NOTE")],
    "09": ["tefra", "T", true, false],
    "11": ["dropDate", ...DATE],
    "12": ["purgeDate", ...DATE],
    "26": ["bankruptcyDate", ...DATE],
    "29": ["bankruptcy", "B", true, false],
    "30": ["ctf", ...SAME("O"), null],
    "35": ["tier", "X", true, false],
  },
  linkages: {
    "06": ["lossPercentage", ...SAME(".451")],
    "21": ["settlementDate", ...DATE],
    "22": ["reportPackage", ...SAME("A")],
  },
};

// `deleted` is what D leaves, or null for an item that has no D.
test.each(
  Object.entries(ITEMS).flatMap(([list, items]) =>
    Object.entries(items).map(([number, row]) => [number, list, row])
  ),
)(
  "item %s sets its field in the %s and no other, and D deletes it",
  async (number, list, [field, typed, stored, deleted]) => {
    const own = list === "partnerships";
    const base = {
      ...TIER,
      type: own ? "P" : "I",
      partnership: { tefra: !own },
      partner: { tefra: false },
    };
    await desk.arrange(tschg(base));
    const before = (await desk.account(own ? PS.tin : TIER.tin))[list][0];
    expect(await change({ ...base, items: `${number}-${typed},` }, list)).toEqual({
      ...before,
      [field]: stored,
    });
    if (deleted === null) return;
    expect(await change({ ...base, items: `${number}-D,` }, list)).toEqual({
      ...before,
      [field]: deleted,
    });
  },
);

test("NC, EXTEND, 22-Y with 27, and 34 have their effects", async () => {
  await desk.arrange(
    tschg({
      partnership: { adjustmentAmount: 5, dropDate: "2020-02-29" },
      linkage: { oneYearDate: "20210101", closingCode: "S" },
    }),
  );
  const partnership = await change({ type: "P", items: "08-NC,11-EXTEND," }, "partnerships");
  expect(partnership).toMatchObject({ adjustmentNoChange: true, dropDate: "2021-02-28" });
  expect(partnership).not.toHaveProperty("adjustmentAmount");
  expect(await change({ items: "27-20200601,22-Y,34-J," }, "linkages")).toMatchObject({
    reportPackage: "Y",
    packageReceivedDate: "2020-06-01",
    closingCode: "J",
  });
});

test("item 05 takes a linkage through all of its states", async () => {
  await desk.arrange(tschg());
  const steps = [
    ["20211231S", { oneYearDate: "20211231", closingCode: "S" }],
    ["20211130P", { oneYearDate: "20211130", closingCode: "S", penalty: true }],
    ["11111111$175-T.5", {
      oneYearDate: "11111111",
      closingCode: "S",
      penalty: true,
      closed: true,
      assessmentAmount: -175,
      assessmentTime: "0.5",
    }],
    ["11111111$CNCT9.9", {
      oneYearDate: "11111111",
      closingCode: "S",
      penalty: true,
      closed: true,
      assessmentCode: "CNC",
      assessmentTime: "9.9",
    }],
    ["55555555J", {
      oneYearDate: "55555555",
      closingCode: "J",
      penalty: true,
      closed: true,
      assessmentCode: "CNC",
      assessmentTime: "9.9",
    }],
    ["20220101C", {
      oneYearDate: "20220101",
      closingCode: "C",
      assessmentCode: "CNC",
      assessmentTime: "9.9",
    }],
    ["T", { assessmentCode: "CNC", assessmentTime: "9.9" }],
    ["11111111$TIERT222.2", {
      oneYearDate: "11111111",
      closed: true,
      assessmentCode: "TIER",
      assessmentTime: "222.2",
    }],
    ["D", {}],
  ];
  for (const [value, expected] of steps) {
    expect(await change({ keyTin: "S", items: `05-${value},` }, "linkages"), value).toEqual({
      partner: PN,
      partnership: PS,
      keyCase: PS,
      loadedOn: expect.any(String),
      deleted: false,
      closed: false,
      penalty: false,
      ...expected.oneYearDate && { oneYearKeyCase: PS },
      ...expected,
    });
  }
});

test("an item may break at any column, and its star follows it there", async () => {
  await desk.arrange(tschg());
  for (let length = 58; length <= 70; length++) {
    const start = `29-B,30-B,07-${"X".repeat(length - 4)},`;
    const { lines, texts } = await desk.send(tschg({ items: `${start}02-A ST,06-1.5,` }).screen);
    expect([texts, lines[2].padEnd(80) + lines[3]]).toEqual([
      ["ITEM NO. 06 HAS INVALID ENTRY"],
      `${start}02-A ST,06*1.5,`.padEnd(80),
    ]);
    expect((await change({ items: `${start}02-A B C ${length},` }, "partners")).k1Street).toBe(
      `A B C ${length}`,
    );
  }
});

test("a starred item is corrected in place, or entered again at the end", async () => {
  await desk.arrange(tschg());
  const { lines } = await desk.send(tschg({ items: "07-NOTE,06-1.5," }).screen);
  expect(lines[2]).toBe("07-NOTE,06*1.5,");
  expect((await desk.send(lines.with(2, "07-NOTE,06-0.5,"))).lines[12]).toBe(
    "REQUEST COMPLETED/UPDATES 0001",
  );
  expect((await desk.send(lines.with(2, `${lines[2]}06-.15,`))).lines[12]).toBe(
    "REQUEST COMPLETED/UPDATES 0002",
  );
  expect((await desk.account(PN.tin)).linkages[0].lossPercentage).toBe(".15");
  expect((await desk.send(["TSCHGZ"])).lines[12]).toBe("UPDATE-COUNTER INITIALIZED/UPDATES 0000");
  expect((await desk.must("GET /v1/compat/terminals/desk")).counters).toEqual({
    tschg: 0,
    am424: 0,
  });
});

test("of 20 investors one is marked, then dropped, and the rest are changed together", async () => {
  const investors = Array.from({ length: 20 }, (_, i) => ({ ...PN, tin: `123-45-67${10 + i}` }));
  const linkages = investors.toSpliced(10, 1).map((partner) => ({ partner, partnership: PS }));
  await desk.arrange({ scenario: { partnerships: [PS], partners: investors, linkages } });
  const before = desk.state();
  const screen = [
    ...tschg({ type: "M", items: "27-20200601," }).screen.slice(0, 3),
    ...investors.map((each) => moduleLine(each)),
  ];

  const { lines } = await desk.send(screen);
  expect(lines).toEqual([
    ...screen.with(2, "27*20200601,").with(13, moduleLine(investors[10], "**")),
    "PARTNER NOT LINKED TO PARTNERSHIP",
  ]);
  expect(desk.state()).toEqual(before);
  const done = await desk.send(lines.with(2, screen[2]).with(13, moduleLine(investors[10], "DR")));
  expect(done.lines).toEqual([
    ...screen.with(13, moduleLine(investors[10], "BY")),
    "REQUEST COMPLETED/UPDATES 0001",
  ]);
  expect((await desk.account(PS.tin)).linkages.map(({ reportPackage }) => reportPackage)).toEqual(
    Array(19).fill("Y"),
  );

  const tooMany = await desk.send([...screen, moduleLine(PN)]);
  expect([tooMany.ok, tooMany.lines]).toEqual([false, [
    ...screen,
    `INPUT ENDS ON LINE 23. SEND ON ANOTHER SCREEN: ${moduleLine(PN)}`,
  ]]);
});

test("a near date is stored only when the same terminal sends the same screen next", async () => {
  const [near, other] = ["20200701S", "20200702S"].map((value) =>
    tschg({ keyTin: "S", items: `05-${value},` })
  );
  await desk.arrange(near);
  await desk.must("PUT /v1/compat/terminals/next", { date: "2020-06-15" });
  expect((await desk.send(near.screen)).lines.slice(0, 13)).toEqual([
    ...near.screen,
    ...Array(9).fill(""),
    VERIFY,
  ]);
  expect((await desk.send(near.screen, "next")).texts).toEqual([VERIFY]);
  expect((await desk.send(other.screen)).texts).toEqual([VERIFY]);
  const { lines, texts } = await desk.send(near.screen);
  expect([texts, (await desk.account(PN.tin)).linkages[0].oneYearDate]).toEqual([
    [VERIFY],
    undefined,
  ]);
  expect((await desk.send(lines)).texts).toEqual(["REQUEST COMPLETED/UPDATES 0001"]);
  expect((await desk.account(PN.tin)).linkages[0].oneYearDate).toBe("20200701");
  expect((await desk.send(near.screen)).texts).toEqual([VERIFY]);

  const send = async (more) =>
    (await desk.api("POST /v1/compat/tschg", { ...other.json[1], ...more })).status;
  expect([await send(), await send(), await send({ verified: true })]).toEqual([422, 200, 200]);
});

test("warnings stand on lines 14 and 15, and go with the next reply", async () => {
  const both = tschg({
    ...TIER,
    keyTin: "S",
    items: "05-20211231S,",
    otherLinkage: {},
    partner: { tier: true },
  });
  await desk.arrange(both);
  const long = "WARNING: PN REC HAS > 1 KEY CASE LINKS. ENSURE TAX IS PROPERLY SPLIT BETWEEN KEY";
  expect((await desk.send(both.screen)).lines.slice(12, 15)).toEqual([
    "REQUEST COMPLETED/UPDATES 0001",
    long,
    "CASES",
  ]);
  const { lines } = await desk.send(both.screen);
  expect(lines.slice(13, 15)).toEqual([
    long,
    "CASES  WARNING: PS RECORD HAS TIERING - TRANSACTION COMPLETED",
  ]);
  expect((await desk.send(lines.with(2, "07-NOTE,"))).lines.slice(13, 15)).toEqual(["", ""]);

  const multiple = await desk.send(tschg({ ...TIER, type: "M", items: "05-20211231S," }).screen);
  expect(multiple.lines[13]).toBe(long);
  expect((await desk.send(multiple.lines.with(2, "07-NOTE,"))).ok).toBe(true);
});

test("JSON names the field at fault", async () => {
  await desk.arrange(tschg());
  const fieldOf = async (request) =>
    (await desk.api("POST /v1/compat/tschg", { partnership: PS, ...request })).body.field;
  expect(await fieldOf({ type: "I", partner: { ...PN, mft: "3" } })).toBe("partner.mft");
  expect(await fieldOf({ type: "I", partner: PN, items: { "07": "a", "06": "2.0" } })).toBe(
    "items.06",
  );
  expect(await fieldOf({ type: "M", investors: [PN, OTHER_PS], items: { "07": "a" } })).toBe(
    "investors.1.tin",
  );
  const comma = await desk.api("POST /v1/compat/tschg", {
    type: "P",
    partnership: PS,
    items: { 15: "A,20-B" },
  });
  expect([comma.body.code, comma.body.detail]).toEqual([
    "invalid-body",
    expect.stringContaining("cannot hold a comma"),
  ]);
});

test.each([
  ["I", "D"],
  ["I", "T"],
  ["I", "20211231S"],
  ["M", "T"],
  ["M", "20211231S"],
])(
  "type %s with 05-%s takes a TSCLS back, and the next one is a new closing",
  async (type, value) => {
    const close = tschg({ keyTin: "S", items: "05-11111111$5T.1,", aims: { pcsControlled: true } });
    const stateAfter = async (...screens) => {
      for (const { screen } of screens) expect((await desk.send(screen)).ok).toBe(true);
      const { partners: [{ closed }], aims: [{ picfCode }], gendata } = await desk.account(PN.tin);
      return [closed, picfCode, gendata.length];
    };
    await desk.arrange(close);
    expect(await stateAfter(close, tscls())).toEqual([true, "2", 1]);
    expect(await stateAfter(tscls(), close, tschg(), tscls())).toEqual([true, "2", 1]);
    const reopen = tschg({ type, keyTin: type === "I" ? "S" : undefined, items: `05-${value},` });
    expect(await stateAfter(reopen)).toEqual([false, "1", 1]);
    expect(await stateAfter(close, tscls())).toEqual([true, "2", 2]);
  },
);

test("5s need the 1s to have come with an assessment", async () => {
  await desk.arrange(tschg());
  const send = async (value) =>
    (await desk.send(tschg({ keyTin: "S", items: `05-${value},` }).screen)).texts[0];
  await send("11111111");
  expect(await send("55555555J")).toBe("MUST ENTER CLOSING INFORMATION BEFORE ENTERING 5'S");
  await send("11111111$NCT.1");
  expect(await send("55555555J")).toBe("REQUEST COMPLETED/UPDATES 0003");
});
