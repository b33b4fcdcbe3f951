/** Sorts an import by key in bounded memory: sorted runs go to a scratch file, and are merged. */
import { Buffer } from "node:buffer";
import { compareKeys, type DiskFile, MAX_KEY_LENGTH } from "../ksam/mod.ts";
import { MAX_RECORD_LENGTH, SORT_RUN_BYTES } from "./limits.ts";
import type { StoredRecord } from "./record.ts";

/** A record, and the number of its place in the input. */
export interface NumberedRecord extends StoredRecord {
  place: number;
}

/** Key length (1 byte), data length (2) and place (5). */
const HEADER_SIZE = 8;
const MAX_ITEM_SIZE = HEADER_SIZE + MAX_KEY_LENGTH + MAX_RECORD_LENGTH;
const READ_BYTES = 2 * MAX_ITEM_SIZE;
/** Keeps each sort short, as it cannot pause. */
const MAX_RUN_RECORDS = 20_000;

interface Head {
  record: NumberedRecord;
  rest: Iterator<NumberedRecord>;
}

export class Sorter {
  readonly #runs: { start: number; end: number }[] = [];
  #waiting: NumberedRecord[] = [];
  #waitingBytes = 0;
  #last: NumberedRecord | undefined;

  constructor(readonly scratch: DiskFile) {}

  add(record: NumberedRecord): void {
    this.#waiting.push(record);
    this.#waitingBytes += HEADER_SIZE + record.key.length + record.data.length;
    if (this.#waitingBytes >= SORT_RUN_BYTES || this.#waiting.length >= MAX_RUN_RECORDS) {
      this.#spill();
    }
  }

  /** By key; records with the same key keep their order. */
  *sorted(): Generator<NumberedRecord> {
    // The next record of each run, with the least one last.
    const heads: Head[] = [];
    const advance = (rest: Iterator<NumberedRecord>): void => {
      const { done, value: record } = rest.next();
      if (done) return;
      let low = 0;
      for (let high = heads.length; low < high;) {
        const middle = (low + high) >> 1;
        if (compare(heads[middle]!.record, record) > 0) low = middle + 1;
        else high = middle;
      }
      heads.splice(low, 0, { record, rest });
    };
    for (const { start, end } of this.#runs) advance(this.#readRun(start, end));
    advance(this.#waiting.sort(compare).values());
    for (let head; (head = heads.pop()); advance(head.rest)) yield head.record;
  }

  #spill(): void {
    const bytes = Buffer.allocUnsafe(this.#waitingBytes);
    let at = 0;
    for (const { key, data, place } of this.#waiting.sort(compare)) {
      bytes[at] = key.length;
      at = bytes.writeUIntLE(place, bytes.writeUInt16LE(data.length, at + 1), 5);
      bytes.set(key, at);
      bytes.set(data, at += key.length);
      at += data.length;
    }
    const start = this.#runs.at(-1)?.end ?? 0;
    this.scratch.write(bytes, start);
    // A run that carries on from the last one is part of it, so sorted input needs no merge.
    const carriesOn = this.#last && compare(this.#last, this.#waiting[0]!) < 0;
    if (carriesOn) this.#runs.at(-1)!.end += at;
    else this.#runs.push({ start, end: start + at });
    this.#last = this.#waiting.at(-1);
    this.#waiting = [];
    this.#waitingBytes = 0;
  }

  *#readRun(position: number, end: number): Generator<NumberedRecord> {
    while (position < end) {
      const bytes = Buffer.allocUnsafe(Math.min(READ_BYTES, end - position));
      this.scratch.read(bytes, position);
      let at = 0;
      while (at + HEADER_SIZE <= bytes.length) {
        const dataAt = at + HEADER_SIZE + bytes[at]!;
        const next = dataAt + bytes.readUInt16LE(at + 1);
        if (next > bytes.length) break;
        const key = bytes.subarray(at + HEADER_SIZE, dataAt);
        yield { key, data: bytes.subarray(dataAt, next), place: bytes.readUIntLE(at + 3, 5) };
        at = next;
      }
      position += at;
    }
  }
}

function compare(a: NumberedRecord, b: NumberedRecord): number {
  return compareKeys(a.key, b.key) || a.place - b.place;
}
