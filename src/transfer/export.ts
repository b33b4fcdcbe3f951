/** A file as one moment's stream of bytes. A slow reader holds up no writer. */
import { Buffer } from "node:buffer";
import {
  type Actor,
  atPlace,
  CHUNK_BYTES,
  explain,
  type Note,
  type Pacer,
  type Snapshot,
  type Store,
} from "../store/mod.ts";
import type { Format, TransferOptions, Writer } from "./base/format.ts";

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
    return { ...format, parts: partsOf(writer, snapshot) };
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

function* partsOf(writer: Writer, snapshot: Snapshot): Generator<Uint8Array> {
  if (writer.head) yield writer.head();
  for (const record of snapshot.records()) yield writer.write(record);
  if (writer.tail) yield writer.tail();
}

interface Contents extends Pick<Format, "mediaType" | "extension"> {
  sizeBytes?: number;
  parts: Iterator<Uint8Array>;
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
      const chunk = nextChunk(parts);
      if (chunk.length > 0) return controller.enqueue(chunk);
      snapshot.close();
      controller.close();
    };
    const stream = new ReadableStream<Uint8Array>({
      pull: (controller) => pull(controller).catch(fail),
      cancel: () => snapshot.close(),
    });
    return { fileName: `${snapshot.definition.name}.${extension}`, mediaType, sizeBytes, stream };
  } catch (error) {
    return fail(error);
  }
}

function nextChunk(parts: Iterator<Uint8Array>): Uint8Array {
  const taken: Uint8Array[] = [];
  for (let size = 0; size < CHUNK_BYTES;) {
    const { done, value } = parts.next();
    if (done) break;
    taken.push(value);
    size += value.length;
  }
  return taken.length === 1 ? taken[0]! : Buffer.concat(taken);
}
