/** The journal as history: reading it in portions for the shadow, and letting the oldest go. */
import type { Directory } from "../base/directory.ts";
import { decodeEntries } from "../journal/entry.ts";
import { numberEvents } from "../journal/events.ts";
import {
  changesPath,
  FRAME_HEADER_SIZE,
  FrameReader,
  segmentPath,
  segmentStarts,
} from "../journal/frame.ts";
import { MIB } from "../base/limits.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { ADMIN } from "../access/users.ts";

const PORTION_BYTES = MIB;
export const DAY_MS = 24 * 60 * 60_000;

/** The entries of some frames, end to end, and where each frame lies. */
export interface Portion {
  entries: Uint8Array<ArrayBuffer>;
  frames: { position: number; length: number }[];
  /** Where the next portion starts. */
  next: number;
}

/** Steps over what is missing or damaged: the numbers of the entries show the gap. */
export function readHistory(
  store: Store,
  position: number,
  end: number,
  wantedBytes: number = PORTION_BYTES,
): Portion {
  const { directory, journal } = internalsOf(store);
  const starts = segmentStarts(directory);
  const start = starts.findLast((each) => each <= position);
  const segmentEnd = Math.min(end, starts.find((each) => each > position) ?? end);
  if (start === undefined) return { entries: new Uint8Array(), frames: [], next: segmentEnd };
  const path = segmentPath(start);
  return readPortion(directory, path, journal.salt, start, position, segmentEnd, wantedBytes);
}

/** The record changes of an import into existing records, numbered from 0. */
export function* readImportChanges(
  store: Store,
  contentId: number,
): Generator<Uint8Array<ArrayBuffer>> {
  const { directory, journal } = internalsOf(store);
  const path = changesPath(contentId);
  for (let next = 0; next < Infinity && directory.exists(path);) {
    const portion = readPortion(directory, path, journal.salt, 0, next, Infinity);
    next = portion.next;
    yield portion.entries;
  }
}

function readPortion(
  directory: Directory,
  path: string,
  salt: string,
  start: number,
  position: number,
  end: number,
  wantedBytes = PORTION_BYTES,
): Portion {
  return directory.reading(path, (file) => {
    const reader = new FrameReader(file, salt, start, end);
    const payloads: Uint8Array[] = [];
    const frames: Portion["frames"] = [];
    let size = 0;
    while (position < end && size < wantedBytes) {
      const payload = reader.payloadAt(position);
      if (!payload) {
        position = Math.min(end, reader.frameAfter(position) ?? end);
        continue;
      }
      payloads.push(payload);
      frames.push({ position, length: payload.length });
      size += payload.length;
      position += FRAME_HEADER_SIZE + payload.length;
    }
    // A large frame was read into a buffer of its own, which needs no copy.
    if (payloads[0]?.buffer.byteLength === size && payloads.length === 1) {
      return { entries: new Uint8Array(payloads[0].buffer as ArrayBuffer), frames, next: position };
    }
    const entries = new Uint8Array(size);
    payloads.reduce((at, payload) => (entries.set(payload, at), at + payload.length), 0);
    return { entries, frames, next: position };
  });
}

/**
 * Removes the segments whose every entry is older than `cutoffMs`, lies before `followed`, and is
 * of no more use to a recovery.
 */
export async function pruneHistory(
  store: Store,
  cutoffMs: number,
  followed: number,
): Promise<void> {
  const { directory, journal, checkpointer, backups } = internalsOf(store);
  const starts = segmentStarts(directory);
  for (const [i, start] of starts.slice(0, -1).entries()) {
    const end = starts[i + 1]!;
    const imports = end <= followed && await importsIfOlder(store, start, end, cutoffMs);
    if (!imports) break;
    if (end > checkpointer.neededFrom) await checkpointer.checkpoint();
    for (const backup of backups) backup.endIfOverdue();
    if (end > checkpointer.neededFrom || backups.size > 0) break;
    for (const contentId of imports) directory.remove(changesPath(contentId));
    directory.remove(segmentPath(start));
  }

  // Only whole segments go, so none may hold much more than a day.
  const { entries } = readHistory(store, starts.at(-1)!, journal.position);
  const [first, second] = decodeEntries(entries);
  const idle = !second && first?.notes?.[0]?.op === "new-segment";
  if (!first || idle || first.timeMs > store.now() - DAY_MS) return;
  journal.startSegment();
  await store.note({ user: ADMIN, via: "server" }, { op: "new-segment" });
}

/** The imports that have a changes file, or undefined if some entry is too young. */
async function importsIfOlder(
  store: Store,
  position: number,
  end: number,
  cutoffMs: number,
): Promise<number[] | undefined> {
  const pacer = store.pacer();
  const contentIds: number[] = [];
  while (position < end) {
    const portion = readHistory(store, position, end);
    for (const { timeMs, event } of decodeEntries(portion.entries)) {
      if (timeMs >= cutoffMs) return undefined;
      for (const { event: single } of event ? numberEvents(event, 0) : []) {
        if (single.op === "import" && single.changes) contentIds.push(single.file.contentId);
      }
    }
    position = portion.next;
    if (pacer.due) await pacer.pause();
  }
  return contentIds;
}
