import { expect, onTestFinished, test } from "vitest";
import { Acceptor } from "../../src/cli/server/acceptor.ts";
import { serve, tempFolder } from "../support/server-process.ts";
import { certify, dial } from "../support/socket.ts";

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, i) => make(i)));

async function statusOf(server, line, body = "") {
  const client = await dial(server);
  await client.ask(line, { "content-length": body.length });
  await client.write(body);
  const { status } = await client.head();
  client.close();
  return status;
}

test.for(["plain", "TLS"])(
  "more silent connections than descriptors hold up neither requests nor the store: %s",
  async (kind, { skip }) => {
    const cwd = tempFolder();
    const authority = kind === "TLS" ? certify(cwd) ?? skip() : undefined;
    const args = authority ? ["--cert", "cert.pem", "--key", "key.pem"] : [];
    const server = { ...await serve(cwd, { args, shell: "ulimit -n 80" }), authority };
    const silent = await times(100, () => dial({ url: server.url }));

    expect(await statusOf(server, "GET /health")).toBe(200);
    expect(await statusOf(server, "POST /v1/files", '{"name":"f"}')).toBe(201);
    expect(await statusOf(server, "PUT /v1/files/f/records/A", '{"data":"1"}')).toBe(201);
    await silent[0].drain();
    expect(await server.stop()).toBe(0);
    expect(server.printed()).not.toContain('"warn"');
  },
);

test("when all connections are at work, a newcomer gets 503, and /health its answer", async () => {
  const server = await serve(tempFolder(), { args: ["--max-connections", "3"] });
  const body = (i) => `{"name":"f${i}"}`;
  const slow = await times(3, async (i) => {
    const client = await dial(server);
    await client.ask("POST /v1/files", { "content-length": body(i).length });
    return client;
  });
  expect(await statusOf(server, "GET /health")).toBe(200);
  const refused = await dial(server);
  await refused.ask("GET /v1/files");
  const { status, headers } = await refused.head();
  expect([status, headers.get("retry-after")]).toEqual([503, "1"]);

  for (const [i, client] of slow.entries()) {
    await client.write(body(i));
    expect((await client.head()).status).toBe(201);
    client.close();
  }
  await expect.poll(() => statusOf(server, "GET /v1/files"), { timeout: 60_000 }).toBe(200);
});

function acceptOn(handle, options = {}, wrap = (listener) => listener) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const lines = [];
  const log = (line) => lines.push(line);
  const acceptor = new Acceptor(wrap(listener), { maxConnections: 100, handle, log, ...options });
  onTestFinished(() => acceptor.stop());
  return { url: `http://127.0.0.1:${listener.addr.port}`, lines };
}

test("an idle connection is closed, and one with a request or a WebSocket open is not", async () => {
  const gate = Promise.withResolvers();
  const server = acceptOn(async (request, connection) => {
    if (request.headers.has("upgrade")) {
      const { socket, response } = Deno.upgradeWebSocket(request);
      connection.carry(socket);
      socket.onmessage = ({ data }) => socket.send(data);
      return response;
    }
    connection.begin();
    if (request.url.endsWith("/slow")) await gate.promise;
    connection.end();
    return new Response("done");
  }, { patience: { unusedMs: 900, usedMs: 0 } });

  const webSocket = new WebSocket(server.url);
  await new Promise((opened) => webSocket.onopen = opened);
  const [working, silent, halfHead, used] = await times(4, () => dial(server));
  await working.ask("GET /slow");
  await halfHead.write("GET / HTT");
  await used.ask("GET /");
  await used.head();
  await Promise.all([silent.drain(), halfHead.drain(), used.drain()]);

  gate.resolve();
  expect((await working.head()).status).toBe(200);
  webSocket.send("still here");
  expect((await new Promise((got) => webSocket.onmessage = got)).data).toBe("still here");
  webSocket.close();
});

test("failed accepts are survived, and logged once", async () => {
  let failures = 5;
  const server = acceptOn(() => new Response("done"), {}, (listener) => ({
    accept: () =>
      failures-- > 0 ? Promise.reject(new Error("Too many open files")) : listener.accept(),
    close: () => listener.close(),
  }));
  expect(await statusOf(server, "GET /")).toBe(200);
  expect(server.lines).toEqual([expect.stringContaining("Too many open files")]);
});

test("connections that end in any way leave nothing behind in Deno", async () => {
  const served = () =>
    Object.values(Deno[Deno.internal].core.resources()).filter((kind) => kind === "http").length;
  const before = served();
  const server = acceptOn(() => new Response("x".repeat(100_000)));
  for (
    const sent of ["", "GET / HT", "nonsense\r\n\r\n", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\nxxxxxxxxx"]
  ) {
    const client = await dial(server);
    await client.write(sent);
    client.close();
  }
  // A client that closes with bytes unread resets its connection.
  expect(await statusOf(server, "GET /")).toBe(200);
  await expect.poll(served, { timeout: 30_000 }).toBe(before);
});
