import assert from "node:assert/strict";
import { internalsOf } from "../../src/store/core/store.ts";
import { importRecords, Store, verifyFile } from "../../src/store/mod.ts";
import { bytesOf, shown } from "./model.ts";

export const TOKEN = "test-token";
export const admin = { user: { name: "admin", role: "admin" }, via: "test" };

export const pair = (key, data) => ({ key: bytesOf(key), data: bytesOf(data) });

export function openStore(disk, options = {}) {
  return Store.open({
    directory: "/data",
    disk,
    lock: () => () => {},
    adminToken: TOKEN,
    // The simulated disk copies every file at each power loss.
    reserveBytes: 4096,
    ...options,
  });
}

export function put(store, name, key, data) {
  return store.transact(
    admin,
    (transaction) => transaction.write("put", transaction.file(name), pair(key, data)),
  );
}

export function get(store, name, key) {
  return store.transact(admin, (transaction) => {
    const record = transaction.find(transaction.file(name), bytesOf(key));
    return record && new TextDecoder().decode(record.data);
  });
}

/** An import's input. `gate` holds it back until it resolves. */
export const sourceOf = (records, gate) => ({
  unit: "Record",
  async *batches() {
    await gate;
    yield records.map((record, index) => ({ ...record, place: index + 1 }));
  },
});

export function load(store, name, mode, records, gate) {
  return importRecords(store, admin, name, mode, sourceOf(records, gate));
}

export function recordsOf(store, name) {
  return store.transact(admin, (transaction) => [...transaction.file(name).records].map(shown));
}

/** The records of every file and generation, and the users' names, once all have verified. */
export async function stateOf(store) {
  const files = {};
  for (const { name } of store.files().flatMap((file) => [file, ...file.generations])) {
    assert.deepEqual(await verifyFile(store, admin, name), []);
    files[name] = await recordsOf(store, name);
  }
  return { files, users: [...internalsOf(store).catalog.users.keys()] };
}
