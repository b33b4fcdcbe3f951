import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import { decodeEntries } from "../../src/store/journal/entry.ts";
import { FrameReader } from "../../src/store/journal/frame.ts";
import { readJournal } from "../../src/store/journal/reader.ts";
import * as ksam from "../../src/store/mod.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf, shown } from "../support/model.ts";
import { randomFrom } from "../support/random.ts";
import { admin, get, load, openStore, pair, put, recordsOf } from "../support/store.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const SEGMENT = "/data/journal/0000000000000000.log";
const text = (bytes) => bytes && Buffer.from(bytes).toString();

async function setUp({ onStep = () => {}, ...options } = {}) {
  const disk = new MemoryDisk();
  const store = await openStore(faultyDisk(disk, onStep), options);
  for (const name of ["a", "b"]) await ksam.createFile(store, admin, { name, blockSize: 1024 });
  await load(
    store,
    "a",
    "insert",
    Array.from({ length: 40 }, (_, i) => pair(`k${i + 10}`, "x".repeat(200))),
  );
  return { disk, store };
}

async function isWaiting(promise) {
  let waiting = true;
  promise.then(() => waiting = false, () => waiting = false);
  for (let i = 0; i < 20; i++) await setImmediate();
  return waiting;
}

test.each(["syncs", "fails"])("no reply shows a change before the journal %s", async (outcome) => {
  const gate = Promise.withResolvers();
  let gated = false;
  const { store } = await setUp({ onStep: (kind) => gated && kind === "sync" && gate.promise });
  gated = true;
  const write = put(store, "a", "new", "value");
  const read = get(store, "a", "new");
  const refusal = store.transact(
    admin,
    (transaction) => transaction.write("insert", transaction.file("a"), pair("new", "")),
  );
  for (const reply of [write, read, refusal]) expect(await isWaiting(reply)).toBe(true);
  expect(await get(store, "b", "new")).toBeUndefined();

  outcome === "syncs" ? gate.resolve() : gate.reject(diskError("EIO"));
  expect(await read).toBe(outcome === "syncs" ? "value" : undefined);
  await expect(refusal).rejects.toMatchObject({
    code: outcome === "syncs" ? "duplicate-key" : "store-stopped",
  });
});

test("writes that wait together share one sync", async () => {
  let syncs = 0;
  const { store } = await setUp({ onStep: (kind) => void (syncs += kind === "sync") });
  syncs = 0;
  await Promise.all(Array.from({ length: 50 }, (_, i) => put(store, "b", `k${i}`, "")));
  expect(syncs).toBe(1);
});

test("a torn tail is dropped, and damage before a sound frame stops the start", async () => {
  const { disk, store } = await setUp();
  const start = store.journalPosition;
  await put(store, "b", "first", "1");
  await put(store, "b", "second", "2");
  const journal = disk.bytes(SEGMENT).slice();

  for (const at of [0, 5, 9, 30]) {
    const damaged = disk.afterPowerLoss(randomFrom(1));
    damaged.bytes(SEGMENT)[start + at] ^= 1;
    await expect(openStore(damaged)).rejects.toThrow(
      `The journal is damaged at byte ${start} of ${SEGMENT}`,
    );
    expect(damaged.bytes(SEGMENT).length).toBe(journal.length);
  }
  disk.put(SEGMENT, journal.fill(0, store.journalPosition - 3));
  expect(await recordsOf(await openStore(disk), "b")).toEqual([shown(pair("first", "1"))]);
});

test("a damaged block is named and never served, and the rest works on", async () => {
  const { disk, store } = await setUp();
  await store.close();
  disk.bytes("/data/files/a.ksam")[2 * 1024 + 100] ^= 1;
  const reopened = await openStore(disk);
  await expect(get(reopened, "a", "k15")).rejects.toMatchObject({
    code: "damaged",
    facts: { file: "a", block: 2 },
  });
  expect(await ksam.verifyFile(reopened, admin, "a")).toEqual([{
    block: 2,
    detail: expect.stringContaining("checksum"),
  }]);
  expect(await get(reopened, "a", "k10")).toHaveLength(200);
  await put(reopened, "b", "k", "v");
  await load(reopened, "a", "replace", [pair("k", "v")]);
  expect(await ksam.verifyFile(reopened, admin, "a")).toEqual([]);
});

test("a file that recovery cannot replay into waits for its block, and the others do not", async () => {
  const { disk, store } = await setUp();
  await put(store, "a", "k15", "changed");
  await put(store, "a", "k40", "also");
  await put(store, "b", "k", "v");
  const flip = () => disk.bytes("/data/files/a.ksam")[2 * 1024 + 100] ^= 1;
  flip();
  const limping = await openStore(disk);
  await expect(get(limping, "a", "k40")).rejects.toThrow(/lacks changes.*block 2/);
  await put(limping, "b", "k2", "v");
  await limping.close();
  flip();
  const mended = await openStore(disk);
  expect([await get(mended, "a", "k15"), await get(mended, "a", "k40")]).toEqual([
    "changed",
    "also",
  ]);
  expect([await recordsOf(mended, "b"), await ksam.verifyFile(mended, admin, "b")]).toEqual([[
    expect.any(String),
    expect.any(String),
  ], []]);
});

test("a newer format, and a lost or edited catalog, are refused", async () => {
  const { disk, store } = await setUp();
  await store.close();
  disk.put(
    "/data/catalog.json",
    bytesOf(text(disk.bytes("/data/catalog.json")).replace("1024", "2048")),
  );
  await expect(openStore(disk)).rejects.toThrow("catalog.json is damaged");
  disk.remove("/data/catalog.json");
  await expect(openStore(disk)).rejects.toThrow("catalog.json is missing");
  disk.put("/data/format", bytesOf("3\n"));
  const steps = [];
  await expect(openStore(faultyDisk(disk, (kind) => steps.push(kind)))).rejects.toThrow(
    "format version 3",
  );
  expect(steps).toEqual([]);
});

