/** A file's records under a new definition, sorted by their new keys in bounded memory. */
import { compareKeys, DamagedBlockError } from "../../ksam/mod.ts";
import { codePage, joinBytes } from "../../layout/mod.ts";
import { explainOrThrow, StoreError } from "../base/errors.ts";
import type { BuiltRecord } from "../build/index-builder.ts";
import { Sorter } from "../build/sorter.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { Store } from "../core/store.ts";
import { type AlternateIndex, stampOf } from "../image/alternate-index.ts";
import type { ImageSnapshot } from "../image/image-snapshot.ts";
import { alternateKeysOf } from "../schema/alternate-keys.ts";
import type { Definition } from "../schema/definition.ts";
import { keySpanOf } from "../schema/layouts.ts";
import { completeRecord, invalidRecord, type StoredRecord } from "../schema/record.ts";
import { RecordView } from "../schema/record-view.ts";
import { OWN_KEY } from "./mapping.ts";
import { moverOf, transcode } from "./mover.ts";
import type { Redefined, Redefinition } from "./new-definition.ts";

/** No record has the stamp 0, so it stands for none. */
const NO_STAMP = stampOf(0);

/** Holds the converted records in a scratch file, and so must be closed. */
export class Conversion {
  readonly #old: Snapshot;
  readonly #to: Definition;
  readonly #view: RecordView;
  readonly #sorter: Sorter;
  readonly #move: (data: Uint8Array) => Uint8Array;
  readonly #moveKey: (key: Uint8Array) => Uint8Array;
  readonly #dropsKey: boolean;
  /** For each new alternate key, the old index whose order of duplicates it keeps, if any. */
  readonly #oldIndexes: (AlternateIndex<ImageSnapshot> | undefined)[];
  #count = 0;

  /** `onFault` is given the refusal of each record that cannot be converted, and may throw it. */
  constructor(
    readonly store: Store,
    old: Snapshot,
    { definition, mapping }: Redefined,
    convert: Redefinition["convert"],
    readonly onFault: (fault: StoreError) => void,
  ) {
    const [from, to] = [old.definition, definition].map((each) => codePage(each.codePage));
    const keepsKeys = convert === "bytes" || old.definition.key === "sequence";
    this.#old = old;
    this.#to = definition;
    this.#view = new RecordView(old.definition);
    this.#move = convert === "bytes"
      ? (data) => data
      : moverOf(old.definition, definition, mapping);
    this.#moveKey = (key) => keepsKeys ? key : transcode(key, from!, to!, "key");
    this.#dropsKey = mapping.drops(OWN_KEY);
    this.#oldIndexes = alternateKeysOf(definition).map(({ name, duplicates }) =>
      old.content.indexes.find(({ key, stamps, staleBecause }) =>
        duplicates && stamps && key.name === name && staleBecause === undefined
      )
    );
    this.#sorter = new Sorter(store.openScratch());
  }

  /** Reads the whole file once, and shows `visit` each record that could be converted. */
  async read(visit: (record: StoredRecord) => void): Promise<void> {
    const pacer = this.store.pacer();
    for (const record of this.#old.records()) {
      const converted = this.#convert(record);
      if (converted) {
        const { key, data } = converted;
        const prefix = [Uint8Array.of(record.key.length), record.key, ...this.#stampsOf(record)];
        this.#sorter.add({ key, data: joinBytes([...prefix, data]), place: this.#count });
        visit(converted);
      }
      if (pacer.due) await pacer.pause();
    }
  }

  /** The converted records in key order. Of several that have one key, all but the first are faults. */
  *sorted(): Generator<BuiltRecord> {
    let previous: { key: Uint8Array; oldKey: Uint8Array } | undefined;
    for (const { key, data: item } of this.#sorter.sorted()) {
      let at = 1 + item[0]!;
      const oldKey = item.subarray(1, at);
      if (previous && compareKeys(previous.key, key) === 0) {
        const [name, other] = [new RecordView(this.#to).nameKey(key), previous.oldKey];
        this.#fault(oldKey, `Its new key is ${name}, as is that of ${this.#view.nameKey(other)}.`);
        continue;
      }
      previous = { key, oldKey };
      const stamps = this.#oldIndexes.map(() => item.subarray(at, at += NO_STAMP.length))
        .map((stamp) => compareKeys(stamp, NO_STAMP) === 0 ? undefined : stamp);
      yield { key, data: item.subarray(at), stamps };
    }
  }

  close(): void {
    this.#sorter.scratch.close();
  }

  #convert(record: StoredRecord): StoredRecord | undefined {
    const count = this.#count++;
    const [from, to] = [this.#old.definition, this.#to];
    try {
      const keepsKey = !to.key || (to.key === "sequence" && from.key === "sequence");
      const key = keepsKey ? this.#moveKey(record.key) : undefined;
      const converted = completeRecord(to, { key, data: this.#move(record.data) }, () => count);
      const losesKey = !from.key && !keepsKey && !this.#dropsKey &&
        !(keySpanOf(to) && this.#isSameKey(record.key, converted.key));
      if (!losesKey) return converted;
      throw invalidRecord(
        'Its key lies apart from its data, and would be lost. To allow that, name "key" in drop.',
      );
    } catch (cause) {
      this.#fault(record.key, explainOrThrow(cause).message);
    }
  }

  /** A key inside a record is padded, which one apart from it need not be. */
  #isSameKey(old: Uint8Array, key: Uint8Array): boolean {
    const text = this.#view.keyText(old)?.trimEnd();
    return compareKeys(old, key) === 0 ||
      (text !== undefined && text === new RecordView(this.#to).keyText(key)?.trimEnd());
  }

  #stampsOf({ key, data }: StoredRecord): Uint8Array[] {
    return this.#oldIndexes.map((index, i) => {
      try {
        return index?.positionOf(key, data)?.subarray(index.key.length) ?? NO_STAMP;
      } catch (error) {
        // The index is about to be built anew, so damage to it costs only the order.
        if (!(error instanceof DamagedBlockError)) throw error;
        this.#oldIndexes[i] = undefined;
        return NO_STAMP;
      }
    });
  }

  #fault(oldKey: Uint8Array, reason: string): void {
    const message = `The record ${this.#view.nameKey(oldKey)} cannot be converted. ${reason}`;
    this.onFault(new StoreError("invalid-conversion", message, this.#view.show(oldKey)));
  }
}
