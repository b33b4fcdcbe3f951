/** A request's body as bytes, which may come slowly or stop coming. */
import { nextTick } from "node:process";
import { MIB, Pacer, quote } from "../../store/mod.ts";
import { READ_BYTES } from "../../transfer/mod.ts";
import { RequestError } from "./problem.ts";

const BODY_IDLE_MS = 60_000;
/** A body with a deadline has this long, and a second more for each 64 KiB that has come. */
const DEADLINE_MS = 30_000;
const DEADLINE_BYTES_PER_SECOND = 64 * 1024;
const STEP_MS = 500;
const MAX_PILE_BYTES = MIB;

/** All bodies share one slice of the thread, so that many of them delay others no more than one. */
const pacer = new Pacer();
let pausing: Promise<void> | undefined;
let pausedBodies = 0;

function pause(): Promise<void> {
  pausedBodies++;
  return pausing ??= (async () => {
    await pacer.pause();
    // Other bodies were read while that timer ran, and Deno looks at its sockets only when idle.
    if (pausedBodies > 1) await pacer.pause();
    [pausing, pausedBodies] = [undefined, 0];
  })();
}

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
  return new Allowance(DEADLINE_MS).awaitRead(request.bytes());
}

/**
 * The body as it was sent. A chunk lasts only until the next is asked for. Without a deadline the body
 * may take any time, so long as bytes keep coming.
 */
export async function* bodyChunks(
  request: Request,
  { deadline }: { deadline: boolean },
): AsyncGenerator<Uint8Array> {
  if (!request.body) return;
  const next = readerOf(request.body);
  const pile = request.headers.has("content-length") ? undefined : new Pile();
  let receivedBytes = 0;
  const allowance = new Allowance(deadline ? DEADLINE_MS : Infinity);
  for (;;) {
    const { done, value } = await allowance.awaitRead(next());
    if (done) return;
    allowance.leftMs += 1000 * value.length / DEADLINE_BYTES_PER_SECOND;
    yield value;
    pile?.add(value);
    if ((receivedBytes += value.length) < READ_BYTES || !pacer.due) continue;
    await (pile ? pile.pauseIfSmall() : pause());
  }
}

/**
 * At each read of a chunked body, Deno takes as much from the socket as was asked for, but returns
 * only one chunk. If the reader is slower than the sender, the rest piles up in memory, at a cost
 * that grows with the square of the pile. So the reader may pause only while the pile must be small.
 */
class Pile {
  #mostBytes = 0;
  #pausing = false;
  #watching = false;

  add(chunk: Uint8Array): void {
    this.#mostBytes += READ_BYTES - chunk.length;
    if (this.#watching) return;
    this.#watching = true;
    // Outside a pause, a timer runs only while a read waits, and so when nothing is piled up.
    setTimeout(() => {
      this.#watching = false;
      if (!this.#pausing) this.#mostBytes = 0;
    }, 1);
  }

  async pauseIfSmall(): Promise<void> {
    if (this.#mostBytes >= MAX_PILE_BYTES) return;
    this.#pausing = true;
    await pause();
    this.#pausing = false;
  }
}

/** A socket's stream can be told how much to read at a time. */
function readerOf(
  body: ReadableStream<Uint8Array>,
): () => Promise<ReadableStreamReadResult<Uint8Array>> {
  try {
    const reader = body.getReader({ mode: "byob" });
    let buffer = new ArrayBuffer(READ_BYTES);
    return async () => {
      const result = await reader.read(new Uint8Array(buffer));
      if (result.value) buffer = result.value.buffer;
      return result;
    };
  } catch {
    const reader = body.getReader();
    return () => reader.read();
  }
}

/**
 * The time that a client has left to send its body. Only the waits for its bytes count. They are
 * counted in steps, so that work which holds the thread costs the client one step, however long.
 */
class Allowance {
  constructor(public leftMs: number) {}

  awaitRead<Value>(read: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      let idleMs = 0;
      let sinceMs = performance.now();
      let timer: ReturnType<typeof setTimeout> | undefined;
      let ended = false;
      const end = (): void => {
        ended = true;
        clearTimeout(timer);
      };
      const step = (): void => {
        if ((this.leftMs -= STEP_MS) <= 0) reject(late());
        else if ((idleMs += STEP_MS) >= BODY_IDLE_MS) reject(stalled());
        else [timer, sinceMs] = [setTimeout(step, STEP_MS), performance.now()];
      };
      // Most bodies come with their heads. Their reads end before the next tick, and need no timer.
      nextTick(() => ended || (timer = setTimeout(step, STEP_MS)));
      read.then((value) => {
        end();
        this.leftMs -= Math.min(STEP_MS, performance.now() - sinceMs);
        if (this.leftMs < 0) reject(late());
        else resolve(value);
      }, () => {
        end();
        reject(new RequestError("incomplete-body", "The connection ended before the body did."));
      });
    });
  }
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
