import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { ksam, serve, tempFolder } from "../support/server-process.ts";
import { am424, OTHER_PS, PN, PS, tschg, tscls } from "./screens.ts";
import { startDesk } from "./support.ts";

test("a case goes from AM424 to TSCLS, every step is audited, and the images are sound", async () => {
  const desk = await startDesk();
  await desk.arrange({ scenario: { ...tschg().scenario, masterFile: [PN] } });
  const [{ seq: start }] = (await desk.must("GET /v1/audit?reverse=true&limit=1")).entries;

  expect((await desk.send(am424().screen)).ok).toBe(true);
  const cycle = await desk.must("POST /v1/compat/end-of-day");
  expect(cycle).toMatchObject({
    madeFull: 1,
    transactions: [{ ...PN, type: "TC424" }, { type: "TC420" }],
  });
  expect((await desk.send(tscls().screen)).lines[12]).toBe("OPEN LINKAGE FOUND.");
  await desk.must(
    "POST /v1/compat/tschg",
    tschg({ keyTin: "S", items: "05-11111111$250T2.0," }).json[1],
  );
  expect((await desk.send(tscls().screen)).texts).toEqual(["REQUEST COMPLETED"]);
  expect(await desk.account(PN.tin)).toMatchObject({
    partners: [{ closed: true }],
    linkages: [{ closed: true, assessmentAmount: 250 }],
    aims: [{ kind: "full", picfCode: "2" }],
    gendata: [{ ...PN, type: "TSCLS-REC" }],
    transactions: [],
  });

  const entries = (await desk.must("GET /v1/audit?via=compat&user=admin")).entries.filter((
    { seq },
  ) => seq > start);
  expect(
    entries.map(({ op, file, origin, details }) =>
      [op, file ?? details.reply?.at(-1), origin].filter(Boolean).join(" ")
    ),
  ).toEqual([
    "insert aims.records desk",
    "insert aims.transactions desk",
    "insert pcs.counters desk",
    "screen REQUEST COMPLETED/UPDATES 0001 desk",
    "rewrite aims.records",
    "insert aims.transactions",
    "delete aims.transactions",
    "delete aims.transactions",
    "end-of-day",
    "screen PS TIN 11-1111111 MFT 06 TAX-PRD 201612 desk",
    "rewrite pcs.linkages api",
    "insert pcs.counters api",
    "screen REQUEST COMPLETED/UPDATES 0001 api",
    "rewrite aims.records desk",
    "rewrite pcs.partners desk",
    "insert pcs.gendata desk",
    "screen REQUEST COMPLETED desk",
  ]);
  expect(entries[9].details).toMatchObject({
    command: "TSCLS",
    ok: false,
    screen: [tscls().screen[0]],
  });
  expect(entries[10].after.fields).toMatchObject({
    "ASSESSMENT-AMOUNT": 250,
    "ASSESSMENT-TIME": "2.0",
    "PN-CLSD-PTRSH-IND": "1",
  });

  for (const { name } of (await desk.must("GET /v1/files")).files) {
    expect(await desk.must(`POST /v1/files/${name}/verify`), name).toMatchObject({ ok: true });
    expect((await desk.must(`GET /v1/files/${name}/violations`)).violations, name).toEqual([]);
  }
});

test("a linkage without its partner or its partnership is a violation", async () => {
  const desk = await startDesk();
  await desk.must("POST /v1/compat/demo");
  const violations = async () =>
    (await desk.must("GET /v1/files/pcs.linkages/violations")).violations.map(({ field, kind }) =>
      `${kind} ${field}`
    );
  expect(await violations()).toEqual([]);
  await desk.must("POST /v1/compat/scenario", {
    partnerships: [PS],
    linkages: [{ partner: PN, partnership: PS }],
  });
  expect(await violations()).toEqual(["references PN-KEY"]);
  await desk.must("POST /v1/compat/scenario", {
    partners: [PN],
    linkages: [{ partner: PN, partnership: OTHER_PS, keyCase: PS }],
  });
  expect(await violations()).toEqual(["references PS-KEY"]);
});

test("ksam demo loads the case, and prints commands that work", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd);
  const { status, stdout, stderr } = ksam(["demo", "--url", server.url], { cwd });
  expect([status, stderr]).toEqual([0, ""]);
  const tried = spawnSync("sh", ["-ec", stdout.slice(stdout.indexOf("api()"))], {
    cwd,
    encoding: "utf8",
  });
  expect([tried.status, tried.stdout]).toEqual([
    0,
    expect.stringMatching(/ACME ANVILS[^]*REQUEST COMPLETED\/UPDATES 0002[^]*TC424/),
  ]);
  expect(await server.stop()).toBe(0);
});
