/** The largest legal requests of every kind, from 200 slow clients at once, in 1 GiB of memory. */
import { Buffer } from "node:buffer";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { capMemory } from "../support/memory-cap.ts";
import { serve, tempFolder } from "../support/server-process.ts";
import { dial } from "../support/socket.ts";

const MIB = 2 ** 20;
const CLIENTS = 200;
const CAP_BYTES = 1024 * MIB;
/** With the file big, this many of the largest transactions fill the buffer pool. */
const FILLING_TRANSACTIONS = 28;
/** Storing all of a crowd's transactions would take minutes, so the others fail a check. */
const STORED_ONE_IN = 16;
/** A slow sender sends its body in this many pieces, and a slow reader waits as many pauses. */
const PIECES = 16;
const PAUSE_MS = 200;
const WRITTEN = 255;
const DATA = "x".repeat(32_767);
const DATA_BYTES = Buffer.from(DATA);

const keys = (count, prefix) => Array.from({ length: count }, (_, i) => `${prefix}${1000 + i}`);
const transaction = (operations) => JSON.stringify({ operations });
const checks = transaction(keys(1000, "K").map((key) => ({ op: "check", file: "big", key })));
/** A body as its parts. Each `@` becomes the data, of which all clients share one copy. */
const partsOf = (text) =>
  text.split(/(@)/).map((part) => part === "@" ? DATA_BYTES : Buffer.from(part));

/** Each kind gives a client's request line and body. Those that write do so under its prefix. */
const KINDS = {
  transactions: (_, prefix, i) => {
    const puts = keys(WRITTEN, prefix).map((key) => ({ op: "put", file: "w0", key, data: "@" }));
    const guard = { op: "check", file: "big", key: i % STORED_ONE_IN === 0 ? "K1000" : "none" };
    return ["POST /v1/transactions", transaction([guard, ...puts])];
  },
  imports: async (server, prefix, i) => {
    await server.api("POST /v1/files", { name: `w${i}`, maxDataLength: DATA.length });
    const lines = keys(WRITTEN, prefix).map((key) => JSON.stringify({ key, data: "@" }));
    return [`POST /v1/files/w${i}/import?format=ndjson`, lines.join("\n")];
  },
  pages: () => ["GET /v1/files/big/records?limit=1000"],
  queries: () => ["POST /v1/files/big/query", '{"limit":1000}'],
  audit: () => ["GET /v1/audit?limit=1000"],
  cursors: async (server) => {
    const { id } = await server.json("POST /v1/files/big/cursors");
    return [`POST /v1/cursors/${id}/next?count=1000`];
  },
  checks: () => ["POST /v1/transactions", checks],
  images: () => ["GET /v1/files/big/image"],
};

async function slowly(server, line, parts) {
  const client = await dial(server);
  await client.ask(line, { "content-length": parts.reduce((sum, { length }) => sum + length, 0) });
  const step = Math.ceil(parts.length / PIECES);
  for (let at = 0; at < parts.length; at += step) {
    if (at > 0) await setTimeout(PAUSE_MS);
    for (const part of parts.slice(at, at + step)) await client.write(part);
  }
  const { status, headers } = await client.head();
  await setTimeout(PIECES * PAUSE_MS);
  client.close();
  // How many are refused as too busy depends on the machine's speed, so no number is asserted.
  const isGuarded = status === 404 && line === "POST /v1/transactions";
  expect(status === 200 || isGuarded || headers.has("retry-after"), `${line}: ${status}`).toBe(
    true,
  );
  return status;
}

/** Sends all the clients at once, and asks for /health until the last has its reply. */
async function crowd(server, mix) {
  const kinds = mix === "all" ? Object.keys(KINDS) : [mix];
  const clients = [];
  for (let i = 1; i <= CLIENTS; i++) {
    const [kind, prefix] = [kinds[i % kinds.length], `${mix[0]}${i}-`];
    const file = { transactions: "w0", imports: `w${i}` }[kind];
    const [line, text = ""] = await KINDS[kind](server, prefix, i);
    clients.push({ file, prefix, line, parts: partsOf(text) });
  }
  let over = false;
  const all = Promise.all(clients.map(async (client) => ({
    ...client,
    served: await slowly(server, client.line, client.parts) === 200,
  })));
  all.catch(() => {}).then(() => over = true);
  let slowestMs = 0;
  for (; !over; await setTimeout(100)) {
    const startMs = performance.now();
    expect((await server.api("GET /health")).status).toBe(200);
    slowestMs = Math.max(slowestMs, performance.now() - startMs);
  }
  return { clients: await all, slowestMs };
}

test.runIf(depth(false, process.platform === "linux"))(
  "the server keeps answering, and loses nothing",
  async () => {
    const cwd = tempFolder();
    let server = await serve(cwd);
    const cap = capMemory(server.child.pid, CAP_BYTES);
    for (const name of ["big", "w0"]) {
      await server.api("POST /v1/files", { name, maxDataLength: DATA.length });
    }
    // JSON takes six bytes for each of these, so 1,000 records come to 196 MB.
    const data = Buffer.alloc(DATA.length, 1).toString("base64");
    for (let from = 0; from < 1000; from += 100) {
      const operations = keys(1000, "K").slice(from, from + 100)
        .map((key) => ({ op: "put", file: "big", key: btoa(key), data, encoding: "base64" }));
      expect((await server.api("POST /v1/transactions", { operations })).status).toBe(200);
    }

    for (let i = 0; i < FILLING_TRANSACTIONS; i++) {
      const [line, text] = KINDS.transactions(server, `f${i}-`, 0);
      expect((await server.api(line, Buffer.concat(partsOf(text)))).status).toBe(200);
    }

    const writers = [];
    for (const mix of ["transactions", "all"]) {
      const { clients, slowestMs } = await crowd(server, mix).finally(() =>
        expect(cap.look(), "the peak, in bytes").toBeLessThanOrEqual(CAP_BYTES)
      );
      const served = clients.filter(({ served }) => served).length;
      console.log(
        `${mix}: ${served} served, peak ${Math.round(cap.look() / MIB)} MiB, ` +
          `slowest /health ${Math.round(slowestMs)} ms`,
      );
      writers.push(...clients.filter(({ file }) => file));
    }
    expect(writers.some(({ served }) => served)).toBe(true);

    // What was acknowledged is all there after a kill, and nothing of what was refused.
    cap.kill();
    await server.exited;
    server = await serve(cwd);
    for (const { file, prefix, served } of writers) {
      const path = `/v1/files/${file}/records?prefix=${prefix}&keysOnly=true&limit=1000`;
      expect((await server.json(`GET ${path}`)).records).toHaveLength(served ? WRITTEN : 0);
    }
    await server.stop();
  },
);

test.runIf(depth(false, process.platform === "linux"))(
  "the cap ends a server that passes it",
  async () => {
    const server = await serve(tempFolder());
    capMemory(server.child.pid, 16 * MIB);
    await server.exited;
    await expect(server.api("GET /health")).rejects.toThrow();
  },
);
