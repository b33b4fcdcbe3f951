import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { createApp } from "../../src/routes/mod.ts";
import { Receipts } from "../../src/store/catalog/receipts.ts";
import { MAX_RECEIPTS_PER_USER, RECEIPT_MS } from "../../src/store/mod.ts";
import { unpackBackup } from "../../src/transfer/mod.ts";
import { openApi, startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { load, pair, stateOf, TOKEN } from "../support/store.ts";

const key = (text) => ({ "idempotency-key": text });
const seen = (
  { status, text, headers },
) => [status, text, headers.get("etag"), headers.get("location")];
const replayed = ({ headers }) => headers.get("idempotent-replayed") === "true";
const APPEND = ["POST /v1/files/log/records", { data: "entry" }];
const SCREEN = [
  "POST /v1/compat/terminals/desk/screen",
  "AM424 64 295 00000 5400 30 12\n000-10-0001  ADAM 201612 272",
];

async function setUp(disk, options) {
  const server = await startApi(disk, options);
  await server.api("POST /v1/files", { name: "log", key: "sequence" });
  await server.create({ name: "f" }, ["A", "B"]);
  return server;
}

const countOf = ({ store }) => store.find("log").recordCount;

/** Requests that change something, in an order in which each succeeds. */
const requests = (image) => [
  APPEND,
  ["PUT /v1/files/f/records/C", { data: "new" }, { "if-none-match": "*" }],
  ["DELETE /v1/files/f/records/A"],
  ["POST /v1/transactions", {
    operations: [{ op: "insert", file: "log", data: "x" }, { op: "delete", file: "f", key: "B" }],
  }],
  ["POST /v1/files/log/import?format=lines", "one\ntwo\n"],
  ["POST /v1/files", { name: "g" }],
  ["PATCH /v1/files/g", { name: "h", indexes: [] }],
  ["PUT /v1/files/up/image", image, { "if-none-match": "*" }],
  ["POST /v1/files/f/reorganize", { blockSize: 2048 }],
  ["DELETE /v1/files/h"],
];

test("every kind of change happens once, and is answered alike after a crash, a stop and a restore", async () => {
  const { api, addUser, store, disk } = await setUp();
  await addUser("leaver", "reader");
  await api("POST /v1/compat/demo");
  const all = [
    ...requests((await api("GET /v1/files/f/image")).bytes),
    ["PATCH /v1/files/demo.customers/records/1", { fields: { BALANCE: "1.00" } }],
    ["PUT /v1/files/demo.customers/rules", {
      rules: [{ kind: "range", field: "BALANCE", min: 0 }],
    }],
    ["POST /v1/files/log/import?format=lines", ""],
    ["POST /v1/files/f/flush"],
    ["PATCH /v1/users/leaver", { expires: "2099-01-01" }],
    ["DELETE /v1/users/leaver"],
    SCREEN,
    ["POST /v1/compat/tscls", { partner: { tin: "000-10-0002", mft: "30", taxPeriod: "201612" } }],
    ["PUT /v1/compat/tables/activity-mfts", { entries: { 272: ["30"] } }],
    ["PUT /v1/compat/terminals/desk", { type: "service-center", campus: "OSC" }],
    ["POST /v1/compat/end-of-day", {}],
    ["POST /v1/compat/scenario", { reset: true }],
  ];
  const sendAll = async (send) => {
    const replies = [];
    for (const [i, [line, body, headers]] of all.entries()) {
      replies.push(await send(line, body, { ...headers, ...key(`key-${i}`) }));
    }
    return replies;
  };
  const first = await sendAll(api);
  expect(first.filter((reply) => reply.status >= 300 || replayed(reply)).map(seen)).toEqual([]);
  expect(first.at(-2).body.transactions).not.toEqual([]);
  const state = await stateOf(store);

  const expectReplays = async (server) => {
    const { durableSeq } = server.store;
    const again = await sendAll(server.api);
    expect(again.map(seen)).toEqual(first.map(seen));
    expect(again.every(replayed)).toBe(true);
    expect([server.store.durableSeq, await stateOf(server.store)]).toEqual([durableSeq, state]);
  };
  await expectReplays({ api, store });
  await expectReplays(await startApi(disk.afterPowerLoss(randomFrom(1))));
  const copy = new MemoryDisk();
  await unpackBackup([(await api("GET /v1/backup")).bytes], copy, "/data");
  await (await startApi(copy)).store.close();
  await expectReplays(await startApi(copy));
  await store.close();
  await expectReplays(await startApi(disk));
});

test("wherever the power fails, a retry leaves the change made exactly once", async () => {
  const random = randomFrom(7);
  const disk = new MemoryDisk();
  let losses;
  const server = await setUp(
    faultyDisk(disk, () => void losses?.push(disk.afterPowerLoss(random))),
  );
  let tried = 0;
  const image = (await server.api("GET /v1/files/f/image")).bytes;
  for (const [i, [line, body, headers]] of requests(image).entries()) {
    const send = ({ api }) => api(line, body, { ...headers, ...key(`key-${i}`) });
    losses = [];
    const { status, text } = await send(server);
    const state = await stateOf(server.store);
    for (const after of losses.filter(() => losses.length < 5 || random.chance(depth(0.3, 1)))) {
      const restarted = await startApi(after);
      const reply = await send(restarted);
      expect([reply.status, reply.text, await stateOf(restarted.store)], line).toEqual([
        status,
        text,
        state,
      ]);
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(30);
});

test("retries that arrive together wait for the first", async () => {
  const server = await setUp();
  for (
    const [i, request] of [APPEND, ["POST /v1/files/log/import?format=lines", "one\n"]].entries()
  ) {
    const replies = await Promise.all([1, 2, 3].map(() => server.api(...request, key(`k${i}`))));
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
    expect([replies.filter(replayed).length, countOf(server)]).toEqual([2, i + 1]);
  }
});

test("a key belongs to one user and one request", async () => {
  const server = await setUp();
  const { api, as, addUser } = server;
  const clerk = as(await addUser("clerk", "writer"));
  await clerk(...APPEND, key("k"));
  await api("POST /v1/files/log/import?format=lines", "one\n", key("k"));
  for (
    const reply of [
      await clerk(APPEND[0], { data: "other" }, key("k")),
      await clerk(`${APPEND[0]}?encoding=text`, APPEND[1], key("k")),
      await clerk(...APPEND, { ...key("k"), "if-match": "*" }),
      await api("POST /v1/files/log/import?format=lines", "two\n", key("k")),
    ]
  ) expect([reply.status, reply.body.code]).toEqual([422, "idempotency-key-reused"]);
  expect(countOf(server)).toBe(2);

  const rotated = as((await api("POST /v1/users/clerk/token")).body.token);
  expect(replayed(await rotated(...APPEND, key('"k"')))).toBe(true);
  await api("POST /v1/files/log/flush");
  await api("DELETE /v1/users/clerk");
  const namesake = await addUser("clerk", "writer");
  const restarted = await startApi(server.disk.afterPowerLoss(randomFrom(1)));
  await restarted.store.close();
  for (const each of [server, await startApi(restarted.disk)]) {
    expect(replayed(await each.as(namesake)(...APPEND, key("k")))).toBe(false);
  }
});

test("a request that failed leaves its key free, and so does a screen that says so with 200", async () => {
  let full = false;
  const server = await setUp(faultyDisk(new MemoryDisk(), (kind) => {
    if (full && kind === "write") throw diskError("ENOSPC");
  }));
  const { api } = server;
  await api("POST /v1/compat/demo");
  full = true;
  expect((await api(...APPEND, key("a"))).status).toBe(507);
  const failed = await api(...SCREEN, key("b"));
  full = false;
  const [append, screen] = [await api(...APPEND, key("a")), await api(...SCREEN, key("b"))];
  expect([append.status, replayed(append), replayed(screen)]).toEqual([201, false, false]);
  expect([failed.text, screen.text].map((text) => text.includes("REQUEST COMPLETED"))).toEqual([
    false,
    true,
  ]);
});

test("a key is refused where it cannot be honoured, or is malformed", async () => {
  const server = await setUp();
  const { api, store, disk } = server;
  const { durableSeq } = store;
  for (
    const [line, body, text] of [
      ["POST /v1/users", { name: "u", role: "reader" }, "k"],
      ["POST /v1/users/u/token", {}, "k"],
      ["POST /v1/files/f/cursors", {}, "k"],
      [...APPEND, ""],
      [...APPEND, "é"],
      [...APPEND, "k".repeat(256)],
    ]
  ) {
    const reply = await api(line, body, key(text));
    expect([reply.status, reply.body.detail]).toEqual([
      400,
      expect.stringContaining("Idempotency-Key"),
    ]);
  }
  expect(store.durableSeq).toBe(durableSeq);
  await store.close();
  expect(disk.list("/data").filter((name) => name.startsWith("receipts"))).toEqual([]);

  // No route whose reply has a token may keep that reply.
  for (const operation of Object.values(openApi.paths).flatMap(Object.values)) {
    const { parameters = [], responses } = operation;
    if (!parameters.some(({ name }) => name === "Idempotency-Key")) continue;
    expect(JSON.stringify(responses), operation.operationId).not.toContain('"token"');
  }
});

test("a reply that is too large to keep refuses its transaction", async () => {
  const server = await setUp();
  await server.create({ name: "wide", maxDataLength: 32_000 }, ["A"]);
  const checks = Array(600).fill({ op: "check", file: "wide", key: "A" });
  const operations = [{ op: "insert", file: "log", data: "x" }, ...checks];
  const { body } = await server.api("POST /v1/transactions", { operations }, key("k"));
  expect([body.code, countOf(server)]).toEqual(["body-too-large", 0]);
});

test("a key lasts for a day, and is then gone from the disk", async () => {
  let nowMs = 0;
  const server = await setUp(undefined, { now: () => nowMs });
  const { api, disk } = server;
  const lists = () => disk.list("/data").filter((name) => name.startsWith("receipts"));
  await api(...APPEND, key("k"));
  await api("POST /v1/files/log/flush");
  nowMs = RECEIPT_MS - 1;
  expect(replayed(await api(...APPEND, key("k")))).toBe(true);
  nowMs++;
  expect(replayed(await api(...APPEND, key("k")))).toBe(false);
  nowMs += RECEIPT_MS;
  await api("POST /v1/files/log/flush");
  expect(lists().map((name) => Buffer.from(disk.bytes(`/data/${name}`)).toString())).toEqual([""]);
});

test("a user's oldest keys go at the limit, and no other user's", () => {
  const receipts = new Receipts(undefined, undefined);
  receipts.add("quiet", { id: "0", digest: "" }, 0, 0);
  const count = MAX_RECEIPTS_PER_USER + 1500;
  for (let i = 0; i < count; i++) receipts.add("busy", { id: String(i), digest: "" }, 0, i);
  const found = [["quiet", 0], ["busy", 0], ["busy", count - MAX_RECEIPTS_PER_USER]]
    .map(([user, id]) => receipts.find(user, String(id), 1) !== undefined);
  expect(found).toEqual([true, false, true]);
});

test("a waiter whose client has gone is dropped", async () => {
  const server = await setUp();
  const { store, shadow, stopping, api } = server;
  const gate = Promise.withResolvers();
  const holder = load(store, "f", "upsert", [pair("A", "imported")], gate.promise);
  const client = new AbortController();
  const app = createApp({ store, shadow, stopping: stopping.signal });
  const send = (method, path, body, headers) =>
    app.request(path, {
      method,
      body,
      signal: client.signal,
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
  const waiters = [
    send("PUT", "/v1/files/f/records/gone", '{"data":""}'),
    send("DELETE", "/v1/files/f"),
    send("POST", "/v1/files/f/import?format=ndjson", '{"key":"lost","data":""}'),
    ...[1, 2].map(() => send("PUT", "/v1/files/f/records/C", '{"data":""}', key("k"))),
  ];
  for (let i = 0; i < 20; i++) await setImmediate();
  const retry = api("PUT /v1/files/f/records/C", { data: "" }, key("k"));
  client.abort();
  for (const waiter of waiters) expect((await (await waiter).json()).code).toBe("client-gone");
  gate.resolve();
  await holder;
  expect((await retry).status).toBe(201);
  expect((await api("GET /v1/files/f/records")).body.records.map(({ key }) => key)).toEqual([
    "A",
    "B",
    "C",
  ]);
});
