import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { keysOf, startApi } from "../support/api.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const F = "/v1/files/f";
const inPieces = (bytes, size) =>
  ReadableStream.from(
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size)),
  );

test.each([
  [{}, {
    blockSize: 8192,
    freePercent: 0,
    maxKeyLength: 255,
    maxDataLength: 255,
    codePage: "utf8",
  }],
  [{ maxDataLength: 256 }, { maxKeyLength: 64 }],
  [{ recordLength: 350, key: { offset: 0, length: 16 } }, { maxKeyLength: 16, maxDataLength: 350 }],
  [{ key: "sequence" }, { maxKeyLength: 4 }],
])("the definition %j gets its defaults, and can be posted again", async (given, expected) => {
  const { api } = await startApi();
  const { body } = await api("POST /v1/files", { name: "F", ...given });
  expect(body).toMatchObject({ name: "f", records: 0, blocks: 2, definition: expected });
  expect((await api(`DELETE ${F}`)).status).toBe(204);
  expect((await api("POST /v1/files", body.definition)).body).toEqual(body);
});

test("files are listed by name, a page at a time", async () => {
  const { api, create } = await startApi();
  for (const name of ["c", "a$", "b"]) await create({ name });
  const first = (await api("GET /v1/files?limit=2")).body;
  expect(first.files).toMatchObject([{ name: "a$" }, { name: "b" }]);
  expect((await api(`GET /v1/files?page=${first.next}`)).body).toMatchObject({
    files: [{ name: "c" }],
    next: null,
  });
});

test("fixed records, unsorted and in any pieces, come back sorted and byte for byte", async () => {
  const { api, create } = await startApi();
  await create({ name: "f", recordLength: 350, key: { offset: 0, length: 16 }, codePage: "cp037" });
  const random = randomFrom(1);
  const records = Array.from({ length: 400 }, () => random.bytes(350));
  expect((await api(`POST ${F}/import?format=fixed`, inPieces(Buffer.concat(records), 333))).body)
    .toMatchObject({ records: 400 });
  const sorted = Buffer.concat(records.sort(Buffer.compare));
  expect(sorted.equals((await api(`GET ${F}/export?format=fixed`)).bytes)).toBe(true);

  const { bytes } = await api(`GET ${F}/export?format=ndjson`);
  await api(`POST ${F}/import?format=ndjson&mode=replace`, "");
  expect((await api(`GET ${F}`)).body.records).toBe(0);
  await api(`POST ${F}/import?format=ndjson`, bytes);
  expect(sorted.equals((await api(`GET ${F}/export?format=fixed`)).bytes)).toBe(true);
});

const LINES = '{"key":"é","data":"\u2028"}\n\n{"key":"A","data":"1"}\n';
test.each([
  ["CRLF", Buffer.from(LINES.replaceAll("\n", "\r\n"))],
  ["CR and no last line end", Buffer.from(LINES.trim().replaceAll("\n", "\r"))],
  ["a byte-order mark and Ctrl-Z", Buffer.from(`\ufeff${LINES}\x1a`)],
  ["UTF-16", Buffer.from(`\ufeff${LINES}`, "utf16le")],
  ["big-endian UTF-16 with no mark", Buffer.from(LINES, "utf16le").swap16()],
])("ndjson with %s gives the same records", async (_, bytes) => {
  const { api, create } = await startApi();
  await create({ name: "f" });
  await api(`POST ${F}/import?format=ndjson`, inPieces(bytes, 1));
  expect((await api(`GET ${F}/export?format=ndjson`)).text).toBe(
    '{"key":"A","data":"1"}\n{"key":"é","data":"\u2028"}\n',
  );
});

test("an upload that breaks off changes nothing, and frees the file", async () => {
  const { api, create } = await startApi();
  await create({ name: "f" }, ["A"]);
  const broken = ReadableStream.from((function* () {
    yield Buffer.from('{"key":"B","data":""}\n');
    throw new Error("reset");
  })());
  expect((await api(`POST ${F}/import?format=ndjson&mode=replace`, broken)).body.code).toBe(
    "incomplete-body",
  );
  await api(`POST ${F}/records`, { key: "C", data: "" });
  expect(keysOf(await api(`GET ${F}/records`))).toEqual(["A", "C"]);
});

