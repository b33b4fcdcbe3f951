/** The one way to records. Nothing that uses it sees a tree, an image or a trailer. */
import { BEYOND_END, type Match, type Place, type SearchCode, SUCCESS } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { numberOfKey, type StoredRecord } from "../schema/record.ts";

/** Where a pointer stood. It stays good through any change, also for the file's next content. */
export interface Bookmark {
  place: Place;
  position: Uint8Array;
  unread: boolean;
  /** In the order of an alternate key, the primary key of its record. */
  key?: Uint8Array;
}

/**
 * A place among a file's records: before the first, on one, or beyond the last. A new pointer is
 * before the first. The moves return false, or `BEYOND_END`, if they leave it off an end.
 */
export interface RecordPointer {
  /** Moves to the record that `match` asks for, and returns the thesis's code. */
  seek(key: Uint8Array, match?: Match): SearchCode;
  /** Moves to the nearest record above (1) or below (-1) what `position` once returned. */
  pass(position: Uint8Array, direction: 1 | -1): boolean;
  first(): boolean;
  last(): boolean;
  next(): boolean;
  previous(): boolean;
  /** Finds its record again, or else the next one, which then counts as unread. */
  locate(): boolean;

  /** The primary key of the record that it has just moved to. */
  key(): Uint8Array;
  /** That record's value of the key that the pointer travels by, which is what `seek` takes. */
  value(): Uint8Array;
  /** Bytes that are unique to that record, and that sort as the pointer travels. */
  position(): Uint8Array;
  /** The record that it has just moved to, which no longer counts as unread. */
  read(): StoredRecord;

  /** Whether this change took away the place that the pointer is on. */
  isDisplacedBy(key: Uint8Array, before?: Uint8Array, after?: Uint8Array): boolean;
  mark(): Bookmark;
  /** Goes back to a bookmark. It reads nothing until the next move. */
  restore(bookmark: Bookmark): void;
}

/** A file's records in the order of one of its keys. What it returns is a copy, and so lasts. */
export class Records {
  readonly #file: { readonly definition: Definition };
  readonly #finder: RecordPointer;

  constructor(file: { readonly definition: Definition }, readonly pointer: () => RecordPointer) {
    this.#file = file;
    this.#finder = pointer();
  }

  get definition(): Definition {
    return this.#file.definition;
  }

  /** The record with this key, or among duplicates the first. */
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

  /** In a file of record numbers, the highest one in use, or 0. */
  highestNumber(): number {
    return this.#finder.last() ? numberOfKey(this.#finder.key()) : 0;
  }

  *[Symbol.iterator](): Generator<StoredRecord> {
    const pointer = this.pointer();
    while (pointer.next()) yield pointer.read();
  }
}
