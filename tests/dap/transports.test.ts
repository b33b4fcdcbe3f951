/** A real server: the WebSocket, and `ksam fal` as PyDECnet would run it. */
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { beforeAll, expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { ksam, LAUNCHER, serve, tempFolder } from "../support/server-process.ts";
import { bytes, checksum, Client, connectSocket, word } from "./client.ts";

const TOKEN = "socket-token";
const start = (folder) => serve(folder, { env: { KSAM_ADMIN_TOKEN: TOKEN }, direct: true });
const digest = (records) => createHash("sha256").update(Buffer.concat(records)).digest("hex");

let folder, server;
beforeAll(async () => {
  server = await start(folder = tempFolder());
  Deno.writeTextFileSync(`${folder}/token`, `${TOKEN}\n`);
});

const link = async (bufsiz, query) =>
  (await connectSocket(server.url, TOKEN, query)).configure(bufsiz);
const json = async (line) => JSON.parse((await server.api(line)).text);

test("a link needs a token, and a WebSocket", async () => {
  await expect(connectSocket(server.url, "unknown")).rejects.toThrow("401");
  const { status, body } = await (await startApi()).api("GET /v1/dap");
  expect([status, body.detail]).toEqual([400, expect.stringContaining("Use a WebSocket client")]);
});

test("a 20 MB file goes both ways in buffers of 512 bytes", async () => {
  const records = Array.from(
    { length: 40_000 },
    (_, index) => Buffer.alloc(500, `record ${index} `),
  );
  const close = `> 07 00 01 00 ${word(checksum(...records))}\n< response`;
  const client = await link(512);
  await client.create("large", { accopt: "08" });
  await client.talk("> 04 00 04 01 03");
  for (const record of records) client.send(Buffer.concat([Buffer.of(8, 0, 0), record]));
  await client.talk(close);
  expect((await json("GET /v1/files/large")).records).toBe(40_000);

  await client.open("large", { accopt: "08" });
  await client.talk("> 04 00 01 01 03");
  expect(digest(await client.readFile())).toBe(digest(records));
  await client.talk(close);
  expect(client.buffers.every(({ length }) => length <= 512)).toBe(true);
});

test("a text frame is an interrupt, and any other text ends the link", async () => {
  const client = await link();
  await client.create("pairs", { attributes: "02 00 24 01 0200" });
  await client.talk("> 04 00 04 01 03\n> 08 00 00 'abc'\n> 08 00 00 'de'\n< 09 66 50\n! 05 00 02");
  await client.close();
  expect((await json("GET /v1/files/pairs/records")).records).toMatchObject([{ data: "de" }]);
  client.socket.send('{"interrupt": "5"}');
  expect(await client.closed).toEqual({ code: 1008, reason: expect.stringContaining('"HEX"') });
});

test("an idle link is ended, and its new file is not kept", async () => {
  const client = await link(512, "?idleSeconds=1");
  await client.create("idle");
  expect(await client.closed).toEqual({ code: 1000, reason: "The link was idle for 1 s." });
  expect((await server.api("GET /v1/files/idle")).status).toBe(404);
});

test("a stop ends the links, and a kill loses nothing that was reported done", async () => {
  const data = tempFolder();
  let own = await start(data);
  let client = await (await connectSocket(own.url, TOKEN)).configure();
  await client.create("log");
  await client.talk("> 08 00 00 'closed'\n< success\n> 07 00 01\n< response");
  await client.open("log", { fac: "01" });
  await client.talk("> 04 00 04 08 01\n> 08 00 00 'appended'\n< success");
  await own.stop("SIGKILL");

  own = await start(data);
  client = await (await connectSocket(own.url, TOKEN)).configure();
  await client.open("log");
  await client.talk("> 04 00 01 01 03");
  expect((await client.readFile()).join()).toBe("closed,appended");
  expect([await own.stop(), (await client.closed).code]).toEqual([0, 1001]);
});

/** Plays PyDECnet's part, with its bare environment. */
function startRelay(tokenFile = "token") {
  const args = [LAUNCHER, "fal", `--url=${server.url}`, `--token-file=${folder}/${tokenFile}`];
  const child = spawn("node", args, { env: { PATH: process.env.PATH, HOME: process.env.HOME } });
  const handle = 140_000_000_000_001;
  const tell = (type, rest) =>
    child.stdin.write(`${JSON.stringify({ type, handle, data: "", ...rest })}\n`);
  const client = new Client({
    send: (buffer) => tell("data", { data: buffer.toString("latin1") }),
    interrupt: (buffer) => tell("interrupt", { data: buffer.toString("latin1") }),
    disconnect: () => tell("disconnect"),
  });
  const relay = { client, lines: [], requests: [], log: "", exited: once(child, "close") };
  child.stderr.on("data", (text) => relay.log += text);
  createInterface({ input: child.stdout }).on("line", (line) => {
    const request = JSON.parse(line);
    relay.lines.push(line);
    if (request.type === "data") return client.arrive(Buffer.from(request.data, "latin1"));
    relay.requests.push([request.type, request.handle === handle]);
    if (request.type === "accept") tell("runstate");
  });
  tell("connect", { destination: [1026, "NODEB"], srcuser: "PyNFT", dstuser: 17 });
  return relay;
}

test("ksam fal carries every byte and interrupts, and exits at a disconnect", async () => {
  const relay = startRelay();
  const client = await relay.client.configure();
  const all = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString("hex");
  await client.create("relayed", { attributes: "02 00 24 01 0001" });
  await client.talk(`> 04 00 04 01 03\n> 08 00 00 00\n> 08 00 00 ${all}\n< 09 66 50\n! 05 00 02`);
  await client.close();
  await client.open("relayed");
  await client.talk("> 04 00 01 01 03");
  expect(await client.readFile()).toEqual([bytes(all)]);
  client.disconnect();
  expect([(await relay.exited)[0], relay.requests, relay.log]).toEqual([0, [["accept", true]], ""]);
  expect(relay.lines.join("")).toMatch(/^[ -~]+$/);
});

test("ksam fal carries blocks both ways in buffers of 512 bytes", async () => {
  const data = Buffer.alloc(300_000, "0123456789");
  const close = `> 07 00 01 00 ${word(checksum(data))}\n< response`;
  const relay = startRelay();
  const client = await relay.client.configure(512);
  await client.create("blocks", { fac: "21", accopt: "08" });
  await client.talk("> 04 00 04 01 05");
  for (let at = 0; at < data.length; at += 509) {
    client.send(Buffer.concat([Buffer.of(8, 0, 0), data.subarray(at, at + 509)]));
  }
  await client.talk(close);
  await client.open("blocks", { fac: "22", accopt: "08" });
  await client.talk("> 04 00 01 01 05");
  expect(digest(await client.readFile())).toBe(digest([data]));
  await client.talk(close);
  expect(client.buffers.every(({ length }) => length <= 512)).toBe(true);
  client.disconnect();
  await relay.exited;
});

test("ksam fal disconnects when the server ends the link", async () => {
  const relay = startRelay();
  await (await relay.client.configure()).talk("> 09 00 01");
  await relay.exited;
  expect(relay.requests).toEqual([["accept", true], ["disconnect", true]]);
  expect(relay.log).toContain("Status message is bad");
});

test("ksam fal rejects a link that the server refuses, and has no default token", async () => {
  Deno.writeTextFileSync(`${folder}/stale`, "ksam_stale");
  const relay = startRelay("stale");
  expect([(await relay.exited)[0], relay.requests]).toEqual([1, [["reject", true]]]);
  expect(relay.log).toContain("The token is not known");
  const env = { KSAM_ADMIN_TOKEN: TOKEN, KSAM_TOKEN: "" };
  expect(ksam(["fal", "--url", server.url], { cwd: folder, env }))
    .toMatchObject({ status: 1, stderr: expect.stringContaining("there is no default") });
});

test("the audit trail has each change, download and export, with its caller", async () => {
  const client = await link(4096, "?origin=VAX1::SMITH");
  await client.create("audited", { attributes: "02 00 24 01 0400" });
  await client.close();
  await client.open("audited", { fac: "23" });
  await client.talk("> 08 00 00 'four'\n< success");
  for (const rac of ["03", "05"]) {
    await client.talk(`> 04 00 06\n< success\n> 04 00 01 01 ${rac}`);
    await client.readFile();
  }
  await client.close();
  const relay = startRelay();
  await (await relay.client.configure()).talk(`> 03 00 04 00 "audited"\n< response`);
  relay.client.disconnect();
  await relay.exited;
  const { entries } = await json("GET /v1/audit?file=audited&via=dap");
  expect(entries.map(({ op, user, origin }) => `${op} ${user} ${origin}`)).toEqual([
    ...["create", "insert", "export", "download"].map((op) => `${op} admin VAX1::SMITH`),
    "drop admin NODEB::PyNFT",
  ]);
});
