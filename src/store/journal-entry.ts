/** What the journal says of one transaction, and its bytes. docs/durability.md has the layout. */
import { Buffer } from "node:buffer";
import type { CatalogEvent } from "./catalog.ts";

/** A record's change. `before` is absent for an insert, and `after` for a delete. */
export interface RecordChange {
  fileId: number;
  file: string;
  key: Uint8Array;
  before?: Uint8Array;
  after?: Uint8Array;
}

/** A fact for the audit trail that changes nothing, such as a download. */
export interface Note {
  op: string;
  file?: string;
  details?: Record<string, unknown>;
}

/** Holds record changes and then notes, numbered from `seq` on, or else one event. */
export interface JournalEntry {
  seq: number;
  timeMs: number;
  user: string;
  via: string;
  origin?: string;
  changes: RecordChange[];
  notes?: Note[];
  event?: CatalogEvent;
}

/** In the place of a length, for data that is absent. */
const ABSENT = 0xffff;

/** How many sequence numbers an entry takes. An import's own come before its event's. */
export function seqCount({ changes, notes, event }: Omit<JournalEntry, "seq">): number {
  if (!event) return changes.length + (notes?.length ?? 0);
  return 1 + ("changes" in event ? event.changes ?? 0 : 0);
}

export function encodeEntry(entry: JournalEntry): Uint8Array {
  const { seq, timeMs, user, via, origin, changes, notes, event } = entry;
  const json = event || origin || notes ? JSON.stringify({ ...event, origin, notes }) : "";
  let size = 6 + 6 + 4;
  for (const text of [user, via, json]) size += 4 + Buffer.byteLength(text);
  for (const { file, key, before, after } of changes) {
    size += 4 + 4 + file.length + 6 + key.length + (before?.length ?? 0) + (after?.length ?? 0);
  }

  const bytes = Buffer.allocUnsafe(size);
  let at = bytes.writeUIntLE(timeMs, bytes.writeUIntLE(seq, 0, 6), 6);
  const putText = (text: string): void => {
    const length = bytes.write(text, at + 4);
    at = bytes.writeUInt32LE(length, at) + length;
  };
  const putBytes = (value: Uint8Array | undefined): void => {
    at = bytes.writeUInt16LE(value?.length ?? ABSENT, at);
    if (value) bytes.set(value, at);
    at += value?.length ?? 0;
  };
  [user, via, json].forEach(putText);
  at = bytes.writeUInt32LE(changes.length, at);
  for (const { fileId, file, key, before, after } of changes) {
    at = bytes.writeUInt32LE(fileId, at);
    putText(file);
    [key, before, after].forEach(putBytes);
  }
  return bytes;
}

/** The entries that lie end to end in a frame. */
export function* decodeEntries(entries: Uint8Array): Generator<JournalEntry> {
  const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.length);
  let at = 0;
  const number = (size: number): number => bytes.readUIntLE((at += size) - size, size);
  const take = (length: number): Buffer => bytes.subarray(at, at += length);
  const text = (): string => take(number(4)).toString();
  const data = (): Uint8Array | undefined => {
    const length = number(2);
    return length === ABSENT ? undefined : take(length);
  };
  while (at < bytes.length) {
    const head = { seq: number(6), timeMs: number(6), user: text(), via: text() };
    const json = text();
    const changes = Array.from({ length: number(4) }, () => ({
      fileId: number(4),
      file: text(),
      key: data()!,
      before: data(),
      after: data(),
    }));
    const { origin, notes, ...event } = json ? JSON.parse(json) : {} as Record<string, undefined>;
    yield { ...head, origin, changes, notes, event: event.op ? event : undefined };
  }
}
