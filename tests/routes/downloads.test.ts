import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { Acceptor } from "../../src/cli/server/acceptor.ts";
import { createApp } from "../../src/routes/mod.ts";
import { startApi } from "../support/api.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { dial } from "../support/socket.ts";
import { load, pair, TOKEN } from "../support/store.ts";

const IMAGE = "GET /v1/files/f/image";
const EXPORT = "GET /v1/files/f/export?format=ndjson";
let server, api, image, etag;
let scratchIsFull = false;

beforeAll(async () => {
  const disk = faultyDisk(new MemoryDisk(), (kind, path) => {
    if (!scratchIsFull || kind !== "write" || !path.includes("scratch")) return;
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  });
  ({ api } = server = await startApi(disk));
  await server.create({ name: "f" });
  await load(
    server.store,
    "f",
    "insert",
    Array.from({ length: 1000 }, (_, i) => pair(`K${i}`, `${i}`.padEnd(200))),
  );
  const { bytes, headers } = await api(IMAGE);
  [image, etag] = [Buffer.from(bytes), headers.get("etag")];
});

test.each([
  ["0-0", 0, 1],
  ["8191-8192", 8191, 8193],
  ["5-150000", 5, 150_001],
  ["70000-", 70_000, undefined],
  ["70000-99999999999999999999", 70_000, undefined],
  ["-10", -10, undefined],
  ["-99999999", 0, undefined],
])("the range %s of an image", async (range, start, end) => {
  const { status, bytes, headers } = await api(IMAGE, undefined, {
    range: `bytes=${range}`,
    "if-range": etag,
  });
  const wanted = image.subarray(start, end);
  const first = start < 0 ? image.length + start : start;
  expect([status, wanted.equals(bytes)]).toEqual([206, true]);
  expect(Object.fromEntries(headers)).toMatchObject({
    etag,
    "content-length": String(wanted.length),
    "content-range": `bytes ${first}-${first + wanted.length - 1}/${image.length}`,
  });
});

test("a range that holds nothing is refused, and one that cannot be used gives the whole", async () => {
  for (const range of [`${image.length}-`, "-0", "9-5"]) {
    const { status, headers } = await api(IMAGE, undefined, { range: `bytes=${range}` });
    expect([status, headers.get("content-range")]).toEqual([416, `bytes */${image.length}`]);
  }
  for (
    const headers of [
      { range: "bytes=0-1,5-6" },
      { range: "blocks=0-1" },
      { range: "bytes=0-1", "if-range": '"other"' },
      { range: "bytes=0-1", "if-range": `W/${etag}` },
      { range: "bytes=0-1", "if-range": new Date().toUTCString() },
    ]
  ) {
    const { status, bytes } = await api(IMAGE, undefined, headers);
    expect([status, image.equals(bytes)]).toEqual([200, true]);
  }
});

test("a download that is resumed after a change starts anew", async () => {
  await api("PUT /v1/files/f/records/K1", { data: "changed" });
  const { status, headers } = await api(IMAGE, undefined, { range: "bytes=9-", "if-range": etag });
  expect([status, headers.get("accept-ranges")]).toEqual([200, "bytes"]);
  expect(headers.get("etag")).not.toBe(etag);
});

test.each([EXPORT, `${EXPORT}&gzip=true`, "GET /v1/files/f/export?format=xlsx", "GET /v1/backup"])(
  "%s states its length",
  async (line) => {
    const { bytes, headers } = await api(line);
    expect(headers.get("content-length")).toBe(String(bytes.length));
  },
);

test("an export is the same when the disk has no room to keep it", async () => {
  const { text } = await api(EXPORT);
  scratchIsFull = true;
  onTestFinished(() => scratchIsFull = false);
  const [plain, packed] = [await api(EXPORT), await api(`${EXPORT}&gzip=true`)];
  expect([plain.text, String(gunzipSync(packed.bytes))]).toEqual([text, text]);
  for (const { bytes, headers } of [plain, packed]) {
    expect(headers.get("content-length")).toBe(String(bytes.length));
  }
});

test("each image of a file has its own ETag, and an export follows an alternate key", async () => {
  const { body } = await api("POST /v1/files", {
    name: "g",
    recordLength: 2,
    key: { offset: 0, length: 1 },
    alternateKeys: [{ name: "second", segments: [{ offset: 1, length: 1 }] }],
  });
  expect(body.detail).toBeUndefined();
  await api("POST /v1/files/g/import?format=fixed", "AZBY");
  expect((await api("GET /v1/files/g/export?format=fixed&by=second")).text).toBe("BYAZ");
  expect((await api("GET /v1/files/g/export?format=fixed&by=third")).body.code).toBe("invalid-key");
  expect((await api("GET /v1/files/g/image?volume=2")).body.code).toBe("volume-not-found");

  const images = [];
  for (const search of ["", "?by=second", "?volume=1"]) {
    images.push(await api(`GET /v1/files/g/image${search}`));
  }
  for (const name of ["etag", "content-disposition"]) {
    expect(new Set(images.map(({ headers }) => headers.get(name))).size).toBe(3);
  }
  expect(images[1].bytes).not.toEqual(images[0].bytes);
  const { bytes, headers } = images[2];
  const put = () =>
    api("PUT /v1/files/g/image?volume=1", bytes, { "if-match": headers.get("etag") });
  expect([(await put()).status, (await put()).status]).toEqual([200, 412]);
});

test("on the wire, HEAD never says a length of 0, and HTTP/1.0 can tell a broken export", async () => {
  const { store, shadow, stopping } = await startApi();
  const app = createApp({ store, shadow, stopping: stopping.signal });
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  let last;
  const handle = (request, connection) => app.fetch(request, last = connection);
  const acceptor = new Acceptor(listener, { maxConnections: 9, handle, log() {} });
  onTestFinished(() => acceptor.stop());
  const own = { url: `http://127.0.0.1:${listener.addr.port}`, token: TOKEN };
  const headOf = async (line, version) => {
    const client = await dial(own);
    await client.ask(line, {}, version);
    return { client, ...await client.head() };
  };
  const headers = { authorization: `Bearer ${TOKEN}` };
  await app.request("/v1/files", {
    method: "POST",
    headers,
    body: '{"name":"f","maxDataLength":32000}',
  });
  await load(
    store,
    "f",
    "insert",
    Array.from({ length: 100 }, (_, i) => pair(`K${i}`, "\x01".repeat(32_000))),
  );

  for (
    const path of [
      "/health",
      "/v1/files/f/image",
      "/v1/files/none",
      "/nothing",
      "/v1/backup",
      "/v1/changes",
    ]
  ) {
    const { headers, start } = await headOf(`HEAD ${path}`);
    expect([start.length, headers.get("content-length")], path).toEqual([
      0,
      /backup|changes/.test(path) ? null : expect.stringMatching(/^[1-9]/),
    ]);
  }
  const broken = await headOf(EXPORT, "1.0");
  last.cut();
  const received = broken.start.length + await broken.client.drain();
  expect(received).toBeLessThan(Number(broken.headers.get("content-length")));
});
