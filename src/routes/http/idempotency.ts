/** The header Idempotency-Key: a request that is sent again gets the reply of its first success. */
import { createHash, type Hash } from "node:crypto";
import { asOnlyAttempt, Attempt, type Earlier, keepReply, quote } from "../../store/mod.ts";
import { bodyChunks } from "./body.ts";
import { RequestError } from "./problem.ts";
import { jsonText } from "./reply.ts";
import type { Call, Route } from "./route.ts";

export const IDEMPOTENCY_KEY = "Idempotency-Key";
const REPLAYED = "idempotent-replayed";
const MAX_KEY_LENGTH = 255;
/** The IETF's draft puts a key in quotes, and most clients do not. */
const KEY = /^(?:"([ !#-~]+)"|([!#-~][ -~]*))$/;
/** Beside the method, the URL and the body, these decide what a request does. */
const DECIDING_HEADERS = ["if-match", "if-none-match", "content-encoding"];

type AnyCall = Call<unknown, unknown>;

/** The two halves of serving a request that has no key. */
export interface Steps {
  /** Reads a JSON body. It is absent if the route reads its body itself. */
  receive: ((call: AnyCall) => Promise<void>) | undefined;
  perform(call: AnyCall): Response | Promise<Response>;
}

/** A reply as the journal keeps it. */
interface KeptReply {
  status: number;
  headers: Record<string, string>;
  text: string;
}

/** Serves a request that has the header, whose value is `sent`. */
export async function serveOnce(
  route: Route,
  call: AnyCall,
  sent: string,
  { receive, perform }: Steps,
): Promise<Response> {
  if (!route.replay) throw notHonoured(route);
  const key = parseKey(sent);
  const hash = hashOfHead(route, call.request);
  call.request = withHashedBody(call.request, hash);
  const id = shortDigest(createHash("sha256").update(key));
  const attempt = call.actor.attempt = new Attempt(id, () => shortDigest(hash.copy()));
  await receive?.(call);

  return await asOnlyAttempt(call.store, call.actor, attempt, async (earlier) => {
    if (!earlier) return await keeping(call, attempt, await perform(call));
    if (!receive) await call.request.body?.pipeTo(new WritableStream());
    if (earlier.digest !== attempt.digest()) throw reused(key);
    try {
      const response = await replay(route, call, attempt, earlier);
      response.headers.set(REPLAYED, "true");
      return response;
    } catch (error) {
      if (error instanceof RequestError) error.headers[REPLAYED] = "true";
      throw error;
    }
  });
}

async function replay(
  route: Route,
  call: AnyCall,
  attempt: Attempt,
  earlier: Earlier,
): Promise<Response> {
  const { reply, outcome } = earlier.read();
  if (reply) return responseOf(reply as KeptReply);
  return await keeping(call, attempt, await route.replay!(call, outcome));
}

/** A transaction's receipt has all that its reply needs. Any other reply is made later, and kept. */
async function keeping(
  { store, actor }: AnyCall,
  attempt: Attempt,
  response: Response,
): Promise<Response> {
  const { keptWith, failed } = attempt;
  const { status } = response;
  if (failed || keptWith === "transaction" || (keptWith && status === 204)) return response;
  const headers = Object.fromEntries(response.headers);
  const reply: KeptReply = { status, headers, text: await response.text() };
  await keepReply(store, actor, attempt, reply);
  return responseOf(reply);
}

function responseOf({ status, headers, text }: KeptReply): Response {
  return text ? jsonText(text, status, headers) : new Response(null, { status, headers });
}

function parseKey(sent: string): string {
  const [, quoted, bare] = KEY.exec(sent) ?? [];
  const key = quoted ?? bare;
  if (key && key.length <= MAX_KEY_LENGTH) return key;
  throw new RequestError(
    "invalid-parameter",
    `${IDEMPOTENCY_KEY} is ${quote(sent)}, but must be 1 to ${MAX_KEY_LENGTH} characters of ` +
      "printable ASCII, such as a UUID.",
  );
}

function hashOfHead({ rawBody, body }: Route, { method, url, headers }: Request): Hash {
  // A route that takes either text or JSON tells them apart by their type.
  const names = rawBody && body ? [...DECIDING_HEADERS, "content-type"] : DECIDING_HEADERS;
  const target = url.slice(url.indexOf("/", "https://".length));
  const head = [method, target, ...names.map((name) => headers.get(name))];
  return createHash("sha256").update(JSON.stringify(head));
}

/** The same request, whose body is added to the hash as it is read. */
function withHashedBody(request: Request, hash: Hash): Request {
  if (!request.body) return request;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of bodyChunks(request, { deadline: false })) {
      hash.update(chunk);
      // The next read takes the chunk's memory back, and a small body's chunks are kept until its end.
      yield chunk.slice();
    }
  }
  const { url, method, headers, signal } = request;
  return new Request(url, { method, headers, signal, body: ReadableStream.from(chunks()) });
}

/** 128 bits are enough, and each key's two digests stay in memory. */
function shortDigest(hash: Hash): string {
  return hash.digest().toString("base64url", 0, 16);
}

function notHonoured({ method, path }: Route): RequestError {
  return new RequestError(
    "invalid-parameter",
    `${method} ${path} does not take ${IDEMPOTENCY_KEY}, because its reply cannot be kept or it ` +
      "stores nothing. Nothing was done. Send it without the header.",
  );
}

function reused(key: string): RequestError {
  return new RequestError(
    "idempotency-key-reused",
    `The ${IDEMPOTENCY_KEY} ${quote(key)} was used for another request, which was carried out. ` +
      "This one was not. Give each request a key of its own.",
  );
}
