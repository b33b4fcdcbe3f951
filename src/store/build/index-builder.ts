/** Building the indexes of alternate keys in bulk, from records that come in primary key order. */
import { compareKeys, DamagedBlockError, DUPLICATE } from "../../ksam/mod.ts";
import { joinBytes } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Store } from "../core/store.ts";
import { type AlternateIndex, entryKeyOf, isSameValue, stampOf } from "../image/alternate-index.ts";
import type { ImageSnapshot } from "../image/image-snapshot.ts";
import { type ImageEntry, rolesOf } from "../image/shape.ts";
import { storedRecords } from "../image/volume-pointer.ts";
import type { Volumes } from "../image/volumes.ts";
import type { AlternateKey } from "../schema/alternate-keys.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";
import { RecordView } from "../schema/record-view.ts";
import { type NumberedRecord, Sorter } from "./sorter.ts";
import type { Staging } from "./staging.ts";

/** A record of a file's new content. */
export interface BuiltRecord extends StoredRecord {
  /** Its data in the old content, if it keeps its place among duplicates from there. */
  before?: Uint8Array;
  /** Its number in an import's input. */
  place?: number;
  /** Its old stamp for each alternate key, where the caller has had to look that up itself. */
  stamps?: (Uint8Array | undefined)[];
}

/** Gives a record's old stamp, if it had one. It must be asked in key order. */
type StampFinder = (key: Uint8Array) => Uint8Array | undefined;

/**
 * One sort serves every index, so that 64 keys need no more memory than one. The first byte of a
 * sort key says which images the item is for. The builder must be closed.
 */
export class IndexBuilder {
  readonly #sorters: Sorter[];
  readonly #oldStamps = new Map<AlternateKey, StampFinder>();
  #count = 0;

  /** `unit` is what an error calls a place in the input. */
  constructor(
    readonly store: Store,
    readonly definition: Definition,
    readonly keys: AlternateKey[],
    public lastStamp: number,
    readonly unit = "record",
  ) {
    this.#sorters = [new Sorter(store.openScratch())];
  }

  /** Lets duplicates keep the order that they have in these indexes, as far as it can be read. */
  async keepOrderOf(indexes: AlternateIndex<ImageSnapshot>[]): Promise<void> {
    for (const key of this.keys) {
      const old = indexes.find((index) => index.stamps && index.key.indexesLike(key));
      if (old) this.#oldStamps.set(key, finderIn(await this.#readStamps(old)));
    }
  }

  add({ key: primaryKey, data, before, place = 0, stamps }: BuiltRecord): void {
    const sorter = this.#sorters[0]!;
    this.#count++;
    this.keys.forEach((key, i) => {
      const value = key.valueIn(data);
      if (!value) return;
      let stamp: Uint8Array | undefined;
      if (key.duplicates) {
        const keepsValue = before === data || isSameValue(key.valueIn(before), value);
        const old = stamps?.[i] ?? (keepsValue && this.#oldStamps.get(key)?.(primaryKey));
        stamp = old || stampOf(++this.lastStamp);
        // A primary key can be too long to follow the first byte, and its count sorts the same.
        const sortKey = joinBytes([Uint8Array.of(2 * i + 1), stampOf(this.#count)]);
        sorter.add({ key: sortKey, data: joinBytes([stamp, primaryKey]), place });
      }
      const sortKey = joinBytes([Uint8Array.of(2 * i), entryKeyOf(value, stamp)]);
      sorter.add({ key: sortKey, data: primaryKey, place });
    });
  }

  /** Stages the images of every index. It refuses a value of a unique key that comes twice. */
  async stage(staging: Staging): Promise<ImageEntry[]> {
    const sorted = this.#sorters[0]!.sorted();
    let next: NumberedRecord | undefined = sorted.next().value;
    function* itemsOf(firstByte: number): Generator<NumberedRecord> {
      for (; next?.key[0] === firstByte; next = sorted.next().value) yield next;
    }
    const images: ImageEntry[][] = [];
    for (const [i, key] of this.keys.entries()) {
      const [entries, stamps] = rolesOf(key);
      images.push(await staging.pack(this.definition, entries, this.#entries(key, itemsOf(2 * i))));
      if (!stamps) continue;
      const size = stampOf(0).length;
      const records = itemsOf(2 * i + 1).map(({ data }) => ({
        key: data.subarray(size),
        data: data.subarray(0, size),
      }));
      images.push(await staging.pack(this.definition, stamps, records));
    }
    return images.flat();
  }

  close(): void {
    for (const { scratch } of this.#sorters) scratch.close();
  }

  *#entries(key: AlternateKey, items: Iterable<NumberedRecord>): Generator<StoredRecord> {
    let previous: NumberedRecord | undefined;
    for (const item of items) {
      if (previous && compareKeys(previous.key, item.key) === 0) {
        throw this.#clash(key, previous, item);
      }
      previous = item;
      yield { key: item.key.subarray(1), data: item.data };
    }
  }

  #clash(key: AlternateKey, ...items: [NumberedRecord, NumberedRecord]): StoreError {
    const view = new RecordView(this.definition);
    const [first, second] = items.map(({ data, place }) =>
      view.nameKey(data) + (place ? ` (${this.unit} ${place})` : "")
    );
    return new StoreError(
      "duplicate-key",
      `The alternate key ${key.name} of ${this.definition.name} is unique, but the records with the ` +
        `keys ${first} and ${second} both have the value ${
          key.describe(items[0].key.subarray(1))
        }.`,
      { ksamCode: DUPLICATE, alternateKey: key.name },
    );
  }

  /** The stamps by primary key. If their images are damaged, the entries have them too. */
  async #readStamps(
    { key, entries, stamps }: AlternateIndex<ImageSnapshot>,
  ): Promise<Iterator<StoredRecord>> {
    const pacer = this.store.pacer();
    if (await isReadable(stamps!, pacer)) return storedRecords(stamps!);
    if (!await isReadable(entries, pacer)) return [].values();
    const sorter = new Sorter(this.store.openScratch());
    this.#sorters.push(sorter);
    for (const entry of storedRecords(entries)) {
      sorter.add({ key: entry.data, data: entry.key.subarray(key.length), place: 0 });
      if (pacer.due) await pacer.pause();
    }
    return sorter.sorted();
  }
}

/** Reads every block, and tells whether none is damaged. */
export async function isReadable({ list }: Volumes<ImageSnapshot>, pacer: Pacer): Promise<boolean> {
  try {
    for (const image of list) await image.check(pacer);
    return true;
  } catch (error) {
    if (error instanceof DamagedBlockError) return false;
    throw error;
  }
}

function finderIn(stamps: Iterator<StoredRecord>): StampFinder {
  let next: StoredRecord | undefined = stamps.next().value;
  return (key) => {
    while (next && compareKeys(next.key, key) < 0) next = stamps.next().value;
    return next && compareKeys(next.key, key) === 0 ? next.data : undefined;
  };
}
