import { expect, test } from "vitest";
import * as ksam from "../../src/store/mod.ts";
import { unpackBackup } from "../../src/transfer/mod.ts";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { seededTest } from "../support/random.ts";
import { admin, openStore, sourceOf } from "../support/store.ts";
import { ROWS, startAccounts, withHelpers } from "./support.ts";

const KEEP = "POST /v1/files/a/generations";
const copybookOf = (usage) => `01 R. 05 ID PIC X(3). 05 TAG PIC X. 05 N PIC S9(5) ${usage}.`;
const BY_TAG = [{ name: "tag", fields: ["TAG"], duplicates: true }];

/** A file as plain values, with its state after each transaction, and the steps that lose history. */
class Story {
  name = "f";
  state = { rows: {}, usage: "DISPLAY", codePage: "latin1", keys: false };
  keeps = false;
  /** Each has the last number of its step, the time, and the count of replacements before it. */
  moments = [];
  epoch = 0;
  /** By generation number, its state and epoch. */
  kept = new Map();
  /** The epochs that end in an import into an empty file, which itself tells what that held. */
  endsEmpty = new Set();
  lastKept = 0;
  nowMs = 1_000_000;

  constructor(random) {
    this.random = random;
  }

  get definition() {
    const { usage, codePage, keys } = this.state;
    const alternateKeys = keys ? BY_TAG : undefined;
    const layout = { copybook: copybookOf(usage), codePage, key: { fields: ["ID"] } };
    return { name: this.name, blockSize: 1024, ...layout, alternateKeys };
  }

  async open(disk) {
    this.disk = disk;
    this.store = await openStore(disk, { now: () => this.nowMs });
  }

  note() {
    const { store, nowMs, epoch, state } = this;
    this.moments.push({ seq: store.durableSeq, nowMs, epoch, state: structuredClone(state) });
    this.nowMs += 1000;
  }

  keep() {
    this.kept.set(++this.lastKept, { epoch: this.epoch, state: structuredClone(this.state) });
  }

  replace() {
    if (this.keeps) this.keep();
    this.epoch++;
  }

  row() {
    const { random } = this;
    return {
      ID: random.pick(["A", "B", "a", "1"]) + random.below(4),
      TAG: random.pick(["x", "y"]),
      N: random.between(-99, 99),
    };
  }

  source(rows) {
    const view = new ksam.RecordView(ksam.completeDefinition(this.definition));
    return sourceOf(Object.values(rows).map((fields) => view.parseRecord({ fields })));
  }

  rows() {
    const rows = Array.from({ length: this.random.between(1, 6) }, () => this.row());
    return Object.fromEntries(rows.map((row) => [row.ID, row]));
  }
}

