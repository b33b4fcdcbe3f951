/**
 * A chunked body, taken to disk before any of it is handed on. At each read Deno takes as much from
 * the socket as was asked for, but returns only one chunk. If the reader is slower than the sender,
 * the rest piles up in memory, at a cost that grows with the square of the pile.
 */
import type { DiskFile } from "../ksam/mod.ts";
import { MIB, type Pacer, type Store } from "../store/mod.ts";
import { invalid } from "./base/format.ts";

/** More than the text of the largest file takes. */
const MAX_SPOOL_BYTES = 16 * 1024 * MIB;
/** The 64 KiB that most clients send at a time, with their framing, so that little is left over. */
export const READ_BYTES = 64 * 1024 + 16;
const MAX_PILE_BYTES = MIB;

export async function* spooled(
  store: Store,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const scratch = store.openScratch();
  try {
    const sizeBytes = await fill(scratch, chunks, store.pacer());
    for (let at = 0; at < sizeBytes; at += READ_BYTES) {
      const bytes = new Uint8Array(Math.min(READ_BYTES, sizeBytes - at));
      scratch.read(bytes, at);
      yield bytes;
    }
  } finally {
    scratch.close();
  }
}

/** Pauses only while the pile must be small. Returns the body's size. */
async function fill(
  file: DiskFile,
  chunks: AsyncIterable<Uint8Array>,
  pacer: Pacer,
): Promise<number> {
  let sizeBytes = 0;
  let mostPiledBytes = 0;
  let pausing = false;
  // Outside a pause, a timer runs only while a read waits, and so when nothing is piled up.
  const watch = setInterval(() => {
    if (!pausing) mostPiledBytes = 0;
  }, 1);
  try {
    for await (const chunk of chunks) {
      file.write(chunk, sizeBytes);
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_SPOOL_BYTES) {
        throw invalid(`The input has over ${MAX_SPOOL_BYTES} bytes, more than a file holds.`);
      }
      mostPiledBytes += READ_BYTES - chunk.length;
      pausing = mostPiledBytes < MAX_PILE_BYTES && pacer.due;
      if (pausing) await pacer.pause();
      pausing = false;
    }
    return sizeBytes;
  } finally {
    clearInterval(watch);
  }
}
