/** The bulk that passes between the server and an SQL process: records in, and results out. */
import { join } from "node:path";
import { explain, MAX_RECORD_LENGTH, type Snapshot, type Store } from "../../store/mod.ts";
import { overLimit } from "../base/errors.ts";
import { OUTPUT_FILE, type OutputRequest, packRecord } from "../base/protocol.ts";
import { removeQuietly, type SqlProcess } from "./sql-process.ts";

/** This much fits a pipe, so the next batch is read while the process works on the last. */
const BATCH_BYTES = 60 * 1024;

/**
 * Makes a snapshot the table `name`, and returns a warning for each column with invalid values.
 * `onProgress` gets the count of the records sent so far.
 */
export async function loadSnapshot(
  store: Store,
  process: SqlProcess,
  name: string,
  snapshot: Snapshot,
  onProgress?: (count: number) => void,
): Promise<string[]> {
  await process.ask("load", { name, definition: snapshot.definition });
  const pacer = store.pacer();
  const batch = new Uint8Array(BATCH_BYTES + 2 * MAX_RECORD_LENGTH);
  let [at, count] = [0, 0];
  try {
    for (const record of snapshot.scan()) {
      at = packRecord(record, batch, at);
      if (++count % 256 === 0 && pacer.due) await pacer.pause();
      if (at < BATCH_BYTES) continue;
      await process.sendRecords(batch.subarray(0, at));
      at = 0;
      onProgress?.(count);
    }
  } catch (error) {
    throw explain(error, name);
  }
  await process.sendRecords(batch.subarray(0, at));
  const counts = await process.ask("loaded", {});
  return counts.map(([column, records]) =>
    `${column} is invalid in ${records} of the records of ${name}, and was read as null. ` +
    "The column _invalid finds them."
  );
}

/** A whole result, in a file that has no name any more. It must be closed. */
export interface Output {
  file: Deno.FsFile;
  sizeBytes: number;
}

export async function takeOutput(
  process: SqlProcess,
  request: OutputRequest,
  limitBytes: number,
): Promise<Output> {
  const path = join(process.folder, OUTPUT_FILE);
  try {
    await process.ask("write", request);
    if (process.diskBytes() > limitBytes) throw overLimit("disk", limitBytes);
    const file = Deno.openSync(path);
    return { file, sizeBytes: file.statSync().size };
  } finally {
    removeQuietly(path);
  }
}

/** The rows of an output in the format `batches`. */
export async function* batchesIn({ file }: Output): AsyncGenerator<unknown[][]> {
  const decoder = new TextDecoder();
  const bytes = new Uint8Array(BATCH_BYTES);
  let rest = "";
  for (let count: number | null; (count = await file.read(bytes)) !== null;) {
    const lines = decoder.decode(bytes.subarray(0, count), { stream: true }).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    for (const line of lines) yield JSON.parse(line);
  }
}
