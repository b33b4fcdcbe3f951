import { Buffer } from "node:buffer";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { depth } from "../../support/depth.ts";
import { fromHex } from "../../support/layout.ts";
import { fileOf } from "./support.ts";

const TYPED = "01 DTL. 05 T PIC X. 05 AMT PIC 9(3). 01 TRL. 05 KIND PIC X. 05 TOTAL PIC 9(3).";
const TYPES = { recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }] };
const VIEWED = "05 K PIC X. 05 T PIC X. 05 CO PIC X(3). 05 PH REDEFINES CO. 10 N PIC S9(5) COMP-3.";
const VIEWS = { recordTypes: [{ field: "T", views: { D: "CO", T: "PH" } }] };
const byKey = (...fields) => ({ key: { fields } });

/** Bytes that are blanks, digits, signs, shifts, quotes, line ends and formulas in some page. */
const BYTES = [
  ...fromHex("00 00 40 40 20 ff f0 f1 f2 c4 e3 d1 0c 1f 0d 25 7f 7e 7d 6b 0e 0f 45 62 31 22"),
];

describe.each(["csv", "xlsx"])("%s", (format) => {
  test.each([
    ["text keys", "05 K PIC X(2). 05 FILLER PIC X. 05 V PIC X(3).", byKey("K"), 6],
    ["zoned keys", "05 K PIC S99. 05 V PIC S9V99 COMP-3. 05 F COMP-1.", byKey("K"), 8],
    ["packed keys", "05 K PIC S999 COMP-3. 05 E PIC Z9-. 05 B PIC 9(18) COMP.", byKey("K"), 13],
    ["a key over FILLER", "05 A PIC X. 05 FILLER PIC X. 05 B PIC X.", {
      key: { offset: 0, length: 2 },
    }, 3],
    ["views", VIEWED, byKey("K"), 5],
    ["typed views", VIEWED, { ...VIEWS, ...byKey("K") }, 5],
    ["record types", TYPED, TYPES, 4],
    ["keyed record types", TYPED, { ...TYPES, key: { offset: 0, length: 4 } }, 4],
    ["tables", "05 N PIC 9. 05 T PIC X OCCURS 0 TO 2 DEPENDING ON N. 05 Z PIC X.", {}, 4],
    ["nameless tables", "05 OCCURS 2. 10 OCCURS 2. 15 Q PIC 9. 05 S PIC X. 05 S PIC X.", {}, 6],
    ["commas", "05 A PIC 9,9. 05 B PIC XBX. 05 P POINTER.", { decimalPoint: "comma" }, 10],
    ["national text", "05 K PIC N. 05 V PIC N(2).", byKey("K"), 6],
    [
      "short records",
      "05 K PIC X. 05 V PIC X(4). 05 N PIC 9.",
      { maxDataLength: 6, ...byKey("K") },
      3,
    ],
    ["long records", "05 K PIC X. 05 V PIC X.", { recordLength: 4, ...byKey("K") }, 4],
    ["shifts", "05 K PIC X(4). 05 V PIC X(5).", { codePage: "cp930", ...byKey("K") }, 9],
    ["ASCII", "05 K PIC X(2). 05 V PIC 99.", { codePage: "latin1", ...byKey("K") }, 4],
    ["no copybook", undefined, { codePage: "utf8", key: { offset: 0, length: 1 } }, 2],
  ])(
    "a file's own export, upserted, changes no byte: %s",
    async (_, copybook, definition, length) => {
      const { api, load, save, stored } = await fileOf(copybook, definition);
      const records = fc.sample(
        fc.array(fc.constantFrom(...BYTES), { minLength: length, maxLength: length }),
        { numRuns: depth(60, 500), seed: length },
      ).concat([0, 0x20, 0x40, 0xff].map((byte) => Array(length).fill(byte)));
      const operations = records.map((bytes) => ({ data: Buffer.from(bytes).toString("hex") }));
      for (const record of operations) await api("POST /v1/files/f/records?encoding=hex", record);
      const before = await stored();
      const count = before.split("\n").length - 1;
      expect(count).toBeGreaterThan(10);

      const { bytes } = await save(format);
      expect(await load(`${format}&mode=upsert`, bytes)).toMatchObject({ records: count });
      expect(await stored()).toBe(before);
      // With no stored record to go by, every row still gives a record of its own.
      expect(await load(`${format}&mode=replace`, bytes)).toMatchObject({ records: count });
      const keysOf = (text) => text.match(/"key":"[^"]*"/g);
      expect(keysOf(await stored())).toEqual(keysOf(before));
    },
  );

  test("one record type goes out with its own columns, and comes back", async () => {
    const { load, save, bytes } = await fileOf(TYPED, TYPES);
    await load("fixed", fromHex("c4f0f1f0 c4f0f2f0 e3f0f3f0"));
    const trailers = await save(`${format}&recordType=TRL`);
    expect(await load(`${format}&mode=upsert`, trailers.bytes)).toMatchObject({ records: 1 });
    expect(await bytes()).toBe("c4f0f1f0c4f0f2f0e3f0f3f0");
    expect(await load(`${format}&mode=replace`, (await save(format)).bytes)).toMatchObject({
      records: 3,
    });
    expect(await bytes()).toBe("c4f0f1f0c4f0f2f0e3f0f3f0");
    expect((await save(`${format}&recordType=X`)).body.detail).toMatch(/DTL.*TRL/);
  });
});

test("a type is named by its value too, and a row can change its type", async () => {
  const { load, save, bytes } = await fileOf(TYPED, TYPES);
  await load("fixed", fromHex("c4f0f1f0 e3f0f3f0"));
  expect((await save("csv&recordType=D")).text).toBe("key,DTL.T,DTL.AMT\r\n1,D,10\r\n");
  expect((await save("lines&recordType=T")).text).toBe("T030\n");
  expect((await load("lines&recordType=T", "T030\n")).detail).toContain("only with format=csv");
  await load("csv&mode=upsert", "key,T,AMT,KIND,TOTAL\n1,,,T,7\n2,D,8,,\n");
  expect(await bytes()).toBe("e3f0f0f7c4f0f0f8");
});

test("an edited row changes the bytes of its edited cell and no others", async () => {
  const copybook = "05 K PIC X. 05 FILLER PIC X. 05 A PIC S9 COMP-3. 05 B PIC X(2). 05 C PIC 9.";
  const { load, save, bytes } = await fileOf(copybook, byKey("K"));
  await load("fixed", fromHex("c1 99 1f c200 f1"));
  expect((await save("csv")).text).toBe("K,A,B,C\r\nA,1,B,1\r\n");
  await load("csv&mode=upsert", "K,A,B,C\nA,+01.0,B,2\n");
  expect(await bytes()).toBe("c1991fc200f2");
});

test("a counter that disagrees with its table's cells is refused, stored or not", async () => {
  const { load } = await fileOf("05 N PIC 9. 05 T PIC X OCCURS 0 TO 2 DEPENDING ON N.");
  await load("csv", "key,N,T(1),T(2)\n1,1,A,\n");
  expect((await load("csv&mode=upsert", "key,N,T(1),T(2)\n1,1,A,B\n")).detail).toContain(
    "disagrees",
  );
});

test("only a row whose cells would not lead back to its key carries its bytes", async () => {
  const { load, save } = await fileOf("05 K PIC X(2). 05 V PIC X.", byKey("K"));
  await load("fixed", fromHex("0000c1 c240c2"));
  expect((await save("csv")).text).toBe("K,V,data,encoding\r\n,A,AADB,base64\r\nB,B,,\r\n");
});
