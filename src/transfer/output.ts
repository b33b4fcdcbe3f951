/** The one way out: records as the bytes of a format, for an export or a conversion. */
import { Buffer } from "node:buffer";
import { CHUNK_BYTES, type StoredRecord } from "../store/mod.ts";
import type { Packer, Writer } from "./base/format.ts";

/** The writer must have surveyed the same records. They come some at a time. */
export async function* outputOf(
  writer: Writer | Packer,
  batches: AsyncIterable<Iterable<StoredRecord>>,
): AsyncGenerator<Uint8Array> {
  if ("pack" in writer) return yield* writer.pack(batches);
  let parts = writer.head ? [writer.head()] : [];
  let sizeBytes = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      parts.push(writer.write(record));
      if ((sizeBytes += parts.at(-1)!.length) < CHUNK_BYTES && parts.length < CHUNK_BYTES) continue;
      if (sizeBytes > 0) yield Buffer.concat(parts);
      [parts, sizeBytes] = [[], 0];
    }
  }
  const last = Buffer.concat(writer.tail ? [...parts, writer.tail()] : parts);
  if (last.length > 0) yield last;
}
