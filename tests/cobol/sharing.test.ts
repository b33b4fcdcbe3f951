import { beforeEach, expect, test } from "vitest";
import { LockMode, ReadOption, WRITE_WITH_LOCK } from "../../src/cobol/wire/libcob.ts";
import { addUser } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { admin, pair } from "../support/store.ts";
import { fill, outcomes, Program } from "./program.ts";

const FILE = { name: "shared", max: 4, keys: [{ parts: [[0, 1]] }] };
const { manual, automatic, multiple, exclusive, noOther } = LockMode;
const LOCK = { options: ReadOption.lock };

let store;
beforeEach(async () => {
  ({ store } = await startApi());
  await fill(store, FILE, ["a", "b", "c"]);
});

async function opened(mode, lockMode, user) {
  const program = new Program(store, user);
  const file = program.select({ ...FILE, lockMode });
  return { ...file, program, ...await file.open(mode) };
}

/** The keys that a writer from outside would have to wait for. */
async function lockedKeys() {
  let keys = "";
  for (const key of "abc") {
    const put = (transaction) =>
      transaction.write("put", transaction.file("shared"), pair(key, `${key}   `));
    await store.transact({ ...admin, lockWaitMs: 0 }, put).catch(({ code }) =>
      keys += code === "locked" ? key : code
    );
  }
  return keys;
}

test.each([
  ["input", 0, "input", 0, 0],
  ["input", 0, "io", manual, 0],
  ["io", manual, "io", automatic, 0],
  ["input", 0, "output", 0, 61],
  ["io", 0, "input", 0, 61],
  ["io", manual, "io", 0, 61],
  ["io", manual | noOther, "io", manual, 61],
  ["input", exclusive, "input", 0, 61],
  ["extend", manual, "io", manual, 61],
])(
  "after OPEN %s with the lock mode %i, OPEN %s with %i gives %i",
  async (mode, bits, then, thenBits, status) => {
    const first = await opened(mode, bits);
    const second = await opened(then, thenBits);
    expect([first.status, second.status]).toEqual([0, status]);
    if (status === 0) return;
    expect([second.cause, store.find("shared").recordCount]).toEqual([
      expect.stringContaining("PROG"),
      3,
    ]);
    await first.close();
    expect((await second.open(then)).status).toBe(0);
  },
);

test("a file that is open for one program alone stops other writers, and a shared one does not", async () => {
  const alone = await opened("io", 0);
  expect(await lockedKeys()).toBe("abc");
  await alone.close();
  await opened("input", 0);
  await opened("io", manual);
  expect(await lockedKeys()).toBe("");
});

test("a user who may only read keeps no writer out", async () => {
  const { token } = await addUser(store, admin, { name: "r", role: "reader" });
  expect((await opened("input", exclusive, store.authenticate(token))).status).toBe(0);
  expect([await lockedKeys(), (await opened("io", 0)).status]).toEqual(["", 0]);
});

test("a locked record gives 51 to updaters, who keep their place, and is read by the others", async () => {
  const [holder, other, reader] = [
    await opened("io", manual),
    await opened("io", manual),
    await opened("input", 0),
  ];
  await holder.read("b", LOCK);
  expect(
    await outcomes(
      ...[
        other.next,
        other.next,
        () => other.read("b", LOCK),
        () => other.rewrite("b"),
        () => other.delete("b"),
      ],
      ...[() => reader.read("b"), holder.unlock, other.next, () => holder.read("c", LOCK)],
      () => other.read("c", { options: ReadOption.ignoreLock }),
    ),
  ).toEqual(["00 a", "51", "51", "51", "51", "00 b", "00", "00 b", "00 c", "00 c"]);
});

test("a single lock lasts until the next verb but START, and multiple ones until they are released", async () => {
  const single = await opened("io", automatic);
  const many = await opened("io", manual | multiple);
  const seen = [];
  for (
    const verb of [
      ...[single.next, single.next, () => single.start("eq", "a"), () => single.rewrite("b")],
      ...[() => many.read("a", LOCK), () => many.rewrite("c", { options: WRITE_WITH_LOCK })],
      ...[() => many.read("b"), () => many.rewrite("a"), () => many.program.commit()],
      ...[() => many.read("b", LOCK), many.close],
    ]
  ) seen.push(await verb().then(lockedKeys));
  expect(seen).toEqual(["a", "b", "b", "", "a", "ac", "ac", "ac", "", "b", ""]);
});

test("READ WITH WAIT gets the record as its holder leaves it, also if the holder dies", async () => {
  const [holder, waiter, last] = [
    await opened("io", manual),
    await opened("io", manual),
    await opened("io", manual),
  ];
  await holder.read("a", LOCK);
  const first = waiter.read("a", { options: ReadOption.wait });
  await holder.rewrite("anew");
  expect((await first).record).toBe("anew");
  const second = last.read("a", { options: ReadOption.wait });
  waiter.program.link.hangUp();
  expect([(await second).status, await lockedKeys()]).toEqual([0, "a"]);
});

test("a program that dies while it waits releases what it held", async () => {
  const [holder, waiter] = [await opened("io", manual), await opened("io", manual | multiple)];
  await holder.read("a", LOCK);
  await waiter.read("b", LOCK);
  waiter.read("a", { options: ReadOption.wait });
  waiter.program.link.hangUp();
  await waiter.program.link.ended;
  expect(await lockedKeys()).toBe("a");
});

test("after an admin has broken its lock, the file gives 30 until it is opened again", async () => {
  const file = await opened("io", manual);
  await file.read("a", LOCK);
  store.locks.leases()[0].end("was broken");
  expect(
    await outcomes(
      () => file.rewrite("alas"),
      file.next,
      file.close,
      () => file.open("io"),
      file.next,
    ),
  )
    .toEqual(["30", "30", "30", "00", "00 a"]);
});
