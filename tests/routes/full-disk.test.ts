import { expect, test } from "vitest";
import { realDisk } from "../../src/ksam/mod.ts";
import { unpackBackup } from "../../src/transfer/mod.ts";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { QuotaDisk } from "../support/quota-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { openStore, stateOf } from "../support/store.ts";

const KIB = 1024;
const OPTIONS = { reserveBytes: 64 * KIB };
const lines = (count) =>
  Array.from({ length: count }, (_, i) => JSON.stringify({ key: `k${i}`, data: "x".repeat(2000) }))
    .join("\n");

/** A server with a large file that is all in its image, and `changed` records that are not. */
async function setUp(changed, disk = new QuotaDisk()) {
  const server = await startApi(disk, OPTIONS);
  const { api, create } = server;
  await create({ name: "big", maxDataLength: 2000 });
  await api("POST /v1/files/big/import?format=ndjson", lines(150));
  const keys = Array.from({ length: changed }, (_, i) => `k${i}`);
  await create({ name: "live", maxDataLength: 2000 }, keys);
  return server;
}

async function writeUntilRefused(api) {
  for (let i = 0;; i++) {
    const { status } = await api(`PUT /v1/files/live/records/k0`, { data: `${i}`.padEnd(2000) });
    if (status !== 200) return status;
  }
}

async function verdicts(api) {
  const writable = /^ksam_writable (\d)/m.exec((await api("GET /metrics")).text)[1];
  return [(await api("GET /health")).status, Number(writable)];
}

test("on a full disk, deletes and revocations go through, and a file's space comes back", async () => {
  const { api, as, addUser, disk } = await setUp(20);
  const token = await addUser("leaver", "writer");
  await addUser("careless", "writer");
  disk.fill();
  expect(await writeUntilRefused(api)).toBe(507);
  expect(await verdicts(api)).toEqual([503, 0]);

  // Writers that keep trying share frames with the deletes, and must not take their room.
  const [deleted, removed, rotated, ...writes] = await Promise.all([
    api("DELETE /v1/files/live/records/k1"),
    api("DELETE /v1/users/leaver"),
    api("POST /v1/users/careless/token"),
    ...["a", "b", "c"].map((key) => api(`PUT /v1/files/live/records/${key}`, { data: "" })),
  ]);
  expect([deleted, removed, rotated].map(({ status }) => status)).toEqual([204, 204, 200]);
  expect(writes.map(({ status }) => status)).toEqual([507, 507, 507]);
  expect((await as(token)("GET /v1/me")).status).toBe(401);
  expect(await verdicts(api)).toEqual([503, 0]);

  expect((await api("DELETE /v1/files/big")).status).toBe(204);
  expect(await verdicts(api)).toEqual([200, 1]);
  expect(disk.bytes("/data/reserve")).toHaveLength(OPTIONS.reserveBytes);
  expect((await api("PUT /v1/files/live/records/a", { data: "" })).status).toBe(201);
});

