/**
 * One request, passed on to the leader. `fetch` will not do, since it tidies a path, and so would
 * turn a key such as `..` into another address.
 */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { bodyChunks, declaredBytes, Flow, smallBody, splitUrl } from "../../routes/mod.ts";
import { messageOf, outcomeUnknown } from "../base/errors.ts";
import { STATEMENT_MS } from "../base/timing.ts";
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

/** Each of `signals` gives the request up. */
export async function forward(
  leader: string,
  request: Request,
  body: Body,
  signals: AbortSignal[],
): Promise<Response> {
  const secure = leader.startsWith("https:");
  const held = body instanceof Uint8Array;
  const framing = held
    ? { "content-length": body.length }
    : !request.headers.has("content-length") && { "transfer-encoding": "chunked" };
  const outgoing = (secure ? https : http).request(leader, {
    method: request.method,
    path: targetOf(leader, request),
    headers: { ...headersForLeader(request), ...framing },
    agent: AGENTS[secure ? "https" : "http"],
  });
  const giveUp = (): void => void outgoing.destroy(new Error("it leads no more"));
  for (const signal of signals) {
    signal.addEventListener("abort", giveUp);
    outgoing.on("close", () => signal.removeEventListener("abort", giveUp));
  }
  const answered = new Promise<http.IncomingMessage>((resolve, reject) => {
    outgoing.on("response", resolve).on("error", reject);
  });
  await Promise.race([connected(outgoing, secure), answered]).catch((error) => {
    throw new Unreached(messageOf(error));
  });

  let clientFault: unknown;
  const refused = new AbortController();
  if (held) outgoing.end(body);
  else {
    pump(body, outgoing, refused).catch((error) => {
      if (!refused.signal.aborted) outgoing.destroy((clientFault = error) as Error);
    });
  }
  try {
    const incoming = await answered;
    // The rest of a body that was refused is of no use, and may not be read once the reply is out.
    if (!held && !outgoing.writableEnded) {
      refused.abort();
      incoming.once("end", () => outgoing.destroy());
    }
    return await replyOf(incoming, request.method);
  } catch (error) {
    throw clientFault ?? outcomeUnknown(`The leader did not answer: ${messageOf(error)}.`);
  }
}

/** The path and query as the client sent them, under the leader's own prefix. */
export function targetOf(leader: string, request: Request): string {
  const { path, search } = splitUrl(request.url);
  const prefix = new URL(leader).pathname.replace(/\/$/, "");
  return `${prefix}${path}${search && "?"}${search}`.replace(/[^!-~]+/gu, encodeURIComponent);
}

function connected(outgoing: http.ClientRequest, secure: boolean): Promise<void> {
  return new Promise((resolve) => {
    outgoing.once("socket", (socket) => {
      if (outgoing.reusedSocket || (!secure && !socket.connecting)) return resolve();
      const timer = setTimeout(() => outgoing.destroy(new Error("no connection")), STATEMENT_MS);
      socket.once("close", () => clearTimeout(timer));
      socket.once(secure ? "secureConnect" : "connect", () => resolve(clearTimeout(timer)));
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

export async function replyOf(incoming: http.IncomingMessage, method: string): Promise<Response> {
  const init = { status: incoming.statusCode!, headers: headersForClient(incoming.headers) };
  if (method === "HEAD" || NO_BODY.has(init.status)) {
    incoming.resume();
    return new Response(null, init);
  }
  if (!(Number(incoming.headers["content-length"]) <= HELD_BYTES)) {
    return new Flow(ReadableStream.from<Uint8Array>(incoming), init);
  }
  return new Response(Buffer.concat(await Array.fromAsync<Buffer>(incoming)), init);
}
