/** The crash test's operations on a file that keeps generations. A generation is `files["a@1"]`. */
import * as ksam from "../../../src/store/mod.ts";
import { admin, sourceOf } from "../../support/store.ts";
import { bulk, record } from "./operations.ts";

const KEPT = 2;
const SHAPE = { blockSize: 1024, maxDataLength: 2000, maxKeyLength: 200, volumeBlocks: 16 };

const generationsOf = (files, name) =>
  Object.keys(files).filter((each) => each.startsWith(`${name}@`));

function keepIn(state, name) {
  const { files } = state;
  const number = (state.numbers ??= {})[name] = (state.numbers[name] ?? 0) + 1;
  files[`${name}@${number}`] = { ...files[name] };
  for (const old of generationsOf(files, name).slice(0, -KEPT)) delete files[old];
}

export const createKeeping = (name, definition) => ({
  run: (store) =>
    ksam.createFile(store, admin, { name, ...SHAPE, ...definition }, {
      protection: { keepGenerations: KEPT },
    }),
  apply: ({ files }) => files[name] = {},
});
/** The operation replaces the whole file, which keeps its old content first. */
export const replacing = (name, { run, apply }) => ({
  run,
  apply: (state) => (keepIn(state, name), apply(state)),
});
export const keep = (name, past = false) => ({
  run: (store) => ksam.keepGeneration(store, admin, name, past ? { asOf: store.durableSeq } : {}),
  apply: (state) => keepIn(state, name),
});
export const dropNewest = (name) => ({
  run: (store) => ksam.dropGeneration(store, admin, name, 0),
  apply: ({ files }) => delete files[generationsOf(files, name).at(-1)],
});
export const restoreNewest = (name) => ({
  run: (store) => ksam.restoreGeneration(store, admin, name, 0),
  apply(state) {
    const records = state.files[generationsOf(state.files, name).at(-1)];
    keepIn(state, name);
    state.files[name] = { ...records };
  },
});
/** It is the last change of the file's records, which it gives EBCDIC's bytes for 0-9 and a-i. */
export const toEbcdic = (name) =>
  replacing(name, {
    run: (store) =>
      ksam.redefineFile(store, admin, name, {
        definition: { codePage: "cp037" },
        convert: "fields",
      }),
    apply({ files }) {
      for (const [key, shown] of Object.entries(files[name])) {
        files[name][key] = shown.replace(
          /(\w)(\w)/g,
          (_, high, low) => (high === "3" ? "f" : "8") + low,
        );
      }
    },
  });
export const supersede = (name, keys) => ({
  run: (store) =>
    ksam.loadFile(store, admin, { name, ...SHAPE }, sourceOf(keys.map((key) => record(key, 300))), {
      supersede: true,
    }),
  apply: (state) => (keepIn(state, name), bulk(name, "replace", keys).apply(state)),
});
export const renameAll = (from, to) => ({
  run: (store) => ksam.updateFile(store, admin, from, { name: to }),
  apply({ files, numbers = {} }) {
    for (const name of [from, ...generationsOf(files, from)]) {
      files[name.replace(from, to)] = files[name];
      delete files[name];
    }
    numbers[to] = numbers[from];
  },
});
export const dropAll = (name) => ({
  run: (store) => ksam.dropFile(store, admin, name),
  apply: ({ files }) => [name, ...generationsOf(files, name)].forEach((each) => delete files[each]),
});
