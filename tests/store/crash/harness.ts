/** Runs a workload, which is rows of operations, while the power or the disk fails. */
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { catalogText } from "../../../src/store/catalog/saved-catalog.ts";
import { internalsOf } from "../../../src/store/core/store.ts";
import * as ksam from "../../../src/store/mod.ts";
import { depth } from "../../support/depth.ts";
import { faultyDisk, openingDisk } from "../../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../../support/memory-disk.ts";
import { bytesOf } from "../../support/model.ts";
import { randomFrom } from "../../support/random.ts";
import { openStore, put, stateOf } from "../../support/store.ts";
import { create } from "./operations.ts";

/** The operations of one row run at once. This row opens the directory anew, with no clean stop. */
export const RECOVER = "recover";
/** This row does the same, once the directory has been rewritten as the first release had it. */
export const UPGRADE = "upgrade";

function asFormat1(disk) {
  if (!disk.exists("/data/catalog.json")) return;
  const { catalog } = JSON.parse(new TextDecoder().decode(disk.bytes("/data/catalog.json")));
  catalog.files = catalog.files.map(({ contentId, images: _, lastSeq: __, ...file }) => ({
    ...file,
    imageId: contentId,
  }));
  disk.put("/data/catalog.json", bytesOf(catalogText(catalog)));
  disk.put("/data/format", bytesOf("1\n"));
}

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

export async function assertOneOf(store, states, context) {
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
export async function powerLosses(workload, random, wrap = (disk) => disk) {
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
  for (const row of workload) {
    if (row === UPGRADE) asFormat1(disk);
    if (row === RECOVER || row === UPGRADE) store = await openStore(faultyDisk(wrap(disk), lose));
    else {
      const errors = await Promise.all(row.map((operation) => ledger.run(store, operation)));
      expect(errors.filter(Boolean)).toEqual([]);
    }
  }
  await store.close();
  lose("end", "");
  return losses;
}

/** Cuts the power at every `stride`th step, and again within some recoveries. Lists all the steps. */
export async function cutPowerEverywhere(workload, random, stride = 1) {
  const losses = await powerLosses(workload, random);
  for (const { disk, states, step } of losses.filter((_, i) => i % stride === 0)) {
    const again = [];
    const twice = random.chance(depth(0.02, 0.1));
    const store = await openStore(
      faultyDisk(disk, () => void (twice && again.push(disk.afterPowerLoss(random)))),
    );
    await assertOneOf(store, states, step);
    const paths = store.files().flatMap(({ name, images, generations }) =>
      [...images, ...generations.flatMap((each) => each.images)]
        .map(({ id }, index) => index === 0 ? `${name}.ksam` : `_${id}.ksam`)
    );
    expect(disk.list("/data/files").sort(), step).toEqual(paths.sort());
    for (const second of again) {
      await assertOneOf(await openStore(second), states, `${step}, twice`);
    }
  }
  return losses.map(({ step }) => step);
}

/** What an operation that meets each fault may be refused with. */
const REFUSALS = {
  EIO: ["store-stopped", "io-error"],
  ENOSPC: ["store-stopped", "disk-full"],
  EMFILE: ["server-busy"],
};

/** Returns false if the workload ended before step `failAt`. */
async function runWithFault(workload, code, lasting, failAt) {
  const context = `${code} at step ${failAt}`;
  const disk = new MemoryDisk();
  const ledger = new Ledger();
  let step = 0;
  let failing = false;
  let syncFailed = false;
  let checking = false;
  const faulty = (code === "EMFILE" ? openingDisk : faultyDisk)(disk, (kind) => {
    if (checking) return;
    if (step++ === failAt) failing = true;
    if (!failing || (code === "ENOSPC" && (kind === "remove" || kind === "truncate"))) return;
    // A disk that is full can still sync what it has taken.
    if (code === "ENOSPC" && kind === "sync" && step - 1 !== failAt) return;
    failing = lasting;
    syncFailed ||= kind === "sync";
    throw diskError(code);
  });

  let store;
  // The check opens images too, and is no part of the workload.
  const check = (...args) => {
    checking = true;
    return assertOneOf(store, ...args).finally(() => checking = false);
  };
  const recover = async () => {
    store = await openStore(faulty).catch((error) =>
      assert(error instanceof ksam.StoreError, error.stack)
    );
    failing = false;
    if (!store || internalsOf(store).directory.failure) store = await openStore(faulty);
    syncFailed = false;
    ledger.state = await check(ledger.allowedStates(), context);
    ledger.open = [];
  };
  for (const row of workload) {
    if (row === UPGRADE) asFormat1(disk);
    if (row === RECOVER || row === UPGRADE) {
      await recover();
      continue;
    }
    // Then the row has to open whatever it reads.
    internalsOf(store).directory.descriptors.shed();
    const faultBefore = step > failAt;
    const errors = (await Promise.all(row.map((operation) => ledger.run(store, operation)))).filter(
      Boolean,
    );
    failing = false;
    // Later rows may miss what the fault kept from being made, but the disk takes writes again.
    const allowed = ["file-not-found", "record-not-found", "file-exists", "duplicate-key"];
    if (!faultBefore) allowed.push(...REFUSALS[code]);
    for (const error of errors) assert(allowed.includes(error.code), `${context}: ${error.stack}`);
    if (faultBefore || step <= failAt) continue;

    await check([ledger.state], `${context}, while serving`);
    if (code !== "EIO") {
      assert.equal(Boolean(internalsOf(store).directory.failure), syncFailed, context);
    }
    if (syncFailed) {
      await expect(create("z").run(store)).rejects.toMatchObject({ code: "store-stopped" });
      for (const { name } of store.files()) {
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

/** Fails the disk at every `stride`th step in turn. Returns the count of steps. */
export async function failEverywhere(workload, code, lasting, stride = depth(13, 1)) {
  let failAt = 0;
  while (await runWithFault(workload, code, lasting, failAt)) failAt += stride;
  return failAt;
}
