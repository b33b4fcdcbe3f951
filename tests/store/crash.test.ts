import assert from "node:assert/strict";
import { setImmediate } from "node:timers";
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import * as ksam from "../../src/store/mod.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf, shown } from "../support/model.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { admin, load, openStore, put, stateOf } from "../support/store.ts";

// An operation is `run`, on the store, and `apply`, its effect on a plain state.
const record = (key, size) => ({ key: bytesOf(key), data: bytesOf("".padEnd(size, key + size)) });
const setRecord = (file, key, size) =>
  size === null ? delete file[key] : file[key] = shown(record(key, size));

const create = (name) => ({
  run: (store) =>
    ksam.createFile(store, admin, {
      name,
      blockSize: 1024,
      maxDataLength: 2000,
      maxKeyLength: 200,
    }),
  apply: ({ files }) => files[name] = {},
});
/** Each change is [file, key, size], or a delete with the size null. */
const write = (...changes) => ({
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
const bulk = (name, mode, keys) => ({
  run: (store) => load(store, name, mode, keys.map((key) => record(key, 300))),
  apply({ files }) {
    if (mode === "replace") files[name] = {};
    for (const key of keys) setRecord(files[name] ?? {}, key, 300);
  },
});
const rename = (from, to) => ({
  run: (store) => ksam.updateFile(store, admin, from, { name: to }),
  apply: ({ files }) => (files[to] = files[from], delete files[from]),
});
const drop = (name) => ({
  run: (store) => ksam.dropFile(store, admin, name),
  apply: ({ files }) => delete files[name],
});
const flush = (name) => ({ run: (store) => ksam.flushFile(store, admin, name), apply() {} });
const reorganize = (name) => ({
  run: (store) => ksam.reorganizeFile(store, admin, name, { blockSize: 2048 }),
  apply() {},
});
const user = (name) => ({
  run: (store) => ksam.addUser(store, admin, { name, role: "reader" }),
  apply: ({ users }) => users.push(name),
});
const later = (operation) => ({
  ...operation,
  run: (store) =>
    new Promise(setImmediate).then(() => new Promise(setImmediate)).then(() =>
      operation.run(store)
    ),
});

/** The operations of one row run at once. RECOVER opens the directory anew, with no clean stop. */
const RECOVER = "recover";
const WORKLOAD = [
  RECOVER,
  [create("a")],
  [create("b")],
  [write(["a", "k1", 600]), write(["a", "k5", 1900], ["b", "k5", 10]), write(["a", "k3", 900])],
  [
    write(["a", "k2", 700], ["b", "k2", 700]),
    flush("a"),
    later(write(["a", "k4", 800], ["a", "k1", 20])),
  ],
  [bulk("b", "upsert", ["k9", "k2", "k7"])],
  [write(["a", "k5", null], ["b", "k6", 1200]), later(write(["a", "k6", 500]))],
  RECOVER,
  [write(["a", "k0", 1500])],
  [rename("a", "c"), write(["b", "k1", 300])],
  [create("a")],
  [bulk("a", "insert", ["n3", "n1", "n2"])],
  [user("clerk"), write(["a", "n0", 400], ["c", "k3", null])],
  [bulk("c", "replace", ["r1"])],
  [write(["b", "k8", 50]), drop("c")],
  [reorganize("b")],
  [write(["a", "n9", 999], ["b", "k0", 999])],
];

/** What has been acknowledged, and the operations whose fate is open, in their order. */
class Ledger {
  state = { files: {}, users: [] };
  open = [];

  /** Each open operation is whole or absent. */
  allowedStates() {
    const states = [this.state];
    for (const operation of this.open) {
      for (const state of structuredClone(states)) {
        operation.apply(state);
        states.push(state);
      }
    }
    return structuredClone(states);
  }

  /** Returns the operation's error, if it has one. */
  async run(store, operation) {
    const refusedAtOnce = internalsOf(store).directory.failure;
    this.open.push(operation);
    const error = await operation.run(store).then(() => undefined, (error) => error);
    if (!error) operation.apply(this.state);
    // Only a failed sync may leave open whether a refused change is on the disk.
    if (error?.code !== "store-stopped" || refusedAtOnce) {
      this.open = this.open.filter((other) => other !== operation);
    }
    return error;
  }
}

async function assertOneOf(store, states, context) {
  const actual = await stateOf(store);
  const flat = ({ files, users }) => ({
    files: Object.fromEntries(
      Object.entries(files).map(([name, file]) => [name, Object.values(file ?? {}).sort()]),
    ),
    users,
  });
  const match = states.find((state) => isDeepStrictEqual(flat(state), flat(actual)));
  assert(match, `${context}: the store holds none of the ${states.length} allowed states`);
  return match;
}

/** Runs the workload, and takes the disk as a power loss would leave it before each step. */
async function powerLosses(random, wrap = (disk) => disk) {
  const disk = new MemoryDisk();
  const ledger = new Ledger();
  const losses = [];
  const lose = (kind, path) =>
    void losses.push({
      disk: disk.afterPowerLoss(random),
      states: ledger.allowedStates(),
      step: `${losses.length} ${kind} ${path}`,
    });
  let store;
  for (const row of WORKLOAD) {
    if (row === RECOVER) store = await openStore(faultyDisk(wrap(disk), lose));
    else {
      const errors = await Promise.all(row.map((operation) => ledger.run(store, operation)));
      expect(errors.filter(Boolean)).toEqual([]);
    }
  }
  await store.close();
  lose("end", "");
  return losses;
}

seededTest(
  "power fails at every step, and again at every step of some recoveries",
  5,
  async (random) => {
    const losses = await powerLosses(random);
    expect(losses.length).toBeGreaterThan(300);
    for (const { disk, states, step } of losses) {
      const again = [];
      const twice = random.chance(0.1);
      const store = await openStore(
        faultyDisk(disk, () => void (twice && again.push(disk.afterPowerLoss(random)))),
      );
      await assertOneOf(store, states, step);
      expect(disk.list("/data/files").sort()).toEqual(
        [...internalsOf(store).catalog.byName.keys()].map((name) => `${name}.ksam`).sort(),
      );
      for (const second of again) {
        await assertOneOf(
          await openStore(second),
          states,
          `${step}, twice`,
        );
      }
    }
  },
);

test.each(["journal/0", "files/", "checksums/", "checkpoint.new"])(
  "that test fails on a disk that only pretends to sync %s",
  async (part) => {
    const pretend = (disk) =>
      Object.assign(faultyDisk(disk, () => {}), {
        open: (path, mode) => ({
          ...disk.open(path, mode),
          ...(path.includes(part) && { sync: () => Promise.resolve() }),
        }),
      });
    const losses = await powerLosses(randomFrom(1), pretend);
    const checkAll = async () => {
      for (const { disk, states, step } of losses) {
        await assertOneOf(await openStore(disk), states, step);
      }
    };
    await expect(checkAll()).rejects.toSatisfy((error) =>
      error instanceof ksam.StoreError || error instanceof assert.AssertionError
    );
  },
);

/** Returns false if the workload ended before step `failAt`. */
async function runWithFault(code, lasting, failAt) {
  const context = `${code} at step ${failAt}`;
  const disk = new MemoryDisk();
  const ledger = new Ledger();
  let step = 0;
  let failing = false;
  let syncFailed = false;
  const faulty = faultyDisk(disk, (kind) => {
    if (step++ === failAt) failing = true;
    if (!failing || (code === "ENOSPC" && (kind === "remove" || kind === "truncate"))) return;
    // A disk that is full can still sync what it has taken.
    if (code === "ENOSPC" && kind === "sync" && step - 1 !== failAt) return;
    failing = lasting;
    syncFailed ||= kind === "sync";
    throw diskError(code);
  });

  let store;
  const recover = async () => {
    store = await openStore(faulty).catch((error) =>
      assert(error instanceof ksam.StoreError, error.stack)
    );
    failing = false;
    if (!store || internalsOf(store).directory.failure) store = await openStore(faulty);
    syncFailed = false;
    ledger.state = await assertOneOf(store, ledger.allowedStates(), context);
    ledger.open = [];
  };
  for (const row of WORKLOAD) {
    if (row === RECOVER) {
      await recover();
      continue;
    }
    const faultBefore = step > failAt;
    const errors = (await Promise.all(row.map((operation) => ledger.run(store, operation)))).filter(
      Boolean,
    );
    failing = false;
    // Later rows may miss what the fault kept from being made, but the disk takes writes again.
    const allowed = ["file-not-found", "record-not-found", "file-exists", "duplicate-key"];
    if (!faultBefore) allowed.push("store-stopped", code === "ENOSPC" ? "disk-full" : "io-error");
    for (const error of errors) assert(allowed.includes(error.code), `${context}: ${error.stack}`);
    if (faultBefore || step <= failAt) continue;

    await assertOneOf(store, [ledger.state], `${context}, while serving`);
    if (code === "ENOSPC") {
      assert.equal(Boolean(internalsOf(store).directory.failure), syncFailed, context);
    }
    if (syncFailed) {
      await expect(create("z").run(store)).rejects.toMatchObject({ code: "store-stopped" });
      for (const name of internalsOf(store).catalog.byName.keys()) {
        await expect(put(store, name, "k", "")).rejects.toMatchObject({ code: "store-stopped" });
      }
    }
    await assertOneOf(
      await openStore(disk.afterPowerLoss(randomFrom(failAt))),
      ledger.allowedStates(),
      context,
    );
    if (internalsOf(store).directory.failure) await recover();
  }
  await assertOneOf(
    await openStore(disk.afterPowerLoss(randomFrom(failAt))),
    [ledger.state],
    context,
  );
  return step > failAt;
}

test.each([["EIO", false], ["EIO", true], ["ENOSPC", true]])(
  "%s at every step loses nothing (lasting: %s)",
  async (code, lasting) => {
    let failAt = 0;
    while (await runWithFault(code, lasting, failAt)) failAt++;
    expect(failAt).toBeGreaterThan(300);
  },
);
