import fc from "fast-check";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { am424, OTHER_PS, PLAN, PN, PS, tschg, tscls } from "./screens.ts";
import { JSON_TYPE, startDesk } from "./support.ts";

const SCREEN = "POST /v1/compat/terminals/desk/screen";
const fileNames = async ({ must }) => (await must("GET /v1/files")).files.map(({ name }) => name);

test("text may come in any of its usual forms, and goes back as 24 lines of 80", async () => {
  const { api } = await startDesk();
  const expected = ["AM424Z", ...Array(22).fill(""), "REQUEST COMPLETED/UPDATES 0000"].map((text) =>
    `${text.padEnd(80)}\n`
  ).join("");
  const utf16 = new Uint8Array(
    Uint16Array.from("\uFEFFAM424Z\r\n", (each) => each.charCodeAt(0)).buffer,
  );
  for (
    const sent of [
      "am424z",
      "\uFEFFAM424Z\r\n\r\n",
      expected,
      expected.replaceAll("\n", "\r\n"),
      utf16,
    ]
  ) {
    expect((await api(SCREEN, sent)).text).toBe(expected);
  }
});

test.each([
  ["AM424Z\nA\tB", "Line 2, column 2 holds a tab"],
  [`AM424Z\n\n${"X".repeat(81)}`, "Line 3 goes on to column 81"],
  ["X".repeat(100_000), "Line 1 goes on to column"],
  [`${"\n".repeat(24)}X`, "Leave out line 25"],
  ["TSCHG\n\n01-MÜLLER;JAN,", "Line 3, column 5 holds the character U+00DC"],
  ['{"screen": ["AM424Z"]}', "Content-Type: application/json"],
])("what no terminal could send is a 400 that names the place: %#", async (sent, detail) => {
  const { status, body } = await (await startDesk()).api(SCREEN, sent);
  expect([status, body.code, body.detail]).toEqual([
    400,
    "invalid-screen",
    expect.stringContaining(detail),
  ]);
});

test("the files come with the first change, once, for writers too", async () => {
  const desk = await startDesk();
  for (const path of ["messages", "examples", "tables", "terminals/desk", `accounts/${PN.tin}`]) {
    await desk.must(`GET /v1/compat/${path}`);
  }
  expect(await fileNames(desk)).toEqual([]);
  const writer = desk.as(await desk.addUser("clerk", "writer"));
  const replies = await Promise.all(Array.from({ length: 8 }, () => writer(SCREEN, "AM424Z")));
  expect(replies.map(({ text }) => text.includes("REQUEST COMPLETED"))).toEqual(
    Array(8).fill(true),
  );
  expect(await fileNames(desk)).toHaveLength(12);
  expect((await desk.api("POST /v1/files/pcs.partners/records", { fields: {} })).status).toBe(403);
});

test("roles and file patterns hold on every route", async () => {
  const desk = await startDesk();
  const users = [
    desk.as(await desk.addUser("a", "reader")),
    desk.as(await desk.addUser("b", "writer", ["pcs.*", "aims.*"])),
    desk.as(await desk.addUser("c", "admin", ["pcs.*", "demo.*"])),
  ];
  const statuses = async (request, body) =>
    await Promise.all(users.map(async (api) => (await api(request, body)).status));
  for (
    const path of [
      "messages",
      "examples",
      "tables",
      "tables/aims-mfts",
      "terminals/desk",
      `accounts/${PN.tin}`,
    ]
  ) {
    expect(await statuses(`GET /v1/compat/${path}`), path).toEqual([200, 200, 403]);
  }
  expect(await statuses(SCREEN, "AM424Z")).toEqual([403, 200, 403]);
  expect(await statuses("POST /v1/compat/am424", { definer: "Z" })).toEqual([403, 200, 403]);
  for (const path of ["scenario", "end-of-day", "demo"]) {
    expect(await statuses(`POST /v1/compat/${path}`)).toEqual([403, 403, 403]);
  }
  expect(await statuses("PUT /v1/compat/terminals/desk", {})).toEqual([403, 403, 403]);
  expect(await statuses("PUT /v1/compat/tables/aims-mfts", { entries: [] })).toEqual([
    403,
    403,
    403,
  ]);
});

test("terminals, counters and tables survive a power loss", async () => {
  const disk = new MemoryDisk();
  const desk = await startDesk(disk);
  const terminal = { type: "area-office", campus: "OSC", pbcs: ["205", "206"], date: "2020-06-15" };
  const entries = { 272: ["29-30", "51"], 481: ["06"] };
  await desk.arrange({ ...am424(), terminal, tables: { "activity-mfts": entries } });
  await desk.send(am424().screen);
  const { must } = await startDesk(disk.afterPowerLoss(randomFrom(1)));
  expect(await must("GET /v1/compat/terminals/desk")).toEqual({
    id: "desk",
    ...terminal,
    counters: { tschg: 0, am424: 1 },
  });
  expect((await must("GET /v1/compat/tables/activity-mfts")).entries).toEqual(entries);
});

test.each([
  ["PUT /v1/compat/terminals/a%20b", {}, 400, "terminal's id"],
  ["PUT /v1/compat/terminals/desk", { date: "2020-02-30" }, 422, "YYYY-MM-DD"],
  ["GET /v1/compat/accounts/123456789", undefined, 400, "NNN-NN-NNNN"],
  ["GET /v1/compat/tables/toString", undefined, 404, "activity-mfts"],
  ["PUT /v1/compat/tables/activity-mfts", { entries: ["30"] }, 422, "keys of the form 999"],
  ["PUT /v1/compat/tables/activity-mfts", { entries: { 272: ["30-29"] } }, 422, "entries.272.0"],
  [
    "POST /v1/compat/scenario",
    { partners: [PN, { ...PN, taxPeriod: "201613" }] },
    422,
    "partners.1.taxPeriod",
  ],
  ["POST /v1/compat/scenario", { aims: [{ ...PN, knd: "424" }] }, 422, "knd"],
])("%s refuses bad input, and stores nothing: %#", async (request, sent, status, detail) => {
  const desk = await startDesk();
  const reply = await desk.api(request, sent);
  expect([reply.status, reply.body.detail, desk.state()]).toEqual([
    status,
    expect.stringContaining(detail),
    [],
  ]);
});

