import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { importTogether, loadFile } from "../../src/store/mod.ts";
import { unpackBackup } from "../../src/transfer/mod.ts";
import { startWithFiles } from "../dap/client.ts";
import { startApi } from "../support/api.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { admin, sourceOf, stateOf } from "../support/store.ts";
import { ACCOUNTS, lines, ROWS, startAccounts, withHelpers } from "./support.ts";

const BY_OWNER = { alternateKeys: [{ name: "owner", fields: ["OWNER"], duplicates: true }] };
const KEEP = "POST /v1/files/a/generations";
const REPLACE = [
  "POST /v1/files/a/import?format=ndjson&mode=replace",
  lines([["Z9", "NEW", "1.00"]]),
];
const TO_LATIN1 = { definition: { codePage: "latin1" }, convert: "fields" };

test("a generation is read as its file was, by every route, and follows a rename", async () => {
  const { api, ok, set, rows, refusal } = await startAccounts({
    ...BY_OWNER,
    compression: "fields",
  });
  await set("A0", { OWNER: "ADAMS", BALANCE: "5" });
  const reads = async (name) => {
    const cursor = await ok(`POST /v1/files/${name}/cursors`, {});
    return [
      await rows(name, "?by=owner"),
      await ok(`GET /v1/files/${name}/records/B2`),
      await ok(`POST /v1/cursors/${cursor.id}/next`),
      (await api(`GET /v1/files/${name}/export?format=fixed`)).bytes,
      (await api(`GET /v1/files/${name}/image`)).bytes,
      await ok(`GET /v1/files/${name}/blocks`),
      await ok(`GET /v1/files/${name}/layout`),
      await ok(`POST /v1/files/${name}/query`, {
        where: [{ field: "BALANCE", op: "lt", value: 1 }],
      }),
      await ok(`POST /v1/files/${name}/totals`, { sum: ["BALANCE"] }),
      await ok(`POST /v1/files/${name}/verify`),
    ];
  };
  const before = await reads("a");
  expect(before[0].map(([id]) => id)).toEqual(["A1", "11", "A0", "B2"]);
  expect(await ok(KEEP)).toMatchObject({ generation: 1, name: "a@1", records: 4 });
  await ok("PATCH /v1/files/a", { keepGenerations: 5 });
  await ok(...REPLACE);
  await ok(KEEP);
  await ok("PATCH /v1/files/a", { name: "b" });
  for (const name of ["b@1", "B@2", "b@-1", "b@-2"]) {
    expect(await reads(name), name).toEqual(before);
  }
  expect(await rows("b@0")).toEqual([["Z9", "NEW", "1.00"]]);
  expect(await ok("GET /v1/files/b@0")).toMatchObject({
    name: "b@3",
    generation: 3,
    readOnly: true,
  });
  for (const name of ["a@1", "b@4", "b@-3", "b@", "b@1@1"]) {
    expect(await refusal(`GET /v1/files/${name}`)).toMatch(/^404/);
  }
  expect((await ok("GET /v1/files")).files.map(({ name }) => name)).toEqual(["b"]);
});

async function changesTo(server, name) {
  const file = `/v1/files/${name}`;
  return [
    [`PUT ${file}/records/A1`, { fields: { OWNER: "X" } }],
    [`DELETE ${file}/records/A1`],
    ["POST /v1/transactions", { operations: [{ op: "delete", file: name, key: "A1" }] }],
    [`POST ${file}/import?format=ndjson&mode=upsert`, lines(ROWS)],
    [`POST ${file}/import?format=ndjson&mode=replace`, lines(ROWS)],
    [`PUT ${file}/image`, (await server.api(`GET ${file}/image`)).bytes],
    [`POST ${file}/restore`, { generation: 1 }],
    [`POST ${file}/redefine`, TO_LATIN1],
    [`PATCH ${file}`, { name: "b" }],
    [`DELETE ${file}`],
  ];
}

