/** A terminal's sitting, downloaded, replays to the same replies and the same state. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { am424, PN, tschg } from "./screens.ts";
import { startDesk, TODAY } from "./support.ts";

const download = async (api, query = "") => {
  const { status, text } = await api(`GET /v1/compat/terminals/desk/transcript${query}`);
  expect(status, text).toBe(200);
  return text;
};

async function expectSame(desk, transcript, replies, { state = true } = {}) {
  const replay = await desk.must("POST /v1/compat/replay?state=true", transcript);
  expect(replay.differences, transcript).toEqual([]);
  expect(replay.replies.map(({ screen, messages }) => [screen, messages]), transcript)
    .toEqual(replies.map(({ lines, messages }) => [lines, messages]));
  if (state) expect(replay.state, transcript).toEqual(await desk.must("GET /v1/compat/scenario"));
}

const ADAMS = ["TSCHG 00-1000001   06 201612   I S", "000-10-0001  30 201612"];
const NEAR = [...ADAMS, "05-20200701S,"];

test("random sittings replay to the same replies and state", async () => {
  const desk = await startDesk();
  const { examples } = await desk.must("GET /v1/compat/examples");
  const screens = fc.constantFrom(
    ...examples.map(({ screen }) => screen),
    NEAR,
    [...ADAMS, "05-D,"],
    [...ADAMS, '07-A "B" #C=D\\ <E>,02- 1 ST,'],
    ["TSCLS 000-10-0001 30201612", "", "", "", "MORE"],
    ["AM424D        30", "000-10-0001  ADAM 201712", "R                 201612"],
    ["AM424 60 205 87700 1000 30 08", "000-10-0003  CHEN 201812 272"],
    ["AM424Z"],
    [],
  );
  const typo = fc.option(fc.tuple(fc.nat(3), fc.nat(40), fc.string({ maxLength: 3 })), { freq: 2 });
  const dates = fc.constantFrom(TODAY, "2020-06-16", "2020-07-20", "2024-01-01");
  const request = (line, body = fc.constant(undefined)) =>
    fc.record({ line: fc.constant(line), body });
  const actions = fc.oneof(
    { weight: 12, arbitrary: fc.record({ screen: screens, typo }) },
    { weight: 3, arbitrary: fc.constant({ screen: NEAR }) },
    { weight: 2, arbitrary: fc.constant({ sendsBack: true }) },
    { weight: 3, arbitrary: fc.record({ screen: screens, terminal: fc.constant("Other") }) },
    request("PATCH /v1/compat/terminals/desk", fc.record({ date: fc.option(dates) })),
    request("POST /v1/compat/end-of-day", fc.record({ date: dates }, { requiredKeys: [] })),
    request("POST /v1/compat/demo"),
    request("POST /v1/compat/made-up-tables"),
    request("DELETE /v1/compat/tables/activity-mfts"),
    request("DELETE /v1/compat/terminals/Other"),
    request("POST /v1/compat/am424", fc.constant({ terminal: "desk", definer: "Z" })),
  );

  await fc.assert(
    fc.asyncProperty(
      fc.array(actions, { minLength: 5, maxLength: 30, size: "max" }),
      async (all) => {
        await desk.api("POST /v1/compat/reset");
        await desk.must("POST /v1/compat/demo");
        await desk.must("PUT /v1/compat/terminals/desk", { campus: "OSC", date: TODAY });
        const replies = [];
        for (const { line, body, screen = replies.at(-1)?.lines ?? [], typo, terminal } of all) {
          if (line) {
            expect((await desk.api(line, body)).status).toBeLessThan(300);
            continue;
          }
          const [row, at, text] = typo ?? [];
          const sent = screen.map((each, i) =>
            i === row ? each.slice(0, at) + text + each.slice(at + 1) : each
          );
          const reply = await desk.send(sent, terminal);
          if (!terminal) replies.push(reply);
        }
        await expectSame(desk, await download(desk.api), replies);
      },
    ),
    { numRuns: depth(8, 30) },
  );
});

test("a sitting outlasts a restart, which a screen that waits to be verified does not", async () => {
  const disk = new MemoryDisk();
  let desk = await startDesk(disk);
  await desk.must("POST /v1/compat/demo");
  await desk.must("PUT /v1/compat/terminals/desk", { date: TODAY });
  const replies = [await desk.send(NEAR)];
  await desk.store.close();
  desk = await startDesk(disk);
  replies.push(await desk.send(NEAR), await desk.send(NEAR));
  expect(replies.map(({ ok }) => ok)).toEqual([false, false, true]);
  await expectSame(desk, await download(desk.api), replies);

  // The confirmation would be refused without the screen before it.
  const last = await download(desk.api, "?last=1");
  expect(last).toContain("earlier screens");
  await expectSame(desk, last, replies.slice(1));
  await desk.api("DELETE /v1/compat/terminals/desk");
  await expectSame(desk, await download(desk.api), []);
});

test("every character of a screen comes through a record's line", async () => {
  const desk = await startDesk();
  await desk.arrange(tschg());
  const signs = " !\"#$%&'()*+-./:;<=>?@[\\]^_`{|}~ ???>>>~~~";
  const replies = [await desk.send(tschg().screen)];
  expect((await desk.send(tschg({ items: `07-${signs},` }).screen, "other")).ok).toBe(true);
  await expectSame(desk, await download(desk.api), replies);
});

test("a writer gets its own screens, and a reader none", async () => {
  const desk = await startDesk();
  await desk.arrange(tschg());
  const clerk = desk.as(await desk.addUser("clerk", "writer"));
  const send = (items) =>
    clerk("POST /v1/compat/terminals/desk/screen", tschg({ items }).screen.join("\n"));
  await send("07-FIRST,");
  await desk.send(tschg({ items: "06-.5,07-OF THE ADMIN," }).screen);
  await send("07-SECOND,");
  const own = await download(clerk);
  expect(own.match(/\|0[67]-.*/g)).toEqual(["|07-FIRST,", "|07-SECOND,"]);
  expect((await desk.must("POST /v1/compat/replay", own)).ok).toBe(true);
  expect((await download(desk.api)).match(/^screen desk$/gm)).toHaveLength(3);
  for (const user of [["a", "reader"], ["b", "admin", ["pcs.*"]]]) {
    const api = desk.as(await desk.addUser(...user));
    expect((await api("GET /v1/compat/terminals/desk/transcript")).status).toBe(403);
  }
});

test("of a large state, only the screens' taxpayers are given", async () => {
  const desk = await startDesk();
  const others = Array.from({ length: 5001 }, (_, i) => ({ ...PN, tin: `999-45-${1000 + i}` }));
  await desk.arrange({ scenario: { masterFile: [...others, { ...PN, tin: `${PN.tin}*` }] } });
  const replies = [await desk.send(am424().screen)];
  expect(replies[0].texts[0]).toContain("OPPOSITE VALIDITY");
  await desk.must("POST /v1/compat/scenario", { masterFile: [PN], aims: [others[0]] });
  replies.push(await desk.send(am424().screen));
  const transcript = await download(desk.api);
  expect(transcript).not.toContain("999-45");
  await expectSame(desk, transcript, replies, { state: false });
});
