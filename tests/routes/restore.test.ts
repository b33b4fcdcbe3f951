import { expect, test } from "vitest";
import {
  BACKUP_MAX_MS,
  BACKUP_STALL_MS,
  DAY_MS,
  pruneHistory,
  startNewHistory,
} from "../../src/store/mod.ts";
import { unpackBackup } from "../../src/transfer/mod.ts";
import { startApi } from "../support/api.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { openStore } from "../support/store.ts";

async function restore(archive, nowMs) {
  const disk = new MemoryDisk();
  await unpackBackup([archive], disk, "/data");
  const store = await openStore(disk, { now: () => nowMs });
  await startNewHistory(store);
  await store.close();
  return startApi(disk);
}

/** Returns the number of the last write. */
async function write({ api, store }, count) {
  for (let i = 0; i < count; i++) await api("PUT /v1/files/f/records/A", { data: String(i) });
  return store.durableSeq;
}

async function resume({ open }, id) {
  const response = await open("GET /v1/changes", { "last-event-id": String(id) });
  if (response.status !== 200) return response.status;
  const reader = response.body.getReader();
  const text = new TextDecoder().decode((await reader.read()).value);
  await reader.cancel();
  return [...text.matchAll(/^data: (.*)/gm)].map(([, json]) => JSON.parse(json).op);
}

test("an id from a history that a restore gave up gets 410, however often it is restored", async () => {
  const nowMs = Date.UTC(2030, 0, 1);
  const original = await startApi();
  await original.create({ name: "f" }, ["A"]);
  const archive = (await original.api("GET /v1/backup")).bytes;
  const common = original.store.durableSeq;
  const lost = await write(original, 5);

  const first = await restore(archive, nowMs);
  const inFirst = await write(first, 7);
  expect([await resume(first, common + 1), await resume(first, lost)]).toEqual([410, 410]);
  expect(await resume(first, common)).toEqual(["restore", ...Array(7).fill("rewrite")]);
  expect(await resume(first, inFirst - 2)).toEqual(["rewrite", "rewrite"]);
  expect((await first.api("GET /v1/audit?key=A")).body.entries).toHaveLength(8);
  expect((await first.api("GET /v1/audit?op=gap")).body.entries).toEqual([]);
  expect((await first.api("POST /v1/files/f/verify")).body.ok).toBe(true);
  expect((await first.api("GET /metrics")).text).toContain(`\nksam_changes_total ${common + 8}\n`);
  const { next } = (await original.api(`GET /v1/audit?limit=${lost - 1}`)).body;
  expect((await first.api(`GET /v1/audit?page=${next}`)).status).toBe(410);

  const second = await restore(archive, nowMs + 1000);
  await write(second, 20);
  expect([await resume(second, lost), await resume(second, inFirst)]).toEqual([410, 410]);

  // A backup of a restored server still knows what that server gave up.
  const later = (await first.api("GET /v1/backup")).bytes;
  const lostLater = await write(first, 1);
  const third = await restore(later, nowMs + 2000);
  for (const id of [lost, lostLater, second.store.durableSeq]) {
    expect(await resume(third, id)).toBe(410);
  }
  expect(await resume(third, inFirst)).toEqual(["backup", "restore"]);
});

test.each([0, Date.UTC(2500, 0, 1)])(
  "a restore skips ahead when the clock says %d",
  async (nowMs) => {
    const original = await startApi();
    await original.create({ name: "f" }, ["A"]);
    const restored = await restore((await original.api("GET /v1/backup")).bytes, nowMs);
    const lost = await write(original, 2);
    await write(restored, 3);
    expect(await resume(restored, lost)).toBe(410);
  },
);

test.each([["stalls", BACKUP_STALL_MS], ["crawls", BACKUP_MAX_MS]])(
  "a backup that %s holds off the pruning of history only for a while",
  async (how, limitMs) => {
    let nowMs = 0;
    const { create, open, store, disk } = await startApi(undefined, { now: () => nowMs });
    await create(
      { name: "f", maxDataLength: 2000 },
      Array.from({ length: 900 }, (_, i) => `k${i}`),
    );
    const prune = async () => {
      await pruneHistory(store, DAY_MS, Infinity);
      return disk.exists("/data/journal/0000000000000000.log");
    };
    nowMs = 2 * DAY_MS;
    await prune();
    const reader = (await open("GET /v1/backup")).body.getReader();
    const readSome = async () => {
      for (let bytes = 0; bytes < 500_000;) bytes += (await reader.read()).value.length;
    };
    await readSome();
    await new Promise((resolve) => setTimeout(resolve, 50));
    nowMs += limitMs - 1;
    if (how === "crawls") await readSome();
    expect(await prune()).toBe(true);
    nowMs++;
    expect([await prune(), store.backups]).toEqual([false, 0]);
    await expect(async () => {
      while (!(await reader.read()).done);
    }).rejects.toThrow("took too long");
  },
);