test("an image with trailers needs its definition, or plain=true", async () => {
  const { api, create } = await startApi();
  await create({ name: "f", blockSize: 1024, maxDataLength: 600 }, ["A", "B"]);
  const { bytes } = await api(`GET ${F}/image`);
  expect(checkTree(sourceOf(bytes)).records).toHaveLength(6);
  expect((await api("PUT /v1/files/g/image", bytes)).body.detail).toContain(
    "maxKeyLength seems to be 64",
  );
  expect(await api("PUT /v1/files/g/image?plain=true", bytes)).toMatchObject({
    status: 201,
    body: { records: 6 },
  });

  await create({ name: "short", maxDataLength: 599 });
  expect((await api("PUT /v1/files/short/image", bytes)).body).toMatchObject({
    status: 422,
    block: 1,
  });
  await create({ name: "same", maxDataLength: 600 });
  expect(await api("PUT /v1/files/same/image", bytes)).toMatchObject({
    status: 200,
    body: { records: 2, definition: { blockSize: 1024 } },
  });
  expect((await api("GET /v1/files/same/image")).bytes).toEqual(bytes);
});

test("the tree's map, a decoded block and a raw block agree with the image", async () => {
  const { api, create } = await startApi();
  await create({ name: "f", blockSize: 1024, maxDataLength: 255 }, [..."ABCDEFG"]);
  await api(`DELETE ${F}/records/G`);
  const { blocks } = (await api(`GET ${F}/blocks`)).body;
  expect(blocks.map(({ kind, records }) => `${kind} ${records}`)).toEqual([
    "root 2",
    "data 3",
    "data 3",
    "free 0",
  ]);
  expect((await api(`GET ${F}/blocks/0`)).body).toMatchObject({
    freeChain: 3,
    records: [{ key: "C", son: 1 }, { key: null, son: 2 }],
  });
  expect(keysOf(await api(`GET ${F}/blocks/2`))).toEqual([..."DEF"]);
  expect((await api(`GET ${F}/blocks/3`)).body.kind).toBe("free");
  const raw = await api(`GET ${F}/blocks/2`, undefined, { accept: "application/octet-stream" });
  expect(raw.bytes).toEqual((await api(`GET ${F}/image`)).bytes.slice(2048, 3072));
  expect((await api(`POST ${F}/reorganize`)).body).toMatchObject({ blocks: 3, records: 6 });
});

test("damage is reported with its file and block by every way out", async () => {
  const { api, create, disk } = await startApi();
  await create({ name: "f" }, ["A"]);
  await api(`POST ${F}/flush`);
  expect((await api(`POST ${F}/verify`)).body).toEqual({ ok: true, problems: [] });
  disk.bytes("/data/files/f.ksam")[8192 + 5] ^= 1;
  expect((await api(`POST ${F}/verify`)).body).toMatchObject({
    ok: false,
    problems: [{ block: 1 }],
  });
  const reopened = await startApi(disk);
  for (
    const path of ["records", "records/A", "image", "export?format=ndjson", "blocks", "blocks/1"]
  ) {
    expect((await reopened.api(`GET ${F}/${path}`)).body).toMatchObject({
      code: "damaged",
      file: "f",
      block: 1,
    });
  }
  disk.remove("/data/files/f.ksam");
  expect((await (await startApi(disk)).api(`GET ${F}`)).body).toMatchObject({
    blocks: null,
    damage: expect.stringContaining("missing"),
  });
});

test("a full disk is 507, and a failed sync 503 with a bad health", async () => {
  let failing;
  const { api, create } = await startApi(faultyDisk(new MemoryDisk(), (kind) => {
    if (kind === failing) throw diskError(kind === "write" ? "ENOSPC" : "EIO");
  }));
  await create({ name: "f" });
  const statuses = [];
  for (failing of ["write", undefined, "sync", undefined]) {
    statuses.push((await api(`POST ${F}/records`, { key: `${statuses.length}`, data: "" })).status);
  }
  expect(statuses).toEqual([507, 201, 503, 503]);
  expect([(await api("GET /health")).status, keysOf(await api(`GET ${F}/records`))]).toEqual([503, [
    "1",
  ]]);
});

test("a download that is cancelled, or only asked about, gives its snapshot back", async () => {
  const { open, create, store, disk } = await startApi();
  await create({ name: "f", maxDataLength: 30_000 }, [..."ABCDEFGHIJ"]);
  for (const method of ["GET", "HEAD"]) {
    const response = await open(`${method} ${F}/image`);
    expect(response.status).toBe(200);
    await response.body?.cancel();
  }
  await store.close();
  expect(disk.openFiles).toBe(0);
});
