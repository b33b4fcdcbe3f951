/**
 * A snapshot of a file as a stream of bytes, so that a slow reader holds up no writer. A download
 * states its length, unless its protocol has another way to tell a broken one from a whole one.
 */
import {
  type Actor,
  atPlace,
  explain,
  type Note,
  type Pacer,
  type Snapshot,
  type Store,
  type StoredRecord,
} from "../store/mod.ts";
import type { Packer, TransferOptions, Writer, WritingFormat } from "./base/format.ts";
import { gzipped } from "./base/gzip.ts";
import { begun, Measured, type Output, type Write } from "./measure.ts";
import { outputOf } from "./output.ts";

const BATCH_RECORDS = 64;

/** The bytes from `start` up to, but not including, `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** `stream` must be read to its end or cancelled. */
export interface Download {
  fileName: string;
  mediaType: string;
  /** The size of the whole, even if the stream holds only `range`. A streamed export may have none. */
  sizeBytes?: number;
  range?: ByteRange;
  /** The version of the file that it shows. */
  version?: string;
  stream: ReadableStream<Uint8Array>;
}

interface DownloadOptions {
  /** The name of an alternate key: the order of an export, or whose index image it is. */
  by?: string;
  /** Only the facts of the download are wanted. Its stream will be cancelled, and it is not audited. */
  describeOnly?: boolean;
}

/** With `streamed`, a long export may have no length. Otherwise all of it is written first. */
export function exportRecords(
  store: Store,
  actor: Actor,
  name: string,
  format: WritingFormat,
  options: TransferOptions & DownloadOptions & { gzip?: boolean; streamed?: boolean },
): Promise<Download> {
  const { by, gzip, describeOnly } = options;
  const note = { op: "export", details: { format: format.extension, ...(by && { by }) } };
  return download(store, actor, name, describeOnly ? undefined : note, async (snapshot, pause) => {
    const batches = (): AsyncGenerator<StoredRecord[]> => batchesOf(snapshot.scan(by), pause);
    const bytesOf = (writer: Writer | Packer): AsyncIterable<Uint8Array> => {
      const bytes = outputOf(writer, batches());
      return gzip ? gzipped(ReadableStream.from(bytes)) : bytes;
    };
    const ready = (write: Write): Promise<Output> =>
      options.streamed ? begun(write) : Measured.of(store, write, !describeOnly);

    // Once a reply has begun it can only be broken off, so damage and refusals are looked for first.
    const writer = format.writer(snapshot.definition, options);
    let output: Output;
    if (writer.hasOutgrownHead) {
      // Writing all of it ahead finds them, and settles the columns, in one reading of the records.
      output = await Measured.of(store, () => bytesOf(writer), !describeOnly);
      if (writer.hasOutgrownHead()) {
        output.close();
        output = await ready(() => bytesOf(writer));
      }
    } else {
      // A survey reads every block that the export will, and so checks them too.
      if (!writer.survey) await snapshot.check(store.pacer(), by);
      output = await ready(async () => {
        const fresh = format.writer(snapshot.definition, options);
        await survey(fresh, batches());
        return bytesOf(fresh);
      });
    }
    return {
      mediaType: gzip ? "application/gzip" : format.mediaType,
      extension: format.extension + (gzip ? ".gz" : ""),
      sizeBytes: output.sizeBytes,
      parts: output.chunks(),
      close: () => output.close(),
    };
  });
}

async function survey(
  writer: Writer | Packer,
  batches: AsyncIterable<StoredRecord[]>,
): Promise<void> {
  let place = 0;
  for await (const batch of writer.survey ? batches : []) {
    for (const record of batch) atPlace("Record", ++place, () => writer.survey!(record));
  }
}

/** `rangeOf` may pick a part of the image, once its version and size are known. */
export function exportImage(
  store: Store,
  actor: Actor,
  name: string,
  { by, volume, describeOnly, rangeOf }: DownloadOptions & {
    volume?: number;
    rangeOf?(version: string, sizeBytes: number): ByteRange | undefined;
  } = {},
): Promise<Download> {
  const details = by || volume ? { ...(by && { by }), ...(volume && { volume }) } : undefined;
  const note = { op: "download", details };
  return download(store, actor, name, describeOnly ? undefined : note, async (snapshot, pause) => {
    const image = snapshot.image({ by, volume });
    const sizeBytes = image.end * image.blockSize;
    const range = rangeOf?.(snapshot.version, sizeBytes);
    const { start, end } = range ?? { start: 0, end: sizeBytes };
    function* read(): Generator<Uint8Array> {
      let at = start - start % image.blockSize;
      for (const chunk of image.chunks(at / image.blockSize)) {
        yield chunk.subarray(Math.max(0, start - at), end - at);
        if ((at += chunk.length) >= end) return;
      }
    }
    // Once a reply has begun it can only be broken off, so damage is looked for first.
    for (const _ of describeOnly ? [] : read()) await pause();
    const extension = [by, volume, "ksam"].filter(Boolean).join(".").replace(/[^\w.-]/g, "_");
    return { mediaType: "application/octet-stream", extension, sizeBytes, range, parts: read() };
  });
}

/** Lets other work in if that is due, and ends this work if its client has gone. */
type Pause = () => Promise<void>;

function pauseOf(pacer: Pacer, actor: Actor): Pause {
  return async () => {
    if (!pacer.due) return;
    await pacer.pause();
    actor.signal?.throwIfAborted();
  };
}

async function* batchesOf(
  records: Iterable<StoredRecord>,
  pause: Pause,
): AsyncGenerator<StoredRecord[]> {
  let batch: StoredRecord[] = [];
  for (const record of records) {
    if (batch.push(record) < BATCH_RECORDS) continue;
    yield batch;
    batch = [];
    await pause();
  }
  yield batch;
}

interface Contents extends Pick<Download, "mediaType" | "sizeBytes" | "range"> {
  extension: string;
  parts: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
  close?(): void;
}

async function download(
  store: Store,
  actor: Actor,
  name: string,
  note: Note | undefined,
  open: (snapshot: Snapshot, pause: Pause) => Promise<Contents>,
): Promise<Download> {
  const snapshot = await store.snapshot(actor, name);
  const pause = pauseOf(store.pacer(), actor);
  let contents: Contents | undefined;
  const close = (): void => {
    contents?.close?.();
    snapshot.close();
  };
  const fail = (error: unknown): never => {
    close();
    throw explain(error, snapshot.definition.name);
  };
  try {
    contents = await open(snapshot, pause);
    const { mediaType, extension, sizeBytes, range, parts } = contents;
    if (note) await store.note(actor, { ...note, file: snapshot.definition.name });

    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      await pause();
      const { done, value } = await parts.next();
      if (!done) return controller.enqueue(value);
      close();
      controller.close();
    };
    const stream = new ReadableStream<Uint8Array>({
      pull: (controller) => pull(controller).catch(fail),
      async cancel(): Promise<void> {
        const ended = parts.return?.();
        close();
        await ended;
      },
    }, { highWaterMark: 0 });
    const fileName = `${snapshot.definition.name}.${extension}`;
    return { fileName, mediaType, sizeBytes, range, version: snapshot.version, stream };
  } catch (error) {
    return fail(error);
  }
}