test("a delete that is the first to meet the full disk goes through beside a write", async () => {
  const { api, store, disk } = await setUp(3);
  await store.close();
  const again = await startApi(disk, OPTIONS);
  disk.fill();
  const replies = await Promise.all([
    again.api("PUT /v1/files/live/records/a", { data: "" }),
    again.api("DELETE /v1/files/live/records/k1"),
    again.api("DELETE /v1/files/big"),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([507, 204, 204]);
  expect((await api("GET /health")).status).toBe(503);
});

test("deleted records leave half of the reserve to files and users", async () => {
  const { api, disk } = await setUp(40);
  disk.fill();
  await writeUntilRefused(api);
  const statuses = [];
  for (let i = 1; i < 40; i++) {
    statuses.push((await api(`DELETE /v1/files/live/records/k${i}`)).status);
  }
  expect([statuses[10], statuses.at(-1)]).toEqual([204, 507]);
  expect((await api("DELETE /v1/files/big")).status).toBe(204);
});

seededTest(
  "files are freed one after another while no checkpoint fits",
  depth(1, 4),
  async (random) => {
    const { api, create, disk } = await setUp(0);
    for (const name of ["second", "old"]) await create({ name }, ["A"]);
    const operations = Array.from({ length: 300 }, (_, i) => ({
      op: "put",
      file: "live",
      key: `k${i}`,
      data: "y".repeat(2000),
    }));
    await api("POST /v1/transactions", { operations });
    await api("PUT /v1/files/big/records/late", { data: "only in the journal" });
    disk.fill(200 * KIB);
    // The rename is acknowledged, but its image cannot be moved.
    expect((await api("PATCH /v1/files/old", { name: "new" })).status).toBe(200);
    expect(await verdicts(api)).toEqual([503, 0]);
    disk.fill();
    const usedBytes = disk.usedBytes;
    for (const name of ["big", "new", "second"]) {
      expect((await api(`DELETE /v1/files/${name}`)).status).toBe(204);
    }
    expect(disk.list("/data/files")).toEqual(["live.ksam"]);
    expect(usedBytes - disk.usedBytes).toBeGreaterThan(300 * KIB);
    expect(await verdicts(api)).toEqual([503, 0]);

    const after = disk.afterPowerLoss(random);
    const restarted = await startApi(after, OPTIONS);
    const { files } = await stateOf(restarted.store);
    expect([Object.keys(files), files.live.length]).toEqual([["live"], 300]);
    expect(after.list("/data/files")).toEqual(["live.ksam"]);
    after.quotaBytes = Infinity;
    await expect.poll(() => verdicts(restarted.api), { timeout: 20_000 }).toEqual([200, 1]);
    expect((await restarted.api("POST /v1/files", { name: "big" })).status).toBe(201);
  },
);

test.each(["room is made", "the file is deleted"])(
  "a start with a plan whose blocks did not fit serves reads and backups, until %s",
  async (ending) => {
    const { api, store, disk } = await setUp(100);
    const state = await stateOf(store);
    disk.fill(1.5 * store.figures.changedBytes);
    expect((await api("POST /v1/files/live/flush")).status).toBe(507);
    expect(disk.exists("/data/checkpoint")).toBe(true);

    const full = disk.afterPowerLoss(randomFrom(1));
    // The other program also takes the zeros that a start cuts off the journal.
    full.fill(store.journalPosition - full.bytes("/data/journal/0000000000000000.log").length);
    const restarted = await startApi(full, OPTIONS);
    expect(full.exists("/data/checkpoint")).toBe(true);
    expect(await stateOf(restarted.store)).toEqual(state);
    expect(await verdicts(restarted.api)).toEqual([503, 0]);
    const copy = new MemoryDisk();
    await unpackBackup([(await restarted.api("GET /v1/backup")).bytes], copy, "/data");
    expect(await stateOf(await openStore(copy))).toEqual(state);

    if (ending === "room is made") full.quotaBytes = Infinity;
    else {
      expect((await restarted.api("DELETE /v1/files/live")).status).toBe(204);
      delete state.files.live;
    }
    await expect.poll(() => verdicts(restarted.api), { timeout: 20_000 }).toEqual([200, 1]);
    expect(full.exists("/data/checkpoint")).toBe(false);
    expect(await stateOf(restarted.store)).toEqual(state);
    expect(await stateOf(await openStore(full.afterPowerLoss(randomFrom(2))))).toEqual(state);
  },
);

test("a checkpoint that cannot end leaves the space that a delete freed to the writers", async () => {
  const { api, store, disk } = await setUp(100);
  disk.fill();
  await writeUntilRefused(api);
  const freedBytes = disk.bytes("/data/files/big.ksam").length;
  disk.fill(Math.max(0, 1.5 * store.figures.changedBytes - freedBytes));
  expect((await api("DELETE /v1/files/big")).status).toBe(204);
  expect([disk.exists("/data/checkpoint"), await verdicts(api)]).toEqual([false, [503, 0]]);
  expect((await api("PUT /v1/files/live/records/a", { data: "" })).status).toBe(201);
});

test("/health notices a disk that another program fills, before any write does", async () => {
  const { api, disk } = await setUp(1);
  expect(await verdicts(api)).toEqual([200, 1]);
  disk.fill(10 * KIB);
  await expect.poll(() => verdicts(api)).toEqual([503, 0]);
  disk.quotaBytes = Infinity;
  expect(await verdicts(api)).toEqual([200, 1]);
});

test("under a limit on a file's size, a delete goes on in a new segment", async () => {
  let limitBytes = Infinity;
  const memory = new MemoryDisk();
  const limited = {
    ...faultyDisk(memory, () => {}),
    open(path, mode) {
      const file = memory.open(path, mode);
      const write = (bytes, position) => {
        if (position + bytes.length > limitBytes) throw diskError("EFBIG");
        file.write(bytes, position);
      };
      return { ...file, write };
    },
  };
  const { api } = await setUp(1, limited);
  limitBytes = 40 * KIB;
  expect(await writeUntilRefused(api)).toBe(507);
  limitBytes = 20 * KIB;
  expect(await verdicts(api)).toEqual([503, 0]);
  expect((await api("DELETE /v1/files/big")).status).toBe(204);
  limitBytes = Infinity;
  expect(await verdicts(api)).toEqual([200, 1]);
});

test("a new data directory is synced into each of its parents", async () => {
  const top = Deno.makeTempDirSync();
  const synced = [];
  const disk = faultyDisk(realDisk, (kind, path) => void (kind === "sync" && synced.push(path)));
  await (await openStore(disk, { directory: `${top}/a/data` })).close();
  Deno.removeSync(top, { recursive: true });
  expect(synced.slice(0, 2)).toEqual([`${top}/a`, top]);
});
