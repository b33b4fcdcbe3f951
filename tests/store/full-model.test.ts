/** The store against sorted lists, with alternate keys, small volumes and compression all on. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { expect } from "vitest";
import * as ksam from "../../src/store/mod.ts";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { bytesOf, hex, Model, ModelPointer, shown } from "../support/model.ts";
import { seededTest } from "../support/random.ts";
import { admin, load, openStore } from "../support/store.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const COPYBOOK = `01 R.
  05 ID PIC X(6).
  05 TOWN PIC X(100).
  05 BADGE PIC X(120).
  05 GRADE PIC X.
  05 NOTE PIC X(9).`;
const KEYS = [
  { name: "town", fields: ["TOWN"], duplicates: true },
  { name: "badge", fields: ["BADGE"], suppress: "20" },
  {
    name: "mixed",
    segments: [{ offset: 226, length: 1 }, { offset: 6, length: 2 }],
    duplicates: true,
  },
  // Only the longer records reach this one.
  { name: "tail", segments: [{ offset: 300, length: 1 }], duplicates: true, suppress: "00" },
];
const SEGMENTS = {
  town: [[6, 100]],
  badge: [[106, 120]],
  mixed: [[226, 1], [6, 2]],
  tail: [[300, 1]],
};

function valueOf({ name, suppress }, data) {
  if (!data || SEGMENTS[name].some(([offset, length]) => offset + length > data.length)) return;
  const value = Buffer.concat(SEGMENTS[name].map(([at, length]) => data.subarray(at, at + length)));
  return suppress && value.every((byte) => byte === parseInt(suppress, 16)) ? undefined : value;
}

/** The records, and for each alternate key a list of value and arrival, whose data is the key. */
class FileModel {
  primary = new Model();
  indexes = new Map(KEYS.map((key) => [key, new Model()]));
  arrivals = 0;

  clone() {
    const indexes = new Map([...this.indexes].map(([key, index]) => [key, index.clone()]));
    return Object.assign(new FileModel(), this, { primary: this.primary.clone(), indexes });
  }

  /** Keeps its lists, which pointers refer to. */
  become(other) {
    this.primary.records = other.primary.records;
    this.arrivals = other.arrivals;
    for (const [key, index] of this.indexes) index.records = other.indexes.get(key).records;
  }

  clashes() {
    const badges = this.primary.records.flatMap(({ data }) =>
      valueOf(KEYS[1], data)?.toString() ?? []
    );
    return new Set(badges).size < badges.length;
  }

  write(key, data) {
    const old = this.primary.get(key)?.data;
    data ? this.primary.put(key, data) : this.primary.delete(key);
    for (const alternate of KEYS) this.index(alternate, key, old, data);
  }

  index(alternate, key, old, data) {
    const index = this.indexes.get(alternate);
    const [was, value] = [valueOf(alternate, old), valueOf(alternate, data)];
    if (was && value?.equals(was)) return;
    if (was) index.records = index.records.filter((entry) => hex(entry.data) !== hex(key));
    const arrival = alternate.duplicates ? String(++this.arrivals).padStart(8, "0") : "";
    if (value) index.put(Buffer.concat([value, bytesOf(arrival)]), key);
  }

  /** As when an index is built from nothing. */
  reindex(alternate) {
    this.indexes.get(alternate).records = [];
    for (const { key, data } of this.primary.records) this.index(alternate, key, undefined, data);
  }

  listOf(alternate) {
    return alternate ? this.indexes.get(alternate) : this.primary;
  }

  recordOf(alternate, entry) {
    return shown(alternate && entry ? this.primary.get(entry.data) : entry);
  }
}

