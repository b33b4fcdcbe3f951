/** The body of an import or an image. All of it is on the disk before the work holds any file. */
import { MIB, type Pacer } from "../../store/mod.ts";
import { READ_BYTES, Spool } from "../../transfer/mod.ts";
import { bodyChunks, declaredBytes, isGzipped } from "./body.ts";
import { RequestError } from "./problem.ts";
import type { Call } from "./route.ts";

const MAX_BULK_BYTES = 16 * 1024 * MIB;
/** About what an import or an export takes. The budget so lets six run at a time. */
const WORKING_BYTES = 16 * MIB;
const MAX_PILE_BYTES = MIB;

/**
 * Gives `work` the body as it was sent. `gzip` says that the work can unpack it. The caller first
 * checks all that it can, so that no client sends gigabytes only to be refused.
 */
export async function withBulkBody<Result>(
  call: Call<unknown, unknown>,
  work: (chunks: AsyncIterable<Uint8Array>) => Promise<Result>,
  { gzip = false } = {},
): Promise<Result> {
  const { store, request } = call;
  isGzipped(request, gzip);
  requireWithinLimit(declaredBytes(request));
  store.refuseIfUnwritable();
  const spool = new Spool(store);
  try {
    await fill(spool, bodyChunks(request, { deadline: false }), store.pacer());
    await awaitTurn(call, 64 * spool.sizeBytes);
    return await work(chunksOf(spool));
  } finally {
    spool.close();
  }
}

/** Waits until the budget has room for work on a whole file. Work on few bytes need not queue. */
export function awaitTurn(
  { request, share, stopping }: Call<unknown, unknown>,
  mostBytes = Infinity,
): Promise<void> {
  const giveUp = (): AbortSignal => AbortSignal.any([stopping, request.signal]);
  return share.waitFor(Math.min(WORKING_BYTES, mostBytes), "working", giveUp);
}

async function* chunksOf(spool: Spool): AsyncGenerator<Uint8Array> {
  yield* spool.chunks();
}

/**
 * At each read of a chunked body, Deno takes as much from the socket as was asked for, but returns
 * only one chunk. If the reader is slower than the sender, the rest piles up in memory, at a cost
 * that grows with the square of the pile. So this pauses only while the pile must be small.
 */
async function fill(spool: Spool, chunks: AsyncIterable<Uint8Array>, pacer: Pacer): Promise<void> {
  let mostPiledBytes = 0;
  let pausing = false;
  let watching = false;
  // Outside a pause, a timer runs only while a read waits, and so when nothing is piled up.
  const onTimer = (): void => {
    watching = false;
    if (!pausing) mostPiledBytes = 0;
  };
  for await (const chunk of chunks) {
    requireWithinLimit(spool.sizeBytes + chunk.length);
    spool.add(chunk);
    mostPiledBytes += READ_BYTES - chunk.length;
    pausing = mostPiledBytes < MAX_PILE_BYTES && pacer.due;
    if (pausing) await pacer.pause();
    pausing = false;
    if (!watching) setTimeout(onTimer, 1);
    watching = true;
  }
}

function requireWithinLimit(sizeBytes: number): void {
  if (sizeBytes <= MAX_BULK_BYTES) return;
  throw new RequestError(
    "body-too-large",
    `The body has at least ${sizeBytes} bytes, and the limit is ${MAX_BULK_BYTES}. Send it in parts.`,
  );
}
