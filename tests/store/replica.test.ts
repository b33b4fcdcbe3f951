/** Two stores on one log in memory: a follower's copy, and what a power loss does to it. */
import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { followFrames, StoreError, updateFile } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { admin, get, openStore, put, stateOf } from "../support/store.ts";
import { createKeeping, dropNewest, keep, restoreNewest } from "./crash/generations.ts";
import * as ops from "./crash/operations.ts";

const keys = (letter, count) => Array.from({ length: count }, (_, i) => `${letter}${10 + i}`);
const fill = (name, letter, count) =>
  ops.write(...keys(letter, count).map((key) => [name, key, 1900]));
const HEAD = { name: "head", segments: [{ offset: 0, length: 2 }], duplicates: true };
const WORK = [
  createKeeping("a"),
  ops.create("b"),
  fill("a", "p", 9),
  ops.write(["a", "c10", 50], ["b", "c10", 50]),
  ops.once("key", ["b", "d", 20]),
  fill("a", "c", 6),
  { run: (store) => updateFile(store, admin, "a", { alternateKeys: [HEAD] }) },
  keep("a"),
  ops.bulk("a", "insert", ["in place"]),
  ops.together(["a", "upsert", ["c11", "z"]], ["b", "replace", ["y"]]),
  ops.bulk("a", "replace", ["only"]),
  restoreNewest("a"),
  dropNewest("a"),
  ops.rename("b", "c"),
  ops.write(["c", "e", 9]),
  ops.write(["c", "f", 9]),
  ops.drop("c"),
  ops.user("clerk"),
  ops.write(["a", "p12", null]),
  ops.write(["a", "q", 700]),
];

/** A leader, and a follower that starts from the same empty directory. */
async function pair() {
  const disk = new MemoryDisk();
  await (await openStore(disk)).close();
  const copy = disk.afterPowerLoss(randomFrom(1));
  const log = { frames: new Map(), staged: new Map(), notes: [] };
  const leader = await openStore(disk, {
    shared: {
      append: (position, frame) => Promise.resolve(log.frames.set(position, Buffer.from(frame))),
      abandon: () => new StoreError("store-stopped", "It is in doubt."),
      ship: (id, parts) =>
        void log.staged.set(
          id,
          parts.map(({ path, chunks }) => [path, Buffer.concat([...chunks])]),
        ),
    },
  });
  const refusal = new StoreError("store-stopped", "It follows.");
  const relay = (_, note) => Promise.resolve(log.notes.push(note));
  const openFollower = (on) => openStore(on, { shared: { refusal, relay } });
  const follow = (store, on) =>
    followFrames(store, log.frames.get(store.journalPosition), (id) => {
      for (const [path, bytes] of log.staged.get(id)) on.put(`/data/${path}`, bytes);
    });
  return { leader, disk, copy, log, openFollower, follow };
}

seededTest(
  "a follower comes to the leader's state through power losses",
  depth(3, 20),
  async (random) => {
    const { leader, openFollower, follow, ...start } = await pair();
    for (const { run } of WORK) await run(leader);
    let disk = start.copy;
    let follower = await openFollower(disk);
    while (follower.journalPosition < leader.journalPosition) {
      await follow(follower, disk);
      if (random.chance(0.25)) follower = await openFollower(disk = disk.afterPowerLoss(random));
    }
    const shapeOf = (store) => store.files().map(({ entry, version }) => ({ ...entry, version }));
    expect(await stateOf(follower)).toEqual(await stateOf(leader));
    expect(shapeOf(follower)).toEqual(shapeOf(leader));
    expect(follower.find("a").volumeCount).toBeGreaterThan(1);
  },
);

test("a follower journals nothing of its own, and takes no frame out of place", async () => {
  const { leader, copy, log, openFollower, follow } = await pair();
  await ops.create("a").run(leader);
  const follower = await openFollower(copy);
  await follow(follower, copy);
  await expect(put(follower, "a", "k", "v")).rejects.toThrow("It follows.");
  await expect(ops.create("b").run(follower)).rejects.toThrow("It follows.");
  await follower.note(admin, { op: "export" });
  expect([log.notes, await get(follower, "a", "k")]).toEqual([[{ op: "export" }], undefined]);
  await expect(followFrames(follower, log.frames.get(0))).rejects.toThrow("shared log is damaged");
  expect(follower.journalPosition).toBe(leader.journalPosition);
});

test("a frame that the log has and the leader's disk refuses is reported as in doubt", async () => {
  const { leader, disk, log } = await pair();
  await ops.create("a").run(leader);
  disk.names.get("/data/journal/0000000000000000.log").change = ({ bytes }) => {
    if (bytes) throw diskError("EIO");
  };
  await expect(put(leader, "a", "k", "v")).rejects.toThrow("It is in doubt.");
  expect([log.frames.size, await get(leader, "a", "k")]).toEqual([2, undefined]);
});

test("a lone server says so, and pays no heed to a position", async () => {
  const { api, store } = await startApi();
  const { body, headers } = await api("GET /v1/cluster", undefined, { "ksam-position": "99999" });
  const position = store.journalPosition;
  expect(body).toEqual({ role: "alone", epoch: 0, position, leader: null, nodes: [] });
  expect(headers.has("ksam-position")).toBe(false);
  expect((await api("DELETE /v1/cluster/nodes/any")).body.code).toBe("node-not-found");
});
