/** What a store does with the frames that another has appended to their shared log. */
import type { Buffer } from "node:buffer";
import { explain, StoreError } from "../base/errors.ts";
import { invariant } from "../base/invariant.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { applyEntry } from "../catalog/replay.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { decodeEntries, type JournalEntry, seqCount } from "../journal/entry.ts";
import { type CatalogEvent, type FileContent, numberEvents } from "../journal/events.ts";
import { FRAME_HEADER_SIZE, leadingFrame } from "../journal/frame.ts";

/** Puts the files that the leader staged for a content into this store's directory, durably. */
export type FetchStaged = (contentId: number) => Promise<void>;

/**
 * Journals and applies frames that lie end to end, from the store's own position on. Readers see
 * each frame whole or not at all. It throws `damaged` if this store's copy of a file cannot take a
 * change. After any failure the store must be closed.
 */
export async function followFrames(store: Store, bytes: Buffer, fetch: FetchStaged): Promise<void> {
  const { journal, checkpointer, catalog } = internalsOf(store);
  const pacer = store.pacer();
  try {
    while (bytes.length > 0) {
      const frame = leadingFrame(bytes, journal.salt, journal.position);
      if (!frame) {
        throw new StoreError("io-error", `The shared log is damaged at ${journal.position}.`);
      }
      const entries = [...decodeEntries(frame.subarray(FRAME_HEADER_SIZE))];
      const adopt = (): Promise<void> => journal.adopt(frame, () => applyAll(store, entries));
      // Events take turns until they are durable, so a frame has at most one.
      const event = entries.find(({ event }) => event)?.event;
      if (checkpointer.isOverdue) await checkpointer.checkpoint();
      if (!event) await adopt();
      else {
        await checkpointer.adoptEvent(event, async () => {
          for (const content of contentsOf(event)) {
            requireKeptImages(catalog, content);
            await fetch(content.contentId);
          }
          await adopt();
        });
      }
      checkpointer.checkpointIfDue();
      bytes = bytes.subarray(frame.length);
      if (pacer.due) await pacer.pause();
    }
  } catch (error) {
    throw explain(error);
  }
}

/** Syncs the store's copy of the shared log, which otherwise waits for the next checkpoint. */
export function syncJournal(store: Store): Promise<void> {
  return internalsOf(store).journal.syncCopy();
}

/** The ids of the contents that are being staged. A later frame may yet name any of them. */
export function stagingIds(store: Store): number[] {
  return [...internalsOf(store).catalog.staging];
}

/** The ids of the notes in a frame that were relayed. */
export function relayIdsIn(frame: Uint8Array): number[] {
  return [...decodeEntries(frame.subarray(FRAME_HEADER_SIZE))]
    .flatMap(({ notes = [] }) => notes.flatMap(({ relayId }) => relayId ?? []));
}

/** Applies the entries of one frame, and returns their last sequence number. */
function applyAll(store: Store, entries: JournalEntry[]): number {
  const { catalog, journal, directory } = internalsOf(store);
  let lastSeq = journal.seq;
  try {
    for (const entry of entries) {
      invariant(entry.seq === lastSeq + 1, "the shared log's numbers have no gap");
      applyEntry(catalog, entry, journal.position, () => 0);
      for (const { fileId } of entry.changes) requireSound(catalog.byId.get(fileId));
      lastSeq += seqCount(entry);
    }
    return lastSeq;
  } catch (error) {
    // No checkpoint may save half a frame.
    directory.failure ??= new StoreError("store-stopped", "A frame could not be applied.");
    throw error;
  }
}

function contentsOf(whole: CatalogEvent): FileContent[] {
  return numberEvents(whole, 0).flatMap(({ event }) => "file" in event ? [event.file] : []);
}

/** An event may keep images that its file has. This store's must then be as good as the leader's. */
function requireKeptImages(catalog: Catalog, { id, contentId, images }: FileContent): void {
  const kept = images.filter((image) => parseInt(image.id, 10) !== contentId);
  if (kept.length === 0) return;
  const file = catalog.byId.get(id);
  requireSound(file);
  const roles = new Map(file?.images.map((image) => [image.id, image.role]));
  if (kept.every((image) => roles.get(image.id) === image.role)) return;
  throw new StoreError("damaged", `File ${file?.name} lacks a volume that the leader has.`);
}

/** Reading `content` throws for a file that was left behind. */
function requireSound(file: KeyedFile | undefined): void {
  for (const index of file?.content.indexes ?? []) index.refuseIfStale();
}