test("every change to a generation is refused", async () => {
  const server = await startAccounts();
  await server.ok(KEEP);
  const state = await stateOf(server.store);
  for (
    const request of [
      ...await changesTo(server, "a@1"),
      ["POST /v1/files/a@1/reorganize", {}],
      ["POST /v1/files/a@1/generations"],
      ["PUT /v1/files/a@1/rules", { rules: [] }],
      ["PATCH /v1/files/a@0", { readOnly: false }],
    ]
  ) {
    expect(await server.refusal(...request), request[0]).toMatch(
      /^409 read-only a@1 is a generation/,
    );
  }
  expect(await stateOf(server.store)).toEqual(state);
});

test("a read-only file refuses every change until that is lifted, also after a restart", async () => {
  const first = await startAccounts();
  const seq = await first.set("A1", { OWNER: "LAST" });
  expect((await first.ok("PATCH /v1/files/a", { readOnly: true })).readOnly).toBe(true);
  await first.ok(KEEP);
  const server = withHelpers(await startApi(first.disk.afterPowerLoss(randomFrom(1))));
  for (const request of [...await changesTo(server, "a"), [`POST /v1/audit/${seq}/undo`]]) {
    expect(await server.refusal(...request), request[0]).toMatch(/^409 read-only File a is/);
  }
  expect(await server.refusal("POST /v1/files", ACCOUNTS)).toMatch(/^409 file-exists/);
  await server.ok("PATCH /v1/files/a", { readOnly: false, name: "b" });
  await server.ok(`POST /v1/audit/${seq}/undo`);
});

test("whatever replaces a file keeps it first, the oldest go, and no number comes again", async () => {
  const { api, ok, rows, numbers, store, load, disk } = await startAccounts({ keepGenerations: 3 });
  const { bytes: image } = await api("GET /v1/files/a/image");
  await load("a", [["C3", "MERGED", "1"]], "upsert");
  await ok("POST /v1/files/a/reorganize", {});
  expect(await numbers()).toEqual([]);
  await ok("POST /v1/files", { name: "other" });
  const replacements = {
    import: () => ok(...REPLACE),
    upload: () => ok("PUT /v1/files/a/image", image),
    redefine: () => ok("POST /v1/files/a/redefine", TO_LATIN1),
    restore: () => ok("POST /v1/files/a/restore", { generation: 1 }),
    supersede: () => loadFile(store, admin, ACCOUNTS, sourceOf([]), { supersede: true }),
    together: () =>
      importTogether(
        store,
        admin,
        ["a", "other"].map((name) => ({ name, mode: "replace", source: sourceOf([]) })),
      ),
  };
  for (const [op, replace] of Object.entries(replacements)) {
    const before = await rows("a");
    await replace();
    expect(await rows("a@0"), op).toEqual(before);
    const { generations } = await ok("GET /v1/files/a/generations");
    expect(generations.at(-1).replacedBy).toBe(op === "together" ? "import" : op);
  }
  expect(await numbers()).toEqual([4, 5, 6]);
  await ok("DELETE /v1/files/a/generations/0");
  await ok(KEEP);
  await ok("PATCH /v1/files/a", { keepGenerations: 2 });
  expect(await numbers()).toEqual([5, 7]);
  const { entries } = await ok("GET /v1/audit?file=a&op=restore");
  expect(entries[0].details).toEqual({ generation: 1, records: 4, kept: 4, dropped: [1] });
  await ok("DELETE /v1/files/a");
  expect(disk.list("/data/files")).toEqual(["other.ksam"]);
});

