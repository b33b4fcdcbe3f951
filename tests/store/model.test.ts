import assert from "node:assert/strict";
import { expect, test } from "vitest";
import * as ksam from "../../src/store/mod.ts";
import { keyOfNumber, numberOfKey } from "../../src/store/schema/record.ts";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf, hex, Model, ModelPointer, order, shown } from "../support/model.ts";
import { randomKey, seededTest } from "../support/random.ts";
import { admin, load, openStore, put, recordsOf, stateOf } from "../support/store.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const dataLength = (random) =>
  random.pick([0, 254, 255, 256, 510, 511, random.below(1200), random.chance(0.1) ? 32_767 : 40]);

/** Each kind of file, and how to make a record for it, for a known key if one is given. */
const KINDS = {
  "a pure 1980 file": [
    {},
    (random, key = randomKey(random)) => ({ key, data: random.bytes(random.below(256)) }),
  ],
  "long records": [
    { maxKeyLength: 254, maxDataLength: 32_767 },
    (random, key = randomKey(random, 254)) => ({ key, data: random.bytes(dataLength(random)) }),
  ],
  "a key inside the record": [
    { key: { offset: 250, length: 10 }, maxDataLength: 900 },
    (random, key = Uint8Array.of(...randomKey(random, 10), ...new Uint8Array(10)).slice(0, 10)) => {
      const data = random.bytes(random.between(260, 900));
      data.set(key, 250);
      return { key, data };
    },
  ],
  "record numbers": [
    { key: "sequence", maxDataLength: 32_767 },
    (random, key) => ({ key, data: random.bytes(dataLength(random)) }),
  ],
};

for (const [kind, [definition, makeRecord]] of Object.entries(KINDS)) {
  seededTest(`the store agrees with a sorted list: ${kind}`, depth(1, 2), async (random) => {
    let disk = new MemoryDisk();
    const model = new Model();
    let store, cursors;
    const open = async () => {
      store = await openStore(disk, { poolBytes: 2048 });
      if (!store.has("f")) {
        await ksam.createFile(store, admin, { name: "f", blockSize: 1024, ...definition });
      }
      cursors = [0, 1, 2].map(
        () => [store.cursors.open(admin, store.file(admin, "f")), new ModelPointer(model)],
      );
    };
    const knownKey = (from = model) => random.pick(from.records)?.key;
    const anyKey = () => random.chance(0.5) && knownKey() || randomKey(random);
    const keyFor = (record, from) =>
      record.key ?? keyOfNumber(numberOfKey(from.records.at(-1)?.key ?? Uint8Array.of()) + 1);

    async function transaction(growing) {
      const draft = model.clone();
      const steps = Array.from({ length: random.between(1, 5) }, () => {
        const key = random.chance(0.3) && random.pick(cursors)[1].key || knownKey(draft);
        if (key && draft.get(key) && random.chance(growing ? 0.2 : 0.8)) {
          return draft.delete(key), { key };
        }
        const record = makeRecord(random, random.chance(0.3) ? knownKey(draft) : undefined);
        return draft.put(keyFor(record, draft), record.data), record;
      });
      const abort = random.chance(0.15);
      const done = store.transact(admin, (transaction) => {
        const file = transaction.file("f");
        for (const step of steps) {
          step.data ? transaction.write("put", file, step) : transaction.delete(file, step.key);
        }
        if (abort) throw new Error("abort");
      });
      if (abort) return await assert.rejects(done, /abort/);
      await done;
      model.records = draft.records;
      for (const [, pointer] of cursors) pointer.leaveIfDeleted();
    }

    function moveCursor() {
      const [{ pointer }, expected] = random.pick(cursors);
      const [key, match] = [anyKey(), random.pick(["ge", "gt", "le", "lt"])];
      const [found, record] = random.pick([
        () => [pointer.next(), expected.next()],
        () => [pointer.previous(), expected.previous()],
        () => [pointer.locate(), expected.read()],
        () => {
          const { code, record } = expected.seek(key, match);
          assert.equal(pointer.seek(key, match), code);
          return [code !== 2, record];
        },
      ])();
      assert.equal(found ? shown(pointer.read()) : undefined, shown(record));
    }

    function scanRange() {
      const [from, to, after, whole] = [0, 1, 2, 3].map(() =>
        random.chance(0.4) ? anyKey() : undefined
      );
      const range = { from, to, after, prefix: whole?.subarray(0, 1), reverse: random.chance(0.5) };
      const beyond = (a, b) => range.reverse ? a < b : a > b;
      const expected = model.records.filter((record) =>
        !(from && beyond(order(from), record.order)) && !(to && beyond(record.order, order(to))) &&
        (!after || beyond(record.order, order(after))) && (!whole || record.key[0] === whole[0])
      ).map(({ key }) => hex(key));
      const actual = ksam.scanRange(store.file(admin, "f").records, range).map((pointer) =>
        hex(pointer.key())
      );
      assert.deepEqual([...actual], range.reverse ? expected.reverse() : expected);
    }

    async function upsert() {
      const records = new Map();
      for (let i = 0; i < 10; i++) {
        const record = makeRecord(random, random.chance(0.3) ? knownKey() : undefined);
        const key = keyFor(record, model);
        if (records.has(order(key))) continue;
        records.set(order(key), record);
        model.put(key, record.data);
      }
      assert.equal(await load(store, "f", "upsert", [...records.values()]), records.size);
    }

    await open();
    for (let step = 0; step < 200; step++) {
      await transaction(step < 90);
      for (let i = 0; i < 6; i++) moveCursor();
      scanRange();
      if (random.chance(0.03)) await upsert();
      if (random.chance(0.02)) {
        await ksam.reorganizeFile(store, admin, "f", { freePercent: random.below(51) });
      }
      if (random.chance(0.02)) {
        disk = disk.afterPowerLoss(random);
        await open();
      }
      assert.deepEqual(await ksam.verifyFile(store, admin, "f"), []);
      if (step % 10 === 9) assert.deepEqual(await recordsOf(store, "f"), model.records.map(shown));
    }
    await store.close();
    checkTree(sourceOf(disk.bytes("/data/files/f.ksam")));
    expect(disk.openFiles).toBe(0);
  });
}

