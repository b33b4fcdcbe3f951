/** A request's body as bytes, which may come slowly or stop coming. */
import { READ_BYTES } from "../../transfer/mod.ts";
import { quote } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";

const BODY_IDLE_MS = 60_000;
/** A body with a deadline has this long, and a second more for each 64 KiB that has come. */
const DEADLINE_MS = 30_000;
const DEADLINE_BYTES_PER_SECOND = 64 * 1024;

/** Whether Content-Encoding says gzip. It is refused unless `gzip` allows it, as are all others. */
export function isGzipped({ headers }: Request, gzip = true): boolean {
  const coding = headers.get("content-encoding")?.toLowerCase();
  if (!coding || coding === "identity") return false;
  if (gzip && (coding === "gzip" || coding === "x-gzip")) return true;
  throw new RequestError(
    "unsupported-encoding",
    `This route does not take Content-Encoding ${quote(coding)}. ` +
      `Send the body as it is${gzip ? ", or in gzip" : ""}.`,
    { "accept-encoding": gzip ? "gzip" : "identity" },
  );
}

/** What Content-Length says, or 0 without it. */
export function declaredBytes({ headers }: Request): number {
  return Number(headers.get("content-length")) || 0;
}

/** A body that is known to be small, in one step. */
export function smallBody(request: Request): Promise<Uint8Array> {
  return within(DEADLINE_MS, request.bytes(), late);
}

/** The body as it was sent. Without a deadline it may take any time, so long as bytes keep coming. */
export async function* bodyChunks(
  request: Request,
  { deadline }: { deadline: boolean },
): AsyncGenerator<Uint8Array> {
  if (!request.body) return;
  const next = readerOf(request.body);
  let dueMs = deadline ? performance.now() + DEADLINE_MS : Infinity;
  for (;;) {
    const leftMs = dueMs - performance.now();
    if (leftMs <= 0) throw late();
    const { done, value } = leftMs < BODY_IDLE_MS
      ? await within(leftMs, next(), late)
      : await within(BODY_IDLE_MS, next(), stalled);
    if (done) return;
    dueMs += 1000 * value.length / DEADLINE_BYTES_PER_SECOND;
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

function within<Value>(waitMs: number, read: Promise<Value>, refusal: () => Error): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(refusal()), waitMs);
    read.then((value) => {
      clearTimeout(timer);
      resolve(value);
    }, () => {
      clearTimeout(timer);
      reject(new RequestError("incomplete-body", "The connection ended before the body did."));
    });
  });
}

function stalled(): RequestError {
  return new RequestError(
    "body-timeout",
    `No byte of the body came for ${BODY_IDLE_MS / 1000} seconds. Send it again.`,
  );
}

function late(): RequestError {
  return new RequestError(
    "body-timeout",
    `The body did not arrive within ${DEADLINE_MS / 1000} seconds, and one more for each ` +
      `${DEADLINE_BYTES_PER_SECOND / 1024} KiB. Send it again, or use an import.`,
  );
}
