import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { createApp } from "../../src/routes/mod.ts";
import { keysOf, startApi } from "../support/api.ts";
import { TOKEN } from "../support/store.ts";

const MIB = 2 ** 20;
const R = "/v1/files/f/records";
const GZIP = { "content-encoding": "gzip" };
let server, api;

beforeEach(async () => {
  ({ api } = server = await startApi());
  await server.create({ name: "f" }, ["A"]);
});

/** A body that the test sends piece by piece. `asked` resolves when the server waits for more. */
function slowBody() {
  let controller;
  let asked = Promise.withResolvers();
  const body = {
    reads: 0,
    stream: new ReadableStream({
      start: (given) => controller = given,
      pull: () => void (body.reads++, asked.resolve()),
    }, { highWaterMark: 0 }),
    asked: () => asked.promise,
    send(data) {
      asked = Promise.withResolvers();
      controller.enqueue(Buffer.from(data));
    },
    end: () => controller.close(),
  };
  return body;
}

/** It starts at the real time, so that a deadline by it is still ahead when the real clock is back. */
function fakeClock() {
  const realMs = performance.now();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  vi.advanceTimersByTime(Math.max(0, Math.ceil(realMs - performance.now())));
  onTestFinished(() => vi.useRealTimers());
}

const inFlight = async () =>
  Number((await api("GET /metrics")).text.match(/^ksam_in_flight_bytes (.*)/m)[1]);

test.each([
  ["with its length", { "content-length": "100" }],
  ["in chunks", {}],
])("JSON that trickles %s is refused at the deadline", async (_, headers) => {
  fakeClock();
  const body = slowBody();
  let reply;
  api(`PUT ${R}/B`, body.stream, headers).then((got) => reply = got);
  await body.asked();
  for (let seconds = 0; seconds < 31; seconds++) {
    if (seconds === 29) expect(reply).toBeUndefined();
    body.send(" ");
    await setImmediate();
    await vi.advanceTimersByTimeAsync(1000);
  }
  vi.useRealTimers();
  await expect.poll(() => reply?.body).toMatchObject({ status: 408, code: "body-timeout" });
});

test("the time for which other work holds the thread is not the sender's", async () => {
  const body = slowBody();
  const reply = api(`PUT ${R}/B`, body.stream);
  await body.asked();
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 40_000);
  onTestFinished(() => clock.mockRestore());
  body.send('{"data":""}');
  body.end();
  expect((await reply).status).toBe(201);
});

test("a large body earns time as it comes, and a bulk body has no deadline", async () => {
  fakeClock();
  const [json, bulk] = [slowBody(), slowBody()];
  const replies = [
    api(`PUT ${R}/B`, json.stream),
    api("POST /v1/files/f/import?format=ndjson", bulk.stream),
  ];
  await Promise.all([json.asked(), bulk.asked()]);
  for (let i = 0; i < 4; i++) {
    json.send(" ".repeat(1.5 * MIB));
    bulk.send(`{"key":"K${i}","data":""}\n`);
    await Promise.all([json.asked(), bulk.asked()]);
    await vi.advanceTimersByTimeAsync(25_000);
  }
  vi.useRealTimers();
  json.send('{"data":""}');
  json.end();
  bulk.end();
  expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([201, 200]);
});

test.each([
  ["POST /v1/files/f/import?format=ndjson", () => '{"key":"B","data":""}\n'],
  ["PUT /v1/files/f/image", async () => (await api("GET /v1/files/f/image")).bytes],
])("%s does not hold the file while its body comes", async (line, contents) => {
  const bytes = await contents();
  const body = slowBody();
  const reply = api(line, body.stream);
  await body.asked();
  body.send(bytes.slice(0, 5));
  await body.asked();
  expect((await api(`PUT ${R}/C`, { data: "" })).status).toBe(201);
  body.send(bytes.slice(5));
  body.end();
  expect((await reply).status).toBe(200);
  expect(keysOf(await api(`GET ${R}`))).toEqual(line.includes("import") ? ["A", "B", "C"] : ["A"]);
}, 20_000);

test("a file can be deleted under an import that is still being sent", async () => {
  const body = slowBody();
  const reply = api("POST /v1/files/f/import?format=ndjson", body.stream);
  await body.asked();
  expect((await api("DELETE /v1/files/f")).status).toBe(204);
  body.end();
  expect((await reply).body.code).toBe("file-not-found");
}, 20_000);

