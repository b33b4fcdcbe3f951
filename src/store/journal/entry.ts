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
const SHORT_NAME_BYTES = 12;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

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

/** Reads the parts of entries in turn. What it returns are views of the bytes. */
class EntryReader {
  at = 0;

  constructor(readonly bytes: Uint8Array, readonly buffer = bytes.buffer) {}

  number(size: number): number {
    let number = 0;
    for (let i = size - 1; i >= 0; i--) number = 256 * number + this.bytes[this.at + i]!;
    this.at += size;
    return number;
  }

  value(): Uint8Array | undefined {
    const length = this.number(2);
    return length === ABSENT ? undefined : this.#take(length);
  }

  text(): string {
    const length = this.number(4);
    // Most texts are short names, for which a call of the decoder costs more than the work.
    if (length <= SHORT_NAME_BYTES) {
      let text = "";
      for (let at = this.at; text.length < length && this.bytes[at]! < 0x80; at++) {
        text += String.fromCharCode(this.bytes[at]!);
      }
      if (text.length === length) {
        this.at += length;
        return text;
      }
    }
    return decoder.decode(this.#take(length));
  }

  #take(length: number): Uint8Array {
    return new Uint8Array(
      this.buffer,
      this.bytes.byteOffset + (this.at += length) - length,
      length,
    );
  }
}

/** The entries that lie end to end in a frame. */
export function* decodeEntries(entries: Uint8Array): Generator<JournalEntry> {
  for (const reader = new EntryReader(entries); reader.at < entries.length;) {
    const entry: JournalEntry = {
      seq: reader.number(6),
      timeMs: reader.number(6),
      user: reader.text(),
      via: reader.text(),
      changes: [],
    };
    const json = reader.text();
    for (let left = reader.number(4); left > 0; left--) {
      entry.changes.push({
        fileId: reader.number(4),
        file: reader.text(),
        key: reader.value()!,
        before: reader.value(),
        after: reader.value(),
      });
    }
    if (json) {
      const { origin, notes, receipt, ...event } = JSON.parse(json);
      if (event.file) event.file = fromFormat1(event.file);
      Object.assign(entry, { origin, notes, receipt, event: event.op ? event : undefined });
    }
    yield entry;
  }
}
