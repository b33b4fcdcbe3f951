/** An ASCII program on files that have a copybook. */
import { Buffer } from "node:buffer";
import { beforeEach, expect, test } from "vitest";
import { CODE_PAGE_NAMES, codePage } from "../../src/layout/mod.ts";
import { createFile } from "../../src/store/mod.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { admin, openStore } from "../support/store.ts";
import { outcomes, Program } from "./program.ts";

const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const text = (hex) => bytes(hex).toString("latin1");

let store;
beforeEach(async () => void (store = await openStore(new MemoryDisk())));
const stored = () =>
  [...store.find("f").records].map(({ data }) => Buffer.from(data).toString("hex"));
const packed = (...records) => records.map((hex) => hex.replaceAll(" ", ""));

/** Opens a file of these records, whose key is its first byte unless `select` says otherwise. */
async function opened(copybook, records, { definition, ...select } = {}) {
  const keys = select.keys ?? [{ parts: [[0, 1]] }];
  const key = { offset: 0, length: keys[0].parts[0][1] };
  await createFile(store, admin, { name: "f", copybook, codePage: "cp037", key, ...definition });
  await store.transact(admin, (transaction) => {
    for (const hex of records) {
      transaction.write("insert", transaction.file("f"), { data: bytes(hex) });
    }
  });
  const max = store.find("f").definition.maxDataLength;
  const file = new Program(store).select({ name: "f", max, keys, ...select });
  return { ...file, ...await file.open("io") };
}

const MIXED = `05 K PIC X. 05 T PIC XX. 05 P PIC S9(5) COMP-3. 05 FILLER PIC 9(4) COMP.
  05 Z PIC S99. 05 L PIC S99 SIGN LEADING. 05 S PIC S9 SIGN TRAILING SEPARATE.`;

test.each([[0, "1r", "34"], [1, "1K", "C4"]])(
  "text and signs are converted, and packed and binary bytes are not (EBCDIC signs: %i)",
  async (ebcdicSigns, minus12, plus34) => {
    const file = await opened(MIXED, ["c1 8140 12345c 40f1 f1d2 c3f4 f560"], { ebcdicSigns });
    const rest = `a ${text("12345c 40f1")}${minus12}${plus34}5-`;
    expect((await file.read("A")).record).toBe(`A${rest}`);
    await file.write(`B${rest}`);
    expect(stored()[1]).toBe(packed("c2 8140 12345c 40f1 f1d2 c3f4 f560")[0]);
  },
);

test("a number that the program does not change keeps its sign, however odd", async () => {
  const file = await opened("05 K PIC X. 05 N PIC S99 OCCURS 5. 05 U PIC 99.", [
    "c1 f1f2 f1a2 f1b2 4040 f1f2 f1c2",
  ]);
  expect((await file.read("A")).record).toBe("A12121r  1212");
  await file.rewrite("A12121r  2212");
  expect(stored()).toEqual(packed("c1 f1f2 f1a2 f1b2 4040 f2c2 f1c2"));
});

test.each(CODE_PAGE_NAMES.filter((name) => codePage(name).ebcdic))(
  "every byte of text in %s comes back as it was",
  async (name) => {
    const all = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString("hex");
    const file = await opened("05 K PIC 9. 05 T PIC X(256).", [`f1${all}`], {
      definition: { codePage: name },
    });
    await file.write(`2${(await file.read("1")).record.slice(1)}`);
    expect(stored()).toEqual([`f1${all}`, `f2${all}`]);
  },
);

test("the order is EBCDIC's, for keys, parts of keys and suppressed values", async () => {
  const alternateKeys = [{ name: "t", fields: ["T"], suppress: "40" }];
  const keys = [{ parts: [[0, 2]] }, { parts: [[2, 1]], suppress: 0x20 }];
  const { next, start, read } = await opened("05 K PIC XX. 05 T PIC X.", [
    "f1f1 40",
    "c1f1 a7",
    "81f1 40",
  ], {
    keys,
    definition: { alternateKeys },
  });
  expect(
    await outcomes(
      next,
      next,
      next,
      () => start("gt", "a", { keySize: 1 }),
      next,
      () => read("  x", { keyAt: 2, keySize: 1 }),
    ),
  )
    .toEqual(["00 a1", "00 A1x", "00 11", "00", "00 A1x", "00 A1x"]);
});

test("a signed key is found with or without its plus sign", async () => {
  const file = await opened("05 K PIC S9. 05 T PIC X.", ["c1 40", "f2 40"]);
  expect(await outcomes(() => file.read("1"), () => file.rewrite("2x"), () => file.write("2y")))
    .toEqual(["00 1", "00", "22"]);
  expect(stored()).toEqual(packed("c1 40", "f2 a7"));
});

test("record types and counts say where the numbers are, in both directions", async () => {
  const copybook =
    `05 K PIC X. 05 KIND PIC X. 05 WORDS PIC XX. 05 AMOUNT REDEFINES WORDS PIC S999 COMP-3.
    05 N PIC 9. 05 ITEM PIC S9 COMP-3 OCCURS 0 TO 2 DEPENDING ON N. 05 LAST-ONE PIC X.`;
  const recordTypes = [{ field: "KIND", views: { W: "WORDS", A: "AMOUNT" } }];
  const file = await opened(copybook, [], {
    min: 6,
    definition: { recordTypes, occurs: "shrink" },
  });
  const records = ["1WAL0z", "2AAL2LLz", "3AAL1Lz"];
  for (const record of records) await file.write(record, { length: record.length });
  expect(stored()).toEqual(
    packed("f1 e6 c1d3 f0 a9", "f2 c1 414c f2 4c4c a9", "f3 c1 414c f1 4c a9"),
  );
  expect(await outcomes(file.next, file.next, file.next)).toEqual(
    records.map((record) => `00 ${record}`),
  );
  await file.rewrite("1AAL0z", { length: 6 });
  expect(stored()[0]).toBe(packed("f1 c1 414c f0 a9")[0]);
});

test("views that need different conversions are warned of, unless one is FILLER", async () => {
  const views = (first) =>
    `05 K PIC X. 05 V. 10 ${first} PIC XX. 05 AMOUNT REDEFINES V PIC S999 COMP-3.`;
  expect(await opened(views("WORDS"), [])).toMatchObject({
    status: 0,
    cause: expect.stringContaining("V.WORDS and AMOUNT"),
  });
  store = await openStore(new MemoryDisk());
  const file = await opened(views("FILLER"), ["c1 123c"]);
  expect([file.cause, (await file.next()).record]).toEqual(["", `A${text("123c")}`]);
});

test("an ASCII file's signs are read the program's way, and stored as the program writes them", async () => {
  const hex = (record) => Buffer.from(record).toString("hex");
  const file = await opened("05 K PIC X. 05 N PIC S99 OCCURS 3.", [hex("A1B1K1K")], {
    definition: { codePage: "latin1" },
  });
  expect((await file.next()).record).toBe("A121r1r");
  await file.rewrite("A121r2r");
  expect(stored()).toEqual([hex("A1B1K2r")]);
});

test("an EBCDIC file without a copybook gives 39", async () => {
  expect(await opened(undefined, [])).toMatchObject({
    status: 39,
    cause: expect.stringContaining("no copybook"),
  });
});
