import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { CODE_PAGE_NAMES } from "../../src/layout/mod.ts";
import { keysOf, startApi } from "../support/api.ts";

const R = "/v1/files/f/records";

async function fileOf(keys, definition) {
  const server = await startApi();
  await server.create({ name: "f", ...definition }, keys);
  return server;
}

test("a record is inserted, read, rewritten and deleted, with the thesis's codes", async () => {
  const { api } = await fileOf([]);
  const made = await api(`POST ${R}`, { key: "M", data: "1" });
  expect(made).toMatchObject({
    status: 201,
    body: { key: "M", data: "1", etag: made.headers.get("etag") },
  });
  expect((await api(`GET ${made.headers.get("location")}`)).body).toEqual(made.body);
  expect((await api(`POST ${R}`, made.body)).body.ksamCode).toBe(3);
  expect([(await api(`GET ${R}/A`)).body.ksamCode, (await api(`DELETE ${R}/Z`)).body.ksamCode])
    .toEqual([1, 2]);
  expect(await api(`PUT ${R}/M%00`, { data: "2" })).toMatchObject({
    status: 200,
    body: { key: "M", data: "2" },
  });
  expect([(await api(`DELETE ${R}/M`)).status, (await api(`GET ${R}/M`)).status]).toEqual([
    204,
    404,
  ]);
});

test("If-Match and If-None-Match guard writes, and one of two racers wins", async () => {
  const { api } = await fileOf(["A"]);
  const { etag } = (await api(`GET ${R}/A`)).body;
  const status = async (line, headers, data = "x") =>
    (await api(line, line.startsWith("PUT") ? { data } : undefined, headers)).status;
  expect(await status(`GET ${R}/A`, { "if-none-match": etag })).toBe(304);
  expect(await status(`PUT ${R}/B`, { "if-match": "*" })).toBe(412);
  expect(await status(`PUT ${R}/A`, { "if-none-match": "*" })).toBe(412);
  expect(await status(`PUT ${R}/A`, { "if-match": `W/${etag}` })).toBe(412);
  expect(await status(`PUT ${R}/B`, { "if-none-match": "*" })).toBe(201);
  expect(
    await Promise.all(
      ["1", "2"].map((data) => status(`PUT ${R}/A`, { "if-match": `"x", ${etag}` }, data)),
    ),
  ).toEqual([200, 412]);
  expect(await status(`DELETE ${R}/A`, { "if-match": etag })).toBe(412);
  expect(await status(`DELETE ${R}/A`, { "if-match": "*" })).toBe(204);
});

test.each([
  "a/b",
  "a b+c",
  "100%",
  "%2F",
  "?#",
  "é😀",
  "\n",
  "\ufeffA",
  ".",
  "..",
  "\0",
  "\\",
  "/",
])(
  "the key %j of a reply goes back into a URL",
  async (key) => {
    const { api } = await fileOf([key]);
    const [record] = (await api(`GET ${R}`)).body.records;
    expect(record.encoding).toBe(key.startsWith(".") ? "base64" : undefined);
    const url = `${R}/${encodeURIComponent(record.key)}?encoding=${record.encoding ?? "text"}`;
    expect(await api(`PUT ${url}`, record)).toMatchObject({
      status: 200,
      body: { etag: record.etag },
    });
  },
);

test("bytes that are not text come as base64, which is read in either alphabet", async () => {
  const { api } = await fileOf([]);
  await api(`POST ${R}?encoding=base64`, { key: "QQ==", data: "+/8=" });
  expect((await api(`GET ${R}/A`)).body).toMatchObject({
    key: "QQ",
    data: "-_8",
    encoding: "base64",
  });
  expect((await api(`GET ${R}/41?encoding=hex`)).body).toMatchObject({ key: "41", data: "fbff" });
});

test("no code page loses a byte", async () => {
  const { api, create } = await startApi();
  for (const codePage of CODE_PAGE_NAMES) {
    await create({ name: codePage, codePage, key: "sequence", maxDataLength: 256 });
    const path = `/v1/files/${codePage}/records`;
    const data = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString("hex");
    await api(`POST ${path}?encoding=hex`, { data });
    const { body } = await api(`GET ${path}/1`);
    expect((await api(`PUT ${path}/1`, body)).status).toBe(200);
    expect((await api(`GET ${path}/1?encoding=hex`)).body).toMatchObject({ key: "1", data });
    if (codePage === "cp037") expect(body.data.slice(0xc1, 0xc4) + body.data[0xf0]).toBe("ABC0");
  }
});

test("a key inside the record, and record numbers, need no key in a write", async () => {
  const { api, create } = await fileOf([], { key: { offset: 1, length: 2 } });
  expect((await api(`POST ${R}`, { data: "xABy" })).body).toMatchObject({
    key: "AB",
    data: "xABy",
  });
  await create({ name: "n", key: "sequence" });
  await api("PUT /v1/files/n/records/255", { data: "" });
  expect((await api("POST /v1/files/n/records", { data: "" })).body.key).toBe("256");
});

test.each([
  ["", "10 20 25 30 40"],
  ["from=29&reverse=true", "25 20 10"],
  ["from=20&to=30", "20 25 30"],
  ["from=30&to=20&reverse=true", "30 25 20"],
  ["from=30&to=20", ""],
  ["prefix=2", "20 25"],
  ["prefix=2&reverse=true&keysOnly=true", "25 20"],
])("listing ?%s gives %s, page by page", async (search, expected) => {
  const { api } = await fileOf(["10", "20", "25", "30", "40"], { maxDataLength: 600 });
  const keys = [];
  for (let page = ""; page !== null;) {
    const reply = await api(`GET ${R}?limit=2&${search}${page}`);
    keys.push(...keysOf(reply));
    page = reply.body.next && `&page=${reply.body.next}`;
  }
  expect(keys.join(" ")).toBe(expected);
});

test("a transaction changes several files or none, and names its failing operation", async () => {
  const { api, create } = await fileOf(["A", "B"]);
  await create({ name: "g" });
  const operations = [
    { op: "delete", file: "f", key: "A" },
    { op: "insert", file: "g", key: "A", data: "1" },
    { op: "rewrite", file: "g", key: "A", data: "2" },
    { op: "check", file: "f", key: "B", ifMatch: "stale" },
  ];
  expect((await api("POST /v1/transactions", { operations })).body).toMatchObject({
    status: 412,
    operation: 3,
  });
  expect([keysOf(await api(`GET ${R}`)), keysOf(await api("GET /v1/files/g/records"))]).toEqual([[
    "A",
    "B",
  ], []]);
  operations[3].ifMatch = (await api(`GET ${R}/B`)).body.etag;
  const { results } = (await api("POST /v1/transactions", { operations })).body;
  expect(results.map(({ status }) => status)).toEqual([204, 201, 200, 200]);
  expect((await api("GET /v1/files/g/records/A")).body.data).toBe("2");
});
