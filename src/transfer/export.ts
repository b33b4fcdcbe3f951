/** A file as one moment's stream of bytes. A slow reader holds up no writer. */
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
import type { Format, TransferOptions } from "./base/format.ts";
import { outputOf } from "./output.ts";

const BATCH_RECORDS = 64;

/** `stream` must be read to its end or cancelled. */
export interface Download {
  fileName: string;
  mediaType: string;
  sizeBytes?: number;
  stream: ReadableStream<Uint8Array>;
}

export function exportRecords(
  store: Store,
  actor: Actor,
  name: string,
  format: Format,
  options: TransferOptions,
): Promise<Download> {
  const note = { op: "export", details: { format: format.extension } };
  return download(store, actor, name, note, async (snapshot, pacer) => {
    const writer = format.writer(snapshot.definition, options);
    let place = 0;
    for (const record of writer.survey ? snapshot.records() : []) {
      atPlace("Record", ++place, () => writer.survey!(record));
      if (pacer.due) await pacer.pause();
    }
    return { ...format, parts: outputOf(writer, pacedRecords(snapshot, pacer)) };
  });
}

export function exportImage(store: Store, actor: Actor, name: string): Promise<Download> {
  return download(store, actor, name, { op: "download" }, (snapshot) => ({
    mediaType: "application/octet-stream",
    extension: "ksam",
    sizeBytes: snapshot.image().end * snapshot.image().blockSize,
    parts: snapshot.image().chunks(),
  }));
}

async function* pacedRecords(
  snapshot: Snapshot,
  pacer: Pacer,
): AsyncGenerator<StoredRecord[]> {
  let batch: StoredRecord[] = [];
  for (const record of snapshot.records()) {
    if (batch.push(record) < BATCH_RECORDS) continue;
    yield batch;
    batch = [];
    if (pacer.due) await pacer.pause();
  }
  yield batch;
}

interface Contents extends Pick<Format, "mediaType" | "extension"> {
  sizeBytes?: number;
  parts: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
}

async function download(
  store: Store,
  actor: Actor,
  name: string,
  note: Note,
  open: (snapshot: Snapshot, pacer: Pacer) => Contents | Promise<Contents>,
): Promise<Download> {
  const snapshot = await store.snapshot(actor, name);
  const pacer = store.pacer();
  const fail = (error: unknown): never => {
    snapshot.close();
    throw explain(error, snapshot.definition.name);
  };
  try {
    const { mediaType, extension, sizeBytes, parts } = await open(snapshot, pacer);
    // Once a reply has begun it can only be broken off, so damage is looked for first.
    await snapshot.check(pacer);
    await store.note(actor, { ...note, file: snapshot.definition.name });

    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      if (pacer.due) await pacer.pause();
      const { done, value } = await parts.next();
      if (!done) return controller.enqueue(value);
      snapshot.close();
      controller.close();
    };
    const stream = new ReadableStream<Uint8Array>({
      pull: (controller) => pull(controller).catch(fail),
      async cancel(): Promise<void> {
        snapshot.close();
        await parts.return?.();
      },
    });
    return { fileName: `${snapshot.definition.name}.${extension}`, mediaType, sizeBytes, stream };
  } catch (error) {
    return fail(error);
  }
}
