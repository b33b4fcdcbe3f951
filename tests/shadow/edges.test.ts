import { expect, test, vi } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import { StoreError } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { addFile, all, ok, withFile } from "./support.ts";

const expectSound = async (api, name) =>
  expect(ok(await api(`POST /v1/files/${name}/verify`)).problems).toEqual([]);

test.each([
  ["PIC 9(3)PP", [100, 99900], "100000"],
  ["PIC SVPP9(3) COMP-3", ["-0.00123", "0.00999"], "0.00876"],
  ["PIC 9(14)PPP", ["1000", "99999999999999000"], "100000000000000000"],
  ["PIC 9(4) COMP-5", [10001, 65535], "75536"],
  ["PIC S9(4) COMP", [-9999, 9999], "0"],
  ["PIC S9(18) COMP-5", ["-9223372036854775808", "9223372036854775807"], "-1"],
  ["PIC -ZZ,ZZ9.99", ["-12345.67", "0.05"], "-12345.62"],
  ["COMP-2", [-1.5, 0.25], "-1.25"],
])("a field of %s is compared, ordered and added", async (picture, [low, high], sum) => {
  const { api, where, ids, totals } = await withFile([`05 N ${picture}.`], [{ N: high }, {
    N: low,
  }]);
  expect(await where("N", "eq", high)).toEqual([1]);
  expect(await where("N", "lt", high)).toEqual([2]);
  expect(await ids({ orderBy: "N", limit: 1 })).toEqual([2, 1]);
  expect((await totals({ sum: ["N"] }))[0].sums.N).toBe(sum);
  await expectSound(api, "t");
});

test("files may have the names of SQLite's own tables and functions", async () => {
  const server = await withFile(["05 N PIC 9 OCCURS 2."], [{ N: [1, 2] }]);
  for (const name of ["json_each", "json_tree", "libsql_x", "sqlite_master", "line", "each"]) {
    await addFile(server, name, ["05 N PIC 9 OCCURS 2."], [{ N: [3, 4] }]);
    await expectSound(server.api, name);
  }
  expect(await server.where("N", "eq", 2)).toEqual([1]);
  ok(await server.api("DELETE /v1/files/t/records/1"));
  expect(await all(server.api, "GET /v1/audit?key=1")).toHaveLength(1);
});

test("text with a zero byte inside is found, in a table too", async () => {
  const { api, where, ids, totals } = await withFile(
    ["05 A PIC X(4).", "05 T PIC X(4) OCCURS 2."],
    ["a\0c", "a\0b", "a"].map((text) => ({ A: text, T: [text, "é\b"] })),
  );
  for (const field of ["A", "T", "T(1)"]) {
    expect(await where(field, "eq", "a\0b"), field).toEqual([2]);
    expect(await where(field, "eq", "a"), field).toEqual([3]);
    expect(await where(field, "contains", "c"), field).toEqual([1]);
  }
  expect(await ids({ orderBy: "T(1)", limit: 1 })).toEqual([3, 2, 1]);
  expect(await totals({ groupBy: ["A"] })).toHaveLength(3);
  await expectSound(api, "t");
});

test("empty and long data, and keys with padding", async () => {
  const { api } = await startApi();
  ok(await api("POST /v1/files", { name: "t", maxDataLength: 32767 }));
  const keys = async (body) =>
    (await all(api, "POST /v1/files/t/query", body)).map(({ key }) => key);
  const long = "x".repeat(32767);
  for (const [key, data] of [["a", ""], ["b", long], ["c", long], ["d", "1"]]) {
    ok(await api("POST /v1/files/t/records", { key, data }));
    await keys({});
  }
  ok(await api("PUT /v1/files/t/records/d%00", { data: "2" }));
  expect(await keys({ orderBy: "data", limit: 1 })).toEqual(["a", "d", "b", "c"]);
  expect(await keys({ where: [{ field: "data", op: "eq", value: "" }] })).toEqual(["a"]);
  expect(await keys({ where: [{ field: "data", op: "eq", value: long }] })).toEqual(["b", "c"]);
  expect((await all(api, "GET /v1/audit?key=a"))[0].after.data).toBe("");
  ok(await api("DELETE /v1/files/t/records/d%00"));
  await expectSound(api, "t");
});