test("a restore brings back the layout and its rules, and ends cursors that it would mislead", async () => {
  const { ok, rows, refusal } = await startAccounts({ keepGenerations: 1 });
  const rules = [{ kind: "required", field: "OWNER" }];
  await ok("PUT /v1/files/a/rules", { rules });
  const [before, { definition }] = [await rows("a"), await ok("GET /v1/files/a")];
  const copybook = ACCOUNTS.copybook.replace("OWNER", "HOLDER");
  await ok("POST /v1/files/a/redefine", {
    definition: { copybook },
    convert: "bytes",
    rename: { OWNER: "HOLDER" },
  });
  const cursors = [
    await ok("POST /v1/files/a/cursors", {}),
    await ok("POST /v1/files/a@1/cursors", {}),
  ];
  expect((await ok("POST /v1/files/a/restore", { generation: 1 })).definition).toEqual(definition);
  expect([await rows("a"), await ok("GET /v1/files/a/rules")]).toEqual([before, { rules }]);
  for (const { id } of cursors) {
    expect(await refusal(`POST /v1/cursors/${id}/next`)).toMatch(/^404/);
  }
});

test("nothing of a retained file can be deleted until its date, which can only be put off", async () => {
  let nowMs = Date.UTC(2030, 0, 1);
  const { ok, refusal, numbers } = await startAccounts({ keepGenerations: 1 }, {
    now: () => nowMs,
  });
  await ok("PATCH /v1/files/a", { retainUntil: "2030-06-01" });
  await ok(...REPLACE);
  await ok("PATCH /v1/files/a", {
    keepGenerations: null,
    retainUntil: "2031-01-01T01:00:00+01:00",
  });
  await ok(...REPLACE);
  await ok("PATCH /v1/files/a", { keepGenerations: 1 });
  await ok(KEEP);
  expect(await numbers()).toEqual([1, 2, 3]);
  await ok("PATCH /v1/files/a", { name: "b" });
  for (
    const request of [
      ["DELETE /v1/files/b"],
      ["DELETE /v1/files/b/generations/1"],
      ["PATCH /v1/files/b", { retainUntil: "2030-12-31", name: "c" }],
      ["PATCH /v1/files/b", { retainUntil: null }],
    ]
  ) expect(await refusal(...request)).toMatch(/^409 retained File b is retained until 2031/);
  nowMs = Date.UTC(2031, 0, 1);
  await ok("POST /v1/files/b/generations");
  expect(await numbers("b")).toEqual([4]);
  await ok("DELETE /v1/files/b");
});

test("one volume of a retained file is not replaced, since it alone cannot be kept", async () => {
  const { api, ok, create, refusal } = withHelpers(await startApi());
  const keys = Array.from({ length: 120 }, (_, i) => `k${i}`);
  await create({ name: "v", blockSize: 1024, volumeBlocks: 16, maxDataLength: 200 }, keys);
  await ok("PATCH /v1/files/v", { retainUntil: "2999-01-01" });
  const { bytes } = await api("GET /v1/files/v/image?volume=2");
  expect(await refusal("PUT /v1/files/v/image?volume=2", bytes)).toMatch(/^409 retained/);
});

test("DAP neither erases nor changes what is protected, and its supersede keeps the old file", async () => {
  const server = await startWithFiles();
  const { ok } = withHelpers(server);
  const FORBIDDEN = "< 09 55 40";
  await ok("PATCH /v1/files/a.txt", { retainUntil: "2999-01-01" });
  await ok("PATCH /v1/files/parts", { readOnly: true });
  const before = await ok("GET /v1/files/a.txt/records");
  const { client } = server;
  await client.talk(`> 03 00 04 00 "a.txt"\n${FORBIDDEN}`);
  await client.talk(`> 03 00 04 00 "parts"\n${FORBIDDEN}`);
  await client.talk(`> 02 00\n> 03 00 03 00 "parts"\n> 0f 00 01 "moved"\n${FORBIDDEN}`);
  await client.talk(`> 02 00\n> 03 00 01 00 "parts" 01\n${FORBIDDEN}`);
  await client.create("a.txt", { attributes: "02 00 80 20 80 02" });
  await client.close();
  expect(await ok("GET /v1/files/a.txt")).toMatchObject({ records: 0, retainUntil: "2999-01-01" });
  expect(await ok("GET /v1/files/a.txt@1/records")).toEqual(before);
});

