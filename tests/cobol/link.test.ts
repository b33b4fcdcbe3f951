/** What is sent ahead and promised, when it is durable, and what a link does with bad bytes. */
import { Buffer } from "node:buffer";
import { afterEach, describe, expect, test, vi } from "vitest";
import { MAX_AHEAD_BYTES, MAX_OPEN_FILES } from "../../src/cobol/wire/limits.ts";
import { LockMode } from "../../src/cobol/wire/libcob.ts";
import { ReplyFlag, RequestFlag, Verb } from "../../src/cobol/wire/protocol.ts";
import { internalsOf } from "../../src/store/core/store.ts";
import { addUser, removeUser, verifyFile } from "../../src/store/mod.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { seededTest } from "../support/random.ts";
import { admin, openStore, put } from "../support/store.ts";
import { encodeRequest, encodeSelect, fill, Program } from "./program.ts";

const FILE = { name: "f", max: 6, keys: [{ parts: [[0, 4]] }] };
const keys = (from, count) =>
  Array.from({ length: count }, (_, i) => `${from + i}`.padStart(4, "0"));
afterEach(() => vi.useRealTimers());

async function started(mode, changes, { count = 50, user } = {}) {
  const logged = [];
  const store = await openStore(new MemoryDisk(), { log: (line) => logged.push(line) });
  await fill(store, { ...FILE, ...changes }, keys(0, count));
  const program = new Program(store, await user?.(store));
  const file = program.select({ ...FILE, ...changes });
  await file.open(mode);
  return { store, program, file, logged };
}

/** The answer to the last of these verbs. */
async function repeat(verb, values) {
  let answer;
  for (const value of values) answer = await verb(value);
  return answer;
}

describe("reading ahead", () => {
  const five = Array(5);

  test("starts after a few READs, and the next request says how far the program got", async () => {
    const { file } = await started("io", { access: "sequential" });
    expect((await file.next()).ahead).toEqual([]);
    const { ahead } = await repeat(file.next, Array(4));
    expect(ahead.slice(0, 3).map(({ record }) => record.trim())).toEqual(keys(5, 3));
    expect((await file.open("io", { used: 2 })).status).toBe(41);
    expect((await file.delete("")).status).toBe(0);
    expect((await file.previous()).record).toBe("0005  ");
    expect((await file.next()).record).toBe("0007  ");
  });

  test("is recalled before another's change is acknowledged, and starts over after a pause", async () => {
    const { store, program, file } = await started("input");
    await repeat(file.next, five);
    const written = put(store, "f", "0006", "0006!!");
    expect(program.recalls).toBe(1);
    await written;
    expect(await file.next({ used: 1, flags: RequestFlag.paused })).toMatchObject({
      record: "0006!!",
      ahead: [],
    });
  });

  test("is not done where locks must be heeded", async () => {
    const { file } = await started("io", { lockMode: LockMode.manual });
    expect((await repeat(file.next, Array(20))).ahead).toEqual([]);
  });

  test("stays within its bytes", async () => {
    const { file } = await started("input", { max: 20_000 });
    expect((await repeat(file.next, five)).ahead).toHaveLength(Math.ceil(MAX_AHEAD_BYTES / 20_000));
  });
});

describe("a promise of status 00", () => {
  const { ifAscending, ifUnseen, counting, unsaved } = ReplyFlag;
  const second = [...FILE.keys, { parts: [[1, 3]] }];

  test.each([
    ["output", { access: "sequential" }, ifAscending],
    ["output", { access: "sequential", keys: second }, ifAscending | ifUnseen],
    ["output", {}, ifUnseen],
    ["extend", { access: "sequential" }, ifAscending],
    ["extend", { access: "sequential", keys: [] }, counting],
    ["extend", { access: "sequential", keys: second }, undefined],
    ["io", {}, undefined],
  ])("after OPEN %s of %j has the conditions %s", async (mode, changes, conditions) => {
    const { file } = await started(mode, changes, { count: 1 });
    expect((await file.write("0099")).credit).toBe(0);
    const { status, credit, flags } = await repeat(file.write, keys(100, 40));
    expect([status, credit > 0 ? flags & ~unsaved : undefined]).toEqual([0, conditions]);
  });

  test("covers no more records than the RELATIVE KEY can count", async () => {
    const { file } = await started("output", { access: "sequential", keys: [], digits: 2 });
    expect((await repeat(file.write, keys(0, 90))).credit).toBe(9 * (40 + 6));
  });

  test("is carried out even if the program dies next", async () => {
    const { store, program, file } = await started("output");
    file.post(keys(0, 500));
    program.link.hangUp();
    await program.link.ended;
    expect([store.find("f").recordCount, store.locks.leases()]).toEqual([500, []]);
  });

  test("that cannot be kept ends the link, so that CLOSE fails", async () => {
    const { file } = await started("output", { access: "sequential" });
    file.post(["0002", "0001"]);
    expect(await file.close()).toMatchObject({
      status: 30,
      cause: expect.stringContaining("would have been 21"),
    });
  });
});

