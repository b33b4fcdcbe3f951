/** One file's part in an import: sort the input, merge it with the file, and stage the result. */
import { compareKeys, DUPLICATE, FileFullError } from "../../ksam/mod.ts";
import type { Actor } from "../access/users.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import { buildContent, unchangedRecords } from "../build/content.ts";
import type { BuiltRecord } from "../build/index-builder.ts";
import { type NumberedRecord, Sorter } from "../build/sorter.ts";
import type { Staging } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { Change, Content } from "../image/content.ts";
import { shapeOf } from "../image/shape.ts";
import type { ImageEvent } from "../journal/events.ts";
import { Training } from "../schema/compression.ts";
import type { Definition } from "../schema/definition.ts";
import {
  completeRecord,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "../schema/record.ts";
import { RecordView } from "../schema/record-view.ts";
import { ImportChanges } from "./changes-file.ts";
import { ImportDigest } from "./digest.ts";

export const IMPORT_MODES = ["insert", "upsert", "replace"] as const;
export type ImportMode = typeof IMPORT_MODES[number];

export type FindStored = (key: Uint8Array) => StoredRecord | undefined;
/** A record of an input, and the number of its place there. */
export type PlacedRecord = NewRecord & { place: number };

export interface ImportSource {
  /** What an error calls a place in the input. */
  unit: "Record" | "Line" | "Row";
  /** Content that has just these records, and whose order of duplicates the file is to keep. */
  orderOf?: Content;
  /**
   * The records in any order, some at a time. `find` looks a key up among the file's present
   * records. It is absent if there are none.
   */
  batches(
    definition: Definition,
    find?: FindStored,
  ): AsyncIterable<Iterable<PlacedRecord>>;
  /** Whether the record at a place is one of the file's, which is to be deleted. */
  deletes?(place: number): boolean;
}

/** The file must be held from `sortInput` until the event is committed. It must be closed. */
export class Merge {
  /** How many records the input held. */
  count = 0;
  readonly #sorter: Sorter;
  /** Present if this is the first import of a file that asks for compression. */
  readonly #training: Training | undefined;
  /** Both are present when the input joins existing records. */
  #old: Snapshot | undefined;
  #changes: ImportChanges | undefined;

  constructor(
    readonly store: Store,
    readonly actor: Actor,
    readonly definition: Definition,
    readonly mode: ImportMode,
    readonly source: ImportSource,
    /** Absent if the import creates the file. */
    readonly file?: KeyedFile,
  ) {
    const untrained = definition.compression && !definition.compressionModel;
    this.#training = untrained ? new Training(definition) : undefined;
    this.#sorter = new Sorter(store.openScratch());
  }

  /** False for an empty input that is to join the file's records. */
  get changesFile(): boolean {
    return this.count > 0 || this.mode === "replace";
  }

  /** Whether the file is to get its compression model from this import. */
  get trains(): boolean {
    return this.#training !== undefined;
  }

  /** Reads the whole input, and checks each record against the definition. */
  sortInput(): Promise<void> {
    return this.#blamingFile(this.#sortInput());
  }

  /** Builds the file's new images, and returns the event that would make them its content. */
  stage(staging: Staging, fileId: number): Promise<ImageEvent> {
    return this.#blamingFile(this.#stage(staging, fileId));
  }

  /** The input in key order. It refuses a key that comes twice. */
  *sorted(): Generator<NumberedRecord> {
    let previous: NumberedRecord | undefined;
    for (const record of this.#sorter.sorted()) {
      if (previous && compareKeys(previous.key, record.key) === 0) {
        const unit = this.source.unit.toLowerCase();
        throw this.#duplicate(record, `${unit} ${previous.place} has too`);
      }
      yield previous = record;
    }
  }

  /** What a record of the input does to the file, in which `replaced` has its key. */
  changeBy(record: NumberedRecord, replaced: StoredRecord | undefined): Change {
    if (replaced && this.mode === "insert") {
      const reason = `${this.definition.name} already holds; mode=upsert would rewrite it`;
      throw this.#duplicate(record, reason);
    }
    const after = this.source.deletes?.(record.place) ? undefined : record.data;
    return { key: (replaced ?? record).key, before: replaced?.data, after };
  }

  close(): void {
    this.#sorter.scratch.close();
    this.#old?.close();
    this.#changes?.close();
  }

  #blamingFile<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error) => Promise.reject(explain(error, this.definition.name)));
  }

  async #sortInput(): Promise<void> {
    const { definition, file, mode, source } = this;
    const numbered = definition.key === "sequence";
    const { blockSize, maxBlocks, maxVolumes } = shapeOf(definition, "records");
    let highest = numbered && mode !== "replace" ? file!.records.highestNumber() : 0;
    let sizeBytes = 0;
    const pacer = this.store.pacer();
    for await (
      const batch of source.batches(
        definition,
        file?.recordCount ? (key) => this.#find(key) : undefined,
      )
    ) {
      for (const input of batch) {
        const { place } = input;
        const record = atPlace(
          source.unit,
          place,
          () => completeRecord(definition, input, () => highest),
        );
        if (numbered) highest = Math.max(highest, numberOfKey(record.key));
        sizeBytes += 2 + record.key.length + record.data.length;
        if (!definition.compression && sizeBytes > maxVolumes * maxBlocks * blockSize) {
          throw new FileFullError(blockSize, maxBlocks);
        }
        this.#sorter.add({ key: record.key, data: record.data, place });
        this.#training?.add(record.data);
        if (++this.count % 64 === 0 && pacer.due) await pacer.pause();
      }
    }
  }

  #find(key: Uint8Array): StoredRecord | undefined {
    try {
      return this.file!.records.get(key);
    } catch (cause) {
      // Replacing its records is the way to mend a damaged file, so damage must not stop that.
      if (this.mode === "replace" && explainOrThrow(cause).code === "damaged") return undefined;
      throw cause;
    }
  }

  async #stage(staging: Staging, id: number): Promise<ImageEvent> {
    const { store, actor } = this;
    const { directory, journal } = internalsOf(store);
    const { contentId } = staging;
    if (this.mode !== "replace") this.#old = new Snapshot(directory, this.file!, journal.seq);
    if (this.#old?.recordCount) this.#changes = new ImportChanges(store, actor, contentId);
    const old = this.#old;
    await this.#training?.addAll(old?.records() ?? [], store.pacer());
    const definition = await this.#training?.finish(store.pacer()) ?? this.definition;
    const unit = this.source.unit.toLowerCase();
    const options = { old, unit, orderOf: this.source.orderOf };
    const digest = new ImportDigest();
    const file = await buildContent(staging, id, definition, this.#merged(digest), options);
    await this.#changes?.sync();
    this.#old?.close();
    return {
      op: "import",
      file,
      mode: this.mode,
      imported: { count: this.count, digest: digest.finish() },
      changes: this.#changes?.count,
    };
  }

  /** A delete yields undefined, so that a long run of them can pause. */
  *#merged(digest: ImportDigest): Generator<BuiltRecord | undefined> {
    const existing = (this.#old ? unchangedRecords(this.#old) : [])[Symbol.iterator]();
    let old: BuiltRecord | undefined = existing.next().value;
    for (const record of this.sorted()) {
      for (; old && compareKeys(old.key, record.key) < 0; old = existing.next().value) yield old;
      const replaced = old && compareKeys(old.key, record.key) === 0 ? old : undefined;
      const { key, before, after } = this.changeBy(record, replaced);
      if (replaced) old = existing.next().value;
      this.#changes?.add({ fileId: this.file!.id, file: this.definition.name, key, before, after });
      if (after) digest.add(key, after);
      yield after && { key, data: after, before, place: record.place };
    }
    for (; old; old = existing.next().value) yield old;
  }

  #duplicate({ key, place }: NumberedRecord, reason: string): StoreError {
    const keyName = new RecordView(this.definition).nameKey(key);
    const message = `${this.source.unit} ${place} has the key ${keyName}, which ${reason}.`;
    return new StoreError("duplicate-key", message, { ksamCode: DUPLICATE });
  }
}

/** Runs a step on one record of an import, and adds its place to a refusal. */
export function atPlace<Result>(unit: string, place: number, step: () => Result): Result {
  try {
    return step();
  } catch (cause) {
    const error = explainOrThrow(cause);
    const code = error.code === "file-full" ? error.code : "invalid-import";
    throw new StoreError(code, `${unit} ${place}: ${error.message}`);
  }
}
