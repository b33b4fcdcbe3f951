import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { tempFolder } from "../support/server-process.ts";
import { all, ok, outside, withFile } from "./support.ts";

const numbers = (count) =>
  withFile(["05 N PIC 9(5)."], Array.from({ length: count }, (_, N) => ({ N })));
const sumOf = async (api) =>
  ok(await api("POST /v1/files/t/totals", { sum: ["N"] })).groups[0].sums.N;
const verify = async (api) => ok(await api("POST /v1/files/t/verify"));

test("rows edited behind our back are named by verify, and a rebuild mends them", async () => {
  const { api, shadow } = await numbers(9000);
  expect(await verify(api)).toEqual({ ok: true, problems: [] });
  outside(shadow, "UPDATE _records_1 SET f1 = 7 WHERE f0 = 5");
  outside(shadow, "DELETE FROM _records_1 WHERE f0 = 4001");
  outside(shadow, "UPDATE _records_1 SET data = 'x' WHERE f0 = 8000");
  outside(shadow, "INSERT INTO _records_1 (key, data) VALUES (x'f9f9f9f9f9f9', x'00')");
  expect(await verify(api)).toMatchObject({
    ok: false,
    problems: [
      { key: "000005", detail: expect.stringContaining('"000005" differs in the shadow') },
      { key: "008000" },
      { key: "004001", detail: expect.stringContaining("missing from the shadow") },
      { key: "999999", detail: expect.stringContaining("not in the file") },
    ],
  });
  expect(ok(await api("POST /v1/shadow/rebuild")).state).toBe("rebuilding");
  expect([await verify(api), await sumOf(api)]).toEqual([{ ok: true, problems: [] }, "40495500"]);
  expect(ok(await api("GET /v1/shadow"))).toEqual({
    state: "ready",
    journalSeq: 2,
    appliedSeq: 2,
    lag: 0,
    loading: [],
  });
});

test("verify is right, and totals are of one moment, while writes and rebuilds go on", async () => {
  const { api } = await numbers(12_000);
  const random = randomFrom(1);
  let writes = 0;
  let done = false;
  const writing = (async () => {
    // Each transaction swaps two numbers, or moves one to a new record, so the sum stays.
    const held = Array.from({ length: 12_000 }, (_, N) => ({ ID: N + 1, N }));
    for (; !done; writes++) {
      const [a, b] = [held[random.below(6000)], held[6000 + random.below(6000)]];
      const operations = [{ op: "delete", file: "t", key: String(b.ID) }];
      [a.N, b.N, b.ID] = [b.N, a.N, 20_000 + writes];
      for (const fields of [a, b]) operations.push({ op: "put", file: "t", fields });
      ok(await api("POST /v1/transactions", { operations }));
      await new Promise((resolve) => setTimeout(resolve));
    }
  })();
  for (let round = 0; round < 3; round++) {
    expect([await sumOf(api), await verify(api)]).toEqual(["71994000", { ok: true, problems: [] }]);
    ok(await api("POST /v1/shadow/rebuild"));
  }
  done = true;
  await writing;
  expect(writes).toBeGreaterThan(20);
});

const overwrite = (path, at) => {
  using file = Deno.openSync(path, { write: true });
  file.seekSync(at, Deno.SeekMode.Start);
  file.writeSync(new Uint8Array(20_000).fill(0xab));
};

test.each([
  ["missing", ({ options: { path } }) => Deno.removeSync(path)],
  ["not a database", ({ options: { path } }) => overwrite(path, 0)],
  ["damaged in its middle", ({ options: { path } }) => overwrite(path, 100_000)],
  ["cut short", ({ options: { path } }) => Deno.truncateSync(path, 50_000)],
  ["without a table", (shadow) => outside(shadow, "DROP TABLE _records_1")],
  ["without its audit trail", (shadow) => outside(shadow, "DROP TABLE _audit")],
  ["of another directory", (shadow) => outside(shadow, "UPDATE _state SET journal = 'x'")],
  [
    "half written when the machine went down",
    (shadow) => Deno.writeTextFileSync(`${shadow.options.path}-open`, "1000"),
  ],
  ["ahead of the journal", (shadow) => outside(shadow, "UPDATE _state SET position = 1e9")],
  ["of an older release", (shadow) => outside(shadow, "UPDATE _state SET row_format = 0")],
  [
    "of a newer release",
    (shadow) => outside(shadow, "INSERT INTO __drizzle_migrations VALUES (9, 'x', 9e12)"),
  ],
])("a shadow that is %s is rebuilt", async (_, harm) => {
  const { api, shadow, store, disk } = await numbers(5000);
  await sumOf(api);
  await shadow.close();
  ok(await api("PATCH /v1/files/t/records/1", { fields: { N: 500 } }));
  await store.close();
  // A shadow that is kept, and only catches up, would give a wrong sum.
  outside(shadow, "UPDATE _records_1 SET f1 = 0");
  outside(shadow, "PRAGMA wal_checkpoint(TRUNCATE)");
  harm(shadow);
  const again = await startApi(disk, { path: shadow.options.path });
  expect([await sumOf(again.api), (await all(again.api, "GET /v1/audit")).length]).toEqual([
    "12498000",
    3,
  ]);
});

