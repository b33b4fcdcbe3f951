/** Staging a file's content, or its indexes alone, from records that come in primary key order. */
import { compareKeys } from "../../ksam/mod.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { Content } from "../image/content.ts";
import { type Counts, countSizes } from "../image/counts.ts";
import type { ImageEntry } from "../image/shape.ts";
import type { FileContent } from "../journal/events.ts";
import { type AlternateKey, alternateKeysOf } from "../schema/alternate-keys.ts";
import { coderOf } from "../schema/compression.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";
import { type BuiltRecord, IndexBuilder } from "./index-builder.ts";
import type { Staging } from "./staging.ts";

export interface BuildOptions {
  /** The content in which the records' `before` lies. */
  old?: Snapshot;
  /** Content with the same records and keys, whose order of duplicates is to be kept. */
  orderOf?: Content;
  /** What an error calls a place in the input. */
  unit?: string;
}

/** The records of a snapshot, as those of new content in which they do not change. */
export function unchangedRecords(snapshot: Snapshot): Iterable<BuiltRecord> {
  return snapshot.records()[Symbol.iterator]().map(({ key, data }) => ({
    key,
    data,
    before: data,
  }));
}

/**
 * Lays changes over records, both in key order. A change without `data` deletes the record that has
 * its key, and one with data takes that record's place among duplicates.
 */
export function* overlaid(
  base: Iterable<BuiltRecord>,
  changes: Iterable<{ key: Uint8Array; data: Uint8Array | undefined }>,
): Generator<BuiltRecord> {
  const records = base[Symbol.iterator]();
  let old: BuiltRecord | undefined = records.next().value;
  for (const { key, data } of changes) {
    for (; old && compareKeys(old.key, key) < 0; old = records.next().value) yield old;
    const replaced = old && compareKeys(old.key, key) === 0 ? old : undefined;
    if (replaced) old = records.next().value;
    if (data) yield { key, data, before: replaced?.data };
  }
  for (; old; old = records.next().value) yield old;
}

/** Stages every image of the file `id`: its records, compressed if need be, and its indexes. */
export async function buildContent(
  staging: Staging,
  id: number,
  definition: Definition,
  records: Iterable<BuiltRecord | undefined>,
  options: BuildOptions = {},
): Promise<FileContent> {
  const coder = coderOf(definition);
  const counts: Counts = { recordCount: 0 };
  let images!: ImageEntry[];
  const indexes = await withIndexBuilder(
    staging,
    definition,
    alternateKeysOf(definition),
    options,
    async (builder) => {
      function* stored(): Generator<StoredRecord | undefined> {
        for (const record of records) {
          if (!record) {
            yield record;
            continue;
          }
          counts.recordCount++;
          builder?.add(options.orderOf ? withStampsOf(options.orderOf, record) : record);
          if (!coder) yield record;
          else {
            const { key } = record;
            const data = coder.encode(key, record.data);
            countSizes(counts, definition, key, record.data, data, 1);
            yield { key, data };
          }
        }
      }
      images = await staging.pack(definition, "records", stored());
    },
  );
  const { contentId } = staging;
  const { lastStamp } = indexes;
  return {
    id,
    contentId,
    definition,
    images: [...images, ...indexes.images],
    ...counts,
    lastStamp,
  };
}

function withStampsOf({ indexes }: Content, record: BuiltRecord): BuiltRecord {
  const stamps = indexes.map((index) =>
    index.positionOf(record.key, record.data)?.subarray(index.key.length)
  );
  return { ...record, stamps };
}

export interface BuiltIndexes {
  images: ImageEntry[];
  lastStamp: number | undefined;
}

/** Stages the indexes of some keys, for records whose own images are staged or kept otherwise. */
export function buildIndexes(
  staging: Staging,
  definition: Definition,
  keys: AlternateKey[],
  records: Iterable<BuiltRecord>,
  options: BuildOptions,
): Promise<BuiltIndexes> {
  return withIndexBuilder(staging, definition, keys, options, async (builder) => {
    const pacer = staging.store.pacer();
    let count = 0;
    for (const record of builder ? records : []) {
      builder!.add(record);
      if (++count % 64 === 0 && pacer.due) await pacer.pause();
    }
  });
}

/** Lets `feed` add every record to the builder, which is absent if there are no keys. */
async function withIndexBuilder(
  staging: Staging,
  definition: Definition,
  keys: AlternateKey[],
  { old, orderOf, unit }: BuildOptions,
  feed: (builder?: IndexBuilder) => Promise<void>,
): Promise<BuiltIndexes> {
  const lastStamp = (old?.content ?? orderOf)?.counts.lastStamp;
  if (keys.length === 0) {
    await feed();
    return { images: [], lastStamp };
  }
  const builder = new IndexBuilder(staging.store, definition, keys, lastStamp ?? 0, unit);
  try {
    await builder.keepOrderOf(old?.content.indexes ?? []);
    await feed(builder);
    return { images: await builder.stage(staging), lastStamp: builder.lastStamp };
  } finally {
    builder.close();
  }
}
