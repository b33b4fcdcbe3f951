import { expect, test } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import { Savepoint } from "../../src/store/image/savepoint.ts";
import { createFile } from "../../src/store/mod.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf } from "../support/model.ts";
import { admin, get, openStore, put, stateOf } from "../support/store.ts";

const long = (letter) => bytesOf(letter.repeat(600));

async function setUp() {
  const disk = new MemoryDisk();
  const store = await openStore(disk);
  for (const name of ["f", "other"]) await createFile(store, admin, { name, maxDataLength: 1000 });
  await put(store, "f", "k", "old");
  return { disk, store, file: store.file(admin, "f") };
}

test.each([
  ["an inserted key was absent", "k", undefined, bytesOf("new")],
  ["a rewritten record existed", "absent", bytesOf("old"), bytesOf("new")],
  ["a deleted record existed", "absent", bytesOf("old"), undefined],
  // The base is rewritten before the missing trailer is met, so this one needs the undo.
  ["a rewritten record existed", "k", long("a"), long("b")],
  ["a change has a record before it or after it", "k", undefined, undefined],
])("a change is stopped unless %s (%s)", async (invariant, key, before, after) => {
  const { store, file } = await setUp();
  const state = await stateOf(store);
  expect(() =>
    Savepoint.atomically((savepoint) => {
      file.cover(savepoint);
      file.change({ key: bytesOf(key), before, after }, savepoint);
    })
  ).toThrow(`An invariant is broken, so the change was stopped: ${invariant}.`);
  expect([file.recordCount, await stateOf(store)]).toEqual([1, state]);
});

test("a journal that disagrees with an image leaves that file unserved, and no other", async () => {
  const { disk, store, file } = await setUp();
  const change = { fileId: file.id, file: "f", key: bytesOf("k"), before: bytesOf("not this") };
  await internalsOf(store).journal.append({
    timeMs: 1,
    user: "admin",
    via: "test",
    changes: [change],
  });
  await put(store, "other", "k", "v");

  const logged = [];
  const recovered = await openStore(disk, { log: (message) => logged.push(message) });
  await expect(get(recovered, "f", "k")).rejects.toThrow("finds the record as the journal says");
  expect(logged).toEqual([expect.stringContaining("File f could not be recovered")]);
  expect(await get(recovered, "other", "k")).toBe("v");
});

test("an event that this release does not know stops the start, and is not passed over", async () => {
  const { disk, store } = await setUp();
  const entry = { timeMs: 1, user: "admin", via: "test", changes: [], event: { op: "novel" } };
  await internalsOf(store).journal.append(entry);
  await expect(openStore(disk)).rejects.toThrow("known op, unlike novel");
});
