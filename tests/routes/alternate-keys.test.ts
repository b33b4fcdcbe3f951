import { Buffer } from "node:buffer";
import { expect, test, vi } from "vitest";
import { keysOf, startApi } from "../support/api.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const TOWN = { name: "town", segments: [{ offset: 2, length: 4 }], duplicates: true };
const BADGE = { name: "Badge", segments: [{ offset: 6, length: 2 }], suppress: "20" };
const STAFF = { name: "f", key: { offset: 0, length: 2 }, maxDataLength: 8, blockSize: 1024 };
const ROWS = ["05YORKb1", "02BATHb9", "09YORK  ", "01YORKb5", "07BAUD  ", "03"];

async function setUp(disk) {
  const started = await startApi(disk);
  await started.api("POST /v1/files", { ...STAFF, alternateKeys: [TOWN, BADGE] });
  for (const data of ROWS) await started.api("POST /v1/files/f/records", { data });
  const list = async (query) =>
    keysOf(await started.api(`GET /v1/files/f/records?${query}`)).join(" ");
  return { ...started, list };
}

test.each([
  ["by=town", "02 07 05 09 01"],
  ["by=TOWN&reverse=true", "01 09 05 07 02"],
  ["by=town&from=YORK&to=YORK&keysOnly=true", "05 09 01"],
  ["by=town&from=YORK&to=BAUD&reverse=true", "01 09 05 07"],
  ["by=town&prefix=BA", "02 07"],
  ["by=town&prefix=YORK&reverse=true", "01 09 05"],
  ["by=town&encoding=hex&prefix=59", "3035 3039 3031"],
  ["by=badge", "05 01 02"],
])("a listing with %s", async (query, expected) => {
  const { api, list } = await setUp();
  expect(await list(query)).toBe(expected);
  const paged = [];
  for (let page = ""; page !== null;) {
    const reply = await api(`GET /v1/files/f/records?${query}&limit=2${page && `&page=${page}`}`);
    paged.push(...keysOf(reply));
    page = reply.body.next;
  }
  expect(paged.join(" ")).toBe(expected);
});

test("a read gives the first duplicate, and a rewrite moves a record only if its value changes", async () => {
  const { api, list } = await setUp();
  const read = async (value) => (await api(`GET /v1/files/f/records/${value}`)).body;
  expect(await read("YORK?by=town")).toMatchObject({ key: "05", data: "05YORKb1" });
  expect(await read("ELY_?by=town")).toMatchObject({ code: "record-not-found", ksamCode: 1 });
  expect(await read("ZZZZ?by=town")).toMatchObject({ status: 404, ksamCode: 2 });
  expect(await read("YORKS?by=town")).toMatchObject({ code: "invalid-key" });
  expect((await read("YORK?by=city")).detail).toContain(
    'no alternate key named "city". It has town, Badge',
  );

  await api("PUT /v1/files/f/records/05", { data: "05YORKb2" });
  await api("PUT /v1/files/f/records/02", { data: "02YORKb9" });
  await api("DELETE /v1/files/f/records/09");
  expect(await list("by=town")).toBe("07 05 01 02");
  expect((await api("GET /v1/files/f/export?format=lines&by=town")).text).toBe(
    "07BAUD  \n05YORKb2\n01YORKb5\n02YORKb9\n",
  );
});

test("a clash names its key and changes nothing, by every way of writing", async () => {
  const { api, list } = await setUp();
  await api("POST /v1/files", { ...STAFF, name: "other" });
  await api("POST /v1/files/other/import?format=lines", "11ELY b1\n12ELY b1\n");
  const image = (await api("GET /v1/files/other/image")).bytes;
  const before = [await list("by=town"), await list("by=badge"), await list("")];
  for (
    const [line, body, words] of [
      ["POST /v1/files/f/records", { data: "11ELY b1" }, '"05" already has the value "b1"'],
      ["PUT /v1/files/f/records/02", { data: "02ELY b5" }, '"01" already has'],
      ["POST /v1/transactions", {
        operations: ["11ELY b7", "12ELY b7"].map((data) => ({ op: "insert", file: "f", data })),
      }, '"11" already has'],
      ["POST /v1/files/f/import?format=lines", "11ELY b2\n12ELY b9\n", '"02" and "12" (line 2)'],
      ["POST /v1/files/f/import?format=lines&mode=replace", "12ELY b2\n11ELY b2\n", "(line 2) and"],
      ["PUT /v1/files/f/image", image, '"11" and "12" both have the value "b1"'],
    ]
  ) {
    expect((await api(line, body)).body, line).toMatchObject({
      status: 409,
      code: "duplicate-key",
      alternateKey: "Badge",
      detail: expect.stringContaining(words),
    });
  }
  expect([await list("by=town"), await list("by=badge"), await list("")]).toEqual(before);
  // Two records can trade their values in one import.
  await api("POST /v1/files/f/import?format=lines&mode=upsert", "05YORKb5\n01YORKb1\n04YORK  \n");
  expect([await list("by=badge"), await list("by=town")]).toEqual([
    "01 05 02",
    "02 07 05 09 01 04",
  ]);
});

