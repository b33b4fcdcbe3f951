/** No test here measures time. A question that was not dropped, or held others up, would hang it. */
import { sql } from "drizzle-orm";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { collectGarbage } from "../../src/shadow/base/garbage.ts";
import { Database } from "../../src/shadow/mirror/database.ts";
import { Readers } from "../../src/shadow/questions/readers.ts";
import { startApi } from "../support/api.ts";
import { tempFolder } from "../support/server-process.ts";
import { admin, load, pair } from "../support/store.ts";
import { all, copybookOf, ok, outside } from "./support.ts";

describe("through the server", () => {
  // Finding this text at the end of a record takes milliseconds, and so a search takes minutes.
  const RECORD = `${"a".repeat(31_999)}b`;
  const where = Array(32).fill({ field: "data", op: "contains", value: RECORD.slice(-16_000) });
  const COUNT = 1200;
  let server;

  beforeAll(async () => {
    server = await startApi();
    const copybook = copybookOf("05 TEXT PIC X(32000).");
    ok(await server.api("POST /v1/files", { name: "slow", copybook, codePage: "ascii" }));
    const records = Array.from({ length: COUNT }, (_, i) => pair(`${1000 + i}`, RECORD));
    await load(server.store, "slow", "insert", records);
    await server.create({ name: "other" });
    ok(await server.api("POST /v1/files/slow/totals", {}));
  });

  /** Starts more slow questions than can run at once. `fates` gains how each one ends. */
  function startSlow(signal) {
    const fates = [];
    const ended = Array.from({ length: 7 }, (_, i) => {
      const actor = { ...admin, signal };
      const asked = i % 2
        ? server.shadow.totals(actor, "slow", { where, groupBy: [], sum: [], limit: 1 })
        // Its first row is found at once, and its later ones are not.
        : server.shadow.query(actor, "slow", { where, limit: 1000 });
      return asked.then(() => fates.push("answered"), (error) => fates.push(error.name));
    });
    return { fates, ended: Promise.all(ended) };
  }

  /** The log cannot be emptied while any statement is still reading. */
  async function expectNothingRuns() {
    ok(await server.api("POST /v1/files/other/records", { key: crypto.randomUUID(), data: "" }));
    ok(await server.api("GET /v1/audit"));
    expect(outside(server.shadow, "PRAGMA wal_checkpoint(TRUNCATE)")[0].busy).toBe(0);
  }

  test("long questions delay neither short ones nor the follower, and end with their clients", async () => {
    const { api } = server;
    const leaving = new AbortController();
    onTestFinished(() => leaving.abort());
    const { fates, ended } = startSlow(leaving.signal);

    ok(await api("POST /v1/files/other/records", { key: "new", data: "1" }));
    expect(await all(api, "GET /v1/audit?key=new")).toHaveLength(1);
    const one = { where: [{ field: "key", op: "eq", value: "1007" }] };
    expect(await all(api, "POST /v1/files/slow/query", one)).toHaveLength(1);
    expect(fates).toEqual([]);

    leaving.abort();
    await ended;
    expect(fates).toEqual(Array(7).fill("AbortError"));
    await expectNothingRuns();
  });

  test.each(["query", "totals"])("%s is dropped at its time limit", async (route) => {
    const reply = await server.api(`POST /v1/files/slow/${route}`, { where, timeoutMs: 50 });
    expect([reply.status, reply.body.code, reply.headers.get("retry-after")])
      .toEqual([503, "query-timeout", null]);
    expect(reply.body.detail).toContain("50 ms");
    await expectNothingRuns();
    ok(await server.api(`POST /v1/files/other/${route}`, { timeoutMs: 3_600_000 }));
  });

  test("a time limit also ends the wait for a shadow that is behind", async () => {
    const { api, create } = await startApi(undefined, { path: "/dev/null/shadow.db" });
    await create({ name: "t" });
    for (const line of ["GET /v1/files/t/violations", "GET /v1/audit"]) {
      expect((await api(`${line}?timeoutMs=20`)).body.code).toBe("query-timeout");
      expect((await api(`${line}?timeoutMs=0`)).status).toBe(400);
    }
  });

  test("a page ends by its bytes, and the next goes on from there", async () => {
    const { api, shadow } = server;
    const first = await api("POST /v1/files/slow/query", { limit: 1000 });
    expect(first.bytes.length).toBeLessThanOrEqual(16 * 2 ** 20);
    const { records } = ok(await api("POST /v1/files/slow/query", { page: first.body.next }));
    expect(records[0].key).toBe(`${1000 + first.body.records.length}`);

    const rules = [{ kind: "oneOf", field: "TEXT", values: ["x"] }];
    ok(await api("PUT /v1/files/slow/rules", { rules }));
    const few = [{ field: "key", op: "lt", value: "1300" }];
    const totals = { where: few, groupBy: ["key", "TEXT"], sum: [], limit: 1000 };
    const pages = [];
    for (let after = undefined; pages.length === 0 || after;) {
      const { items, last } = await shadow.totals(admin, "slow", {
        ...totals,
        after,
        maxBytes: 5e6,
      });
      pages.push(items.map(({ by }) => Number(by.key)));
      after = last;
    }
    expect(pages).toHaveLength(2);
    expect(pages.flat()).toEqual(Array.from({ length: 300 }, (_, i) => 1000 + i));

    const paged = { limit: 5, maxBytes: 70_000 };
    const one = await shadow.violations(admin, "slow", paged);
    const two = await shadow.violations(admin, "slow", { ...paged, after: one.last });
    expect([...one.items, ...two.items].map(({ key }) => key))
      .toEqual(["1000", "1001", "1002", "1003"]);
    expect(await shadow.audit(admin, { limit: 10, maxBytes: 1 }))
      .toMatchObject({ entries: [{ seq: 1 }], more: true });
  });

  test("a stop does not wait for long questions", async () => {
    const { fates, ended } = startSlow();
    ok(await server.api("POST /v1/files/slow/query", { limit: 1 }));
    await server.shadow.close();
    await ended;
    expect(fates).not.toContain("answered");
  });
});

