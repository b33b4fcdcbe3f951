import {
  BEYOND_END,
  compareKeys,
  type Match,
  NOT_FOUND,
  type SearchCode,
  SUCCESS,
  withoutPadding,
} from "../../ksam/mod.ts";
import { allocateBytes } from "../../layout/mod.ts";
import { invariant } from "../base/invariant.ts";
import type { AlternateKey } from "../schema/alternate-keys.ts";
import type { StoredRecord } from "../schema/record.ts";
import type { Bookmark, RecordPointer, Records } from "./records.ts";
import { VolumePointer } from "./volume-pointer.ts";
import type { Volumes } from "./volumes.ts";

/** A pointer that travels through an index's entries, and reads the records that they lead to. */
export class IndexPointer implements RecordPointer {
  readonly #alternateKey: AlternateKey;
  readonly #entries: VolumePointer;
  readonly #records: Records;
  /** The primary key of the record that it last moved to. */
  #key: Uint8Array | undefined = undefined;

  constructor(alternateKey: AlternateKey, entries: Volumes, records: Records) {
    this.#alternateKey = alternateKey;
    this.#entries = new VolumePointer(entries);
    this.#records = records;
  }

  /** Among duplicates, a search upward finds the first, and a search downward the last. */
  seek(value: Uint8Array, match: Match = "ge"): SearchCode {
    const { length } = this.#alternateKey;
    const upward = match === "ge" || match === "gt";
    // A value that is too long lies just above the one that it starts with.
    const tooLong = value.length > length && withoutPadding(value).length > length;
    const takesEqual = tooLong ? !upward : match === "ge" || match === "le";
    // The bound lies just below or just above all entries of the value. No stamp starts with 0xff.
    const bound = allocateBytes(length + 1);
    bound.set(value.length > length ? value.subarray(0, length) : value);
    if (upward !== takesEqual) bound[length] = 0xff;
    if (!this.#arrive(this.#entries.seek(bound, upward ? "ge" : "lt") !== BEYOND_END)) {
      return BEYOND_END;
    }
    return this.#entries.keyStartIs(length, value) ? SUCCESS : NOT_FOUND;
  }

  pass(position: Uint8Array, direction: 1 | -1): boolean {
    return this.#arrive(this.#entries.pass(position, direction));
  }

  first(): boolean {
    return this.#arrive(this.#entries.first());
  }

  last(): boolean {
    return this.#arrive(this.#entries.last());
  }

  next(): boolean {
    return this.#arrive(this.#entries.next());
  }

  previous(): boolean {
    return this.#arrive(this.#entries.previous());
  }

  locate(): boolean {
    return this.#arrive(this.#entries.locate());
  }

  key(): Uint8Array {
    return this.#key!;
  }

  value(): Uint8Array {
    return this.#entries.keyStart(this.#alternateKey.length);
  }

  position(): Uint8Array {
    return this.#entries.position();
  }

  read(): StoredRecord {
    this.#entries.setRead();
    const record = this.#records.get(this.#key!);
    invariant(record, "an index entry leads to a record");
    return record;
  }

  isDisplacedBy(key: Uint8Array, before?: Uint8Array, after?: Uint8Array): boolean {
    if (!this.#key || compareKeys(this.#key, key) !== 0) return false;
    const [old, value] = [before, after].map((data) => this.#alternateKey.valueIn(data));
    return !old || !value || compareKeys(old, value) !== 0;
  }

  mark(): Bookmark {
    return { ...this.#entries.mark(), key: this.#key };
  }

  restore(bookmark: Bookmark): void {
    this.#entries.restore(bookmark);
    this.#key = bookmark.key;
  }

  #arrive(found: boolean): boolean {
    this.#key = found ? this.#entries.data() : undefined;
    return found;
  }
}
