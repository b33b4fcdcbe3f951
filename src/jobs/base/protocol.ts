/** What the server and an SQL process say to each other. Each request but `records` has one reply. */
import { Buffer } from "node:buffer";
import type { Definition, StoredRecord, StoreErrorCode } from "../../store/mod.ts";
import type { Params, Report, ResultFormat } from "./job.ts";
import type { SqlLimits } from "./limits.ts";

/** These lie in the process's own folder. */
export const RESULTS_FILE = "results.duckdb";
export const OUTPUT_FILE = "output";

/** What a statement names. All names are in lower case. */
export interface Names {
  tables: string[];
  params: string[];
}

/** A step's rows, which lie in the process's database. */
export interface Result {
  step: number;
  columns: string[];
  rowCount: number;
  /** The names, in upper case, of the whole numbers that records show as strings. */
  quoted: string[];
}

export interface OutputRequest {
  result: Result;
  /** With `batches`, each line is a JSON list of some rows. */
  format: ResultFormat | "batches";
  report?: Report;
  limit?: number;
}

export interface Requests {
  /** The database is in memory, or a new file, or an earlier run's file that is only read. */
  open(request: { limits: SqlLimits; database?: { path: string; isNew: boolean } }): void;
  parse(request: { name: string; sql: string }): Names;
  bind(request: { params: Params }): void;
  /** Starts a file's table, with the columns that the parsed statements need. */
  load(request: { name: string; definition: Definition }): void;
  /** Ends that table, and says by column how many records were invalid. */
  loaded(request: object): [string, number][];
  run(request: { step: number; report?: Report }): Result;
  /** Writes `OUTPUT_FILE`. */
  write(request: OutputRequest): void;
  close(request: object): void;
}

export interface Reply {
  value?: unknown;
  /** An error without a code is a bug. */
  error?: { code?: StoreErrorCode; message: string };
}

export interface Frame<Head> {
  head: Head;
  body: Buffer;
}

/** A frame is the lengths of its two parts, then JSON, and then bytes. */
export function frameOf(head: object, body: Uint8Array = new Uint8Array()): Uint8Array {
  const json = Buffer.from(JSON.stringify(head));
  const lengths = Buffer.allocUnsafe(8);
  lengths.writeUInt32LE(body.length, lengths.writeUInt32LE(json.length));
  return Buffer.concat([lengths, json, body]);
}

export async function* framesIn<Head>(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Frame<Head>> {
  let parts: Uint8Array[] = [];
  let [sizeBytes, neededBytes] = [0, 8];
  for await (const chunk of chunks) {
    parts.push(chunk);
    sizeBytes += chunk.length;
    while (sizeBytes >= neededBytes) {
      const bytes = Buffer.concat(parts);
      const bodyAt = 8 + bytes.readUInt32LE(0);
      neededBytes = bodyAt + bytes.readUInt32LE(4);
      parts = [bytes];
      if (sizeBytes < neededBytes) break;
      const head = JSON.parse(bytes.toString("utf8", 8, bodyAt));
      yield { head, body: bytes.subarray(bodyAt, neededBytes) };
      parts = [bytes.subarray(neededBytes)];
      [sizeBytes, neededBytes] = [sizeBytes - neededBytes, 8];
    }
  }
}

/** Writes a record behind its lengths, and returns where it ends. */
export function packRecord({ key, data }: StoredRecord, into: Uint8Array, at: number): number {
  into[at] = key.length;
  into[at + 1] = data.length;
  into[at + 2] = data.length >> 8;
  into.set(key, at + 3);
  into.set(data, at + 3 + key.length);
  return at + 3 + key.length + data.length;
}

export function unpackRecords(
  { buffer, byteOffset, length }: Uint8Array,
  take: (key: Uint8Array, data: Uint8Array) => void,
): void {
  const bytes = new Uint8Array(buffer, byteOffset, length);
  for (let at = 0; at < length;) {
    const keyAt = at + 3;
    const dataAt = keyAt + bytes[at]!;
    at = dataAt + bytes[at + 1]! + 256 * bytes[at + 2]!;
    take(bytes.subarray(keyAt, dataAt), bytes.subarray(dataAt, at));
  }
}
