import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { ACCESSES, ADMIN, importRecords } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { pair } from "../support/store.ts";

async function setUp() {
  const started = await startApi();
  for (const name of ["f", "g"]) await started.create({ name }, ["a", "b"]);
  const clerk = started.as(await started.addUser("clerk", "writer"));
  const lock = async (body, by = clerk) => (await by("POST /v1/files/f/locks", body)).body;
  return { ...started, clerk, lock };
}

async function isWaiting(promise) {
  let waiting = true;
  promise.then(() => waiting = false);
  for (let i = 0; i < 50; i++) await setImmediate();
  return waiting;
}

test("a lock stops every other change of its record, names its holder, and stops nothing else", async () => {
  const { api, clerk, lock } = await setUp();
  const { id } = await lock({ keys: ["a", "new"] });
  const image = (await api("GET /v1/files/g/image")).bytes;
  const refusals = Promise.all([
    api("PUT /v1/files/f/records/a", { data: "x" }),
    clerk("DELETE /v1/files/f/records/a"),
    api("POST /v1/files/f/records?encoding=hex", { key: "6e657700", data: "" }),
    api("POST /v1/transactions", {
      operations: ["b", "a"].map((key) => ({ op: "delete", file: "f", key })),
    }),
    api("POST /v1/files/f/import?format=ndjson", '{"key": "z", "data": ""}'),
    api("PUT /v1/files/f/image", image),
    api("DELETE /v1/files/f"),
    api("POST /v1/files/f/locks", { keys: ["b", "a"] }),
    api("POST /v1/files/f/locks", {}),
  ]);
  for (
    const [line, body] of [
      ["PUT /v1/files/f/records/b", { data: "free" }],
      ["PUT /v1/files/g/records/a", { data: "free" }],
      ["GET /v1/files/f/records/a"],
      ["POST /v1/files/f/flush"],
      ["GET /v1/backup"],
    ]
  ) expect((await api(line, body)).status, line).toBe(200);
  for (const { body } of await refusals) {
    expect(body).toMatchObject({
      status: 423,
      code: "locked",
      holder: { lock: id, user: "clerk", via: "rest" },
      detail: expect.stringContaining("locked by clerk"),
    });
  }
  expect((await api("GET /v1/locks")).body.locks).toMatchObject([
    {
      id,
      user: "clerk",
      files: [{ file: "f", keyCount: 2, keys: [{ key: "a" }, { key: "new" }] }],
    },
  ]);
  expect((await clerk("PUT /v1/files/f/records/a", { data: "mine" }, { "lock-token": id })).status)
    .toBe(200);
  expect((await api("PUT /v1/files/f/records/a", { data: "x" }, { "lock-token": id })).body.code)
    .toBe("lock-lost");
});

test("a waiting write goes through when the lock is released", async () => {
  const { api, clerk, lock } = await setUp();
  const { id } = await lock({});
  const write = api("PUT /v1/files/f/records/b", { data: "later" });
  expect(await isWaiting(write)).toBe(true);
  await clerk(
    "POST /v1/files/f/import?format=ndjson&mode=upsert",
    '{"key": "b", "data": "first"}',
    { "lock-token": id },
  );
  await clerk(`DELETE /v1/locks/${id}`);
  expect((await write).status).toBe(200);
  expect((await api("GET /v1/files/f/records/b")).body.data).toBe("later");
});

test("clients that count under a lock lose no increment", async () => {
  const { api, clerk, lock } = await setUp();
  await api("PUT /v1/files/f/records/a", { data: "0" });
  await Promise.all([api, clerk, api, clerk].map(async (by) => {
    for (let done = 0; done < 20;) {
      const { id } = await lock({ keys: ["a"] }, by);
      if (!id) continue;
      const { data } = (await by("GET /v1/files/f/records/a")).body;
      await by("PUT /v1/files/f/records/a", { data: `${Number(data) + 1}` }, { "lock-token": id });
      await by(`DELETE /v1/locks/${id}`);
      done++;
    }
  }));
  expect((await api("GET /v1/files/f/records/a")).body.data).toBe("80");
});

test.each(["runs out", "is broken", "loses its user"])(
  "a lock that %s frees its record, and fences its holder",
  async (how) => {
    const { api, clerk, lock } = await setUp();
    const { id } = await lock({ keys: ["a"] });
    if (how === "runs out") await clerk(`POST /v1/locks/${id}/renew`, { leaseSeconds: 1 });
    if (how === "is broken") await api(`DELETE /v1/locks/${id}`);
    if (how === "loses its user") await api("DELETE /v1/users/clerk");
    await expect.poll(async () => (await api("GET /v1/locks")).body.locks, { timeout: 60_000 })
      .toEqual([]);
    expect((await api("PUT /v1/files/f/records/a", { data: "other" })).status).toBe(200);
    const late = await clerk("PUT /v1/files/f/records/a", { data: "late" }, { "lock-token": id });
    expect(late.body.code).toBe(how === "loses its user" ? "unauthorized" : "lock-lost");
    expect((await api("GET /v1/audit?op=break-lock")).body.entries).toMatchObject(
      how === "is broken"
        ? [{ user: "admin", file: "f", details: { lock: id, user: "clerk" } }]
        : [],
    );
  },
);

test("an import whose lock ends while it runs is not committed", async () => {
  const { store } = await setUp();
  const actor = { user: ADMIN, via: "rest" };
  const lease = store.locks.newLease(actor);
  const source = {
    unit: "Record",
    async *batches() {
      lease.end("ran out");
      yield [{ ...pair("z", ""), place: 1 }];
    },
  };
  await expect(importRecords(store, { ...actor, leases: [lease] }, "f", "insert", source))
    .rejects.toMatchObject({ code: "lock-lost" });
  expect(store.find("f").recordCount).toBe(2);
});

test("others neither see nor end a lock, and a reader stops no writer", async () => {
  const { api, as, addUser, lock, store } = await setUp();
  const { id } = await lock({ keys: ["a"] });
  for (const token of [await addUser("other", "writer"), await addUser("narrow", "admin", ["g"])]) {
    expect((await as(token)("GET /v1/locks")).body.locks).toEqual([]);
    expect((await as(token)(`DELETE /v1/locks/${id}`)).body.code).toBe("lock-not-found");
  }
  const token = await addUser("viewer", "reader");
  expect(await lock({ keys: ["b"] }, as(token))).toMatchObject({ status: 403 });
  const lease = store.locks.newLease({ user: store.authenticate(token), via: "cobol" });
  store.locks.claim(lease, store.find("g"), { does: ACCESSES, allows: [], binds: "writers" });
  expect((await api("PUT /v1/files/g/records/a", { data: "x" })).status).toBe(200);
  expect((await api("POST /v1/files/g/locks", {})).status).toBe(201);
});
