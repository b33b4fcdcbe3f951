import xxhash from "xxhash-wasm";
import type { StoredRecord } from "./record.ts";

const { h64Raw } = await xxhash();

/** A quick hash of 64 bits, against accidents. */
export const hashOf: (bytes: Uint8Array) => bigint = h64Raw;

/**
 * A strong entity tag, in its quotes. It depends on the record's data alone. It guards against
 * accidents, not against a writer, so it need not be a SHA-256, which would be a fifth of a read.
 */
export function etagOf({ data }: StoredRecord): string {
  // A joined string is flat, and only then does JSON.stringify take its fast path.
  return ['"', h64Raw(data).toString(16).padStart(16, "0"), '"'].join("");
}
