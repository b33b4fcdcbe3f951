/** The shadow's work is counted here, in messages and in rows of the schema, and never timed. */
import { expect, onTestFinished, test, vi } from "vitest";
import { Database } from "../../src/shadow/mirror/database.ts";
import { Mirror } from "../../src/shadow/mirror/mirror.ts";
import { completeDefinition, createFile } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { tempFolder } from "../support/server-process.ts";
import { admin, put } from "../support/store.ts";
import { addFile, all, ok, outside } from "./support.ts";

const caughtUp = ({ api }) =>
  vi.waitUntil(async () => ok(await api("GET /v1/shadow")).state === "ready", { timeout: 600_000 });
const names = (shadow, type) =>
  outside(shadow, `SELECT name FROM sqlite_schema WHERE type = '${type}' ORDER BY name`)
    .map(({ name }) => name);

test("the shadow is told no more of a create among many files than among few", async () => {
  const server = await startApi();
  const posted = vi.spyOn(Worker.prototype, "postMessage");
  onTestFinished(() => posted.mockRestore());
  async function toldOfCreate(name) {
    await caughtUp(server);
    posted.mockClear();
    await createFile(server.store, admin, { name });
    await caughtUp(server);
    return JSON.stringify(posted.mock.calls, (_, value) => ArrayBuffer.isView(value) ? 0 : value);
  }
  const amongFew = await toldOfCreate("first");
  for (let i = 0; i < 30; i++) await createFile(server.store, admin, { name: `f${i}` });
  expect((await toldOfCreate("later")).length).toBeLessThan(1.2 * amongFew.length);
  expect(amongFew).toContain("first");
});

test("a rebuild has SQLite read rows of its schema in proportion to the files", async () => {
  async function rowsRead(count) {
    const database = await Database.open(`${tempFolder()}/shadow.db`, true);
    onTestFinished(() => database.close());
    const mirror = await Mirror.open(database, "journal");
    // Each CREATE and DROP reads all the rows that there are, so a count is put before it.
    await database.write(["CREATE TABLE counts (n)"]);
    const write = database.write.bind(database);
    database.write = (statements) =>
      write(
        statements.flatMap((each) =>
          typeof each === "string" && /^(CREATE|DROP)/.test(each)
            ? ["INSERT INTO counts SELECT count(*) FROM sqlite_schema", each]
            : [each]
        ),
      );
    await mirror.arrange(Array.from({ length: count }, (_, i) => ({
      id: i + 1,
      definition: completeDefinition({ name: `f${i}` }),
      recordCount: 1,
    })));
    return (await database.client.execute("SELECT sum(n) FROM counts")).rows[0][0];
  }
  expect(await rowsRead(1000)).toBeLessThan(4.2 * await rowsRead(250));
});

test("a rebuild of many files gives each its view, rows and indexes, in a sound database", async () => {
  const server = await startApi();
  const { api, store, shadow } = server;
  const count = depth(170, 1500);
  for (let i = 0; i < count; i++) {
    await createFile(store, admin, { name: `f${i}`, indexes: ["data"] });
    if (i % 4 > 0) await put(store, `f${i}`, "k", `data ${i}`);
  }
  await caughtUp(server);
  const [state] = outside(
    shadow,
    `SELECT (SELECT count(*) FROM sqlite_schema WHERE type = 'view') AS views,
      (SELECT count(*) FROM sqlite_schema WHERE name GLOB '* by data') AS indexes,
      (SELECT data FROM f101) AS data, (SELECT count(data) FROM f100) AS none,
      (SELECT * FROM pragma_integrity_check) AS verdict`,
  );
  const indexes = Math.floor(0.75 * count);
  expect(state).toEqual({ views: count, indexes, data: "data 101", none: 0, verdict: "ok" });
  await put(store, "f101", "l", "more");
  expect(await all(api, "POST /v1/files/f101/query", {})).toHaveLength(2);
});

test("an empty file answers every question, and its view keeps its columns when records come", async () => {
  const server = await startApi();
  const { api, shadow } = server;
  await addFile(server, "t", ["05 N PIC 9 OCCURS 2.", "05 M PIC 9."], [], { indexes: ["M"] });
  await addFile(server, "u", [], [{}]);
  const refersTo = (file) => ({ rules: [{ kind: "references", field: "ID", file }] });
  ok(await api("PUT /v1/files/t/rules", refersTo("u")));
  ok(await api("PUT /v1/files/u/rules", refersTo("t")));
  const where = [{ field: "N", op: "eq", value: 1 }, { field: "M", op: "eq", value: 3 }];
  const columns = () => outside(shadow, "SELECT name FROM pragma_table_info('t')");

  expect(await all(api, "POST /v1/files/t/query", { where })).toEqual([]);
  expect(await all(api, "POST /v1/files/t/totals", { sum: ["N"] }))
    .toEqual([{ by: {}, count: 0, sums: { N: "0" } }]);
  expect(await all(api, "GET /v1/files/t/violations")).toEqual([]);
  expect(await all(api, "GET /v1/files/u/violations")).toHaveLength(1);
  expect(ok(await api("POST /v1/files/t/verify")).problems).toEqual([]);
  const before = columns();

  ok(await api("POST /v1/files/t/records", { fields: { ID: 1, N: [1, 2], M: 3 } }));
  expect(ok(await api("POST /v1/files/t/query", { where, explain: true })))
    .toMatchObject({
      records: [{ key: "000001" }],
      plan: expect.arrayContaining([
        expect.stringContaining("by M"),
      ]),
    });
  expect(await all(api, "GET /v1/files/u/violations")).toEqual([]);
  expect([columns(), outside(shadow, "SELECT N FROM t")]).toEqual([before, [{ N: "[1,2]" }]]);
});

test("views follow files that swap names, also after another program has vacuumed", async () => {
  const server = await startApi();
  const { api, create, shadow } = server;
  for (const name of ["a", "b", "gone"]) await create({ name }, [name]);
  await create({ name: "empty" });
  await caughtUp(server);
  outside(shadow, "VACUUM");
  for (const [from, name] of [["a", "c"], ["b", "a"], ["c", "b"], ["empty", "void"]]) {
    ok(await api(`PATCH /v1/files/${from}`, { name }));
  }
  ok(await api("DELETE /v1/files/gone"));
  await caughtUp(server);
  expect(names(shadow, "view")).toEqual(["a", "b", "void"]);
  expect(outside(shadow, "SELECT a.key AS a, b.key AS b FROM a, b")).toEqual([{ a: "b", b: "a" }]);
});

test("an outside reader that stays connected sees each new view", async () => {
  const server = await startApi();
  await caughtUp(server);
  const script = `const db = new (await import("node:sqlite")).DatabaseSync(Deno.args[0]);
    for await (const name of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) {
      console.log(db.prepare("SELECT count(*) AS n FROM " + name).get().n + "");
    }`;
  const reader = new Deno.Command(Deno.execPath(), {
    args: ["eval", script, server.shadow.options.path],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const [input, output] = [reader.stdin.getWriter(), reader.stdout.getReader()];
  onTestFinished(() => input.close().then(() => reader.status));
  for (const name of ["a", "b", "c"]) {
    await server.create({ name });
    await caughtUp(server);
    await input.write(new TextEncoder().encode(name));
    expect(new TextDecoder().decode((await output.read()).value)).toBe("0\n");
  }
});
