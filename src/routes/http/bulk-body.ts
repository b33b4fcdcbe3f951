/** The body of an import or an image. All of it is on the disk before the work holds any file. */
import { MIB } from "../../store/mod.ts";
import { Spool } from "../../transfer/mod.ts";
import { bodyChunks, declaredBytes, isGzipped } from "./body.ts";
import { awaitRoom } from "./budget.ts";
import { RequestError } from "./problem.ts";
import type { Call } from "./route.ts";

const MAX_BULK_BYTES = 16 * 1024 * MIB;
/** About what an import or an export takes. The budget so lets six run at a time. */
const WORKING_BYTES = 16 * MIB;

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
    for await (const chunk of bodyChunks(request, { deadline: false })) {
      requireWithinLimit(spool.sizeBytes + chunk.length);
      spool.add(chunk);
    }
    await awaitTurn(call, 64 * spool.sizeBytes);
    return await work(chunksOf(spool));
  } finally {
    spool.close();
  }
}

/** Waits until the budget has room for work on a whole file. Work on few bytes need not queue. */
export function awaitTurn(call: Call<unknown, unknown>, mostBytes = Infinity): Promise<void> {
  return awaitRoom(call, Math.min(WORKING_BYTES, mostBytes), "working", () => call.stopping);
}

async function* chunksOf(spool: Spool): AsyncGenerator<Uint8Array> {
  yield* spool.chunks();
}

function requireWithinLimit(sizeBytes: number): void {
  if (sizeBytes <= MAX_BULK_BYTES) return;
  throw new RequestError(
    "body-too-large",
    `The body has at least ${sizeBytes} bytes, and the limit is ${MAX_BULK_BYTES}. Send it in parts.`,
  );
}