test("what can be refused without the body is refused before a byte of it is read", async () => {
  const writer = server.as(await server.addUser("w", "writer"));
  const length = (bytes) => ({ "content-length": String(bytes) });
  for (
    const [send, line, headers, status] of [
      [api, "POST /v1/files/g/import?format=ndjson", {}, 404],
      [writer, "POST /v1/files/f/import?format=ndjson&mode=replace", {}, 403],
      [writer, "PUT /v1/files/f/image", {}, 403],
      [api, "PUT /v1/files/pcs.f/image", {}, 403],
      [api, "PUT /v1/files/f/image", { "if-none-match": "*" }, 412],
      [api, "POST /v1/files/f/import?format=ndjson", { "if-match": '"old"' }, 412],
      [api, "PUT /v1/files/f/image", GZIP, 415],
      [api, "PUT /v1/files/f/image", length(2 ** 40), 413],
      [api, `POST ${R}`, length(8 * MIB + 1), 413],
      [server.as(), "POST /sign-in", length(1025), 413],
    ]
  ) {
    const body = slowBody();
    const reply = await Promise.race([send(line, body.stream, headers), body.asked()]);
    expect([reply?.status, body.reads], line).toEqual([status, 0]);
  }
});

test("a route that needs no token takes 1 KiB, however it is sent", async () => {
  const signIn = (...sent) => server.as()("POST /sign-in", ...sent).then(({ status }) => status);
  const padded = (bytes) => '{"code":"x"}'.padEnd(bytes);
  expect(await signIn(padded(1024))).toBe(401);
  expect(await signIn(padded(1025))).toBe(413);
  expect(await signIn(gzipSync(padded(1025)), GZIP)).toBe(413);
});

test("JSON and screens may come in gzip, within the same limits", async () => {
  const packed = gzipSync('{"key":"B","data":"é"}');
  const sized = { ...GZIP, "content-length": String(packed.length) };
  expect((await api(`POST ${R}`, packed, sized)).body).toMatchObject({ key: "B", data: "é" });
  const largest = gzipSync('{"data":""}'.padEnd(8 * MIB));
  expect((await api(`PUT ${R}/C`, largest, { "content-encoding": "X-GZIP" })).status).toBe(201);
  const screen = await api("POST /v1/compat/terminals/t/screen", gzipSync("TSCLS"), GZIP);
  expect(screen.text).toMatch(/^TSCLS /);

  for (
    const [body, headers, status, cause] of [
      [packed, {}, 400, "Content-Encoding: gzip"],
      [packed.subarray(0, -4), GZIP, 400, "cannot be unpacked"],
      ["{}", GZIP, 400, "cannot be unpacked"],
      [gzipSync(" ".repeat(8 * MIB + 1)), GZIP, 413, "unpacked"],
      ["{}", { "content-encoding": "br", "content-length": "2" }, 415, '"br"'],
    ]
  ) {
    const { body: problem } = await api(`POST ${R}`, body, headers);
    expect(problem).toMatchObject({ status, detail: expect.stringContaining(cause) });
  }
  expect(await inFlight()).toBe(0);
});

test("a shape that would take long is refused unparsed, and brackets in text do not count", async () => {
  const list = (count, item) => `[${Array(count).fill(item)}]`;
  const parse = vi.spyOn(JSON, "parse");
  onTestFinished(() => parse.mockRestore());
  for (
    const [body, cause] of [
      ["[".repeat(2e6) + "]".repeat(2e6), "64 levels"],
      [`{"operations":${list(100_001, "1")}}`, "100000 members"],
      [list(11, list(100_000, "{}")), "1000000 lists and objects"],
    ]
  ) {
    expect((await api("POST /v1/transactions", body)).body.detail).toContain(cause);
    expect(parse.mock.calls.some(([text]) => text.length > 10_000)).toBe(false);
  }
  const { body } = await api("POST /v1/compat/scenario", `{"partners":${list(100_000, "1")}}`);
  expect(body.detail).toContain("partners.0 ");
  expect(body.detail).not.toContain("partners.1 ");

  const data = `\\"${"[{".repeat(100)}\\`;
  expect((await api(`PUT ${R}/B`, { data })).body.data).toBe(data);
});

test("bodies beyond the budget wait on the disk, and all are stored", async () => {
  const padding = " ".repeat(5 * MIB);
  const bodies = Array.from({ length: 16 }, slowBody);
  const replies = bodies.map((body, i) => api(`PUT ${R}/K${i}`, body.stream));
  for (const [i, body] of bodies.entries()) {
    for (const piece of [`{"data":"${i}"`, padding]) {
      await body.asked();
      body.send(piece);
    }
    await body.asked();
  }
  expect(await inFlight()).toBe(32 * MIB);
  for (const body of bodies) (body.send("}"), body.end());
  expect((await Promise.all(replies)).map(({ body }) => body.data))
    .toEqual(bodies.map((_, i) => String(i)));
  expect(await inFlight()).toBe(0);
});

test("a log that throws does not change the reply to a write", async () => {
  const { store, shadow, stopping } = server;
  const app = createApp({ store, shadow, stopping: stopping.signal }, () => {
    throw new Error("No space left on device");
  });
  const headers = { authorization: `Bearer ${TOKEN}` };
  const reply = await app.request(R, { method: "POST", headers, body: '{"key":"B","data":""}' });
  expect(reply.status).toBe(201);
});
