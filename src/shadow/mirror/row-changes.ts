import { compareKeysIn } from "../../ksam/mod.ts";
import type { RecordChange, StoredRecord } from "../../store/mod.ts";
import type { BoundStatement } from "../base/cells.ts";
import type { Table } from "./table.ts";

/** SQLite copies each page that a statement changes. So few copies stay in the processor's cache. */
const CHANGES_AT_ONCE = 100;
/** In place of the data's length, this marks a delete. */
const DELETED = -1;

/**
 * The changes that one transaction makes to one file's rows. It keeps only their places in the
 * journal's bytes, since thousands of live objects would cost the garbage collector far more.
 */
export class RowChanges {
  readonly #entries: Uint8Array;
  /** Four numbers for each change: where its key starts and its length, and the same of its data. */
  readonly #places: number[] = [];

  /** Each change must be a view of `entries`. */
  constructor(entries: Uint8Array) {
    this.#entries = new Uint8Array(entries.buffer);
  }

  add({ key, after }: RecordChange): void {
    this.#places.push(key.byteOffset, key.length, after?.byteOffset ?? 0, after?.length ?? DELETED);
  }

  /** The rows go in key order, so that each page is read and written once, however small the cache. */
  *statements(table: Table): Generator<BoundStatement> {
    const lasts = this.#lastOfEachKey();
    for (let from = 0; from < lasts.length; from += CHANGES_AT_ONCE) {
      const [gone, present]: [Uint8Array[], StoredRecord[]] = [[], []];
      for (const at of lasts.slice(from, from + CHANGES_AT_ONCE)) {
        const key = this.#bytesAt(at);
        if (this.#places[at + 3] === DELETED) gone.push(key);
        else present.push({ key, data: this.#bytesAt(at + 2) });
      }
      yield* table.delete(gone);
      yield* table.put(present);
    }
  }

  /** The sort is stable, so the changes of one key stay in the journal's order. */
  #lastOfEachKey(): number[] {
    const all = Array.from({ length: this.#places.length / 4 }, (_, i) => 4 * i);
    all.sort((a, b) => this.#compareKeys(a, b));
    return all.filter((at, i) => i === all.length - 1 || this.#compareKeys(at, all[i + 1]!) !== 0);
  }

  /** Unlike the engine, the table tells keys apart by their trailing zero bytes too. */
  #compareKeys(a: number, b: number): number {
    const places = this.#places;
    const aLength = places[a + 1]!;
    const bLength = places[b + 1]!;
    return compareKeysIn(this.#entries, places[a]!, aLength, places[b]!, bLength) ||
      aLength - bLength;
  }

  #bytesAt(at: number): Uint8Array {
    const start = this.#places[at]!;
    return this.#entries.subarray(start, start + this.#places[at + 1]!);
  }
}