test("an account shows linkages from either end, and loads again as a scenario", async () => {
  const desk = await startDesk();
  await desk.must("POST /v1/compat/demo");
  const { tin, gendata: _gendata, transactions: _transactions, ...lists } = await desk.account(
    "00-1000002",
  );
  expect(lists.linkages.map(({ partner }) => partner.tin)).toEqual([
    tin,
    "000-10-0003",
    "000-10-0004",
  ]);
  await desk.must("POST /v1/compat/scenario", { reset: true, ...lists });
  expect(await desk.account(tin)).toMatchObject(lists);
  expect((await desk.account("00-1000001")).partnerships).toEqual([]);
});

test("each example does what it says on the demo case, in either order", async () => {
  const desk = await startDesk();
  const { examples } = await desk.must("GET /v1/compat/examples");
  expect(new Set(examples.map(({ screen }) => screen[0].slice(0, 5)))).toEqual(
    new Set(["TSCHG", "TSCLS", "AM424"]),
  );
  for (const order of [examples, examples.toReversed()]) {
    await Promise.all([desk.must("POST /v1/compat/demo"), desk.must("POST /v1/compat/demo")]);
    for (const { title, ok, screen } of order) expect((await desk.send(screen)).ok, title).toBe(ok);
  }
  expect((await desk.must("GET /v1/files/demo.customers/records/2")).fields.BALANCE).toBe("-86.40");
});

test("two terminals that race to open one module get one success", async () => {
  const desk = await startDesk();
  await desk.arrange(am424());
  const replies = await Promise.all(["one", "two"].map((id) => desk.send(am424().screen, id)));
  expect(replies.map(({ ok }) => ok).sort()).toEqual([false, true]);
  expect(await desk.account(PN.tin)).toMatchObject({ aims: [{}], transactions: [{}] });
});

test("random screens never give a 500 or a half-stored entry", async () => {
  const desk = await startDesk();
  const batch = am424();
  batch.screen.push("R                 201512 272", "R                 201412 272");
  batch.scenario.masterFile.push({ ...PN, taxPeriod: "201512" }, { ...PN, taxPeriod: "201412" });
  const seeds = [
    batch,
    am424(PLAN),
    ...["A", "D", "M"].map((definer) =>
      am424({ definer, disposalCode: definer === "M" ? "23" : "" })
    ),
    tscls(),
    tscls({ definer: "E" }),
    tschg({ type: "P", items: "08-5-,11-20210101,25-A  MD  20001,10-1234AB,28-123-45,14-P,18-7," }),
    tschg({ type: "M", items: "05-20211231S," }),
    tschg({
      keyTin: OTHER_PS.tin,
      keyMft: PS.mft,
      keyPeriod: PS.taxPeriod,
      items: "05-11111111$270-T2.1,06-.5,22-Y,27-20200101,01-A;B,",
    }),
  ];
  const typing = fc.oneof(
    fc.string({ maxLength: 4 }),
    fc.constantFrom(..." 0159-*,$.;DRT", "OK", "DR", "**", "AA", "  "),
  );
  const edits = fc.array(
    fc.tuple(
      fc.oneof(fc.nat(3), fc.nat(3), fc.nat(23)),
      fc.oneof(fc.nat(35), fc.nat(79)),
      typing,
      fc.boolean(),
    ),
    { maxLength: 3 },
  );
  const count = (records, file) => records.filter((text) => text.startsWith(`${file} `)).length;

  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...seeds), edits, async (seed, typed) => {
      const screen = Array.from({ length: 24 }, (_, i) => seed.screen[i] ?? "");
      for (const [row, at, text, inserts] of typed) {
        screen[row] = (screen[row].padEnd(at).slice(0, at) + text +
          screen[row].slice(inserts ? at : at + text.length)).slice(0, 80);
      }
      await desk.arrange(seed);
      const before = desk.state();
      const { ok, lines } = await desk.send(screen);
      const after = desk.state();
      const stored = /^AM424/.test(lines[0])
        ? lines.filter((text, i) =>
          text.slice(76) === "  OK" && screen[i].toUpperCase().slice(78) !== "OK"
        ).length
        : 0;
      if (!ok && stored === 0) expect(after).toEqual(before);
      expect(count(after, "aims.transactions")).toBe(stored);
      const records = { " ": stored, A: stored, D: -stored }[lines[0][5] ?? " "] ?? 0;
      expect(count(after, "aims.records")).toBe(count(before, "aims.records") + records);
    }),
    { numRuns: depth(300, 1500) },
  );
});

test("the stored layouts are those that were released", async () => {
  const desk = await startDesk();
  await desk.api(SCREEN, { screen: [] }, JSON_TYPE);
  const { files } = await desk.must("GET /v1/files");
  const layouts = files.map(({ name, definition }) =>
    `      * ${name}: ${definition.recordLength} bytes, key ${
      definition.key.fields.join(" ")
    }\n${definition.copybook}`
  );
  await expect(layouts.join("\n")).toMatchFileSnapshot("layouts.cpy");
});
