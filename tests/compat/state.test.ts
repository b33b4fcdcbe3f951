/** The state goes in and out whole, on one clock. */
import { expect, test } from "vitest";
import { am424, PN, PS, tscls } from "./screens.ts";
import { startDesk, TODAY } from "./support.ts";

const SCENARIO = "/v1/compat/scenario";
const DESK = "/v1/compat/terminals/desk";

test("a scenario's date is the today of its linkages and AIMS records", async () => {
  const desk = await startDesk();
  await desk.must(`PUT ${DESK}`, { campus: "BSC", date: TODAY });
  await desk.must(`POST ${SCENARIO}`, {
    date: TODAY,
    partnerships: [PS],
    partners: [PN],
    linkages: [{ partner: PN, partnership: PS, deleted: true }],
    aims: [{ ...PN, kind: "F1" }],
  });
  for (const { screen } of [tscls({ definer: "E" }), am424({ definer: "D" })]) {
    expect((await desk.send(screen)).ok).toBe(true);
  }
});

test("PATCH changes what it names, and DELETE forgets one terminal", async () => {
  const desk = await startDesk();
  const settings = { type: "area-office", campus: "OSC", pbcs: ["205"], date: TODAY };
  const counters = { tschg: 2, am424: 3 };
  await desk.must(`POST ${SCENARIO}`, {
    terminals: ["desk", "desk2"].map((id) => ({ id, ...settings })),
    counters: ["desk", "desk2"].map((id) => ({ id, ...counters })),
  });
  expect(await desk.must(`PATCH ${DESK}`, { date: "2021-01-01" }))
    .toEqual({ id: "desk", ...settings, date: "2021-01-01", counters });
  expect(await desk.must(`PATCH ${DESK}`, { date: null, pbcs: null, type: null }))
    .toEqual({ id: "desk", type: "service-center", campus: "OSC", counters });
  expect((await desk.api(`PATCH ${DESK}`, { date: "2021-02-30" })).status).toBe(422);
  expect((await desk.api(`DELETE ${DESK}`)).status).toBe(204);
  expect(await desk.must(`GET ${SCENARIO}`)).toMatchObject({
    terminals: [{ id: "desk2" }],
    counters: [{ id: "desk2" }],
  });
});

test("the whole state comes out, goes back in, and is reset by one call", async () => {
  const desk = await startDesk();
  const empty = await desk.must(`GET ${SCENARIO}`);
  expect(desk.store.files()).toEqual([]);
  await desk.must("POST /v1/compat/demo");
  await desk.must("POST /v1/compat/made-up-tables");
  await desk.must(`PUT ${DESK}`, { campus: "OSC", pbcs: ["295"] });
  const { examples } = await desk.must("GET /v1/compat/examples");
  for (const { title, ok, screen } of examples) {
    expect((await desk.send(screen)).ok, title).toBe(ok);
  }
  await desk.send(["AM424D        30", "000-10-0001  ADAM 201712"]);
  const before = desk.state();
  expect(new Set(before.map((text) => text.split(" ")[0])).size, "every file has records").toBe(12);
  const scenario = await desk.must(`GET ${SCENARIO}`);

  expect((await desk.api("POST /v1/compat/reset")).status).toBe(204);
  expect([desk.state(), await desk.must(`GET ${SCENARIO}`)]).toEqual([[], empty]);
  await desk.arrange({ ...am424(), terminal: { type: "area-office" } });
  await desk.must("PUT /v1/compat/terminals/other", {});
  await desk.must(`POST ${SCENARIO}`, scenario);
  expect(desk.state()).toEqual(before);
});

