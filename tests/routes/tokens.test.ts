import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { createFile, decodeEntries, loadFile, readHistory } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf } from "../support/model.ts";
import { randomFrom } from "../support/random.ts";
import { load, pair, sourceOf, stateOf } from "../support/store.ts";

const START_MS = Date.UTC(2030, 0, 1);
const HOUR_MS = 3_600_000;
const at = (hours) => new Date(START_MS + hours * HOUR_MS).toISOString();

async function turns() {
  for (let i = 0; i < 20; i++) await setImmediate();
}

async function setUp(disk) {
  const clock = { ms: START_MS };
  const server = await startApi(disk, { now: () => clock.ms });
  await server.create({ name: "f" }, ["A"]);
  const added = await server.api("POST /v1/users", { name: "boss", role: "admin", expires: at(1) });
  return { ...server, clock, token: added.body.token };
}

const ENDINGS = {
  removed: ({ api }) => api("DELETE /v1/users/boss"),
  "removed and added again": async ({ api, addUser }) => {
    await api("DELETE /v1/users/boss");
    await addUser("boss", "admin");
  },
  rotated: ({ api }) => api("POST /v1/users/boss/token"),
  expired: ({ clock }) => clock.ms += HOUR_MS,
};

test.each(Object.keys(ENDINGS))(
  "a half-sent request of a user who is %s is refused",
  async (how) => {
    const server = await setUp();
    const { api, as, store, token } = server;
    const image = (await api("GET /v1/files/f/image")).bytes;
    const gate = Promise.withResolvers();
    const replies = [
      ["POST /v1/users", '{"name":"backdoor","role":"admin"}'],
      ["POST /v1/files", '{"name":"g"}'],
      ["PUT /v1/files/f/records/B", '{"data":""}'],
      ["POST /v1/transactions", '{"operations":[{"op":"check","file":"f","key":"A"}]}'],
      ["POST /v1/files/f/import?format=ndjson&mode=replace", '{"key":"Z","data":""}'],
      ["PUT /v1/files/h/image", image],
      ["POST /v1/compat/terminals/t/screen", "TSCLS 000-10-0001 30201612"],
    ].map(([line, body]) => {
      const bytes = typeof body === "string" ? bytesOf(body) : body;
      return as(token)(
        line,
        ReadableStream.from((async function* () {
          yield bytes.slice(0, 5);
          await gate.promise;
          yield bytes.slice(5);
        })()),
      );
    });
    await turns();
    await ENDINGS[how](server);
    const [state, seq] = [await stateOf(store), store.durableSeq];
    gate.resolve();
    for (const { status, headers } of await Promise.all(replies)) {
      expect([status, headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
    }
    expect([await stateOf(store), store.durableSeq]).toEqual([state, seq]);
  },
);

test.each(Object.keys(ENDINGS))("the store refuses any way in whose user is %s", async (how) => {
  const server = await setUp();
  const { store, token } = server;
  const actor = { user: store.authenticate(token), via: "dap" };
  const write = () =>
    store.transact(actor, (each) => each.write("put", each.file("f"), pair("B", "")));
  const gate = Promise.withResolvers();
  const holder = load(store, "f", "upsert", [pair("A", "")], gate.promise);
  const begun = [write(), loadFile(store, actor, { name: "g" }, sourceOf([], gate.promise))];
  await ENDINGS[how](server);
  gate.resolve();
  const outcomes = await Promise.allSettled([
    ...begun,
    write(),
    createFile(store, actor, { name: "h" }),
  ]);
  await holder;
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(Array(4).fill("unauthorized"));
});

test("no change follows its user's removal in the journal, even while that is synced", async () => {
  const gate = Promise.withResolvers();
  let gated = false;
  const disk = faultyDisk(new MemoryDisk(), (kind) => kind === "sync" && gated && gate.promise);
  const { api, as, store, token } = await setUp(disk);
  gated = true;
  const removal = api("DELETE /v1/users/boss");
  await turns();
  const write = as(token)("PUT /v1/files/f/records/B", { data: "" });
  await turns();
  gate.resolve();
  expect([(await removal).status, (await write).status]).toEqual([204, 401]);
  const entries = [...decodeEntries(readHistory(store, 0, store.journalPosition).entries)];
  expect(entries.at(-1).event.op).toBe("remove-user");
});

test("a token expires, can be extended and rotated, and all that lasts and is audited", async () => {
  const { api, as, clock, token, disk } = await setUp();
  expect((await as(token)("GET /v1/me")).body).toEqual({
    name: "boss",
    role: "admin",
    expires: at(1),
  });
  clock.ms += HOUR_MS;
  expect((await as(token)("GET /v1/me")).body.detail).toContain(`expired at ${at(1)}`);
  expect((await api("POST /v1/users/boss/token")).body.code).toBe("invalid-expiry");
  expect((await api("PATCH /v1/users/boss", { expires: "2030-01-01T04:00:00+02:00" })).body.expires)
    .toBe(at(2));
  expect((await as(token)("GET /v1/me")).status).toBe(200);

  const kept = (await api("POST /v1/users/Boss/token")).body;
  expect(kept.expires).toBe(at(2));
  const lasting = (await api("POST /v1/users/boss/token", { expires: null })).body.token;
  clock.ms += 100 * HOUR_MS;
  const restarted = await startApi(disk.afterPowerLoss(randomFrom(1)), { now: () => clock.ms });
  for (const server of [{ as }, restarted]) {
    const replies = await Promise.all(
      [token, kept.token, lasting].map((each) => server.as(each)("GET /v1/me")),
    );
    expect(replies.map(({ status }) => status)).toEqual([401, 401, 200]);
  }
  const { entries } = (await api("GET /v1/audit")).body;
  expect(entries.slice(-4).map(({ op, details }) => [op, details])).toEqual([
    ["add-user", { name: "boss", role: "admin", expires: at(1) }],
    ["set-expiry", { name: "boss", expires: at(2) }],
    ["rotate-token", { name: "boss", expires: at(2) }],
    ["rotate-token", { name: "boss", expires: null }],
  ]);
});

test("only a whole admin manages tokens, and a bad expiry is named", async () => {
  const { api, as, addUser } = await setUp();
  const held = as(await addUser("held", "admin", ["f"]));
  const replies = await Promise.all([
    held("POST /v1/users/boss/token"),
    held("PATCH /v1/users/held", { expires: null }),
    api("POST /v1/users/admin/token"),
    api("POST /v1/users/nobody/token"),
    api("PATCH /v1/users/boss", { expires: "tomorrow" }),
    api("POST /v1/users", { name: "late", role: "reader", expires: "2029-12-31" }),
  ]);
  expect(replies.map(({ body }) => body.code)).toEqual([
    "forbidden",
    "forbidden",
    "forbidden",
    "user-not-found",
    "invalid-body",
    "invalid-expiry",
  ]);
});

test("a reader that is limited to no files can scrape the metrics, and see no file", async () => {
  const { as, addUser } = await setUp();
  const scraper = as(await addUser("scraper", "reader", []));
  expect((await scraper("GET /metrics")).text).toContain("\nksam_writable 1\n");
  expect((await scraper("GET /v1/files")).body.files).toEqual([]);
});
