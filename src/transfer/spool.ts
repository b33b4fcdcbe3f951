import type { Store } from "../store/mod.ts";
import { invalid } from "./format.ts";

/** More than the text of the largest file takes. */
export const MAX_SPOOL_BYTES = 16 * 1024 ** 3;
const READ_BYTES = 64 * 1024;

/**
 * Takes all of a body to disk before it hands any on. When a chunked body is read more slowly than
 * it comes, Deno gathers it in memory, at a cost that grows with the square of its size. For the same reason
 * this loop must not pause: with pauses, an import of 300 MB took three times as long.
 */
export async function* spooled(
  store: Store,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const scratch = store.directory.openScratch();
  try {
    let sizeBytes = 0;
    for await (const chunk of chunks) {
      scratch.write(chunk, sizeBytes);
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_SPOOL_BYTES) {
        throw invalid(`The input has over ${MAX_SPOOL_BYTES} bytes, more than a file holds.`);
      }
    }
    for (let at = 0; at < sizeBytes; at += READ_BYTES) {
      const bytes = new Uint8Array(Math.min(READ_BYTES, sizeBytes - at));
      scratch.read(bytes, at);
      yield bytes;
    }
  } finally {
    scratch.close();
  }
}