test("of many changes at once, each key's last one counts, however the key is padded", async () => {
  const { api } = await startApi();
  ok(await api("POST /v1/files", { name: "t", indexes: ["data"] }));
  ok(await api("POST /v1/files/t/records", { key: "z", data: "first" }));
  await expectSound(api, "t");
  const numbers = Array.from({ length: 240 }, (_, i) => i);
  const operations = [
    ...numbers.map((i) => ({ op: "put", key: `k${i}`, data: "old" })),
    ...numbers.map((i) => ({ op: "delete", key: `k${i}` })),
    ...numbers.map((i) => ({ op: "put", key: `k${i}${"\0".repeat(i % 2)}`, data: `new${i}` })),
    ...numbers.filter((i) => i % 3 === 0).map((i) => ({ op: "delete", key: `k${i}` })),
    { op: "put", key: "z", data: "last" },
  ].map((operation) => ({ file: "t", ...operation }));
  ok(await api("POST /v1/transactions", { operations }));

  const rows = await all(api, "POST /v1/files/t/query", { orderBy: "data" });
  const kept = numbers.filter((i) => i % 3 !== 0).map((i) => `new${i}`);
  expect(rows.map(({ data }) => data)).toEqual(["last", ...kept.sort()]);
  expect(await all(api, "GET /v1/audit?file=t&op=delete")).toHaveLength(320);
  await expectSound(api, "t");
});

test("the most rules and conditions, each with the longest list", async () => {
  const { api, ids } = await withFile(["05 N PIC 9(4)."], [{ N: 1 }, { N: 2000 }], {
    indexes: ["N"],
  });
  const values = Array.from({ length: 1000 }, (_, i) => i);
  expect(await ids({ where: Array(32).fill({ field: "N", op: "in", value: values }) })).toEqual([
    1,
  ]);
  expect(await ids({ where: [{ field: "N", op: "eq", value: "1.5" }] })).toEqual([]);
  const rules = Array(100).fill({ kind: "oneOf", field: "N", values });
  ok(await api("PUT /v1/files/t/rules", { rules }));
  expect(await all(api, "GET /v1/files/t/violations")).toHaveLength(100);
});

test("the trail names no other file to an admin who is limited to files", async () => {
  const server = await startApi();
  const { api, as, addUser } = server;
  for (const name of ["pub.a", "secret"]) await addFile(server, name, [], [{}]);
  const required = { kind: "required", field: "ID" };
  const rules = [required, { kind: "references", field: "ID", file: "secret" }];
  ok(await api("PUT /v1/files/pub.a/rules", { rules }));
  ok(await api("PATCH /v1/files/pub.a", { name: "secret.a" }));
  const token = await addUser("p", "admin", ["pub.*"]);
  const entries = await all(as(token), "GET /v1/audit");
  expect(JSON.stringify(entries)).not.toContain("secret");
  expect(entries.slice(-2).map(({ details }) => details)).toEqual([
    { rules: [required] },
    { from: "pub.a" },
  ]);
  expect((await all(api, "GET /v1/audit?op=rename"))[0].details.to).toBe("secret.a");
});

test("a feed waits for the shadow's next round after a question that failed", async () => {
  const { api, open, shadow } = await withFile([], []);
  const response = await open("GET /v1/changes?after=now");
  const reader = response.body.getReader();
  await reader.read();
  ok(await api("POST /v1/files/t/records", { fields: { ID: 1 } }));
  vi.spyOn(shadow, "audit").mockRejectedValueOnce(new StoreError("shadow-not-ready", "It failed."));
  const rounds = vi.spyOn(shadow, "nextRound");
  expect(new TextDecoder().decode((await reader.read()).value)).toContain('"op":"insert"');
  expect(rounds).toHaveBeenCalledOnce();
  await reader.cancel();
});

test("closing a shadow that cannot open ends the wait for its next round", async () => {
  const { api, shadow } = await startApi(undefined, { path: "/dev/null/shadow.db" });
  await vi.waitUntil(async () => (await api("GET /v1/shadow")).body.error, { timeout: 20_000 });
  await shadow.nextRound();
  let ended = false;
  shadow.nextRound().then(() => ended = true);
  await shadow.close();
  expect(ended).toBe(true);
});

test("a load does not wait for another file's change that the disk then refuses", async () => {
  const { api, create, store } = await startApi(undefined, { waitMs: 10_000 });
  await create({ name: "t" }, ["a"]);
  const snapshot = store.snapshot.bind(store);
  vi.spyOn(store, "snapshot").mockImplementationOnce((actor, name) => {
    vi.spyOn(internalsOf(store).directory, "sync").mockRejectedValueOnce(
      new StoreError("disk-full", "Full."),
    );
    store.note(actor, { op: "backup" });
    return snapshot(actor, name);
  });
  expect(await all(api, "POST /v1/files/t/query", {})).toHaveLength(1);
  expect(internalsOf(store).journal.failure).toBeDefined();
}, 30_000);
