/**
 * The index of an alternate key. An entry has the record's value as its key, and the primary key as
 * its data. Where duplicates are allowed, the value is followed by a stamp, a number that counts up
 * in the file, so that they sort by when they took the value. A second set of images, the stamps,
 * then leads from a primary key to its stamp, so that no entry has to be searched for among equals.
 */
import { compareKeys, DUPLICATE, SUCCESS } from "../../ksam/mod.ts";
import { allocateBytes, joinBytes } from "../../layout/mod.ts";
import { REBUILD_ADVICE, StoreError } from "../base/errors.ts";
import { invariant } from "../base/invariant.ts";
import type { AlternateKey } from "../schema/alternate-keys.ts";
import { RecordView } from "../schema/record-view.ts";
import { IndexPointer } from "./index-pointer.ts";
import { Records } from "./records.ts";
import type { Savepoint } from "./savepoint.ts";
import { VolumePointer } from "./volume-pointer.ts";
import { writeToVolumes } from "./volume-writer.ts";
import type { Volume, Volumes } from "./volumes.ts";

const STAMP_SIZE = 6;

/** High byte first, so that stamps sort as numbers. */
export function stampOf(number: number): Uint8Array {
  const stamp = allocateBytes(STAMP_SIZE);
  for (let at = STAMP_SIZE - 1; at >= 0; at--, number = Math.floor(number / 256)) {
    stamp[at] = number % 256;
  }
  return stamp;
}

export function entryKeyOf(value: Uint8Array, stamp: Uint8Array | undefined): Uint8Array {
  return stamp ? joinBytes([value, stamp]) : value;
}

export function isSameValue(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a && b ? compareKeys(a, b) === 0 : a === b;
}

export class AlternateIndex<Kind extends Volume = Volume> {
  /** Why recovery could not keep it up, if it could not. It is then of no use until it is rebuilt. */
  staleBecause: string | undefined = undefined;

  readonly #primary: Records;
  readonly #ordered: Records;
  readonly #entryFinder: VolumePointer;
  readonly #stampFinder: VolumePointer | undefined;

  constructor(
    readonly key: AlternateKey,
    readonly entries: Volumes<Kind>,
    readonly stamps: Volumes<Kind> | undefined,
    primary: Records,
  ) {
    this.#primary = primary;
    this.#ordered = new Records(primary, () => new IndexPointer(key, entries, primary));
    this.#entryFinder = new VolumePointer(entries);
    this.#stampFinder = stamps && new VolumePointer(stamps);
  }

  /** The file's records in the order of this key. Those that have no value are left out. */
  get records(): Records {
    this.refuseIfStale();
    return this.#ordered;
  }

  refuseIfStale(): void {
    if (this.staleBecause === undefined) return;
    const { name: file } = this.#primary.definition;
    throw new StoreError(
      "damaged",
      `The index of the alternate key ${this.key.name} of ${file} lacks changes, since recovery ` +
        `met damage in it (${this.staleBecause}). ${REBUILD_ADVICE}`,
      { file, alternateKey: this.key.name },
    );
  }

  /** The key of a record's entry, if the record has a value. */
  positionOf(primaryKey: Uint8Array, data: Uint8Array): Uint8Array | undefined {
    const value = this.key.valueIn(data);
    return value && entryKeyOf(value, this.#stampOf(primaryKey));
  }

  /** Refuses a change that would give a unique key's value to a second record. */
  refuseClash(before: Uint8Array | undefined, after: Uint8Array | undefined): void {
    const { key } = this;
    const value = key.duplicates ? undefined : key.valueIn(after);
    if (!value || isSameValue(key.valueIn(before), value)) return;
    if (this.#entryFinder.seek(value) !== SUCCESS) return;
    const { definition } = this.#primary;
    const holder = new RecordView(definition).nameKey(this.#entryFinder.data());
    throw new StoreError(
      "duplicate-key",
      `The alternate key ${key.name} of ${definition.name} is unique, and the record with the key ` +
        `${holder} already has the value ${key.describe(value)}.`,
      { ksamCode: DUPLICATE, alternateKey: key.name },
    );
  }

  /** Follows a record's change. `newStamp` is asked only if the record takes a new value. */
  change(
    primaryKey: Uint8Array,
    before: Uint8Array | undefined,
    after: Uint8Array | undefined,
    newStamp: () => Uint8Array,
    savepoint: Savepoint | undefined,
  ): void {
    const { key, entries, stamps } = this;
    const oldValue = key.valueIn(before);
    const value = key.valueIn(after);
    if (isSameValue(oldValue, value)) return;
    const oldStamp = oldValue && this.#stampOf(primaryKey);
    const stamp = value && stamps && newStamp();
    if (oldValue) {
      writeToVolumes(entries, entryKeyOf(oldValue, oldStamp), primaryKey, undefined, savepoint);
    }
    if (value) writeToVolumes(entries, entryKeyOf(value, stamp), undefined, primaryKey, savepoint);
    if (stamps) writeToVolumes(stamps, primaryKey, oldStamp, stamp, savepoint);
  }

  #stampOf(primaryKey: Uint8Array): Uint8Array | undefined {
    if (!this.#stampFinder) return undefined;
    invariant(this.#stampFinder.seek(primaryKey) === SUCCESS, "an indexed record has a stamp");
    return this.#stampFinder.data();
  }
}