const STEPS = {
  async transact(story) {
    const { store, random, name, state: { rows } } = story;
    await store.transact(admin, (transaction) => {
      const file = transaction.file(name);
      const view = new ksam.RecordView(file.definition);
      for (let count = random.between(1, 4); count > 0; count--) {
        const row = story.row();
        if (rows[row.ID] && random.chance(0.5)) {
          transaction.delete(file, view.parseKey(row.ID));
          delete rows[row.ID];
        } else transaction.write("put", file, view.parseRecord({ fields: rows[row.ID] = row }));
        transaction.write("put", transaction.file("other"), {
          key: random.bytes(2),
          data: random.bytes(3),
        });
      }
    });
  },
  async merge(story) {
    const rows = story.rows();
    if (Object.keys(story.state.rows).length === 0) story.endsEmpty.add(story.epoch++);
    await ksam.importTogether(story.store, admin, [
      {
        name: "other",
        mode: "upsert",
        source: sourceOf([{ key: Uint8Array.of(1), data: Uint8Array.of() }]),
      },
      { name: story.name, mode: "upsert", source: story.source(rows) },
    ]);
    Object.assign(story.state.rows, rows);
  },
  async replace(story) {
    story.replace();
    const source = story.source(story.state.rows = story.rows());
    if (story.random.chance(0.7)) {
      await ksam.importRecords(story.store, admin, story.name, "replace", source);
    } else await ksam.loadFile(story.store, admin, story.definition, source, { supersede: true });
  },
  async redefine(story) {
    const { random, state } = story;
    story.replace();
    state.usage = random.pick(["DISPLAY", "COMP-3", "COMP"]);
    state.codePage = random.pick(["latin1", "cp037"]);
    const definition = { copybook: copybookOf(state.usage), codePage: state.codePage };
    await ksam.redefineFile(story.store, admin, story.name, { definition, convert: "fields" });
  },
  async restore(story) {
    if (story.kept.size === 0) return;
    const number = story.random.pick([...story.kept.keys()]);
    story.replace();
    story.state = structuredClone(story.kept.get(number).state);
    await ksam.restoreGeneration(story.store, admin, story.name, number);
  },
  async keep(story) {
    story.keep();
    await ksam.keepGeneration(story.store, admin, story.name);
  },
  async drop(story) {
    const number = story.random.pick([...story.kept.keys()]);
    if (story.kept.delete(number)) {
      await ksam.dropGeneration(story.store, admin, story.name, number);
    }
  },
  keeping(story) {
    story.keeps = !story.keeps;
    return ksam.updateFile(story.store, admin, story.name, {
      keepGenerations: story.keeps ? 1000 : 0,
    });
  },
  keys({ store, name, state }) {
    state.keys = !state.keys;
    return ksam.updateFile(store, admin, name, { alternateKeys: state.keys ? BY_TAG : [] });
  },
  rename: (story) => ksam.updateFile(story.store, admin, story.name, { name: story.name += "x" }),
  reorganize: (story) =>
    ksam.reorganizeFile(story.store, admin, story.name, {
      compression: story.random.pick(["fields", "none"]),
    }),
  async restart(story) {
    if (story.random.chance(0.5)) await story.store.close();
    await story.open(story.disk.afterPowerLoss(story.random));
  },
};
const CHOICES = [...Object.values(STEPS), ...Array(6).fill(STEPS.transact), STEPS.merge];

async function stateIn(store, name) {
  expect(await ksam.verifyFile(store, admin, name)).toEqual([]);
  const { definition, records } = store.file(admin, name);
  const rows = [...records].map(({ data }) => ksam.layoutOf(definition).decode(data).fields);
  return {
    rows: Object.fromEntries(rows.map((row) => [row.ID, row])),
    usage: /(\S+)\.$/.exec(definition.copybook)[1],
    codePage: definition.codePage,
    keys: definition.alternateKeys !== undefined,
  };
}

seededTest(
  "a generation as of every moment is the file of that moment, or is refused",
  depth(2, 15),
  async (random) => {
    const story = new Story(random);
    await story.open(new MemoryDisk());
    await ksam.createFile(story.store, admin, { name: "other" });
    await ksam.createFile(story.store, admin, story.definition);
    story.note();
    for (let i = 0; i < depth(35, 80); i++) {
      await random.pick(CHOICES)(story);
      story.note();
    }

    const { store, name, moments } = story;
    for (const [number, { state }] of story.kept) {
      expect(await stateIn(store, `${name}@${number}`))
        .toEqual(state);
    }
    await ksam.updateFile(store, admin, name, { keepGenerations: 0 });
    const reachable = new Set([
      story.epoch,
      ...story.endsEmpty,
      ...[...story.kept.values()].map(({ epoch }) => epoch),
    ]);
    const seqs = Array.from({ length: moments.at(-1).seq - 1 }, (_, i) => i + 2);
    const asked = [
      ...seqs.map((seq) => [seq, moments.find((moment) => moment.seq >= seq)]),
      ...moments.map((
        moment,
      ) => [new Date(moment.nowMs + random.below(1000)).toISOString(), moment]),
    ];
    for (const [asOf, { seq, epoch, state }] of asked) {
      const keeping = ksam.keepGeneration(store, admin, name, { asOf });
      if (!reachable.has(epoch)) {
        const earliest = moments.find((each) => each.seq > seq && reachable.has(each.epoch)).seq;
        await expect(keeping, `as of ${asOf}`).rejects.toMatchObject({
          code: "history-gone",
          facts: { earliest },
        });
        continue;
      }
      const kept = await keeping;
      expect([kept.asOf, await stateIn(store, kept.name)], `as of ${asOf}`).toEqual([seq, state]);
      await ksam.dropGeneration(store, admin, name, kept.generation);
    }
  },
);

