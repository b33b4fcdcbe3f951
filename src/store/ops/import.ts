/** A bulk load, all or nothing: sort the input, merge it with the file, and swap the image. */
import { createHash, type Hash } from "node:crypto";
import { compareKeys, DUPLICATE, FileFullError, MAX_BLOCKS } from "../../ksam/mod.ts";
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, type DefinitionInput } from "../schema/definition.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import { requireFreeName } from "./file-admin.ts";
import { ImportChanges } from "./import-changes.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import {
  completeRecord,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "../schema/record.ts";
import { RecordView } from "../schema/record-view.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { type NumberedRecord, Sorter } from "./sorter.ts";
import { stageImage } from "./staged-image.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireRole } from "../access/users.ts";

export const IMPORT_MODES = ["insert", "upsert", "replace"] as const;
export type ImportMode = typeof IMPORT_MODES[number];

export interface ImportSource {
  /** What an error calls a place in the input. */
  unit: "Record" | "Line";
  /**
   * The records in any order, some at a time, each with the number of its place. `find` looks up
   * what the file holds now, and is absent if that is nothing.
   */
  batches(
    definition: Definition,
    find?: (key: Uint8Array) => StoredRecord | undefined,
  ): AsyncIterable<Iterable<NewRecord & { place: number }>>;
}

/** Returns how many records the input held. */
export function importRecords(
  store: Store,
  actor: Actor,
  name: string,
  mode: ImportMode,
  source: ImportSource,
): Promise<number> {
  if (mode === "replace") requireRole(actor, "admin", "replace a file's records");
  else requireRole(actor, "writer", "import");
  return store.hold(actor, name, async (file) => {
    store.requireWritable(actor, file.name);
    store.refuseIfUnwritable();
    return await new Import(store, actor, file.definition, mode, source, file).run();
  });
}

/** Creates a file with its records, in one step. It may supersede one of the same name. */
export async function loadFile(
  store: Store,
  actor: Actor,
  input: DefinitionInput,
  source: ImportSource,
  { supersede = false } = {},
): Promise<number> {
  requireRole(actor, "writer", "create a file");
  const definition = completeDefinition(input);
  const { name } = definition;
  store.requireWritable(actor, name);
  const load = (old?: KeyedFile): Promise<number> =>
    new Import(store, actor, definition, "replace", source, undefined, old).run();
  if (!supersede || !store.has(name)) {
    requireFreeName(store, actor, name);
    return await load();
  }
  requireRole(actor, "admin", "supersede a file");
  return await store.hold(actor, name, async (old) => {
    const count = await load(old);
    store.cursors.closeWhere(({ file }) => file === old);
    return count;
  });
}

class Import {
  count = 0;
  readonly #sorter: Sorter;
  readonly #digest: Hash = createHash("sha256");
  /** Both are present when the input joins existing records. */
  #old: Snapshot | undefined;
  #changes: ImportChanges | undefined;

  constructor(
    readonly store: Store,
    readonly actor: Actor,
    readonly definition: Definition,
    readonly mode: ImportMode,
    readonly source: ImportSource,
    /** Absent if the import creates it. */
    readonly file?: KeyedFile,
    readonly superseded?: KeyedFile,
  ) {
    this.#sorter = new Sorter(store.openScratch());
  }

  async run(): Promise<number> {
    try {
      await this.#sortInput();
      if (this.count > 0 || this.mode === "replace") await this.#swapImage();
      return this.count;
    } catch (error) {
      throw explain(error, this.definition.name);
    } finally {
      this.#sorter.scratch.close();
      this.#old?.close();
      this.#changes?.close();
    }
  }

  async #sortInput(): Promise<void> {
    const { definition } = this;
    const numbered = definition.key === "sequence";
    let highest = numbered && this.mode !== "replace" ? this.file!.records.highestNumber() : 0;
    let sizeBytes = 0;
    const pacer = this.store.pacer();
    const find = this.file?.recordCount ? (key: Uint8Array) => this.#find(key) : undefined;
    for await (const batch of this.source.batches(definition, find)) {
      for (const input of batch) {
        const record = atPlace(
          this.source.unit,
          input.place,
          () => completeRecord(definition, input, () => highest),
        );
        if (numbered) highest = Math.max(highest, numberOfKey(record.key));
        sizeBytes += 2 + record.key.length + record.data.length;
        if (sizeBytes > MAX_BLOCKS * definition.blockSize) {
          throw new FileFullError(definition.blockSize);
        }
        this.#sorter.add({ ...record, place: input.place });
        if (++this.count % 64 === 0 && pacer.due) await pacer.pause();
      }
    }
  }

  #find(key: Uint8Array): StoredRecord | undefined {
    try {
      return this.file!.records.get(key);
    } catch (error) {
      // Replacing its records is a way to mend a damaged file, so damage must not prevent that.
      if (this.mode === "replace" && explainOrThrow(error).code === "damaged") return undefined;
      throw error;
    }
  }

  #swapImage(): Promise<void> {
    const { store, actor, definition, file, superseded } = this;
    return stageImage(store, actor, definition.name, async (staged) => {
      if (this.mode !== "replace") {
        this.#old = new Snapshot(
          internalsOf(store).directory,
          file!,
          internalsOf(store).journal.seq,
        );
      }
      if (this.#old?.recordCount) this.#changes = new ImportChanges(store, actor, staged.id);
      const recordCount = await staged.pack(definition, this.#merged());
      await this.#changes?.sync();
      const imported = { count: this.count, digest: this.#digest.digest("hex") };
      const entry = { id: file?.id ?? staged.id, imageId: staged.id, definition, recordCount };
      return () => {
        if (file) return { op: "import", file: entry, imported, changes: this.#changes?.count };
        if (!superseded) requireFreeName(store, actor, definition.name);
        const supersedes = superseded &&
          { fileId: superseded.id, definition: superseded.definition };
        return { op: "create", file: entry, imported, supersedes };
      };
    });
  }

  *#merged(): Generator<StoredRecord> {
    const { name } = this.definition;
    const existing = (this.#old?.records() ?? [])[Symbol.iterator]();
    let old: StoredRecord | undefined = existing.next().value;
    let previous: NumberedRecord | undefined;
    for (const record of this.#sorter.sorted()) {
      if (previous && compareKeys(previous.key, record.key) === 0) {
        throw this.#duplicate(
          record,
          `${this.source.unit.toLowerCase()} ${previous.place} has too`,
        );
      }
      previous = record;
      for (; old && compareKeys(old.key, record.key) < 0; old = existing.next().value) yield old;

      const replaced = old && compareKeys(old.key, record.key) === 0 ? old : undefined;
      if (replaced && this.mode === "insert") {
        throw this.#duplicate(record, `${name} already holds; mode=upsert would rewrite it`);
      }
      if (replaced) old = existing.next().value;
      const { data } = record;
      const key = replaced?.key ?? record.key;
      this.#changes?.add({
        fileId: this.file!.id,
        file: name,
        key,
        before: replaced?.data,
        after: data,
      });
      this.#digest.update(Uint8Array.of(key.length, data.length, data.length >> 8)).update(key)
        .update(data);
      yield { key, data };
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