test("a cursor travels by its key, and keeps its place through changes", async () => {
  const { api } = await setUp();
  const { id } = (await api("POST /v1/files/f/cursors", { by: "town" })).body;
  const move = async (verb, body) => (await api(`POST /v1/cursors/${id}/${verb}`, body)).body;
  const next = async () => (await move("next")).records[0]?.key;
  expect(await move("point", { key: "YORK", match: "le" })).toMatchObject({
    code: 0,
    record: { key: "01" },
  });
  expect(await move("point", { key: "YORK", match: "lt" })).toMatchObject({
    code: 1,
    record: { key: "07" },
  });
  expect(await next()).toBe("05");
  await api("PUT /v1/files/f/records/05", { data: "05AYR b1" });
  expect(await next()).toBe("09");
  await api("POST /v1/files/f/reorganize");
  await api("PATCH /v1/files/f", { alternateKeys: [TOWN] });
  expect(await next()).toBe("01");
  await api("POST /v1/files/f/import?format=lines&mode=replace", "00YORK\n01YORK\n02YORK\n");
  expect(await next()).toBe("02");
  await api(`GET /v1/files/f/records/00?cursor=${id}`);
  expect(await next()).toBe("01");
  await api(`GET /v1/files/f/records/ELY_?by=town&cursor=${id}`);
  expect(await next()).toBe("00");
  await api("PATCH /v1/files/f", { alternateKeys: [] });
  expect(await move("next")).toMatchObject({ code: "cursor-not-found" });
});

test("keys are built and dropped on a loaded file, and a refused change makes none", async () => {
  const { api, list, disk } = await setUp();
  const unique = { name: "one", segments: TOWN.segments };
  expect((await api("PATCH /v1/files/f", { name: "g", alternateKeys: [unique] })).body)
    .toMatchObject({ code: "duplicate-key", alternateKey: "one" });
  const initial = { name: "initial", segments: [{ offset: 2, length: 1 }], duplicates: true };
  const { body } = await api("PATCH /v1/files/f", {
    alternateKeys: [initial, { ...TOWN, name: "city" }],
  });
  expect(body.definition.alternateKeys.map(({ name }) => name)).toEqual(["initial", "city"]);
  expect([await list("by=initial"), await list("by=city")]).toEqual([
    "02 07 01 05 09",
    "02 07 05 09 01",
  ]);
  expect((await api("POST /v1/files/f/verify")).body).toEqual({ ok: true, problems: [] });
  expect((await api("GET /v1/audit?op=set-alternate-keys")).body.entries).toMatchObject([
    { file: "f", details: { alternateKeys: body.definition.alternateKeys } },
  ]);
  const image = checkTree(sourceOf((await api("GET /v1/files/f/image?by=city")).bytes));
  expect(image.records[0]).toMatch(
    new RegExp(`^${Buffer.from("BATH").toString("hex")}\\w{12}:3032$`),
  );
  expect((await api("GET /v1/files/f/blocks?by=city")).body.blocks[1].records).toBe(5);

  expect((await api("PATCH /v1/files/f", { alternateKeys: [] })).body.definition).not
    .toHaveProperty("alternateKeys");
  expect([disk.list("/data/files"), disk.list("/data/checksums").length]).toEqual([["f.ksam"], 1]);
});

const REBUILDS = [["PATCH /v1/files/f", { alternateKeys: [TOWN, BADGE] }], [
  "POST /v1/files/f/reorganize",
  {},
]];
const DAMAGE = ["entries", "stamps"].flatMap((role) =>
  [false, true].flatMap((replays) => REBUILDS.map((rebuild) => [role, replays, ...rebuild]))
);

test.each(DAMAGE)(
  "damaged %s (met by recovery: %s) are rebuilt by %s",
  async (role, replays, line, body) => {
    const first = await setUp();
    await first.api("POST /v1/files/f/flush");
    if (replays) await first.api("POST /v1/files/f/records", { data: "04YORK  " });
    const { path } = first.store.find("f").images.find((image) => image.role === `${role}:town`);
    first.disk.bytes(`/data/${path}`)[1024 + 5] ^= 1;

    const { api } = await startApi(first.disk);
    const list = async (query) => keysOf(await api(`GET /v1/files/f/records?${query}`)).join(" ");
    expect((await api("POST /v1/files/f/verify")).body.problems).toMatchObject([{
      alternateKey: "town",
      block: 1,
    }]);
    expect((await api("POST /v1/files/f/records", { data: "08ELY   " })).body).toMatchObject({
      code: "damaged",
      alternateKey: "town",
      detail: expect.stringContaining("To rebuild the index"),
    });
    expect([await list("by=badge"), await list("from=04&limit=1")]).toEqual([
      "05 01 02",
      replays ? "04" : "05",
    ]);
    expect((await api("GET /v1/files/f/export?format=lines")).status).toBe(200);

    expect((await api(line, body)).status).toBe(200);
    expect(await list("by=town")).toBe(`02 07 05 09 01${replays ? " 04" : ""}`);
    expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
  },
);