test("roles and patterns cover generations, and the audit trail has them under their file", async () => {
  const { as, addUser, ok, store } = await startAccounts();
  await ok("POST /v1/files", { name: "b1" });
  const reader = as(await addUser("reader", "reader", ["a"]));
  const writer = as(await addUser("writer", "writer"));
  const outsider = as(await addUser("outsider", "admin", ["*1"]));
  const statuses = async (send) => {
    const found = [];
    for (
      const request of [
        [KEEP],
        ["GET /v1/files/a/generations"],
        ["GET /v1/files/a@1/export?format=fixed"],
        ["POST /v1/files/a/compare", { with: "a@1" }],
        [KEEP, { asOf: store.durableSeq }],
        ["POST /v1/files/a/restore", { generation: 1 }],
        ["POST /v1/files/a/redefine", TO_LATIN1],
        ["POST /v1/audit/2/undo"],
        ["PATCH /v1/files/a", { readOnly: true }],
        ["DELETE /v1/files/a/generations/1"],
      ]
    ) found.push((await send(...request)).status);
    return found;
  };
  expect(await statuses(writer)).toEqual([201, 200, 200, 200, ...Array(6).fill(403)]);
  expect(await statuses(reader)).toEqual([403, 200, 200, 200, ...Array(6).fill(403)]);
  expect(await statuses(outsider)).toEqual(Array(10).fill(404));
  expect((await outsider("POST /v1/files/b1/compare", { with: "a@1" })).status).toBe(404);
  expect((await outsider("GET /v1/audit")).body.entries.map(({ file }) => file)).toEqual(["b1"]);
  const { entries } = await ok("GET /v1/audit?file=a&op=export");
  expect(entries[0].details.generation).toBe(1);
});

test("the shadow has a generation only from its first query until it is idle or dropped", async () => {
  let nowMs = 0;
  const server = await startAccounts({}, { now: () => nowMs });
  const { ok, shadow } = server;
  const { createClient } = await import("@libsql/client/sqlite3");
  const tables = async () => {
    await ok("POST /v1/files/a/totals", {});
    for (let i = 0; i < 2; i++) await shadow.nextRound();
    const client = createClient({ url: `file:${shadow.options.path}` });
    const { rows } = await client.execute(
      "SELECT 1 FROM sqlite_schema WHERE name GLOB '_records_*'",
    );
    client.close();
    return rows.length;
  };
  for (let i = 0; i < 3; i++) await ok(KEEP);
  await ok("POST /v1/files/a@1/verify");
  expect(await tables()).toBe(1);
  for (const name of ["a@1", "a@2"]) await ok(`POST /v1/files/${name}/totals`, {});
  expect(await tables()).toBe(3);
  await ok("DELETE /v1/files/a/generations/1");
  expect(await tables()).toBe(2);
  nowMs += 3_600_000;
  expect(await tables()).toBe(1);
  expect((await ok("POST /v1/files/a@2/totals", {})).groups[0].count).toBe(3);
});

test("writers go on while a generation is kept, and it has none of their changes", async () => {
  const gate = Promise.withResolvers();
  let gated = false;
  const disk = faultyDisk(
    new MemoryDisk(),
    (kind, path) => kind === "sync" && path.endsWith(".new") && gated && gate.promise,
  );
  const { ok, create } = withHelpers(await startApi(disk));
  await create({ name: "a" }, ["A"]);
  gated = true;
  const keeping = ok(KEEP);
  for (let i = 0; i < 20; i++) await setImmediate();
  await ok("PUT /v1/files/a/records/B", { data: "" });
  gate.resolve();
  expect((await keeping).records).toBe(1);
  expect((await ok("GET /v1/files/a")).records).toBe(2);
});

