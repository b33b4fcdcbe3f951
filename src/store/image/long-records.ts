/**
 * Whole records over the engine's, which hold 255 bytes. A longer one is a base, with the user's
 * key, and trailers 1, 2, ..., whose key is that key padded to `maxKeyLength`, then the number.
 */
import {
  BEYOND_END,
  Blocks,
  BufferPool,
  dataAt,
  type DiskFile,
  emptyImage,
  ImageFile,
  keyAt,
  type Match,
  MAX_DATA_LENGTH,
  NOT_FOUND,
  Pointer,
  type SearchCode,
  SUCCESS,
  Tree,
} from "../../ksam/mod.ts";
import { allocateBytes, copyBytes, joinBytes } from "../../layout/mod.ts";
import { type Definition, hasLongRecords } from "../schema/definition.ts";
import { numberOfKey, type StoredRecord } from "../schema/record.ts";

const OWN_POOL_BLOCKS = 64;

export function trailerKey(key: Uint8Array, maxKeyLength: number, number: number): Uint8Array {
  const padded = allocateBytes(maxKeyLength + 1);
  padded.set(key);
  padded[maxKeyLength] = number;
  return padded;
}

/** The records of one image. A write that throws may be half done: its savepoint must undo it. */
export class Records {
  /** The engine's pointer for looking ahead at trailers. */
  readonly #scout: Pointer;
  readonly #finder: RecordPointer;

  constructor(readonly tree: Tree, readonly definition: Definition) {
    this.#scout = new Pointer(tree);
    this.#finder = new RecordPointer(this);
  }

  /** Makes `file` an empty image, with a small pool of its own. */
  static startIn(file: DiskFile, definition: Definition): Records {
    const { blockSize, freePercent } = definition;
    file.write(emptyImage(blockSize, freePercent), 0);
    const image = ImageFile.of(file);
    const pool = new BufferPool(OWN_POOL_BLOCKS * blockSize);
    return new Records(new Tree(new Blocks(image, pool, image.end)), definition);
  }

  get(key: Uint8Array): StoredRecord | undefined {
    return this.#finder.seek(key) === SUCCESS ? this.#finder.read() : undefined;
  }

  /** The record that `match` settles for. Unlike a scan, this makes no pointer. */
  nearest(key: Uint8Array, match: Match): StoredRecord | undefined {
    return this.#finder.seek(key, match) === BEYOND_END ? undefined : this.#finder.read();
  }

  /** The thesis's code for a key that is absent: 2 beyond the last record, else 1. */
  absenceCode(key: Uint8Array): SearchCode {
    return this.#finder.seek(key);
  }

  highestNumber(): number {
    return this.#finder.last() ? numberOfKey(this.#finder.key()) : 0;
  }

  /** Makes `data` the record's, or deletes it. `old` is the data that it has now, if any. */
  write(key: Uint8Array, old: Uint8Array | undefined, data: Uint8Array | undefined): void {
    const oldParts = partCount(old);
    const newParts = partCount(data);
    for (let part = 0; part < oldParts || part < newParts; part++) {
      const partKey = part === 0 ? key : trailerKey(key, this.definition.maxKeyLength, part);
      const partData = data?.subarray(part * MAX_DATA_LENGTH, (part + 1) * MAX_DATA_LENGTH);
      if (part >= newParts) this.tree.delete(partKey);
      else if (part < oldParts) this.tree.rewrite(partKey, partData!);
      else this.tree.insert(partKey, partData!);
    }
  }

  *[Symbol.iterator](): Generator<StoredRecord> {
    const pointer = new RecordPointer(this);
    while (pointer.next()) yield pointer.read();
  }

  isOnTrailer({ bytes, at }: Pointer): boolean {
    return bytes[at]! > this.definition.maxKeyLength;
  }

  /** The data of the record whose base `pointer` is on. */
  gather(pointer: Pointer): Uint8Array {
    const base = copyBytes(dataAt(pointer.bytes, pointer.at));
    if (base.length < MAX_DATA_LENGTH || !hasLongRecords(this.definition)) return base;
    const parts = [base];
    const scout = this.#scout;
    scout.copyFrom(pointer);
    scout.unread = false;
    while (scout.next() && this.isOnTrailer(scout)) {
      parts.push(copyBytes(dataAt(scout.bytes, scout.at)));
    }
    return joinBytes(parts);
  }
}

function partCount(data: Uint8Array | undefined): number {
  return data ? Math.max(1, Math.ceil(data.length / MAX_DATA_LENGTH)) : 0;
}

/** The engine's pointer, made to stop only on bases. */
export class RecordPointer {
  readonly base: Pointer;
  #records: Records;

  constructor(records: Records) {
    this.#records = records;
    this.base = new Pointer(records.tree);
  }

  /** Keeps its place when the file gets a new image. */
  moveTo(records: Records): void {
    this.#records = records;
    this.base.moveTo(records.tree);
  }

  seek(key: Uint8Array, match: Match = "ge"): SearchCode {
    const code = this.base.seek(key, match);
    if (code === BEYOND_END || !this.#records.isOnTrailer(this.base)) return code;
    return (match === "ge" || match === "gt" ? this.next() : this.previous())
      ? NOT_FOUND
      : BEYOND_END;
  }

  first(): boolean {
    return this.base.first();
  }

  last(): boolean {
    return this.base.last() && (!this.#records.isOnTrailer(this.base) || this.previous());
  }

  next(): boolean {
    while (this.base.next()) if (!this.#records.isOnTrailer(this.base)) return true;
    return false;
  }

  previous(): boolean {
    while (this.base.previous()) if (!this.#records.isOnTrailer(this.base)) return true;
    return false;
  }

  /** The key of the record that it has just moved to. */
  key(): Uint8Array {
    return copyBytes(keyAt(this.base.bytes, this.base.at));
  }

  /** The record that it has just moved to. */
  read(): StoredRecord {
    this.base.unread = false;
    return { key: this.key(), data: this.#records.gather(this.base) };
  }
}