test("verify finds an index that is sound in itself, but disagrees with the records", async () => {
  const { api, store } = await setUp();
  const { content } = store.find("f");
  const { tree } = content.index("badge").entries.list[0];
  tree.rewrite(Buffer.from("b1"), Buffer.from("02"));
  content.index("town").stamps.list[0].tree.delete(Buffer.from("09"));
  expect((await api("POST /v1/files/f/verify")).body.problems).toMatchObject([
    {
      alternateKey: "town",
      detail: expect.stringContaining("stamps that are not those of its records"),
    },
    { alternateKey: "Badge", detail: expect.stringContaining("entries that disagree") },
  ]);
  await api("PATCH /v1/files/f", { alternateKeys: [TOWN, BADGE] });
  expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
});

test("in a copybook file a value is written as a key would be", async () => {
  const { api } = await startApi();
  await api("POST /v1/files", {
    name: "f",
    codePage: "cp037",
    copybook: "01 R. 05 ID PIC 99. 05 LAST PIC X(6). 05 ACCT PIC S9(5) COMP-3. 05 FIRST PIC X(4).",
    key: { fields: ["ID"] },
    alternateKeys: [
      { name: "acct", fields: ["ACCT"] },
      { name: "name", fields: ["FIRST", "LAST"] },
      { name: "both", fields: ["FIRST", "ACCT"] },
    ],
  });
  await api("POST /v1/files/f/records", { fields: { ID: 1, LAST: "DOE", ACCT: 42, FIRST: "AL" } });
  const read = async (path) => (await api(`GET /v1/files/f/records${path}`)).body;
  expect(await read("/42?by=acct")).toMatchObject({ key: "01" });
  expect(await read("/AL%20%20DOE?by=name")).toMatchObject({ key: "01" });
  expect(await read("/c1d3404000042c?by=both&encoding=hex")).toMatchObject({ fields: { ID: 1 } });
  expect((await read("?by=both&prefix=A")).records).toHaveLength(1);
  expect((await read("/AL?by=both")).detail).toContain("packed or binary");
});

const at = (offset, length = 1) => ({ offset, length });
test.each([
  [[{ name: "a" }], "needs either fields or segments"],
  [[{ name: "a", fields: ["X"] }], "has no copybook"],
  [[{ name: "a", segments: [at(250, 6)] }], "ends at byte 256"],
  [[{ name: "a", segments: [at(0, 200), at(0, 41)] }], "has 241 bytes"],
  [[{ name: "a", segments: Array(9).fill(at(0)) }], "segments"],
  [[{ name: "a", segments: [at(0)], suppress: "2" }], "one byte in hex"],
  [[{ name: "a", segments: [at(0)] }, { name: "A", segments: [at(1)] }], "defined twice"],
  [Array.from({ length: 65 }, (_, i) => ({ name: `k${i}`, segments: [at(i)] })), "64"],
])("unfit keys are refused: %#", async (alternateKeys, words) => {
  const { api } = await startApi();
  expect((await api("POST /v1/files", { name: "f", alternateKeys })).body)
    .toMatchObject({ status: 422, detail: expect.stringContaining(words) });
});

test("64 keys of 240 bytes work beside a primary key of 255", async () => {
  const { api } = await startApi();
  const alternateKeys = Array.from({ length: 64 }, (_, i) => ({
    name: `k${i}`,
    segments: Array(8).fill(at(i, 30)),
    duplicates: true,
  }));
  await api("POST /v1/files", { name: "f", blockSize: 1024, volumeBlocks: 16, alternateKeys });
  const record = (letter) => ({ key: letter.repeat(255), data: "d".repeat(100) });
  await api("POST /v1/files/f/records", record("z"));
  await api(
    "POST /v1/files/f/import?format=ndjson",
    ["b", "a"].map((each) => JSON.stringify(record(each))).join("\n"),
  );
  expect(keysOf(await api("GET /v1/files/f/records?by=k63")).map((key) => key[0])).toEqual([
    "z",
    "a",
    "b",
  ]);
  expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
});

test("removing one of many duplicates reads no more blocks than removing a lone record", async () => {
  const first = await startApi();
  const key = (i) => String(i).padStart(5, "0");
  const alternateKeys = [{ name: "town", segments: [at(5, 4)], duplicates: true }];
  await first.api("POST /v1/files", { name: "f", key: at(0, 5), blockSize: 1024, alternateKeys });
  const lines = Array.from({ length: 20_000 }, (_, i) => key(i) + (i === 7000 ? "LONE" : "YORK"));
  await first.api("POST /v1/files/f/import?format=lines", lines.join("\n"));

  const reads = [];
  for (const number of [7000, 13_000]) {
    const { api, store } = await startApi(first.disk);
    const spies = store.find("f").images.map(({ blocks }) => vi.spyOn(blocks.device, "read"));
    expect((await api(`DELETE /v1/files/f/records/${key(number)}`)).status).toBe(204);
    reads.push(spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0));
    await store.close();
  }
  expect(reads[1]).toBe(reads[0]);
});
