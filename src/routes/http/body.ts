/** Request bodies, as bytes that may stop coming, or as JSON within its limits. */
import { Buffer } from "node:buffer";
import { MIB } from "../../store/mod.ts";
import { READ_BYTES } from "../../transfer/mod.ts";
import { RequestError } from "./problem.ts";

const MAX_JSON_BYTES = 8 * MIB;
const MAX_JSON_DEPTH = 64;
/** An upload holds up its file's writers, so one that stalls is given up. */
const BODY_IDLE_MS = 60_000;

const utf8 = new TextDecoder("utf-8", { fatal: true });

export async function* bodyChunks(request: Request): AsyncGenerator<Uint8Array> {
  const contentEncoding = request.headers.get("content-encoding");
  if (contentEncoding && contentEncoding !== "identity") {
    throw new RequestError(
      "invalid-parameter",
      "Content-Encoding is not supported. Send the body as it is.",
    );
  }
  if (!request.body) return;
  const next = readerOf(request.body);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const read = (): Promise<ReadableStreamReadResult<Uint8Array>> =>
    new Promise((resolve, reject) => {
      const stalled = `No byte of the body came for ${BODY_IDLE_MS / 1000} seconds. Send it again.`;
      timer = setTimeout(() => reject(new RequestError("body-timeout", stalled)), BODY_IDLE_MS);
      next().then(resolve, () => reject(incomplete()));
    });
  for (;;) {
    const { done, value } = await read().finally(() => clearTimeout(timer));
    if (done) return;
    yield value;
  }
}

/** A socket's stream can be told how much to read at a time. */
function readerOf(
  body: ReadableStream<Uint8Array>,
): () => Promise<ReadableStreamReadResult<Uint8Array>> {
  try {
    const reader = body.getReader({ mode: "byob" });
    return () => reader.read(new Uint8Array(READ_BYTES));
  } catch {
    const reader = body.getReader();
    return () => reader.read();
  }
}

/** Whatever the Content-Type, so that a bare `curl -d` works. An empty body is `{}`. */
export async function readJson(request: Request): Promise<unknown> {
  const bytes = await readStart(request, MAX_JSON_BYTES);
  if (bytes.length > MAX_JSON_BYTES) {
    const size = request.headers.get("content-length") ?? `at least ${bytes.length}`;
    throw new RequestError(
      "body-too-large",
      `The body has ${size} bytes, and the limit for JSON is ${MAX_JSON_BYTES}. Send less at a time, or use an import.`,
    );
  }
  if (bytes.length === 0) return {};
  let value: unknown;
  try {
    value = JSON.parse(utf8.decode(bytes));
  } catch (error) {
    throw new RequestError(
      "invalid-json",
      `The body is not JSON in UTF-8: ${(error as Error).message}.`,
    );
  }
  if (nestsDeeperThan(MAX_JSON_DEPTH, value)) {
    throw new RequestError(
      "invalid-json",
      `The body nests deeper than the limit of ${MAX_JSON_DEPTH} levels.`,
    );
  }
  return value;
}

/** The whole body, or if that has over `maxBytes`, somewhat more than those. */
export async function readStart(request: Request, maxBytes: number): Promise<Uint8Array> {
  const declared = Number(request.headers.get("content-length"));
  if (declared > 0 && declared <= maxBytes) {
    return await request.bytes().catch(() => Promise.reject(incomplete()));
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bodyChunks(request)) {
    chunks.push(chunk);
    if ((size += chunk.length) > maxBytes) break;
  }
  return Buffer.concat(chunks);
}

function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(levels - 1, inner));
}

function incomplete(): RequestError {
  return new RequestError("incomplete-body", "The connection ended before the body did.");
}