seededTest(
  "the store agrees with sorted lists, with everything on",
  depth(1, 3),
  async (random) => {
    let disk = new MemoryDisk();
    const model = new FileModel();
    const reached = new Set();
    let store, file, cursors;
    const openCursors = () =>
      cursors = [undefined, ...KEYS].map((alternate) => ({
        alternate,
        cursor: store.cursors.open(admin, file, alternate?.name),
        expected: new ModelPointer(model.listOf(alternate)),
      }));
    const open = async () => {
      store = await openStore(disk, { poolBytes: random.pick([4096, 2 ** 20]) });
      if (!store.has("f")) {
        await ksam.createFile(store, admin, {
          name: "f",
          copybook: COPYBOOK,
          codePage: "latin1",
          key: { fields: ["ID"] },
          maxDataLength: 3000,
          blockSize: 1024,
          volumeBlocks: 16,
          compression: "fields",
          alternateKeys: KEYS,
        });
      }
      file = store.file(admin, "f");
      openCursors();
    };

    const town = () => random.pick(["AYR", "BATH", "BAUD", "ELY", ""]).padEnd(100);
    const badge = () => (random.chance(0.2) ? "" : `B${random.below(3000)}`).padEnd(120);
    const newKey = () => bytesOf(String(random.below(100_000)).padStart(6, "0"));
    const knownKey = (from = model) => random.pick(from.primary.records)?.key ?? newKey();
    function dataFor(key, old) {
      const head = old && random.chance(0.5)
        ? old.subarray(0, 236)
        : Buffer.concat([key, bytesOf(`${town()}${badge()}${random.pick("AB")}some note`)]);
      const tail = random.bytes(random.pick([0, 0, 19, 20, 200, random.below(2764)]));
      if (tail.length > 64) tail[64] = random.below(3);
      return Buffer.concat([head, tail]);
    }
    const leaveDeleted = () => cursors.forEach(({ expected }) => expected.leaveIfDeleted());

    async function transaction(growing) {
      const draft = model.clone();
      let clash = false;
      const steps = Array.from({ length: random.between(1, 8) }, () => {
        const { alternate, expected } = random.pick(cursors);
        const under = expected.key &&
          (alternate ? model.listOf(alternate).get(expected.key).data : expected.key);
        const key = random.chance(growing ? 0.7 : 0.1)
          ? newKey()
          : random.chance(0.3) && under || knownKey(draft);
        const old = draft.primary.get(key)?.data;
        const data = old && random.chance(growing ? 0.2 : 0.8) ? undefined : dataFor(key, old);
        draft.write(key, data);
        clash ||= draft.clashes();
        return { key, data };
      });
      const abort = !clash && random.chance(0.15);
      const volumes = file.images.length;
      const done = store.transact(admin, (transaction) => {
        const file = transaction.file("f");
        for (const step of steps) {
          step.data ? transaction.write("put", file, step) : transaction.delete(file, step.key);
        }
        if (file.images.length > volumes) {
          reached.add(abort ? "a new volume undone" : "a new volume");
        }
        if (abort) throw new Error("abort");
      });
      if (clash) reached.add("a clash");
      if (clash || abort) return await assert.rejects(done, clash ? /badge .* is unique/ : /abort/);
      await done;
      model.become(draft);
      leaveDeleted();
    }

    async function upsert(count) {
      const keys = Array.from({ length: count }, () => random.chance(0.3) ? knownKey() : newKey());
      const records = [...new Map(keys.map((key) => [hex(key), key])).values()]
        .map((key) => ({ key, data: dataFor(key, model.primary.get(key)?.data) }));
      const draft = model.clone();
      for (const { key, data } of records.toSorted((a, b) => Buffer.compare(a.key, b.key))) {
        draft
          .write(key, data);
      }
      const done = load(store, "f", "upsert", records);
      if (draft.clashes()) return await assert.rejects(done, /badge .* is unique/);
      await done;
      model.become(draft);
      // An import moves no cursor at once. Reading them settles those whose place has gone.
      for (const { cursor } of cursors) cursor.pointer.locate();
      leaveDeleted();
    }

    function anyValue(alternate) {
      if (!alternate) return random.chance(0.5) ? knownKey() : newKey();
      const value = valueOf(alternate, random.pick(model.primary.records)?.data) ?? random.bytes(1);
      return random.chance(0.7) ? value : value.subarray(0, random.between(1, 3));
    }
    const valueIn = (alternate, entry) =>
      alternate ? valueOf(alternate, model.primary.get(entry.data).data) : entry.key;
    const compare = (a, b) => Buffer.compare(...[a, b].map((each) => Buffer.concat([each], 255)));

    function moveCursor() {
      const { alternate, cursor: { pointer }, expected } = random.pick(cursors);
      const [found, entry] = random.pick([
        () => [pointer.next(), expected.next()],
        () => [pointer.previous(), expected.previous()],
        () => [pointer.locate(), expected.read()],
        () => {
          const [value, match] = [anyValue(alternate), random.pick(["ge", "gt", "le", "lt"])];
          const up = match[0] === "g";
          const entry = expected.model.records[up ? "find" : "findLast"]((each) => {
            const order = compare(valueIn(alternate, each), value) * (up ? 1 : -1);
            return order > 0 || (order === 0 && match[1] === "e");
          });
          const code = !entry ? 2 : compare(valueIn(alternate, entry), value) === 0 ? 0 : 1;
          assert.equal(pointer.seek(value, match), code);
          return [code !== 2, expected.land(entry, up ? "beyond" : "before")];
        },
      ])();
      assert.equal(found ? shown(pointer.read()) : undefined, model.recordOf(alternate, entry));
    }

    /** Reads a range in pages of a few records. */
    function scanRange() {
      const { alternate } = random.pick(cursors);
      const [from, to, whole] = [0, 1, 2].map(() =>
        random.chance(0.4) ? anyValue(alternate) : undefined
      );
      const range = { from, to, prefix: whole?.subarray(0, 2), reverse: random.chance(0.5) };
      const direction = range.reverse ? -1 : 1;
      const expected = model.listOf(alternate).records.filter((entry) => {
        const value = Buffer.concat([valueIn(alternate, entry)], 255);
        return !(from && compare(value, from) * direction < 0) &&
          !(to && compare(value, to) * direction > 0) &&
          !(whole && !value.subarray(0, range.prefix.length).equals(range.prefix));
      }).map((entry) => hex(alternate ? entry.data : entry.key));
      const actual = [];
      do {
        const page = [
          ...ksam.scanRange(file.content.recordsBy(alternate?.name), range).take(17)
            .map((pointer) => [hex(pointer.key()), pointer.position()]),
        ];
        actual.push(...page.map(([key]) => key));
        range.after = page.at(-1)?.[1];
      } while (range.after);
      assert.deepEqual(actual, range.reverse ? expected.reverse() : expected);
    }

    const contentOf = (recordsBy) =>
      [undefined, ...KEYS].map((key) => [...recordsBy(key?.name)].map(shown));
    const modelContent = () =>
      [undefined, ...KEYS].map((key) =>
        model.listOf(key).records.map((entry) => model.recordOf(key, entry))
      );

    const RARE = {
      upsert: () => upsert(12),
      reorganize: () =>
        ksam.reorganizeFile(store, admin, "f", {
          freePercent: random.below(10),
          compression: random.pick(["fields", "fields", "none"]),
        }),
      async "power loss"() {
        disk = disk.afterPowerLoss(random);
        await open();
      },
      async "backup"() {
        const backup = await ksam.Backup.take(store, admin);
        disk = new MemoryDisk();
        for (const { path, chunks } of backup.parts) {
          disk.put(
            `/data/${path}`,
            Buffer.concat([...chunks]),
          );
        }
        backup.close();
        await open();
      },
      async "a key dropped and built"() {
        const dropped = random.pick(KEYS);
        await ksam.updateFile(store, admin, "f", {
          alternateKeys: KEYS.filter((key) => key !== dropped),
        });
        await ksam.updateFile(store, admin, "f", { alternateKeys: KEYS });
        model.reindex(dropped);
        openCursors();
      },
      async "a volume uploaded"() {
        const volume = random.between(1, file.volumeCount);
        const snapshot = await store.snapshot(admin, "f");
        const image = Buffer.concat([...snapshot.image({ volume }).chunks()]);
        snapshot.close();
        await ksam.uploadImage(store, admin, "f", [image], false, { volume });
        // Its records arrive anew, in key order.
        for (const stored of checkTree(sourceOf(image)).records) {
          const key = Buffer.from(stored.split(":")[0], "hex");
          const data = key.length === 6 && model.primary.get(key).data;
          if (data) model.write(key, undefined), model.write(key, data);
        }
        openCursors();
      },
      async "a snapshot kept"() {
        const [snapshot, expected] = [await store.snapshot(admin, "f"), modelContent()];
        for (let i = 0; i < 4; i++) await transaction(true);
        if (random.chance(0.5)) await RARE.reorganize();
        assert.deepEqual(contentOf((by) => snapshot.records(by)), expected);
        snapshot.close();
      },
    };

    await open();
    await transaction(true);
    await upsert(30);
    for (let step = 0; step < 210; step++) {
      await transaction(step < 130);
      for (let i = 0; i < 8; i++) moveCursor();
      scanRange();
      if (step % 10 < 9) continue;
      await Object.values(RARE)[(step - 9) / 10 % 7]();
      assert.deepEqual(await ksam.verifyFile(store, admin, "f"), []);
      assert.deepEqual(contentOf((by) => file.content.recordsBy(by)), modelContent());
      if (ksam.summarize(file).compressionRatio > 1) reached.add("compression");
      if (file.content.index("town").entries.list.length > 1) {
        reached.add(
          "an index of several volumes",
        );
      }
    }
    await store.close();
    for (const name of disk.list("/data/files")) {
      const image = sourceOf(disk.bytes(`/data/files/${name}`));
      checkTree(image);
      expect(image.end).toBeLessThanOrEqual(16);
    }
    expect([disk.list("/data/files").length, disk.openFiles]).toEqual([file.images.length, 0]);
    expect([...reached]).toEqual(
      expect.arrayContaining([
        "a clash",
        "a new volume",
        "an index of several volumes",
        "compression",
      ]),
    );
  },
);
