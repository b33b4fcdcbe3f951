import { beforeEach, describe, expect, test } from "vitest";
import { RequestFlag } from "../../src/cobol/wire/protocol.ts";
import { addUser, verifyFile } from "../../src/store/mod.ts";
import { startApi } from "../support/api.ts";
import { admin } from "../support/store.ts";
import { fill, outcomes, Program } from "./program.ts";

const PARTS = {
  name: "PARTS",
  max: 8,
  keys: [
    { parts: [[0, 3]] },
    { parts: [[3, 1]], duplicates: 1 },
    { parts: [[6, 1], [4, 1]], suppress: 0x20 },
  ],
};
const SLOTS = { name: "slots", max: 4, keys: [], digits: 1 };
const [BY_SECOND, BY_SPLIT] = [{ keyAt: 3, keySize: 1 }, { keyAt: -3, keySize: 2 }];

let api, store;
beforeEach(async () => {
  ({ api, store } = await startApi());
  await fill(store, PARTS, ["ab1y", "aa1x1 2", "aa2y2 1", "ba1x"]);
});
const select = (changes, user) => new Program(store, user).select({ ...PARTS, ...changes });
const opened = async (mode, changes) => {
  const file = select(changes);
  expect((await file.open(mode)).status).toBe(0);
  return file;
};
const userOf = async (role, more) => {
  const { token } = await addUser(store, admin, { name: role, role, ...more });
  return store.authenticate(token);
};

describe("reading", () => {
  test("goes both ways, and past an end only once", async () => {
    const { next, previous } = await opened("input");
    expect(
      await outcomes(
        previous,
        previous,
        next,
        next,
        previous,
        next,
        next,
        next,
        next,
        next,
        previous,
      ),
    )
      .toEqual([
        "10",
        "46",
        "00 aa1x1 2",
        "00 aa2y2 1",
        "00 aa1x1 2",
        "00 aa2y2 1",
        "00 ab1y",
        "00 ba1x",
        "10",
        "46",
        "00 ba1x",
      ]);
  });

  test("by a key with duplicates follows their arrival, with 02 while another follows", async () => {
    const { read, next } = await opened("input");
    expect(await outcomes(() => read("   x", BY_SECOND), next, next, next, next))
      .toEqual(["02 aa1x1 2", "00 ba1x", "02 ab1y", "00 aa2y2 1", "10"]);
  });

  test("by a split key leaves out the suppressed values", async () => {
    const { read, start, next } = await opened("input");
    expect(
      await outcomes(
        () => start("ge", "", BY_SPLIT),
        next,
        next,
        next,
        () => read("", BY_SPLIT),
        next,
      ),
    )
      .toEqual(["00", "00 aa2y2 1", "00 aa1x1 2", "10", "23", "46"]);
  });

  test.each([
    ["eq", "aa", "aa1"],
    ["ge", "ac", "ba1"],
    ["gt", "aa", "ab1"],
    ["le", "aa", "aa2"],
    ["lt", "ab", "aa2"],
    ["first", "zz", "aa1"],
    ["last", "aa", "ba1"],
    ["eq", "ac", undefined],
    ["lt", "aa", undefined],
  ])("START %s with the partial key %s finds %s", async (relation, part, key) => {
    const { start, next, previous } = await opened("input");
    for (const [read, more] of [[next, { keySize: 2 }], [previous, { length: 2 }]]) {
      const { status } = await start(relation, `${part}5`, more);
      const found = await read();
      expect([status, found.record?.slice(0, 3) ?? found.status]).toEqual(
        key ? [0, key] : [23, 46],
      );
    }
  });

  test("goes on from a record that has since been deleted", async () => {
    const file = await opened("io");
    expect(
      await outcomes(
        () => file.start("eq", "aa2"),
        () => file.delete("aa2"),
        file.next,
        () => file.delete("ab1"),
        file.previous,
      ),
    )
      .toEqual(["00", "00", "00 ab1y", "00", "00 aa1x1 2"]);
  });
});

