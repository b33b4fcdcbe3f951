/**
 * One request, passed on to the leader. `fetch` will not do, since it tidies a path, and so would
 * turn a key such as `..` into another address.
 */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { urlToHttpOptions } from "node:url";
import { bodyChunks, declaredBytes, Flow, smallBody, splitUrl } from "../../routes/mod.ts";
import { messageOf, outcomeUnknown } from "../base/errors.ts";
import { POLL_MS, STATEMENT_MS } from "../base/timing.ts";
import { headersForClient, headersForLeader } from "./headers.ts";

/** A body up to this size is held, so that it can be sent to the next leader too. */
const HELD_BYTES = 64 * 1024;
/** A server keeps an idle connection for at least 750 ms, so it never closes one that is reused. */
const POOL = { keepAlive: true, timeout: 500 };
const AGENTS = { http: new http.Agent(POOL), https: new https.Agent(POOL) };
const NO_BODY = new Set([204, 304]);

/** No byte of the request has reached the leader. */
export class Unreached extends Error {}

/** A small body is held whole. A larger one can be sent only once. */
type Body = Uint8Array | AsyncIterable<Uint8Array>;

export async function bodyOf(request: Request): Promise<Body> {
  const chunks = (): AsyncGenerator<Uint8Array> => bodyChunks(request, { deadline: false });
  if (declaredBytes(request) > HELD_BYTES) return chunks();
  if (request.headers.has("content-length")) return await smallBody(request);

  const rest = chunks();
  const start: Buffer[] = [];
  for (let sizeBytes = 0; sizeBytes <= HELD_BYTES;) {
    const { done, value } = await rest.next();
    if (done) return Buffer.concat(start);
    start.push(Buffer.from(value));
    sizeBytes += value.length;
  }
  return (async function* () {
    yield* start;
    yield* rest;
  })();
}

/**
 * `gone` gives the request up, and so does its client's departure. Most requests are answered before
 * either is watched, since that would be a large part of their cost.
 */
export function forward(
  leader: string,
  request: Request,
  body: Body,
  gone: AbortSignal,
): Promise<Response> {
  const { secure, hostname, port } = siteOf(leader);
  const held = body instanceof Uint8Array;
  const headers = headersForLeader(request);
  if (held) headers["content-length"] = String(body.length);
  else if (!headers["content-length"]) headers["transfer-encoding"] = "chunked";
  const outgoing = (secure ? https : http).request({
    hostname,
    port,
    method: request.method,
    path: targetOf(leader, request),
    headers,
    agent: secure ? AGENTS.https : AGENTS.http,
  });
  const watching = setTimeout(() => giveUpAt([gone, request.signal], outgoing), POLL_MS);
  outgoing.on("close", () => clearTimeout(watching));

  return new Promise((resolve, reject) => {
    let reached = false;
    const refused = held ? undefined : new AbortController();
    const fail = (error: unknown): void =>
      reject(
        reached
          ? outcomeUnknown(`The leader did not answer: ${messageOf(error)}.`)
          : new Unreached(messageOf(error)),
      );
    outgoing.on("error", fail).on("response", (incoming) => {
      // The rest of a body that was refused is of no use, and may not be read once the reply is out.
      if (refused && !outgoing.writableEnded) {
        refused.abort();
        incoming.once("end", () => outgoing.destroy());
      }
      replyOf(incoming, request.method).then(resolve, fail);
    });
    whenConnected(outgoing, secure, () => {
      reached = true;
      if (held) return void outgoing.end(body);
      pump(body, outgoing, refused!).catch((clientFault) => {
        if (refused!.signal.aborted) return;
        reject(clientFault);
        outgoing.destroy(clientFault);
      });
    });
  });
}

/** The path and query as the client sent them, under the leader's own prefix. */
export function targetOf(leader: string, request: Request): string {
  const { path, search } = splitUrl(request.url);
  const target = `${siteOf(leader).prefix}${path}${search && "?"}${search}`;
  return target.replace(/[^!-~]+/gu, encodeURIComponent);
}

/** The parts of the last leader's URL. */
let site: Pick<http.RequestOptions, "hostname" | "port"> & {
  url: string;
  secure: boolean;
  prefix: string;
};

function siteOf(leader: string): typeof site {
  if (site?.url === leader) return site;
  const url = new URL(leader);
  const { hostname, port } = urlToHttpOptions(url);
  const prefix = url.pathname.replace(/\/$/, "");
  return site = { url: leader, secure: url.protocol === "https:", hostname, port, prefix };
}

function giveUpAt(signals: AbortSignal[], outgoing: http.ClientRequest): void {
  const giveUp = (): void => void outgoing.destroy(new Error("it leads no more"));
  for (const signal of signals) {
    if (signal.aborted) return giveUp();
    signal.addEventListener("abort", giveUp);
    outgoing.on("close", () => signal.removeEventListener("abort", giveUp));
  }
}

function whenConnected(outgoing: http.ClientRequest, secure: boolean, send: () => void): void {
  outgoing.once("socket", (socket) => {
    const isOpen = outgoing.reusedSocket || (!secure && !socket.connecting);
    // Deno sends a request again if a reused connection breaks, which would repeat a write.
    outgoing.reusedSocket = false;
    // A request that is sent during this event can leave its connection unable to write.
    if (isOpen) return queueMicrotask(send);
    const timer = setTimeout(() => outgoing.destroy(new Error("no connection")), STATEMENT_MS);
    socket.once("close", () => clearTimeout(timer));
    socket.once(secure ? "secureConnect" : "connect", () => {
      clearTimeout(timer);
      send();
    });
  });
}

/** Sends the body no faster than the leader takes it. A failure of the leader only ends this. */
async function pump(
  body: AsyncIterable<Uint8Array>,
  outgoing: http.ClientRequest,
  closed: AbortController,
): Promise<void> {
  outgoing.once("close", () => closed.abort());
  for await (const chunk of body) {
    if (closed.signal.aborted) return;
    if (outgoing.write(Buffer.from(chunk))) continue;
    await once(outgoing, "drain", { signal: closed.signal }).catch(() => {});
    if (closed.signal.aborted) return;
  }
  outgoing.end();
}

export function replyOf(incoming: http.IncomingMessage, method: string): Promise<Response> {
  const init = { status: incoming.statusCode!, headers: headersForClient(incoming.headers) };
  return new Promise((resolve, reject) => {
    if (method === "HEAD" || NO_BODY.has(init.status)) {
      incoming.resume();
      resolve(new Response(null, init));
    } else if (Number(incoming.headers["content-length"]) <= HELD_BYTES) {
      const chunks: Buffer[] = [];
      incoming.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
      incoming.on("end", () => resolve(new Response(Buffer.concat(chunks), init)));
    } else resolve(new Flow(ReadableStream.from<Uint8Array>(incoming), init));
  });
}
