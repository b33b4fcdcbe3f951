/** A reply says why, and where. */
import { beforeAll, expect, test } from "vitest";
import { am424, FIELD, moduleLine, OTHER_PS, PLAN, PN, PS, tschg, tscls } from "./screens.ts";
import { JSON_TYPE, startDesk } from "./support.ts";

const SCREEN = "POST /v1/compat/terminals/desk/screen";

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

const spaced = ({ screen: [top, entry], ...state }) => ({ ...state, screen: [top, "", entry] });

test.each([
  [tschg({ psMft: "01" }), "partnership.mft", 1, "01", "2.2.3.2"],
  [tschg({ type: "X" }), "type", 1, "X", "2.2.3.2"],
  [tschg({ keyTin: PS.tin, keyMft: "06", keyPeriod: "201613" }), "keyCase.taxPeriod", 1, "201613"],
  [tschg({ partner: null }), "partner.tin", 2, PN.tin],
  [tschg({ items: "06*9,07-A,06-1.5," }), "items.06", 3, "06-1.5"],
  [tschg({ items: `${"07-A,".padEnd(80)}29-B,30-X,` }), "items.30", 4, "30-X"],
  [tschg({ keyTin: "S", items: "05*1,05-20200701S," }), "items.05", 3, "05-20200701S"],
  [tschg({ type: "M", mft: "99" }), "investors.0.mft", 4, "99"],
  [tschg({ type: "M", mark: "**" }), "investors.0", 4, "**"],
  [tscls({ taxPeriod: "201613" }), "partner.taxPeriod", 1, "201613", "2.2.7.2"],
  [tscls({ definer: "E", terminal: {} }), "terminal", 1, "TSCLSE"],
  [am424({ status: "99" }), "status", 1, "99", "2.8.2.4"],
  [am424({ ...PLAN, pushCode: "072" }), "pushCode", 1, "072"],
  [spaced(am424({ activityCode: "231" })), "entries.0.activityCode", 3, "231"],
  [am424({ aims: {} }), "entries.0.taxPeriod", 2, "201612", "Exhibit 2.8.2-8"],
  [am424({ definer: "A", mft: "99" }), "mft", 2, "99", "2.8.2.5"],
  [am424({ definer: "D", disposalCode: "99" }), "entries.0.disposalCode", 2, "99", "2.8.2.6"],
].map((row) => [row[0], row[1], row[2], row[3], row[4]]))(
  "a message points at what was typed: %#",
  async (variant, field, line, typed, section) => {
    await desk.arrange(variant);
    const { messages: [message], hints } = await desk.send(variant.screen);
    const [first, last] = message.columns;
    expect([message.field, message.line, variant.screen[line - 1].slice(first - 1, last).trim()])
      .toEqual([field, line, typed]);
    expect(hints).toBeUndefined();
    const listed = await desk.must(`GET /v1/compat/messages/${message.id}`);
    expect([listed.when, listed.section]).toEqual([message.rule, message.section]);
    if (section) expect(message.section).toBe(`IRM ${section}`);
  },
);

test("a message that does not exist is a 404", async () => {
  expect((await desk.api("GET /v1/compat/messages/toString")).body.code).toBe("message-not-found");
});

const SOUND = [
  am424(),
  am424({ source: "30", claimAmount: "C955", projectCode: "0123", statuteDay: "BB", tdc: "198" }),
  am424({ ...PLAN, planType: "2" }),
  am424({ definer: "A", pushCode: "049" }),
  am424({ definer: "D" }),
  am424({ ...PLAN, definer: "D" }),
  am424({ definer: "M", disposalCode: "23" }),
  tschg({ type: "M" }),
  tschg({ keyTin: "S" }),
  tschg({ keyTin: OTHER_PS.tin, keyMft: "06", keyPeriod: "201612" }),
  tscls(),
  tscls({ definer: "E" }),
];

test.each(SOUND)("any line that has slipped comes back aligned: %#", async (variant) => {
  const { screen } = variant;
  await desk.arrange(variant);
  const slips = [
    (text) => ` ${text}`,
    (text) => text.replace(/(?<=\S) /, "   "),
    (text) => text.replace(/(?<=\S) /g, "  ").slice(0, 80),
    (text) => text.replace(/(?<=\S) {2,3}(?=\S)/, " "),
  ];
  for (const [i, text] of screen.entries()) {
    for (const slipped of slips.map((slip) => slip(text))) {
      if (slipped.trimEnd() === text || slipped.length === 80) continue;
      const { ok, hints } = await desk.send(screen.with(i, slipped));
      expect([ok, hints], slipped).toEqual([false, [{ line: i + 1, aligned: text }]]);
    }
  }
});