describe("durability", () => {
  test.each(["close", "commit"])(
    "%s is answered only when the changes are durable",
    async (verb) => {
      const { store, program, file } = await started("io");
      const { flags } = await file.write("9999");
      const { lastSeq } = store.find("f");
      expect([flags, store.durableSeq < lastSeq]).toEqual([ReplyFlag.unsaved, true]);
      const answer = await (verb === "close" ? file.close() : program.commit());
      expect([answer.status, answer.flags, store.durableSeq]).toEqual([0, 0, lastSeq]);
    },
  );

  test("a change that the disk refuses ends the link of its writer, and of one who has read it", async () => {
    const shared = { ...FILE, lockMode: LockMode.manual };
    const { store, file } = await started("io", shared);
    const reader = new Program(store).select(shared);
    await reader.open("input");
    vi.spyOn(internalsOf(store).directory, "sync")
      .mockRejectedValueOnce(Object.assign(new Error("full"), { code: "ENOSPC" }));
    expect([(await file.write("9999")).status, (await reader.read("9999")).status]).toEqual([0, 0]);
    expect(await file.close()).toMatchObject({
      status: 30,
      cause: expect.stringContaining("could not keep"),
    });
    expect((await reader.close()).status).toBe(30);
  });
});

describe("a link ends, and its locks go,", () => {
  const expectEnd = async ({ store, program, logged }, cause) => {
    expect(await program.farewell).toContain(cause);
    await program.link.ended;
    expect([store.locks.leases(), logged]).toEqual([[], []]);
  };

  test("when its token is revoked", async () => {
    const user = async (store) =>
      store.authenticate((await addUser(store, admin, { name: "w", role: "writer" })).token);
    const state = await started("io", {}, { user });
    await removeUser(state.store, admin, "w");
    expect((await state.file.next()).status).toBe(30);
    await expectEnd(state, "revoked");
  });

  test("after a minute without a sign of life", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    const state = await started("io");
    for (let i = 0; i < 12; i++) {
      vi.advanceTimersByTime(10_000);
      state.program.link.receive(new Uint8Array());
    }
    expect(state.store.locks.leases()).toHaveLength(1);
    vi.advanceTimersByTime(65_000);
    await expectEnd(state, "silent");
  });

  test("when it does not read its answers", async () => {
    const state = await started("io");
    state.program.unsentBytes = 2 ** 21;
    state.file.next();
    await expectEnd(state, "does not read");
  });

  test.each([
    [[Buffer.alloc(39)], "ends within a request"],
    [[encodeRequest({ verb: 99 })], "no verb 99"],
    [[encodeRequest({ verb: Verb.readNext, used: 1 })], "1 of 0 records"],
    [[encodeRequest({ verb: Verb.delete, flags: RequestFlag.promised })], "only a WRITE"],
    [
      [encodeRequest({ verb: Verb.write, file: 7, flags: RequestFlag.promised })],
      "nothing was promised",
    ],
    [[encodeRequest({ verb: Verb.open, file: 7, payload: encodeSelect(FILE) })], "no open mode 0"],
    [
      [encodeRequest({ verb: Verb.open, file: 7, payload: encodeSelect({ ...FILE, max: 3 }) })],
      "key's length",
    ],
    [Array(9000).fill(encodeRequest({ verb: Verb.commit })), "more than the server asked for"],
  ].map((row) => row.reverse()))("on bytes that no library sends: %s", async (cause, messages) => {
    const state = await started("io");
    for (const message of messages) state.program.link.receive(message);
    await expectEnd(state, cause);
  });
});

test("a program can have only so many files open", async () => {
  const { program } = await started("input", {}, { count: 0 });
  const answer = await repeat(() => program.select(FILE).open("input"), Array(MAX_OPEN_FILES));
  expect(answer).toMatchObject({
    status: 30,
    cause: expect.stringContaining(`${MAX_OPEN_FILES} files`),
  });
});

seededTest("garbled requests meet no bug, and damage no file", 2, async (random) => {
  const select = {
    ...FILE,
    min: 4,
    keys: [...FILE.keys, { parts: [[5, 1], [4, 1]], duplicates: 1 }],
  };
  const { store, file, logged } = await started("input", select, { count: 10 });
  await file.close();
  for (let round = 0; round < 150; round++) {
    const program = new Program(store);
    await program.select({ ...select, access: random.pick(["dynamic", "sequential"]) }).open("io");
    const some = () => random.pick([0, 1, 2, 3, 4, 5, 16, -1, -2, 2 ** 31 - 1, -(2 ** 31)]);
    for (let i = 0; i < 12; i++) {
      const verb = random.between(1, 11);
      const named = verb === Verb.open || verb === Verb.deleteFile;
      const payload = named
        ? encodeSelect({ ...select, name: "g" })
        : Buffer.from(random.bytes(random.below(9)));
      if (named) payload[random.below(payload.length - 1)] = random.pick([0, 1, 2, 255]);
      const [options, keyAt, keySize] = [some(), some(), some()];
      const [length, number] = [
        random.pick([undefined, some()]),
        random.pick([NaN, 1e300, some()]),
      ];
      await program.ask({
        verb,
        file: named ? 2 : random.between(1, 2),
        options,
        keyAt,
        keySize,
        length,
        number,
        payload,
      });
    }
    program.link.hangUp();
    await program.link.ended;
  }
  expect([logged, await verifyFile(store, admin, "f"), store.locks.leases()]).toEqual([[], [], []]);
});
