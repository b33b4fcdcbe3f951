/** An import that is small beside its file changes it in place, and must not differ otherwise. */
import { expect, test } from "vitest";
import { MAX_IN_PLACE_WRITES } from "../../src/store/import/in-place.ts";
import { flushFile, importRecords } from "../../src/store/mod.ts";
import { keysOf, startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { admin, load, pair, sourceOf } from "../support/store.ts";

const DEFINITION = {
  name: "parts",
  copybook: "01 R. 05 NUM PIC 9(5). 05 BIN PIC X.\n05 SERIAL PIC 9(5). 05 NOTE PIC X(289).",
  key: { fields: ["NUM"] },
  codePage: "latin1",
  alternateKeys: [
    { name: "bin", fields: ["BIN"], duplicates: true },
    { name: "serial", fields: ["SERIAL"] },
  ],
  blockSize: 1024,
  volumeBlocks: 64,
};
const row = (number, bin = "ABC"[number % 3], serial = number) => `${number},${bin},${serial},x`;
const csvOf = (rows) => ["NUM,BIN,SERIAL,NOTE", ...rows].join("\n");

/** A file of even numbers. `isInPlace` tells whether it still has the images that it began with. */
async function filled(count, more = {}, disk = undefined) {
  const server = await startApi(disk);
  const { api, store } = server;
  expect((await api("POST /v1/files", { ...DEFINITION, ...more })).body.detail).toBeUndefined();
  const send = (rows, mode = "insert", headers = {}) =>
    api(`POST /v1/files/parts/import?format=csv&mode=${mode}`, csvOf(rows), headers);
  expect((await send(Array.from({ length: count }, (_, i) => row(2 * i)))).status).toBe(200);
  const { contentId } = store.find("parts");
  const exported = async () => (await api("GET /v1/files/parts/export?format=fixed")).text;
  return {
    ...server,
    send,
    exported,
    isInPlace: () => store.find("parts").contentId === contentId,
  };
}

test.each([{}, { compression: "fields" }])(
  "it reads and writes little of the file: %o",
  async (more) => {
    const disk = new MemoryDisk();
    const open = disk.open.bind(disk);
    let movedBytes = 0;
    disk.open = (...args) => {
      const file = open(...args);
      const counting = (step) => (bytes, at) => (movedBytes += bytes.length, step(bytes, at));
      return /ksam|files/.test(args[0])
        ? { ...file, read: counting(file.read), write: counting(file.write) }
        : file;
    };
    const { api, store, send } = await filled(3000, { ...more, volumeBlocks: undefined }, disk);
    const loadBytes = movedBytes;
    movedBytes = 0;
    expect((await send([row(1001)])).body).toEqual({ records: 1, invalid: 0, warnings: [] });
    await flushFile(store, admin, "parts");
    expect(movedBytes).toBeGreaterThan(0);
    expect(movedBytes).toBeLessThan(Math.min(40 * 1024, loadBytes / 5));
    expect((await api("GET /v1/files/parts/records/1001")).body.fields.SERIAL).toBe(1001);
  },
);

test("its records, order of duplicates, audit trail and undo are those of a rebuild", async () => {
  const rows = [row(9, "A"), row(4, "A"), row(6), row(3, "A"), row(999, "B")];
  const outcomes = [];
  for (const isSmall of [true, false]) {
    const { api, store, send, exported, isInPlace } = await filled(200);
    const before = await exported();
    const firstSeq = store.durableSeq;
    const reply = isSmall ? await send(rows, "upsert") : await rebuilding(store, send, rows);
    expect([reply.body.records, isInPlace()]).toEqual([5, isSmall]);
    const lastSeq = store.durableSeq;
    const audit = (await api("GET /v1/audit?file=parts")).body.entries
      .filter(({ seq }) => seq > firstSeq).map(({ time: _, ...entry }) => entry);
    const order = keysOf(await api("GET /v1/files/parts/records?by=bin&limit=1000"));
    const after = await exported();
    expect((await api("POST /v1/files/parts/verify")).body.problems).toEqual([]);
    const undone = (await api(`POST /v1/audit/${lastSeq}/undo`)).body;
    expect(await exported()).toBe(before);
    const kept = (await api("POST /v1/files/parts/generations", { asOf: firstSeq + 1 })).body;
    expect((await api(`GET /v1/files/${kept.name}/export?format=fixed`)).text).toBe(after);
    outcomes.push({ audit, order, after, undone });
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
  expect(outcomes[0].audit.map(({ op }) => op))
    .toEqual(["insert", "rewrite", "rewrite", "insert", "insert", "import"]);
});

/** Sends an import while the file claims to be too small for one in place. */
async function rebuilding(store, send, rows) {
  const file = store.find("parts");
  Object.defineProperty(file, "recordCount", { value: 1, configurable: true });
  try {
    return await send(rows, "upsert");
  } finally {
    delete file.recordCount;
  }
}

test("a refusal names its line, and changes nothing", async () => {
  const { send, exported } = await filled(100);
  const before = await exported();
  const refusal = async (...rows) => (await send(rows)).body.detail;
  expect(await refusal(row(1), row(4))).toMatch(/^Line 3 has the key "0*4", which parts already/);
  expect(await refusal(row(1), row(1))).toMatch(/^Line 3 has the key "0*1", which line 2 has too/);
  expect(await refusal(row(1), row(3, "A", 8))).toMatch(/serial of parts is unique.*\(line 3\)/);
  expect(await exported()).toBe(before);
});

test("two records can swap their values of a unique key", async () => {
  const { api, send } = await filled(100);
  expect((await send([row(2, "A", 4), row(4, "A", 2)], "upsert")).status).toBe(200);
  expect((await api("GET /v1/files/parts/records/2")).body.fields.SERIAL).toBe(4);
});

test("it is carried out once for an Idempotency-Key, and reaches the shadow's rows", async () => {
  const { api, send, isInPlace } = await filled(100);
  const count = async () =>
    (await api("POST /v1/files/parts/query", { where: [{ field: "BIN", op: "eq", value: "Z" }] }))
      .body.records.length;
  expect(await count()).toBe(0);
  for (let i = 0; i < 2; i++) {
    const { body } = await send([row(1, "Z")], "insert", { "idempotency-key": "one" });
    expect(body).toEqual({ records: 1, invalid: 0, warnings: [] });
  }
  expect([await count(), isInPlace()]).toEqual([1, true]);
});

test("a write waits for it, and an input beyond the limit builds the file anew", async () => {
  const { api, store } = await startApi();
  const alternateKeys = Array.from({ length: 63 }, (_, i) => (
    { name: `k${i}`, segments: [{ offset: i, length: 1 }], duplicates: true }
  ));
  await api("POST /v1/files", { name: "f", alternateKeys });
  const records = (letter, length) => Array.from({ length }, (_, i) => pair(letter + i, ""));
  await load(store, "f", "insert", records("a", 3000));
  const { contentId } = store.find("f");

  const gate = Promise.withResolvers();
  const source = sourceOf(records("b", 1), gate.promise);
  const importing = importRecords(store, admin, "f", "insert", source);
  const writing = api("POST /v1/files/f/records", { key: "b0", data: "" });
  gate.resolve();
  expect([await importing, (await writing).status]).toEqual([1, 409]);
  expect(store.find("f").contentId).toBe(contentId);

  await load(store, "f", "insert", records("c", Math.floor(MAX_IN_PLACE_WRITES / 64) + 1));
  expect(store.find("f").contentId).not.toBe(contentId);
});

test.runIf(depth(false, true))(
  "a change to over 64 MiB of blocks builds the file anew",
  async () => {
    const { api, store } = await startApi();
    await api("POST /v1/files", {
      name: "wide",
      blockSize: 32_256,
      freePercent: 50,
      maxDataLength: 1800,
    });
    const records = (count, keyOf, data) =>
      sourceOf(Array.from({ length: count }, (_, i) => pair(keyOf(i), data)));
    const keyOf = (i) => String(i).padStart(5, "0");
    await importRecords(store, admin, "wide", "insert", records(20_000, keyOf, "x".repeat(1800)));
    const rebuilds = async (count, suffix) => {
      const { contentId } = store.find("wide");
      const scattered = records(count, (i) => keyOf(8 * i) + suffix, "");
      await importRecords(store, admin, "wide", "insert", scattered);
      return store.find("wide").contentId !== contentId;
    };
    expect([await rebuilds(100, "a"), await rebuilds(2500, "b")]).toEqual([false, true]);
    expect((await api("POST /v1/files/wide/verify")).body).toMatchObject({ ok: true });
    expect(store.find("wide").recordCount).toBe(22_600);
  },
);
