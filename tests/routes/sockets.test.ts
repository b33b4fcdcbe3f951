/** What the routes learn from a real socket: whether its client is still there, and its version. */
import { Buffer } from "node:buffer";
import { connect } from "node:http2";
import { once } from "node:events";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { Acceptor } from "../../src/cli/server/acceptor.ts";
import { createApp } from "../../src/routes/mod.ts";
import { keysOf, startApi } from "../support/api.ts";
import { tempFolder } from "../support/server-process.ts";
import { certify, dial } from "../support/socket.ts";
import { admin, load, pair, TOKEN } from "../support/store.ts";

const POST = "POST /v1/files/f/records";
const EXPORT = "/v1/files/f/export?format=ndjson";
const LOOPBACK = { hostname: "127.0.0.1", port: 0 };
const authorization = `Bearer ${TOKEN}`;
let store, app, api, server, connections, replies;

beforeEach(async () => {
  const started = await startApi();
  ({ store, api } = started);
  await started.create({ name: "f", maxDataLength: 32_000 });
  app = createApp({ store, shadow: started.shadow, stopping: started.stopping.signal });
  acceptOn(Deno.listen(LOOPBACK));
});

function acceptOn(listener, authority) {
  [connections, replies] = [[], []];
  const handle = (request, connection) => {
    connections.push(connection);
    replies.push(app.fetch(request, connection));
    return replies.at(-1);
  };
  const acceptor = new Acceptor(listener, { maxConnections: 99, handle, log() {} });
  onTestFinished(() => acceptor.stop());
  server = { url: `http://127.0.0.1:${listener.addr.port}`, token: TOKEN, authority };
}

const until = (read) => expect.poll(read, { timeout: 60_000, interval: 5 });

/** Starts an import, which holds the file until the returned function is called. */
async function holdByImport() {
  const gate = Promise.withResolvers();
  const imported = load(store, "f", "insert", [pair("IMPORTED", "")], gate.promise);
  await until(() => !!store.file(admin, "f").hold).toBe(true);
  return () => (gate.resolve(), imported);
}

/** Sends the head, and the body only when the server has that. Returns once the request waits. */
async function postApart(key) {
  const client = await dial(server);
  const body = JSON.stringify({ key, data: "" });
  const count = connections.length;
  await client.ask(POST, { "content-length": body.length });
  await until(() => connections.length).toBe(count + 1);
  const connection = connections.at(-1);
  const { get } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(connection), "departure");
  const waits = Promise.withResolvers();
  Object.defineProperty(connection, "departure", {
    get: () => (waits.resolve(), get.call(connection)),
  });
  await client.write(body);
  await waits.promise;
  return client;
}

test.for(["plain", "TLS"])(
  "POSTs that time out behind an import leave no record: %s",
  async (kind, { skip }) => {
    if (kind === "TLS") {
      const cwd = tempFolder();
      const cert = certify(cwd) ?? skip();
      const key = Deno.readTextFileSync(`${cwd}/key.pem`);
      acceptOn(Deno.listenTls({ ...LOOPBACK, cert, key }), cert);
    }
    const release = await holdByImport();
    const clients = [];
    for (const key of ["A", "B", "C", "STAYS"]) clients.push(await postApart(key));
    for (const client of clients.slice(0, 3)) client.close();
    await release();
    expect((await clients[3].head()).status).toBe(201);
    await Promise.all(replies);
    expect(keysOf(await api("GET /v1/files/f/records"))).toEqual(["IMPORTED", "STAYS"]);
  },
);

test("a waiter whose client has gone is dropped while the file is still held", async () => {
  const release = await holdByImport();
  (await postApart("A")).close();
  expect((await replies[0]).ok).toBe(false);
  await release();
});

/** About 19 MB of NDJSON, which is more than the sockets hold. */
const fill = () =>
  load(
    store,
    "f",
    "insert",
    Array.from({ length: 100 }, (_, i) => pair(`K${i}`, "\x01".repeat(32_000))),
  );

test("a long export has a length only for HTTP/1.0, and a short one always", async () => {
  const lengthFor = async (version) => {
    const client = await dial(server);
    await client.ask(`GET ${EXPORT}`, {}, version);
    const { headers } = await client.head();
    client.close();
    return headers.get("content-length") ?? headers.get("transfer-encoding");
  };
  await api("PUT /v1/files/f/records/A", { data: "" });
  const short = String((await api(`GET ${EXPORT}`)).bytes.length);
  expect([await lengthFor("1.0"), await lengthFor("1.1")]).toEqual([short, short]);

  await fill();
  const { bytes } = await api(`GET ${EXPORT}`);
  expect([await lengthFor("1.0"), await lengthFor("1.1")]).toEqual([`${bytes.length}`, "chunked"]);
  const streamed = await fetch(server.url + EXPORT, { headers: { authorization } });
  expect(Buffer.from(await streamed.bytes()).equals(bytes)).toBe(true);
});

test("a streamed export that fails part-way does not look whole", async () => {
  await fill();
  const response = await fetch(server.url + EXPORT, { headers: { authorization } });
  const session = connect(server.url);
  onTestFinished(() => session.destroy());
  const stream = session.request({ ":path": EXPORT, authorization });
  const [headers] = await once(stream, "response");
  expect([response.headers.get("content-length"), headers["content-length"]])
    .toEqual([null, undefined]);

  const failed = once(stream, "error");
  await store.close();
  await expect(response.bytes()).rejects.toThrow();
  stream.resume();
  expect((await failed)[0].code).toBe("ERR_HTTP2_STREAM_ERROR");
});