test.runIf(Deno.build.os === "linux")("a closed shadow leaves none of its files open", async () => {
  const { api, create, shadow } = await startApi();
  await create({ name: "t", maxDataLength: 32_000 }, [..."abcdefghij"]);
  ok(await api("POST /v1/files/t/totals", {}));
  const target = (name) => Deno.readLink(`/proc/self/fd/${name}`).catch(() => "");
  const open = async () =>
    (await Promise.all([...Deno.readDirSync("/proc/self/fd")].map(({ name }) => target(name))))
      .filter((path) => path.startsWith(shadow.options.path));
  // The writer has three, and so the rest are a reader's.
  expect((await open()).length).toBeGreaterThan(3);
  await shadow.close();
  expect(await open()).toEqual([]);
});

describe("the readers", () => {
  async function start() {
    const database = await Database.open(`${tempFolder()}/shadow.db`, true);
    await database.prepare();
    await database.write(["CREATE TABLE t (n)", "INSERT INTO t VALUES (1)"]);
    const readers = new Readers(database.path);
    onTestFinished(() => readers.close().then(() => database.close()));
    return { database, readers };
  }
  const never = new AbortController().signal;

  test("a question sees the moment at which it began, whatever is written meanwhile", async () => {
    const { database, readers } = await start();
    const count = sql`SELECT count(*) FROM t`;
    const seen = await readers.run(never, async (reading) => {
      await database.write(["DROP TABLE t", "CREATE TABLE t (n)"]);
      return await reading.values(count);
    });
    expect([seen, await readers.run(never, ({ values }) => values(count))]).toEqual([[[1]], [[0]]]);
  });

  test.each([1, 600])(
    "a collection does not wait for a statement that follows %i others",
    async (count) => {
      const { readers } = await start();
      const leaving = new AbortController();
      const asked = readers.run(leaving.signal, async ({ values }) => {
        for (let i = 0; i < count; i++) await values(sql`SELECT n FROM t`);
        setTimeout(() => collectGarbage().then(() => leaving.abort()), 100);
        await values(
          sql`WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT 1 FROM c) SELECT count(*) FROM c`,
        );
      });
      await expect(asked).rejects.toMatchObject({ name: "AbortError" });
    },
  );

  test("a long question that made way is answered later, and one abandoned in the queue never starts", async () => {
    const { readers } = await start();
    let finish = false;
    const starts = [];
    const long = (name, signal = never) =>
      readers.run(signal, async (reading) => {
        starts.push(name);
        while (!finish) await new Promise((go) => setTimeout(go, 5)).then(reading.pause);
        return name;
      });
    const names = [..."abcdefg"];
    const answers = Promise.all(names.map((name) => long(name)));
    const leaving = new AbortController();
    const abandoned = long("abandoned", leaving.signal);
    leaving.abort();
    await expect(abandoned).rejects.toMatchObject({ name: "AbortError" });
    await vi.waitUntil(() => new Set(starts).size === names.length, { timeout: 60_000 });
    finish = true;
    expect(await answers).toEqual(names);
    expect(starts.length).toBeGreaterThan(names.length);
    expect(starts).not.toContain("abandoned");
  });
});