test("a large state comes in pages, which put it back in their order", async () => {
  const [from, to] = [await startDesk(), await startDesk()];
  const quotes = (length) => '"'.repeat(length);
  const partnerships = Array.from({ length: 5500 }, (_, i) => ({
    ...PS,
    tin: `11-111${1000 + i}`,
    specialMessage: quotes(70),
    ...Object.fromEntries(
      ["dbaName", "tmpName", "tmpSecondName", "tmpStreet", "secondName", "street"]
        .map((name) => [name, quotes(35)]),
    ),
    cityStateZip: quotes(38),
  }));
  await from.must(`POST ${SCENARIO}`, { partnerships, partners: [PN] });
  const first = await from.must(`GET ${SCENARIO}`);
  const second = await from.must(`GET ${SCENARIO}?page=${first.next}`);
  expect([second.next, second.reset, second.partnerships.length > 0]).toEqual([
    undefined,
    undefined,
    true,
  ]);
  for (const page of [first, second]) await to.must(`POST ${SCENARIO}`, page);
  expect(to.state().join() === from.state().join()).toBe(true);
});

test("a rule says that it waits for its table, until that is loaded", async () => {
  const desk = await startDesk();
  const ruleNow = () => desk.must("GET /v1/compat/messages/am424.activity-code-mft-inconsistent");
  const opening = am424({ activityCode: "000" });
  await desk.arrange(opening);
  const { messages } = await desk.must("GET /v1/compat/messages");
  const { tables } = await desk.must("GET /v1/compat/tables");
  expect(new Set(messages.flatMap(({ waitsFor = [] }) => waitsFor)))
    .toEqual(new Set(tables.map(({ name }) => name)));

  await desk.must("PUT /v1/compat/tables/aims-mfts", { entries: ["15"] });
  expect((await desk.must("POST /v1/compat/made-up-tables")).kept).toEqual(["aims-mfts"]);
  expect((await desk.must("GET /v1/compat/tables")).tables.filter(({ madeUp }) => !madeUp))
    .toMatchObject([{ entries: ["15"] }]);
  expect(await ruleNow()).toMatchObject({ madeUp: ["activity-mfts"] });
  expect(await ruleNow()).not.toHaveProperty("waitsFor");
  expect((await desk.send(opening.screen)).texts).toEqual(["ACTIVITY CODE/MFT INCONSISTENT"]);

  await desk.must("PUT /v1/compat/tables/activity-mfts", { entries: { 272: ["30"] } });
  expect(await ruleNow()).not.toHaveProperty("madeUp");
  expect((await desk.api("DELETE /v1/compat/tables/activity-mfts")).status).toBe(204);
  expect(await ruleNow()).toMatchObject({ waitsFor: ["activity-mfts"] });
  expect((await desk.send(opening.screen)).ok).toBe(true);
});

test.each([
  [`PATCH ${DESK}`, { date: "2021-01-01" }],
  [`DELETE ${DESK}`],
  ["DELETE /v1/compat/tables/aims-mfts"],
  ["POST /v1/compat/made-up-tables"],
  ["POST /v1/compat/reset"],
].map(([line, body]) => [line, body]))(
  "%s needs an admin, heeds preconditions, and happens once for a key",
  async (line, body) => {
    const desk = await startDesk();
    const arrange = () => desk.arrange({ tables: { "aims-mfts": ["13"] } });
    await arrange();
    const before = desk.state();
    for (const user of [["a", "writer"], ["b", "admin", ["pcs.*"]]]) {
      expect((await desk.as(await desk.addUser(...user))(line, body)).status).toBe(403);
    }
    expect((await desk.api(line, body, { "if-match": '"x"' })).status).toBe(412);
    expect(desk.state()).toEqual(before);

    const first = await desk.api(line, body, { "idempotency-key": "k" });
    expect(desk.state()).not.toEqual(before);
    await desk.api("POST /v1/compat/reset");
    await arrange();
    const again = await desk.api(line, body, { "idempotency-key": "k" });
    expect([again.status, again.text, again.headers.get("idempotent-replayed"), desk.state()])
      .toEqual([first.status, first.text, "true", before]);
  },
);
