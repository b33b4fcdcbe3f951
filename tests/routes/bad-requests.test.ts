import { beforeAll, expect, test } from "vitest";
import { internalsOf } from "../../src/store/core/store.ts";
import { startApi } from "../support/api.ts";
import { stateOf } from "../support/store.ts";

const R = "/v1/files/f/records";
const operations = (...list) => ({
  operations: [{ op: "put", file: "f", key: "new", data: "" }, ...list],
});
const line = (key) => `{"key":"${key}","data":""}\n`;
let server, before;

beforeAll(async () => {
  server = await startApi();
  await server.create({ name: "f" }, ["A", "M"]);
  await server.create({
    name: "fixed",
    recordLength: 4,
    key: { offset: 1, length: 2 },
    codePage: "cp037",
  });
  await server.create({ name: "seq", key: "sequence" });
  before = [internalsOf(server.store).journal.seq, await stateOf(server.store), [
    ...server.disk.names.keys(),
  ]];
});

test.each([
  ["POST /v1/files", "{", 400, "invalid-json", "not JSON"],
  ["POST /v1/files", Uint8Array.of(34, 255, 34), 400, "invalid-json", "UTF-8"],
  ["POST /v1/files", "[".repeat(65) + "]".repeat(65), 400, "invalid-json", "64"],
  ["POST /v1/files", "[".repeat(1e5) + "]".repeat(1e5), 400, "invalid-json", "64"],
  ["POST /v1/files", " ".repeat(8 * 2 ** 20 + 1), 413, "body-too-large", "8388609"],
  ["POST /v1/files", "null", 422, "invalid-body", "expected object"],
  ["POST /v1/files", {}, 422, "invalid-body", "name is missing"],
  ["POST /v1/files", { name: "../x" }, 422, "invalid-body", "../x"],
  ["POST /v1/files", { name: "x", blocksize: 1024 }, 422, "invalid-body", "blocksize"],
  ["POST /v1/files", '{"name":"x","__proto__":{}}', 422, "invalid-body", "__proto__"],
  ["POST /v1/files", { name: "x", blockSize: 1500 }, 422, "invalid-body", "1500"],
  ["POST /v1/files", { name: "x", freePercent: 51 }, 422, "invalid-body", "51"],
  ["POST /v1/files", { name: "x", codePage: "ebcdic" }, 422, "invalid-body", "cp037"],
  ["POST /v1/files", { name: "x", key: "id" }, 422, "invalid-body", "sequence"],
  ["POST /v1/files", { name: "x", recordLength: 32_768 }, 422, "invalid-body", "32767"],
  [
    "POST /v1/files",
    { name: "x", recordLength: 9, key: { offset: 5, length: 5 } },
    422,
    "invalid-definition",
    "byte 10",
  ],
  [
    "POST /v1/files",
    { name: "x", maxDataLength: 256, maxKeyLength: 255 },
    422,
    "invalid-definition",
    "254",
  ],
  [
    "POST /v1/files",
    { name: "x", recordLength: 9, maxDataLength: 8 },
    422,
    "invalid-definition",
    "recordLength is 9",
  ],
  ["POST /v1/files", { name: "F" }, 409, "file-exists", "f exists"],
  ["POST /v1/files", { name: "PCS.x" }, 403, "forbidden", "reserved"],
  ["PATCH /v1/files/f", { name: "seq" }, 409, "file-exists", "seq"],
  ["PATCH /v1/files/f", { name: "aims.f" }, 403, "forbidden", "reserved"],
  ["DELETE /v1/files/g", undefined, 404, "file-not-found", '"g"'],
  ["POST /v1/files/f/flush", { now: true }, 422, "invalid-body", "now"],
  ["POST /v1/files/f/reorganize", { blockSize: 512 }, 422, "invalid-body", "1024"],
  ["GET /v1/files/f/blocks/2", undefined, 404, "block-not-found", "0 to 1"],
  ["GET /v1/files/f/blocks/-1", undefined, 400, "invalid-parameter", "-1"],
  ["GET /v1/files/", undefined, 404, "route-not-found", "trailing slash"],
  [`DELETE ${R}/A/`, undefined, 404, "route-not-found", "trailing slash"],
  [`DELETE ${R}`, undefined, 405, "method-not-allowed", "GET, POST"],
  [`GET ${R}?limt=1`, undefined, 400, "invalid-parameter", "limt"],
  [`GET ${R}?limit=1&limit=2`, undefined, 400, "invalid-parameter", "twice"],
  [`GET ${R}?limit=1001`, undefined, 400, "invalid-parameter", "1000"],
  [`GET ${R}?limit=1e2`, undefined, 400, "invalid-parameter", "1e2"],
  [`GET ${R}?reverse=yes`, undefined, 400, "invalid-parameter", "true or false"],
  [`GET ${R}?page=abc`, undefined, 400, "invalid-parameter", "abc"],
  [`GET ${R}/${"a".repeat(256)}`, undefined, 422, "invalid-key", "256"],
  [`GET ${R}/%FF`, undefined, 400, "invalid-parameter", "%FF"],
  [`GET ${R}/abc?encoding=hex`, undefined, 422, "invalid-encoding", "not hex"],
  [`GET ${R}/a!?encoding=base64`, undefined, 422, "invalid-encoding", "not base64"],
  [`GET ${R}/B`, undefined, 404, "record-not-found", '"B"'],
  [`DELETE ${R}/A?cursor=none`, undefined, 404, "cursor-not-found", "none"],
  [`POST ${R}`, { key: "A\0", data: "" }, 409, "duplicate-key", "already"],
  [`POST ${R}`, { data: "" }, 422, "invalid-record", "needs a key"],
  [`POST ${R}`, { key: "", data: "" }, 422, "invalid-key", "0 bytes"],
  [`POST ${R}`, { key: "é".repeat(128), data: "" }, 422, "invalid-key", "256 bytes"],
  [`POST ${R}`, { key: "B", data: "x".repeat(256) }, 422, "invalid-record", "256 bytes"],
  [`POST ${R}`, { key: "B", data: 7 }, 422, "invalid-body", "data is 7"],
  [`POST ${R}`, { key: "B", data: "\ud800" }, 422, "invalid-encoding", "U+D800"],
  [`PUT ${R}/A`, { key: "B", data: "" }, 422, "invalid-record", "URL"],
  ["POST /v1/files/fixed/records", { data: "abc" }, 422, "invalid-record", "exactly 4"],
  ["POST /v1/files/fixed/records", { data: "abc€" }, 422, "invalid-encoding", "U+20AC"],
  ["PUT /v1/files/fixed/records/ab", { data: "abcd" }, 422, "invalid-record", "offset 1"],
  ["GET /v1/files/seq/records/x", undefined, 422, "invalid-key", "record number"],
  ["PUT /v1/files/seq/records/0", { data: "" }, 422, "invalid-record", "from 1"],
  ["POST /v1/transactions", operations({ op: "upsert" }), 422, "invalid-body", "operations.1.op"],
  [
    "POST /v1/transactions",
    operations({ op: "check", file: "g", key: "A" }),
    404,
    "file-not-found",
    '"g"',
  ],
  [
    "POST /v1/transactions",
    operations(...Array(1000).fill({ op: "check", file: "f", key: "A" })),
    422,
    "invalid-body",
    "1001",
  ],
  ["POST /v1/files/f/import", "", 400, "invalid-parameter", "format is missing"],
  ["POST /v1/files/f/import?format=fixed", "abcd", 422, "invalid-import", "recordLength"],
  [
    "POST /v1/files/fixed/import?format=fixed",
    "abcdefghi",
    422,
    "invalid-import",
    "9 bytes is not a multiple of 4",
  ],
  [
    "POST /v1/files/f/import?format=ndjson&mode=replace",
    line("B") + "\n{",
    422,
    "invalid-import",
    "Line 3",
  ],
  ["POST /v1/files/f/import?format=ndjson", line("B") + line(""), 422, "invalid-import", "Line 2"],
  [
    "POST /v1/files/f/import?format=ndjson",
    Uint8Array.of(10, 195, 169, 10, 233, 10),
    422,
    "invalid-import",
    "charset=",
  ],
  [
    "POST /v1/files/f/import?format=ndjson",
    line("C") + line("B") + line("C"),
    409,
    "duplicate-key",
    'Line 3 has the key "C", which line 1',
  ],
  [
    "POST /v1/files/f/import?format=ndjson",
    line("B") + line("M"),
    409,
    "duplicate-key",
    "mode=upsert",
  ],
  ["GET /v1/files/f/export?format=fixed", undefined, 422, "invalid-import", "recordLength"],
  ["PUT /v1/files/f/image", "", 422, "invalid-image", "block 0"],
  ["PUT /v1/files/g/image", "text".repeat(1000), 422, "invalid-image", "block 0"],
  ["PUT /v1/files/..%2Fg/image", "", 400, "invalid-parameter", "../g"],
  ["POST /v1/users", { name: "x", role: "root" }, 422, "invalid-body", "root"],
  ["POST /v1/users", { name: "Admin", role: "reader" }, 409, "user-exists", "admin"],
  ["DELETE /v1/users/admin", undefined, 403, "forbidden", "admin.token"],
  ["DELETE /v1/users/x", undefined, 404, "user-not-found", '"x"'],
].map(([request, body, ...rest]) => [request.slice(0, 70), ...rest, request, body]))(
  "%s gets %s %s, naming %s",
  async (_, status, code, cause, request, body) => {
    const reply = await server.api(request, body);
    expect([reply.status, reply.body]).toMatchObject([status, {
      status,
      code,
      detail: expect.stringContaining(cause),
    }]);
    expect([internalsOf(server.store).journal.seq, await stateOf(server.store), [
      ...server.disk.names.keys(),
    ]])
      .toEqual(before);
  },
);