describe("changing", () => {
  test("tells of each kind of duplicate, and of absent records", async () => {
    const file = await opened("io");
    expect(
      await outcomes(
        ...["aa1", "zz1z1 2", "zz1x", "zz2z"].map((record) => () => file.write(record)),
        ...["no", "no z1 2", "zz2z1 2", "zz1x9", "zz2y"].map((record) => () =>
          file.rewrite(record)
        ),
        ...["no", "zz1"].map((record) => () => file.delete(record)),
      ),
    ).toEqual(["22", "22", "02", "00", "23", "22", "22", "00", "02", "23", "00"]);
    expect(await verifyFile(store, admin, "parts")).toEqual([]);
  });

  test("in sequential access needs a READ first, and keys in order", async () => {
    const file = await opened("io", { access: "sequential" });
    const [rewrite, write] = [
      (record) => () => file.rewrite(record),
      (record) => () => file.write(record),
    ];
    expect(
      await outcomes(
        ...[
          rewrite("aa1"),
          file.next,
          rewrite("aa3"),
          file.next,
          rewrite("aa2z"),
          () => file.delete("aa2"),
        ],
        ...[
          file.next,
          () => file.delete("any"),
          write("zzz"),
          file.close,
          () => file.open("extend"),
        ],
        ...[write("ba1"), write("ba2q"), file.next],
      ),
    ).toEqual([
      "43",
      "00 aa1x1 2",
      "21",
      "00 aa2y2 1",
      "00",
      "43",
      "00 ab1y",
      "00",
      "48",
      "00",
      "00",
      "21",
      "00",
      "47",
    ]);
    expect((await api("GET /v1/files/parts/records/ab1")).status).toBe(404);
  });

  test("keeps variable lengths within their bounds, and 04 tells of another's short record", async () => {
    const file = await opened("output", { name: "notes", min: 4, keys: [PARTS.keys[0]] });
    expect(
      await outcomes(
        ...[3, 9, 5].map((length) => () => file.write("abcdefgh", { length })),
        file.close,
      ),
    )
      .toEqual(["44", "44", "00", "00"]);
    await api("POST /v1/files/notes/records", { data: "xyz" });
    expect(await outcomes(() => file.open("input"), file.next, file.next)).toEqual([
      "00",
      "00 abcde",
      "04 xyz",
    ]);
  });

  test("a relative file numbers its records, within what the RELATIVE KEY holds", async () => {
    const file = new Program(store).select({ ...SLOTS, access: "sequential" });
    await file.open("output");
    expect((await outcomes(...Array(10).fill(() => file.write("rec")))).slice(7)).toEqual([
      "00 #8",
      "00 #9",
      "24",
    ]);
    await file.close();
    await api("POST /v1/files/slots/records", { data: "ten!" });
    const slots = new Program(store).select(SLOTS);
    expect(
      await outcomes(
        ...[
          () => slots.open("io"),
          () => slots.delete(8),
          () => slots.read(8),
          () => slots.write("x"),
        ],
        ...[
          () => slots.write("x", { number: 9 }),
          () => slots.start("gt", 7),
          slots.next,
          slots.next,
        ],
      ),
    ).toEqual(["00", "00", "23", "24", "22", "00", "00 #9 rec", "14"]);
  });

  test("is audited with the way in and the program's name", async () => {
    const { body } = await api("GET /v1/audit?file=parts");
    expect(
      new Set(Object.values(body).find(Array.isArray).map(({ via, origin }) => `${via} ${origin}`)),
    )
      .toEqual(new Set(["cobol PROG"]));
  });
});

