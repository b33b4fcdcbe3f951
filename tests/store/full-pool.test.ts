import { expect, test, vi } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import { createFile } from "../../src/store/mod.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { admin, get, load, openStore, pair, put } from "../support/store.ts";

const BLOCK_SIZE = 1024;
const POOL_BYTES = 8 * BLOCK_SIZE;
/** Two records fill the half of a block that a load uses. */
const KEYS = Array.from({ length: 60 }, (_, i) => `k${i + 10}`);
const data = (letter) => letter.repeat(250);

async function setUp(onStep = () => {}) {
  const store = await openStore(faultyDisk(new MemoryDisk(), onStep), {
    poolBytes: POOL_BYTES,
    log: () => {},
  });
  await createFile(store, admin, { name: "f", blockSize: BLOCK_SIZE, freePercent: 45 });
  await load(store, "f", "insert", KEYS.map((key) => pair(key, data("a"))));
  return store;
}

const writeAll = (store) =>
  store.transact(admin, (transaction) => {
    for (const key of KEYS) transaction.write("put", transaction.file("f"), pair(key, data("b")));
  });

test("writers wait before they change a block, and do not each reload the root", async () => {
  const store = await setUp();
  await get(store, "f", KEYS[0]);
  const read = vi.spyOn(store.file(admin, "f").images[0].blocks.device, "read");

  const writes = KEYS.map((key) => put(store, "f", key, data("b")));
  expect(internalsOf(store).catalog.storage.pool.pinnedBytes).toBeLessThanOrEqual(
    POOL_BYTES + 2 * BLOCK_SIZE,
  );
  await Promise.all(writes);

  // The blocks that a checkpoint gives back may push the root out, but a search does not.
  const numbers = read.mock.calls.map(([number]) => number);
  expect(numbers.length).toBeGreaterThan(KEYS.length / 4);
  expect(numbers.filter((number) => number === 0).length).toBeLessThan(KEYS.length / 10);
  for (const key of KEYS) expect(await get(store, "f", key)).toBe(data("b"));
});

test("a transaction may be larger than the pool, and while no checkpoint can free it, writes are refused", async () => {
  let full = false;
  const store = await setUp((kind, path) => {
    if (full && kind === "write" && path.includes("checkpoint")) throw diskError("ENOSPC");
  });
  full = true;
  await writeAll(store);
  await expect(put(store, "f", KEYS[0], "c")).rejects.toMatchObject({ code: "disk-full" });
  for (const key of KEYS) expect(await get(store, "f", key)).toBe(data("b"));

  full = false;
  await put(store, "f", KEYS[0], "c");
  expect(await get(store, "f", KEYS[0])).toBe("c");
});