test("hints come for every line, and not for one whose fields are wrong", async () => {
  await desk.arrange(am424());
  const hintsOf = async (...screen) => (await desk.send(screen)).hints;
  const [top, entry] = am424().screen;
  expect(await hintsOf(` ${top}`, "123-45-6789 SMIT 201612 272", "R 201512 272")).toEqual([
    { line: 1, aligned: top },
    { line: 2, aligned: entry },
    { line: 3, aligned: "R                 201512 272" },
  ]);
  expect(await hintsOf("TSCLS 123-45-6789 30 201612")).toEqual([
    { line: 1, aligned: tscls().screen[0] },
  ]);
  for (const wrong of ["123-45-678 SMIT 201612 272", "123-45-6789 201612 272", `${entry} WHAT`]) {
    expect(await hintsOf(top, wrong), wrong).toBeUndefined();
  }
});

test("a refusal of a batch names its entry, whichever field is at fault", async () => {
  const other = { ...PN, tin: "123-45-0000" };
  await desk.arrange({
    scenario: {
      partnerships: [PS],
      partners: [PN, { ...other, tefra: false }],
      linkages: [PN, other].map((partner) => ({ partner, partnership: PS })),
      masterFile: [PN, { ...other, tc150Posted: false }],
    },
  });
  const top = tschg({ type: "M", items: "05-20211231S," }).screen.slice(0, 3);
  expect(await desk.send([...top, moduleLine(PN), "", moduleLine(other)]))
    .toMatchObject({ entry: 1, entryLine: 6 });
  const refusalOf = async (command, request) =>
    (await desk.api(`POST /v1/compat/${command}`, { terminal: "desk", ...request })).body;
  const investors = [PN, other];
  expect(
    await refusalOf("tschg", {
      type: "M",
      partnership: PS,
      investors,
      items: { "05": "20211231S" },
    }),
  ).toMatchObject({ field: "items.05", entry: 1, detail: expect.stringContaining("investors.1") });
  const entries = investors.map(({ tin, taxPeriod }) => (
    { tin, taxPeriod, nameControl: "SMIT", activityCode: "272" }
  ));
  expect(await refusalOf("am424", { ...FIELD, mft: "30", entries }))
    .toMatchObject({ field: "pushCode", entry: 1, detail: expect.stringContaining("entries.1") });
});

test.each([
  [undefined, false],
  ["*/*", false],
  ["application/json", true],
  ["Application/JSON, */*", true],
  ["text/plain;q=0.5, application/*", true],
  ["application/json, text/plain, */*", false],
  ["application/json;q=0", false],
])("text with Accept %s gives JSON: %s", async (accept, isJson) => {
  const { body, headers } = await desk.api(SCREEN, "AM424Z", accept && { accept });
  expect([body?.ok, headers.get("screen-verdict")]).toEqual([isJson || undefined, "accepted"]);
});

test("a text reply has its verdict, message and hint in headers", async () => {
  const { headers } = await desk.api(
    SCREEN,
    `${tschg().screen.slice(0, 2).join("\n")}\n 07-"A\\",`,
  );
  expect(["verdict", "message", "hint"].map((name) => headers.get(`screen-${name}`))).toEqual([
    "refused",
    "tschg.invalid-item-number",
    '"07-\\"A\\\\\\",";line=3',
  ]);
});

test("blanks beyond column 80 and line 24 are ignored, and nothing else is", async () => {
  const lines = Array(30).fill(" ".repeat(132)).with(0, "AM424Z".padEnd(132));
  expect((await desk.api(SCREEN, lines.join("\r\n"))).headers.get("screen-verdict")).toBe(
    "accepted",
  );
  expect((await desk.api(SCREEN, { screen: lines }, JSON_TYPE)).body.ok).toBe(true);
  for (
    const [sent, detail] of [
      [lines.with(27, " X").join("\n"), "goes on to line 28"],
      [`${"AM424Z".padEnd(90)}X  `, "column 91"],
      [`AM424Z${" ".repeat(200_000)}X`, "over 16384 bytes"],
    ]
  ) {
    const { status, body } = await desk.api(SCREEN, sent);
    expect([status, body.detail]).toEqual([400, expect.stringContaining(detail)]);
  }
});

test("a screen from the audit trail can be sent again", async () => {
  const variant = tschg({ type: "P" });
  await desk.arrange(variant);
  const { lines } = await desk.send(variant.screen);
  const [{ details }] = (await desk.must("GET /v1/audit?op=screen&reverse=true&limit=1")).entries;
  expect(details.reply).toEqual(lines.slice(0, 13));
  expect((await desk.send(details.screen)).ok).toBe(true);
});