test("a moment that is pruned, before the file, or still to come is refused", async () => {
  let nowMs = Date.UTC(2030, 0, 1);
  const { api, ok, set, rows, refusal, store } = await startAccounts({}, { now: () => nowMs });
  expect(await refusal(KEEP, { asOf: 0 })).toMatch(
    /^410 .* created it\. .* earliest moment that can be had is 1, at 2030/,
  );
  expect(await refusal(KEEP, { asOf: 99 })).toMatch(/^422 .* the last change is 2/);
  expect(await refusal(KEEP, { asOf: "2031-01-01T00:00:00Z" })).toMatch(/^422/);
  await set("A1", { OWNER: "FIRST" });
  const last = await set("A1", { OWNER: "SECOND" });
  for (let i = 0; i < 2; i++) {
    await ksam.pruneHistory(store, (nowMs += 2 * ksam.DAY_MS) - 3 * ksam.DAY_MS, Infinity);
  }
  await set("A1", { OWNER: "THIRD" });
  for (const asOf of [last - 1, "2030-01-01T12:00:00Z"]) {
    expect((await api(KEEP, { asOf })).body).toMatchObject({ status: 410, earliest: last });
  }
  expect(await refusal(`POST /v1/audit/${last}/undo`)).toMatch(/^410/);
  await ok(KEEP, { asOf: last });
  expect((await rows("a@0"))[0]).toEqual(["A1", "SECOND", "194.00"]);
});

test.each(["0000000000000000.log", ".changes"])(
  "damage to %s is not stepped over",
  async (ending) => {
    const { api, load, set, rows, store, disk } = await startAccounts();
    const before = await set("A1", { OWNER: "FIRST" });
    await load("a", [["B2", "MERGED", "1"]], "upsert");
    const [position, merged] = [store.journalPosition, store.durableSeq];
    await set("A1", { OWNER: "LATER" });
    const path = `/data/journal/${
      disk.list("/data/journal").find((name) => name.endsWith(ending))
    }`;
    const file = disk.open(path, "update");
    file.write(Uint8Array.of(0xff), ending === ".changes" ? 30 : position - 3);
    file.close();
    expect((await api(KEEP, { asOf: before })).body).toMatchObject({
      status: 410,
      earliest: merged,
      detail: expect.stringContaining("damaged"),
    });
    expect((await api(`POST /v1/audit/${merged}/undo`)).status).toBe(410);
    expect((await api(KEEP, { asOf: merged })).status).toBe(201);
    expect((await rows("a@1")).map(([, owner]) => owner)).toEqual(["FIRST", "MERGED", "ADAMS"]);
  },
);

test("after a backup is restored, its moments can be had, but not those that were given up", async () => {
  let nowMs = Date.UTC(2030, 0, 1);
  const original = await startAccounts({}, { now: () => nowMs });
  const seq = await original.set("A1", { OWNER: "KEPT" });
  const disk = new MemoryDisk();
  await unpackBackup([(await original.api("GET /v1/backup")).bytes], disk, "/data");
  const lost = await original.set("A1", { OWNER: "LOST" });
  nowMs += ksam.DAY_MS;
  const { ok, rows, refusal, store, set } = withHelpers(await startApi(disk, { now: () => nowMs }));
  await ksam.startNewHistory(store);
  await set("B2", { OWNER: "NEW" });
  for (const asOf of [lost, "2030-01-01T12:00:00Z"]) {
    expect(await refusal(KEEP, { asOf })).toMatch(/^410 .* given up/);
  }
  expect(await refusal(`POST /v1/audit/${lost}/undo`)).toMatch(/^410/);
  await ok(KEEP, { asOf: seq - 1 });
  expect(await rows("a@1")).toEqual(ROWS);
});