test("an image that was put in by hand is never overwritten", async () => {
  const { disk, store } = await setUp();
  disk.put("/data/files/mine.ksam", bytesOf("precious"));
  await expect(ksam.createFile(store, admin, { name: "mine" })).rejects.toMatchObject({
    code: "file-exists",
  });
  await expect(ksam.updateFile(store, admin, "a", { name: "mine" })).rejects.toMatchObject({
    code: "file-exists",
  });
  expect(text(disk.bytes("/data/files/mine.ksam"))).toBe("precious");
});

test.each(["flush", "close"])("after %s the image alone holds every record", async (how) => {
  const { disk, store } = await setUp();
  await put(store, "a", "k33b", "y".repeat(250));
  const records = await recordsOf(store, "a");
  await (how === "flush" ? ksam.flushFile(store, admin, "a") : store.close());
  expect(
    checkTree(sourceOf(disk.afterPowerLoss(randomFrom(1)).bytes("/data/files/a.ksam"))).records,
  ).toEqual(records);
});

test("a snapshot stays at its moment through writes, a checkpoint, a replace and a drop", async () => {
  const { disk, store } = await setUp();
  const snapshots = [];
  for (
    const change of [
      () => put(store, "a", "k11", "changed"),
      () => ksam.flushFile(store, admin, "a"),
      () => put(store, "a", "k25b", "z".repeat(255)),
      () => load(store, "a", "replace", [pair("k", "v")]),
      () => put(store, "a", "k", "w"),
      () => ksam.dropFile(store, admin, "a"),
    ]
  ) {
    snapshots.push([await store.snapshot(admin, "a"), await recordsOf(store, "a")]);
    await change();
  }
  for (const [snapshot, records] of snapshots) {
    expect(checkTree(snapshot.image()).records).toEqual(records);
    snapshot.close();
  }
  await store.close();
  expect(disk.openFiles).toBe(0);
});

test("during an import its file's writes wait, while reads and other files go on", async () => {
  const { store } = await setUp();
  const gate = Promise.withResolvers();
  const imported = load(store, "a", "replace", [pair("k", "imported")], gate.promise);
  const write = put(store, "a", "late", "v");
  expect(await isWaiting(write)).toBe(true);
  expect(await get(store, "a", "k10")).toHaveLength(200);
  await put(store, "b", "k", "v");
  gate.resolve();
  await Promise.all([imported, write]);
  expect(await recordsOf(store, "a")).toEqual(
    [pair("k", "imported"), pair("late", "v")].map(shown),
  );
});

test("the journal says who, when, by which way, before and after, and holds no token", async () => {
  const { disk, store } = await setUp({ now: () => 1234 });
  const { token } = await ksam.addUser(store, admin, { name: "clerk", role: "writer" });
  await put(store, "b", "k", "old");
  await store.transact(
    { user: store.authenticate(token), via: "rest" },
    (transaction) => transaction.write("rewrite", transaction.file("b"), pair("k", "new")),
  );
  await load(store, "b", "upsert", [pair("k", "newer"), pair("l", "")]);

  const entries = [];
  readJournal(internalsOf(store).directory, store.journalId, 0, (entry) => entries.push(entry));
  const changesOf = ({ changes }) =>
    changes.map(({ file, key, before, after }) => [file, ...[key, before, after].map(text)]);
  const [rewrite, { event }] = entries.slice(-2);
  expect(rewrite).toMatchObject({ user: "clerk", timeMs: 1234, via: "rest" });
  expect(changesOf(rewrite)).toEqual([["b", "k", "old", "new"]]);
  expect(event).toMatchObject({ op: "import", changes: 2 });
  const frames = new FrameReader(
    disk.open(`/data/journal/${event.file.contentId}.changes`, "read"),
    store.journalId,
    0,
  );
  expect([...decodeEntries(frames.payloadAt(0))].flatMap(changesOf)).toEqual([[
    "b",
    "k",
    "new",
    "newer",
  ], ["b", "l", undefined, ""]]);
  for (const path of disk.names.keys()) expect(text(disk.bytes(path))).not.toContain(token);
});

test("the journal rolls over to a new segment, and checkpoints keep up by themselves", async () => {
  const { disk, store } = await setUp();
  await ksam.createFile(store, admin, { name: "long", maxDataLength: 32_767 });
  for (let i = 0; i < 1100; i++) await put(store, "long", "k", `${i}`.padEnd(32_767));
  expect(disk.list("/data/journal")).toHaveLength(2);
  expect(JSON.parse(text(disk.bytes("/data/catalog.json"))).catalog.position).toBeGreaterThan(
    ksam.CHECKPOINT_JOURNAL_BYTES,
  );
  expect((await get(await openStore(disk.afterPowerLoss(randomFrom(1))), "long", "k")).trim()).toBe(
    "1099",
  );
});

test("a user has at most 1,000 cursors, and idle ones close", async () => {
  let now = 0;
  const { store } = await setUp({ now: () => now });
  const open = () => store.cursors.open(admin, store.file(admin, "a"));
  const [used, idle] = Array.from({ length: 1000 }, open);
  expect(open).toThrow("1000 open cursors");
  now = ksam.CURSOR_IDLE_MS - 1;
  store.cursors.get(admin, used.id);
  now++;
  expect(store.cursors.get(admin, used.id)).toBe(used);
  expect(() => store.cursors.get(admin, idle.id)).toThrow("15 idle minutes");
  expect(open).not.toThrow();
});
