/** Records in one buffer, which passes between threads without a copy. */
import type { Snapshot, StoredRecord } from "../../store/mod.ts";

export const BATCH_BYTES = 512 * 1024;
export const MAX_BATCH_RECORDS = 4000;
/** Room for the record that crosses the limit. */
const SLACK_BYTES = 3 + 255 + 32_767;

export interface RecordBatch {
  fileId: number;
  count: number;
  bytes: Uint8Array<ArrayBuffer>;
  /**
   * The batch has every record above this key, up to `last`. Either is absent at an end of the
   * file.
   */
  after?: Uint8Array;
  last?: Uint8Array;
  /** The number of the last change that the records reflect. */
  seq: number;
}

/** Each batch is put together here and then copied, so that a small one takes little memory. */
let scratch: Uint8Array<ArrayBuffer> | undefined;

/** Reads the records that follow the key `after`, as many as one batch takes. */
export function readBatch(snapshot: Snapshot, after: Uint8Array | undefined): RecordBatch {
  const { fileId, seq } = snapshot;
  const bytes = scratch ??= new Uint8Array(BATCH_BYTES + SLACK_BYTES);
  let at = 0;
  let count = 0;
  for (const { key, data } of snapshot.content.scan(after)) {
    bytes[at++] = key.length;
    bytes[at++] = data.length;
    bytes[at++] = data.length >> 8;
    bytes.set(key, at);
    bytes.set(data, at += key.length);
    at += data.length;
    if (++count === MAX_BATCH_RECORDS || at >= BATCH_BYTES) {
      return { fileId, count, bytes: bytes.slice(0, at), after, last: key.slice(), seq };
    }
  }
  return { fileId, count, bytes: bytes.slice(0, at), after, seq };
}

export function recordsOf({ bytes }: RecordBatch): StoredRecord[] {
  const { buffer, byteOffset } = bytes;
  const records: StoredRecord[] = [];
  for (let at = 0; at < bytes.length;) {
    const key = new Uint8Array(buffer, byteOffset + at + 3, bytes[at]);
    const dataLength = bytes[at + 1]! | bytes[at + 2]! << 8;
    at += 3 + key.length;
    records.push({ key, data: new Uint8Array(buffer, byteOffset + at, dataLength) });
    at += dataLength;
  }
  return records;
}