test("an import of several sort runs comes out in order, and packed", async () => {
  const disk = new MemoryDisk();
  const store = await openStore(disk);
  await ksam.createFile(store, admin, { name: "f", blockSize: 1024 });
  const record = (number) => ({
    key: bytesOf(String(number).padStart(6, "0")),
    data: bytesOf(`${number % 10}`),
  });
  const count = 70_001;
  await load(
    store,
    "f",
    "insert",
    Array.from({ length: count }, (_, i) => record(i * 7919 % count)),
  );
  const { records, freeBytes } = checkTree(sourceOf(disk.bytes("/data/files/f.ksam")));
  assert.deepEqual(records, Array.from({ length: count }, (_, i) => shown(record(i))));
  expect(Math.max(...freeBytes.slice(0, -1))).toBeLessThan(10);
});

test("file full changes nothing, in a long record, a two-file transaction or an import", async () => {
  const store = await openStore(new MemoryDisk());
  await ksam.createFile(store, admin, { name: "other" });
  await ksam.createFile(store, admin, {
    name: "f",
    blockSize: 1024,
    freePercent: 50,
    maxVolumes: 1,
    maxKeyLength: 5,
    maxDataLength: 32_767,
  });
  const record = (number) => ({
    key: bytesOf(String(number).padStart(5, "0")),
    data: new Uint8Array(32_767),
  });
  const fitting = Array.from({ length: 500 }, (_, i) => record(i));
  await load(store, "f", "insert", fitting);

  const file = store.file(admin, "f");
  const fill = async () => {
    for (;;) {
      const before = ksam.summarize(file);
      const error = await store.transact(admin, (transaction) => {
        transaction.write("put", transaction.file("other"), {
          key: Uint8Array.of(1),
          data: bytesOf(`${file.recordCount}`),
        });
        transaction.write("insert", transaction.file("f"), record(file.recordCount));
      }).then(() => {}, (error) => error);
      if (error) return [error, before];
    }
  };
  const [error, before] = await fill();
  expect(error).toMatchObject({ code: "file-full", facts: { file: "f" } });
  await expect(load(store, "f", "insert", [record(900), record(901)])).rejects.toMatchObject({
    code: "file-full",
  });
  expect(ksam.summarize(file)).toEqual(before);
  expect(await recordsOf(store, "other")).toEqual([`01:${hex(bytesOf(`${before.records - 1}`))}`]);
  expect(await ksam.verifyFile(store, admin, "f")).toEqual([]);

  await store.transact(
    admin,
    (transaction) => transaction.delete(transaction.file("f"), record(7).key),
  );
  await put(store, "f", "99999", "x".repeat(20_000));
  await ksam.dropFile(store, admin, "f");
  expect(Object.keys((await stateOf(store)).files)).toEqual(["other"]);
});
