/** An operation is `run`, on the store, and `apply`, its effect on a plain state. */
import { setImmediate } from "node:timers";
import { internalsOf } from "../../../src/store/core/store.ts";
import * as ksam from "../../../src/store/mod.ts";
import { MemoryDisk } from "../../support/memory-disk.ts";
import { bytesOf, shown } from "../../support/model.ts";
import { admin, load, openStore, sourceOf } from "../../support/store.ts";

export const record = (key, size) => ({
  key: bytesOf(key),
  data: bytesOf("".padEnd(size, key + size)),
});
const setRecord = (file, key, size) =>
  size === null ? delete file[key] : file[key] = shown(record(key, size));

export const create = (name, definition) => ({
  run: (store) =>
    ksam.createFile(store, admin, {
      name,
      blockSize: 1024,
      maxDataLength: 2000,
      maxKeyLength: 200,
      ...definition,
    }),
  apply: ({ files }) => files[name] = {},
});
/** Each change is [file, key, size], or a delete with the size null. */
export const write = (...changes) => ({
  run: (store) =>
    store.transact(admin, (transaction) => {
      for (const [name, key, size] of changes) {
        if (size === null) transaction.delete(transaction.file(name), bytesOf(key));
        else transaction.write("put", transaction.file(name), record(key, size));
      }
    }),
  apply: ({ files }) =>
    changes.forEach(([name, key, size]) => setRecord(files[name] ?? {}, key, size)),
});
/** A write that has a receipt, which the next checkpoint saves. */
export const once = (id, [name, key, size]) => ({
  ...write([name, key, size]),
  run(store) {
    const attempt = new ksam.Attempt(id, () => "digest");
    return store.transact({ ...admin, attempt }, (transaction) => {
      transaction.write("put", transaction.file(name), record(key, size));
      attempt.remember(key);
    });
  },
});
export const newSegment = {
  run: (store) => Promise.resolve(internalsOf(store).journal.startSegment()),
  apply() {},
};
/** Reads every image and the whole journal. */
export const backup = {
  async run(store) {
    const taken = await ksam.Backup.take(store, admin);
    try {
      for (const { chunks } of taken.parts) Array.from(chunks);
    } catch (error) {
      throw ksam.explain(error);
    } finally {
      taken.close();
    }
  },
  apply() {},
};
export const bulk = (name, mode, keys) => ({
  run: (store) => load(store, name, mode, keys.map((key) => record(key, 300))),
  apply({ files }) {
    if (mode === "replace") files[name] = {};
    for (const key of keys) setRecord(files[name] ?? {}, key, 300);
  },
});
/** One event gives each file its new images. Each import is [file, mode, keys]. */
export const together = (...imports) => ({
  run: (store) =>
    ksam.importTogether(
      store,
      admin,
      imports.map(([name, mode, keys]) => ({
        name,
        mode,
        source: sourceOf(keys.map((key) => record(key, 300))),
      })),
    ),
  apply: (state) => imports.forEach((each) => bulk(...each).apply(state)),
});
/** The image is that of a file with these keys, made in a store of its own. */
export function upload(name, keys) {
  const image = (async () => {
    const disk = new MemoryDisk();
    const other = await openStore(disk);
    await create(name).run(other);
    await bulk(name, "insert", keys).run(other);
    return disk.bytes(`/data/files/${name}.ksam`);
  })();
  return {
    // A fault may have kept the file from being made, and the image needs its definition.
    run: async (store) =>
      ksam.uploadImage(store, admin, store.file(admin, name).name, [await image], false),
    apply: bulk(name, "replace", keys).apply,
  };
}
export const rename = (from, to) => ({
  run: (store) => ksam.updateFile(store, admin, from, { name: to }),
  apply: ({ files }) => (files[to] = files[from], delete files[from]),
});
export const drop = (name) => ({
  run: (store) => ksam.dropFile(store, admin, name),
  apply: ({ files }) => delete files[name],
});
export const flush = (name) => ({ run: (store) => ksam.flushFile(store, admin, name), apply() {} });
export const reorganize = (name) => ({
  run: (store) => ksam.reorganizeFile(store, admin, name, { blockSize: 2048 }),
  apply() {},
});
export const user = (name) => ({
  run: (store) => ksam.addUser(store, admin, { name, role: "reader" }),
  apply: ({ users }) => users.push(name),
});
export const later = (operation) => ({
  ...operation,
  run: (store) =>
    new Promise(setImmediate).then(() => new Promise(setImmediate)).then(() =>
      operation.run(store)
    ),
});
