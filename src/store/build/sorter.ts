/** Sorts an import by key in bounded memory: sorted runs go to a scratch file, and are merged. */
import { Buffer } from "node:buffer";
import { compareKeys, compareKeysIn, type DiskFile, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { MAX_RECORD_LENGTH, SORT_RUN_BYTES } from "../base/limits.ts";
import type { StoredRecord } from "../schema/record.ts";

/** A record, and the number of its place in the input. */
export interface NumberedRecord extends StoredRecord {
  place: number;
}

/** Key length (1 byte), data length (2) and place (5). */
const HEADER_SIZE = 8;
/** A caller may put this much before a record's data, such as the key that it had. */
const MAX_PREFIX_SIZE = 1024;
const MAX_ITEM_SIZE = HEADER_SIZE + MAX_KEY_LENGTH + MAX_PREFIX_SIZE + MAX_RECORD_LENGTH;
const READ_BYTES = 2 * MAX_ITEM_SIZE;
/** Keeps each sort short, as it cannot pause. */
const MAX_RUN_RECORDS = 20_000;

interface Head {
  record: NumberedRecord;
  rest: Iterator<NumberedRecord>;
}

export class Sorter {
  readonly #runs: { start: number; end: number }[] = [];
  /** Records wait as bytes. As objects they would outlive a collection, and pile up in the heap. */
  readonly #waiting = Buffer.allocUnsafe(SORT_RUN_BYTES + MAX_ITEM_SIZE);
  readonly #run = Buffer.allocUnsafe(this.#waiting.length);
  /** Where each waiting record starts. */
  readonly #starts: number[] = [];
  #waitingBytes = 0;
  #lastKey: Uint8Array | undefined;

  constructor(readonly scratch: DiskFile) {}

  add({ key, data, place }: NumberedRecord): void {
    const bytes = this.#waiting;
    const at = this.#waitingBytes;
    bytes[at] = key.length;
    bytes.writeUIntLE(place, bytes.writeUInt16LE(data.length, at + 1), 5);
    bytes.set(key, at + HEADER_SIZE);
    bytes.set(data, at + HEADER_SIZE + key.length);
    this.#starts.push(at);
    this.#waitingBytes = endOf(bytes, at);
    if (this.#waitingBytes >= SORT_RUN_BYTES || this.#starts.length >= MAX_RUN_RECORDS) {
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
    advance(recordsIn(this.#sortWaiting()));
    for (let head; (head = heads.pop()); advance(head.rest)) yield head.record;
  }

  #sortWaiting(): Buffer {
    const bytes = this.#waiting;
    this.#starts.sort((a, b) =>
      compareKeysIn(bytes, a + HEADER_SIZE, bytes[a]!, b + HEADER_SIZE, bytes[b]!)
    );
    let size = 0;
    for (const at of this.#starts) size += bytes.copy(this.#run, size, at, endOf(bytes, at));
    return this.#run.subarray(0, size);
  }

  #spill(): void {
    const run = this.#sortWaiting();
    const start = this.#runs.at(-1)?.end ?? 0;
    this.scratch.write(run, start);
    // A run that carries on from the last one is part of it, so sorted input needs no merge.
    const carriesOn = this.#lastKey && compareKeys(this.#lastKey, keyAt(run, 0)) < 0;
    if (carriesOn) this.#runs.at(-1)!.end += run.length;
    else this.#runs.push({ start, end: start + run.length });
    this.#lastKey = Uint8Array.from(keyAt(this.#waiting, this.#starts.at(-1)!));
    this.#waitingBytes = this.#starts.length = 0;
  }

  *#readRun(position: number, end: number): Generator<NumberedRecord> {
    while (position < end) {
      const bytes = Buffer.allocUnsafe(Math.min(READ_BYTES, end - position));
      this.scratch.read(bytes, position);
      position += yield* recordsIn(bytes);
    }
  }
}

/** Yields views of the whole records in `bytes`, and returns how many bytes they take. */
function* recordsIn(bytes: Buffer): Generator<NumberedRecord, number> {
  // A plain view costs less to make than a Buffer's.
  const { buffer, byteOffset } = bytes;
  let at = 0;
  while (at + HEADER_SIZE <= bytes.length && endOf(bytes, at) <= bytes.length) {
    const start = byteOffset + at + HEADER_SIZE;
    const key = new Uint8Array(buffer, start, bytes[at]);
    const data = new Uint8Array(buffer, start + key.length, bytes.readUInt16LE(at + 1));
    yield { key, data, place: bytes.readUIntLE(at + 3, 5) };
    at = endOf(bytes, at);
  }
  return at;
}

function keyAt(bytes: Buffer, at: number): Uint8Array {
  return bytes.subarray(at + HEADER_SIZE, at + HEADER_SIZE + bytes[at]!);
}

function endOf(bytes: Buffer, at: number): number {
  return at + HEADER_SIZE + bytes[at]! + bytes.readUInt16LE(at + 1);
}

function compare(a: NumberedRecord, b: NumberedRecord): number {
  return compareKeys(a.key, b.key) || a.place - b.place;
}