describe("opening", () => {
  test("a verb on a closed or wrongly opened file gets its 4x", async () => {
    const file = select();
    const all = [
      file.next,
      () => file.start("eq", ""),
      () => file.write(""),
      () => file.rewrite(""),
      () => file.delete(""),
    ];
    expect(await outcomes(...all, file.close)).toEqual(["47", "47", "48", "49", "49", "42"]);
    await file.open("input");
    expect(await outcomes(...all.slice(2), () => file.open("io"), file.deleteFile)).toEqual([
      "48",
      "49",
      "49",
      "41",
      "41",
    ]);
    expect((await file.close({ options: 1 })).mode).toBe(5);
    expect(await file.open("input", { flags: RequestFlag.closedWithLock })).toMatchObject({
      status: 38,
      mode: 5,
    });
  });

  test("an absent file gives 35, or with OPTIONAL 05, and is then made unless it is only read", async () => {
    const [needed, optional] = [select({ name: "new" }), select({ name: "new", optional: 1 })];
    expect(
      await outcomes(
        ...["input", "io", "extend"].map((mode) => () => needed.open(mode)),
        ...[needed.deleteFile, () => optional.open("input"), optional.next, optional.next],
        ...[() => optional.read("a"), optional.close, () => optional.open("io"), optional.close],
        ...[
          () => needed.open("input"),
          needed.close,
          needed.deleteFile,
          () => needed.open("input"),
        ],
      ),
    ).toEqual([
      "35",
      "35",
      "35",
      "35",
      "05",
      "10",
      "46",
      "23",
      "00",
      "05",
      "00",
      "00",
      "00",
      "00",
      "35",
    ]);
  });

  test.each([
    [{ max: 9 }, "records have 9 bytes, but those of parts have 8"],
    [{ keys: [] }, "as RELATIVE"],
    [
      { keys: [{ parts: [[0, 4]] }] },
      "RECORD KEY is 4 bytes at offset 0, but the key of parts is 3",
    ],
    [
      { keys: [PARTS.keys[0], { parts: [[3, 1]] }] },
      "with no duplicates, but that of parts has duplicates",
    ],
    [{ keys: [PARTS.keys[0], { parts: [[5, 1]] }] }, "parts has none there"],
    [{ name: "big", max: 40_000, optional: 1 }, "recordLength is 40000"],
  ])("%j gives 39, with the cause", async (changes, cause) => {
    expect(await select(changes).open("io")).toMatchObject({
      status: 39,
      cause: expect.stringContaining(cause),
    });
  });

  test("a program need not name every alternate key, but a unique one still binds it", async () => {
    const file = await opened("io", { keys: [PARTS.keys[0]] });
    expect(await outcomes(() => file.write("zz1x1 2"), () => file.write("zz1x"))).toEqual([
      "22",
      "00",
    ]);
  });

  test.each([["./data/Stock.dat", 0], ["", 31], ["a b", 31], ["a/../b", 31], ["x".repeat(65), 31]])(
    "the name %j gives %i",
    async (name, status) => {
      expect((await select({ name }).open("output")).status).toBe(status);
      expect(store.has("data.stock.dat")).toBe(status === 0);
    },
  );

  test("OUTPUT keeps a file's copybook and rules, and remakes only a file without a copybook", async () => {
    const copybook = "05 ID PIC XXX. 05 QTY PIC 9(5).";
    await api("POST /v1/files", {
      name: "typed",
      copybook,
      codePage: "latin1",
      key: { fields: ["ID"] },
    });
    await api("PUT /v1/files/typed/rules", { rules: [{ kind: "required", field: "QTY" }] });
    const typed = { name: "typed", max: 8, keys: [PARTS.keys[0]] };
    for (const record of ["old00001", "new00002"]) await fill(store, typed, [record]);
    expect((await select({ ...typed, max: 9 }).open("output")).status).toBe(39);
    expect((await api("GET /v1/files/typed/records")).body.records.map(({ fields }) => fields))
      .toEqual([{ ID: "new", QTY: 2 }]);
    expect(store.find("typed").rules).toHaveLength(1);

    await fill(store, { ...SLOTS, name: "parts", access: "sequential" }, ["one"]);
    expect((await api("GET /v1/files/parts/records")).body.records).toMatchObject([{
      data: "one ",
    }]);
  });

  test("a role that forbids gives 37, with the cause, and changes nothing", async () => {
    const [reader, writer] = [await userOf("reader"), await userOf("writer", { files: ["p*"] })];
    for (
      const [attempt, cause] of [
        [() => select({}, reader).open("io"), "needs the role writer"],
        [() => select({}, writer).open("output"), "To empty parts needs the role admin"],
        [() => select({}, writer).deleteFile(), "needs the role admin"],
        [() => select({ name: "other" }, writer).open("output"), "may use only the files"],
      ]
    ) expect(await attempt()).toMatchObject({ status: 37, cause: expect.stringContaining(cause) });
    expect(store.find("parts").recordCount).toBe(4);
    const own = select({ name: "private" }, writer);
    expect(await outcomes(() => own.open("output"), own.close, () => own.open("output"))).toEqual([
      "00",
      "00",
      "00",
    ]);
  });

  test("OUTPUT keeps generations, which can be read but not written", async () => {
    await api("PATCH /v1/files/parts", { keepGenerations: 3 });
    await fill(store, PARTS, ["new"]);
    await fill(store, { ...SLOTS, name: "parts", access: "sequential" }, ["one"]);
    const [last, first] = [select({ name: "PARTS@0" }), select({ name: "parts@-1" })];
    expect(
      await outcomes(
        ...["io", "output", "input"].map((mode) => () => last.open(mode)),
        last.next,
        last.next,
      ),
    )
      .toEqual(["37", "37", "00", "00 new", "10"]);
    await first.open("input");
    expect((await first.read("   y", BY_SECOND)).record).toBe("ab1y    ");
    const absent = select({ name: "parts@-3" });
    expect(await outcomes(() => absent.open("input"), () => absent.open("output"))).toEqual([
      "35",
      "37",
    ]);
  });

  test("a read-only file gives 37 to any change, and a retained one to DELETE FILE", async () => {
    const [file, early] = [select(), await opened("io", { lockMode: 2 })];
    await api("PATCH /v1/files/parts", { readOnly: true });
    const opens = ["io", "extend", "output"].map((mode) => () => file.open(mode));
    expect(await outcomes(() => early.write("new"), early.close, ...opens, file.deleteFile))
      .toEqual(["37", "00", "37", "37", "37", "37"]);
    await api("PATCH /v1/files/parts", { readOnly: false, retainUntil: "2999-01-01" });
    expect(await outcomes(file.deleteFile, () => file.open("output"))).toEqual(["37", "00"]);
    expect(store.file(admin, "parts@0").recordCount).toBe(4);
  });

  test("a file that is deleted or rekeyed under a reader gives 30", async () => {
    const file = await opened("input");
    await api("PATCH /v1/files/parts", { alternateKeys: [] });
    expect(await file.next()).toMatchObject({
      status: 30,
      cause: expect.stringContaining("redefined"),
    });
    await api("DELETE /v1/files/parts");
    expect((await file.next()).status).toBe(30);
  });
});
