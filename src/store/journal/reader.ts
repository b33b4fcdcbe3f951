import type { Directory } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import { decodeEntries, type JournalEntry } from "./entry.ts";
import { FRAME_HEADER_SIZE, FrameReader, segmentPath, segmentStarts } from "./frame.ts";

/** Where the sound frames end. */
export interface JournalEnd {
  segmentStart: number;
  position: number;
}

/**
 * Gives each entry from `position` on to `visit`. It stops at a torn tail, and throws at damage.
 * Frames from `unsyncedFrom` on were not synced one by one, so any of them may begin the torn tail.
 */
export function readJournal(
  directory: Directory,
  salt: string,
  position: number,
  visit: (entry: JournalEntry, framePosition: number) => void,
  unsyncedFrom = Infinity,
): JournalEnd {
  const all = segmentStarts(directory);
  const starts = all.slice(Math.max(0, all.findLastIndex((start) => start <= position)));
  if (starts.length === 0) throw missing(directory, position);

  for (const start of starts) {
    const path = segmentPath(start);
    directory.reading(path, (file) => {
      const frames = new FrameReader(file, salt, start);
      if (position < start || position > frames.end) throw missing(directory, position);
      for (let payload; (payload = frames.payloadAt(position));) {
        for (const entry of decodeEntries(payload)) visit(entry, position);
        position += FRAME_HEADER_SIZE + payload.length;
      }
      // A sound frame after a bad one shows that the bad one had been synced, and is no torn tail.
      const synced = (): boolean => position < unsyncedFrom && !!frames.frameAfter(position);
      if (position < frames.end && (start !== starts.at(-1) || synced())) {
        throw new StoreError(
          "unusable-directory",
          `The journal is damaged at byte ${position - start} of ${directory.path(path)}, and ` +
            "acknowledged changes follow. Restore the directory from a copy; or, to give those " +
            "changes up, cut the file to that length and remove any later segment.",
        );
      }
    });
  }
  return { segmentStart: starts.at(-1)!, position };
}

function missing(directory: Directory, position: number): StoreError {
  return new StoreError(
    "unusable-directory",
    `The journal from position ${position} on is missing. Restore the directory from a copy; or, ` +
      `to go on without it, make ${directory.path(segmentPath(position))} an empty file and ` +
      "remove any later segment.",
  );
}