test("a generation can be dropped while its handover waits for a disk with room", async () => {
  for (const target of ["a/generations/1", "a"]) {
    let full = false;
    const memory = new MemoryDisk();
    const server = withHelpers(
      await startApi(faultyDisk(memory, (kind, path) => {
        if (full && kind === "create" && path.endsWith("checkpoint.new")) throw diskError("ENOSPC");
      })),
    );
    await server.ok("POST /v1/files", { ...ACCOUNTS, keepGenerations: 2 });
    await server.load("a", ROWS);
    full = true;
    await server.ok(...REPLACE);
    expect(await server.rows("a@1")).toHaveLength(3);
    await server.ok(`DELETE /v1/files/${target}`);
    const state = await stateOf(server.store);
    expect(Object.keys(state.files)).toEqual(target === "a" ? [] : ["a"]);
    const crashed = memory.afterPowerLoss(randomFrom(1));
    full = false;
    await server.store.close();
    for (const disk of [crashed, memory]) {
      expect(await stateOf((await startApi(disk)).store)).toEqual(state);
      expect(disk.list("/data/files")).toEqual(target === "a" ? [] : ["a.ksam"]);
    }
  }
});

test("a backup holds the generations and the protection, as does a long catalog", async () => {
  const { api, ok, store, disk } = await startAccounts({ ...BY_OWNER, keepGenerations: 40 });
  await ok(...REPLACE);
  for (let i = 0; i < 35; i++) await ok(KEEP);
  const [state, listed] = [await stateOf(store), await ok("GET /v1/files/a/generations")];
  expect(Object.keys(state.files)).toHaveLength(37);
  const copy = new MemoryDisk();
  await unpackBackup([(await api("GET /v1/backup")).bytes], copy, "/data");
  await store.close();
  for (const each of [copy, disk]) {
    const again = withHelpers(await startApi(each));
    expect(await stateOf(again.store)).toEqual(state);
    expect(await again.ok("GET /v1/files/a/generations")).toEqual(listed);
    expect((await again.ok("GET /v1/files/a")).keepGenerations).toBe(40);
  }
});

test("a damaged file can be replaced, and its retained generation does not end the backups", async () => {
  const logged = [];
  const first = await startAccounts({ keepGenerations: 2 });
  await first.store.close();
  const { disk } = first;
  disk.put(
    "/data/files/a.ksam",
    disk.bytes("/data/files/a.ksam").map((byte, i) => i === 9000 ? ~byte : byte),
  );
  const { api, ok, refusal } = withHelpers(
    await startApi(disk, { log: (line) => logged.push(line) }),
  );
  await ok(...REPLACE);
  for (const request of [["GET /v1/backup"], ["POST /v1/files/a/restore", { generation: 1 }]]) {
    expect(await refusal(...request)).toMatch(/^500 damaged File a@1 .* Drop it/);
  }
  await ok("PATCH /v1/files/a", { retainUntil: "2999-01-01" });
  await ok(KEEP);
  const copy = new MemoryDisk();
  await unpackBackup([(await api("GET /v1/backup")).bytes], copy, "/data");
  expect(Object.keys((await stateOf((await startApi(copy)).store)).files)).toEqual(["a", "a@2"]);
  expect(logged.at(-1)).toContain("leaves out a@1");
});

test("each change happens once under an Idempotency-Key, and only if its If-Match holds", async () => {
  const { api, set, store } = await startAccounts();
  const seq = await set("A1", { OWNER: "X" });
  const requests = [
    [`POST /v1/audit/${seq}/undo`],
    ["POST /v1/audit/2/undo"],
    [KEEP],
    ["POST /v1/files/a/redefine", TO_LATIN1],
    ["POST /v1/files/a/restore", { generation: 0 }],
    ["DELETE /v1/files/a/generations/0"],
  ];
  for (const [i, [line, body]] of requests.entries()) {
    expect((await api(line, body, { "if-match": '"old"' })).status, line).toBe(412);
    const first = await api(line, body, { "idempotency-key": `k${i}` });
    const { durableSeq } = store;
    const again = await api(line, body, { "idempotency-key": `k${i}` });
    expect(first.status, first.text).toBeLessThan(300);
    expect([again.status, again.text, store.durableSeq]).toEqual([
      first.status,
      first.text,
      durableSeq,
    ]);
  }
});
