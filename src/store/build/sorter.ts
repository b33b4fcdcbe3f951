/** Sorts an import by key in bounded memory: sorted runs go to a scratch file, and are merged. */
import { Buffer } from "node:buffer";
import { compareKeys, compareKeysIn, type DiskFile, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { MAX_RECORD_LENGTH, SORT_RUN_BYTES } from "../base/limits.ts";
import type { StoredRecord } from "../schema/record.ts";

/** A record, and the number of its place in the input. */
export interface NumberedRecord extends StoredRecord {
  place: number;
}

/** Key length (1 byte), data length (2) and place (its highest byte, and then 4 more). */
const HEADER_SIZE = 8;
/** A caller may put this much before a record's data, such as the key that it had. */
const MAX_PREFIX_SIZE = 1024;
const MAX_ITEM_SIZE = HEADER_SIZE + MAX_KEY_LENGTH + MAX_PREFIX_SIZE + MAX_RECORD_LENGTH;
const READ_BYTES = 2 * MAX_ITEM_SIZE;
/** Keeps each sort short, as it cannot pause. */
const MAX_RUN_RECORDS = 20_000;

export class Sorter {
  readonly #runs: { start: number; end: number }[] = [];
  /** Records wait as bytes. As objects they would outlive a collection, and pile up in the heap. */
  readonly #waiting = uninitialized(SORT_RUN_BYTES + MAX_ITEM_SIZE);
  /** Where each waiting record starts. */
  readonly #starts: number[] = [];
  #waitingBytes = 0;
  #isInOrder = true;
  /** The waiting records are copied here in their order, unless they came in it. */
  #ordered: Uint8Array | undefined;
  #lastKey: Uint8Array | undefined;

  constructor(readonly scratch: DiskFile) {}

  add({ key, data, place }: NumberedRecord): void {
    const bytes = this.#waiting;
    const starts = this.#starts;
    const at = this.#waitingBytes;
    bytes[at] = key.length;
    bytes[at + 1] = data.length;
    bytes[at + 2] = data.length >> 8;
    bytes[at + 3] = place / 2 ** 32;
    for (let i = 0; i < 4; i++) bytes[at + 4 + i] = place >>> 8 * i;
    bytes.set(key, at + HEADER_SIZE);
    bytes.set(data, at + HEADER_SIZE + key.length);
    this.#isInOrder &&= starts.length === 0 ||
      compareAt(bytes, starts[starts.length - 1]!, at) <= 0;
    starts.push(at);
    this.#waitingBytes = endOf(bytes, at);
    if (this.#waitingBytes >= SORT_RUN_BYTES || starts.length >= MAX_RUN_RECORDS) this.#spill();
  }

  /** By key; records with the same key keep their order. It can be called more than once. */
  *sorted(): Generator<NumberedRecord> {
    // The runs that have records left. The one whose record is the least comes last.
    const readers = [
      ...this.#runs.map(({ start, end }) => new RunReader(this.scratch, start, end)),
      new RunReader(this.scratch, 0, 0, this.#sortWaiting()),
    ].filter((reader) => reader.advance()).sort((a, b) => compare(b.record, a.record));
    for (let reader; (reader = readers.pop());) {
      const rival = readers[readers.length - 1]?.record;
      let goesOn: boolean;
      do yield reader.record; while (
        (goesOn = reader.advance()) && (!rival || compare(reader.record, rival) < 0)
      );
      if (!goesOn) continue;
      let low = 0;
      for (let high = readers.length - 1; low < high;) {
        const middle = (low + high) >> 1;
        if (compare(readers[middle]!.record, reader.record) > 0) low = middle + 1;
        else high = middle;
      }
      readers.splice(low, 0, reader);
    }
  }

  #sortWaiting(): Uint8Array {
    const bytes = this.#waiting;
    if (this.#isInOrder) return bytes.subarray(0, this.#waitingBytes);
    const ordered = this.#ordered ??= uninitialized(bytes.length);
    let size = 0;
    for (const at of this.#starts.sort((a, b) => compareAt(bytes, a, b))) {
      const item = bytes.subarray(at, endOf(bytes, at));
      ordered.set(item, size);
      size += item.length;
    }
    return ordered.subarray(0, size);
  }

  #spill(): void {
    const run = this.#sortWaiting();
    const start = this.#runs.at(-1)?.end ?? 0;
    this.scratch.write(run, start);
    // A run that carries on from the last one is part of it, so sorted input needs no merge.
    const carriesOn = this.#lastKey && compareKeys(this.#lastKey, keyAt(run, 0)) < 0;
    if (carriesOn) this.#runs.at(-1)!.end += run.length;
    else this.#runs.push({ start, end: start + run.length });
    this.#lastKey = keyAt(this.#waiting, this.#starts.at(-1)!).slice();
    this.#waitingBytes = this.#starts.length = 0;
    this.#isInOrder = true;
  }
}

/** Reads a run that lies from `position` to `end` in the scratch file, or else wholly in `bytes`. */
class RunReader {
  /** The record that `advance` has come to. Its bytes stay valid. */
  record!: NumberedRecord;
  #at = 0;
  #buffer: ArrayBufferLike;

  constructor(
    readonly scratch: DiskFile,
    public position: number,
    readonly end: number,
    public bytes: Uint8Array = new Uint8Array(0),
  ) {
    this.#buffer = bytes.buffer;
  }

  /** Returns false at the end of the run. */
  advance(): boolean {
    const hasWhole = this.#at + HEADER_SIZE <= this.bytes.length &&
      endOf(this.bytes, this.#at) <= this.bytes.length;
    if (!hasWhole && !this.#readOn()) return false;
    const { bytes } = this;
    const at = this.#at;
    const start = bytes.byteOffset + at + HEADER_SIZE;
    let place = bytes[at + 3]!;
    for (let i = 7; i >= 4; i--) place = 256 * place + bytes[at + i]!;
    this.record = {
      key: new Uint8Array(this.#buffer, start, bytes[at]),
      data: new Uint8Array(this.#buffer, start + bytes[at]!, dataLengthAt(bytes, at)),
      place,
    };
    this.#at = endOf(bytes, at);
    return true;
  }

  #readOn(): boolean {
    this.position += this.#at;
    if (this.position >= this.end) return false;
    this.bytes = uninitialized(Math.min(READ_BYTES, this.end - this.position));
    this.scratch.read(this.bytes, this.position);
    this.#buffer = this.bytes.buffer;
    this.#at = 0;
    return true;
  }
}

/** A view of a plain array costs less to make than a Buffer's. */
function uninitialized(length: number): Uint8Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(length);
  return new Uint8Array(buffer, byteOffset, length);
}

function keyAt(bytes: Uint8Array, at: number): Uint8Array {
  return bytes.subarray(at + HEADER_SIZE, at + HEADER_SIZE + bytes[at]!);
}

function dataLengthAt(bytes: Uint8Array, at: number): number {
  return bytes[at + 1]! | bytes[at + 2]! << 8;
}

function endOf(bytes: Uint8Array, at: number): number {
  return at + HEADER_SIZE + bytes[at]! + dataLengthAt(bytes, at);
}

function compareAt(bytes: Uint8Array, a: number, b: number): number {
  return compareKeysIn(bytes, a + HEADER_SIZE, bytes[a]!, b + HEADER_SIZE, bytes[b]!);
}

function compare(a: NumberedRecord, b: NumberedRecord): number {
  return compareKeys(a.key, b.key) || a.place - b.place;
}
