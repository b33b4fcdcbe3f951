/** What the journal says of one transaction, and its bytes. docs/durability.md has the layout. */
import { Buffer } from "node:buffer";
import { writeUtf8 } from "../../layout/mod.ts";
import type { Receipt } from "../access/attempt.ts";
import { MIB } from "../base/limits.ts";
import type { Change } from "../image/content.ts";
import { type CatalogEvent, fromFormat1, numberEvents } from "./events.ts";

/** A record's change, with the id of its file and the name that the file had at the time. */
export interface RecordChange extends Change {
  fileId: number;
  file: string;
}

/** A fact for the audit trail that changes nothing, such as a download. */
export interface Note {
  op: string;
  file?: string;
  details?: Record<string, unknown>;
  /** The shared log's id for a note that was made by a store that follows. */
  relayId?: number;
}

/** One transaction or event. It holds record changes and then notes, numbered from `seq` on, or else one event. */
export interface JournalEntry {
  seq: number;
  timeMs: number;
  user: string;
  via: string;
  origin?: string;
  changes: RecordChange[];
  notes?: Note[];
  event?: CatalogEvent;
  /** It takes no number, so an entry may hold nothing else. */
  receipt?: Receipt;
}

/** This length marks data that is absent. */
const ABSENT = 0xffff;
const FIRST_CAPACITY_BYTES = 16 * 1024;
const MAX_KEPT_BYTES = MIB;

/** How many sequence numbers an entry takes. An import's own come before its event's. */
export function seqCount({ changes, notes, event }: Omit<JournalEntry, "seq">): number {
  if (!event) return changes.length + (notes?.length ?? 0);
  return numberEvents(event, 1).at(-1)!.seq;
}

/** Encodes entries end to end, behind `start` bytes that it leaves for its user. */
export class EntryWriter {
  #bytes = Buffer.allocUnsafe(FIRST_CAPACITY_BYTES);
  #at: number;

  constructor(readonly start: number) {
    this.#at = start;
  }

  /** The entries so far. The view is valid until the next `add` or `clear`. */
  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.#at);
  }

  add(
    seq: number,
    { timeMs, user, via, origin, changes, notes, event, receipt }: Omit<JournalEntry, "seq">,
  ): void {
    const json = event || origin || notes || receipt
      ? JSON.stringify({ ...event, origin, notes, receipt })
      : "";
    let most = 28 + 3 * (user.length + via.length + json.length);
    for (const { file, key, before, after } of changes) {
      most += 14 + file.length + key.length + (before?.length ?? 0) + (after?.length ?? 0);
    }
    if (this.#at + most > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.bytes], 2 * this.#at + most);
    }

    this.#putNumber(seq, 6);
    this.#putNumber(timeMs, 6);
    this.#putText(user);
    this.#putText(via);
    this.#putText(json);
    this.#putNumber(changes.length, 4);
    for (const { fileId, file, key, before, after } of changes) {
      this.#putNumber(fileId, 4);
      this.#putText(file);
      this.#putValue(key);
      this.#putValue(before);
      this.#putValue(after);
    }
  }

  /** Keeps its memory for the next entries, unless those were unusually many. */
  clear(): void {
    if (this.#bytes.length > MAX_KEPT_BYTES) this.#bytes = Buffer.allocUnsafe(FIRST_CAPACITY_BYTES);
    this.#at = this.start;
  }

  #putNumber(number: number, size: number): void {
    this.#at = this.#bytes.writeUIntLE(number, this.#at, size);
  }

  #putText(text: string): void {
    const length = writeUtf8(text, this.#bytes, this.#at + 4);
    this.#putNumber(length, 4);
    this.#at += length;
  }

  #putValue(value: Uint8Array | undefined): void {
    this.#putNumber(value?.length ?? ABSENT, 2);
    if (!value) return;
    this.#bytes.set(value, this.#at);
    this.#at += value.length;
  }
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
    const { origin, notes, receipt, ...event } = json
      ? JSON.parse(json)
      : {} as Record<string, undefined>;
    if (event.file) event.file = fromFormat1(event.file);
    yield { ...head, origin, changes, notes, receipt, event: event.op ? event : undefined };
  }
}