test("a shadow that followed another history of the same directory is rebuilt", async () => {
  const { api, shadow, disk } = await numbers(3);
  const copy = disk.afterPowerLoss(randomFrom(1));
  ok(await api("PATCH /v1/files/t/records/1", { fields: { N: 100 } }));
  expect(await sumOf(api)).toBe("103");
  await shadow.close();
  const restored = await startApi(copy, { path: shadow.options.path });
  ok(await restored.api("PATCH /v1/files/t/records/1", { fields: { N: 200 } }));
  expect(await sumOf(restored.api)).toBe("203");
});

test("a shadow that cannot open gives 503 and its reason, while records are served", async () => {
  const folder = tempFolder();
  const { api, create, shadow } = await startApi(new MemoryDisk(), {
    path: `${folder}/not/yet/shadow.db`,
    waitMs: 50,
  });
  await create({ name: "t" }, ["A"]);
  expect(await verify(api)).toMatchObject({
    ok: false,
    problems: [{ detail: expect.stringContaining("not compared") }],
  });
  const { status, headers } = await api("POST /v1/files/t/query");
  expect([status, headers.get("retry-after")]).toEqual([503, "1"]);
  expect(ok(await api("GET /v1/shadow"))).toMatchObject({
    state: "stopped",
    lag: 2,
    error: expect.any(String),
  });
  ok(await api("GET /v1/files/t/records/A"));

  Deno.mkdirSync(`${folder}/not/yet`, { recursive: true });
  shadow.options.waitMs = 120_000;
  expect(ok(await api("POST /v1/files/t/query")).records.length).toBe(1);
  await shadow.close();
});

test("a damaged image fails its own queries only", async () => {
  const first = await numbers(2000);
  await first.create({ name: "sound" }, ["A"]);
  await first.store.close();
  first.disk.open("/data/files/t.ksam", "update").write(Uint8Array.of(1, 2, 3), 3 * 8192 + 99);
  const { api } = await startApi(first.disk);
  expect((await api("POST /v1/files/t/query")).body).toMatchObject({ code: "damaged", block: 3 });
  expect(ok(await api("POST /v1/files/sound/query")).records.length).toBe(1);
});

test("an outside reader that holds the database open breaks nothing", async () => {
  const { api, shadow } = await numbers(100);
  await sumOf(api);
  const script = `const db = new (await import("node:sqlite")).DatabaseSync(Deno.args[0]);
    db.exec("BEGIN");
    console.log(db.prepare("SELECT sum(N) AS n FROM t").get().n + "");
    await Deno.stdin.read(new Uint8Array(1));
    db.exec("COMMIT");
    db.close();`;
  const reader = new Deno.Command(Deno.execPath(), {
    args: ["eval", script, shadow.options.path],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const { value } = await reader.stdout.getReader().read();
  expect(new TextDecoder().decode(value)).toBe("4950\n");

  ok(await api("PATCH /v1/files/t/records/1", { fields: { N: 50 } }));
  ok(await api("PATCH /v1/files/t", { indexes: ["N"] }));
  expect(await sumOf(api)).toBe("5000");
  ok(await api("POST /v1/shadow/rebuild"));
  expect(await sumOf(api)).toBe("5000");
  await reader.stdin.close();
  expect((await reader.status).code).toBe(0);
  ok(await api("PATCH /v1/files/t/records/1", { fields: { N: 51 } }));
  expect([await sumOf(api), outside(shadow, "SELECT sum(N) AS n FROM t")]).toEqual(["5001", [{
    n: 5001,
  }]]);
});
