import type { Coder } from "../../compression/mod.ts";
import { SUCCESS } from "../../ksam/mod.ts";
import { describePlace, StoreError } from "../base/errors.ts";
import { invariant } from "../base/invariant.ts";
import { alternateKeyOf, alternateKeysOf } from "../schema/alternate-keys.ts";
import { coderOf } from "../schema/compression.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";
import { AlternateIndex, stampOf } from "./alternate-index.ts";
import { type Counts, countSizes } from "./counts.ts";
import { Records } from "./records.ts";
import { Scan } from "./scan.ts";
import type { Savepoint } from "./savepoint.ts";
import { type Role, rolesOf, type Shape, shapeOf } from "./shape.ts";
import { VolumePointer } from "./volume-pointer.ts";
import { writeToVolumes } from "./volume-writer.ts";
import { type Volume, Volumes } from "./volumes.ts";

/** A record's way from `before` to `after`. The first is absent in an insert, the other in a delete. */
export interface Change {
  key: Uint8Array;
  before?: Uint8Array;
  after?: Uint8Array;
}

/** Which image a request means: one of an alternate key's index, or else of the records. */
export interface ImageChoice {
  by?: string;
  /** Counted from 1. It can be left out if there is only one. */
  volume?: number;
}

export type RoleVolume = Volume & { readonly role: Role };

/** A file's images, put together as its records. A live file, a snapshot and a draft each have one. */
export class Content<Kind extends RoleVolume = RoleVolume> {
  readonly records: Records;
  readonly indexes: AlternateIndex<Kind>[];
  readonly #roles = new Map<Role, Volumes<Kind>>();
  readonly #primary: Volumes<Kind>;
  readonly #coder: Coder | undefined;
  /** Finds a record's bytes as they are stored. */
  readonly #storedFinder: VolumePointer;

  /**
   * `images` come role by role, and within a role in key order. Content that can change needs
   * `newVolume`, which makes an empty image.
   */
  constructor(
    public definition: Definition,
    public counts: Counts,
    images: Kind[],
    newVolume?: (role: Role, shape: Shape, savepoint?: Savepoint) => Kind,
  ) {
    for (const [role, list] of Map.groupBy(images, ({ role }) => role)) {
      const shape = shapeOf(definition, role);
      const grow = newVolume && ((savepoint?: Savepoint) => newVolume(role, shape, savepoint));
      this.#roles.set(role, new Volumes(shape, list, grow));
    }
    this.#primary = this.volumes("records");
    this.#coder = coderOf(definition);
    this.#storedFinder = new VolumePointer(this.#primary);
    this.records = new Records(this, () => new VolumePointer(this.#primary, this.#coder));
    this.indexes = alternateKeysOf(definition).map((key) => {
      const [entries, stamps] = rolesOf(key);
      return new AlternateIndex(
        key,
        this.volumes(entries),
        stamps && this.volumes(stamps),
        this.records,
      );
    });
  }

  /** Every image. The first is the first volume of the records. */
  get images(): Kind[] {
    return [...this.#roles.values()].flatMap(({ list }) => list);
  }

  volumes(role: Role): Volumes<Kind> {
    const volumes = this.#roles.get(role);
    invariant(volumes, "a file has an image for each of its roles");
    return volumes;
  }

  /** The index of the alternate key that a request's `by` names. */
  index(by: string): AlternateIndex<Kind> {
    const { name } = alternateKeyOf(this.definition, by);
    return this.indexes.find(({ key }) => key.name === name)!;
  }

  /** The records in the order of an alternate key, or with none in that of the primary key. */
  recordsBy(by: string | undefined): Records {
    return by === undefined ? this.records : this.index(by).records;
  }

  /**
   * Every record in key order, or those above `after`, at less cost than `records` has. The content
   * must not change.
   */
  *scan(after?: Uint8Array): Generator<StoredRecord> {
    const scan = new Scan(this.#primary, after);
    for (let record; (record = scan.next());) {
      if (this.#coder) record.data = this.#coder.decode(record.key, record.data);
      yield record;
    }
  }

  /** The one image that a request means, or a refusal that says how to choose. */
  image({ by, volume }: ImageChoice): Kind {
    const index = by === undefined ? undefined : this.index(by);
    index?.refuseIfStale();
    const { list } = index?.entries ?? this.#primary;
    const image = volume === undefined ? list.length === 1 && list[0] : list[volume - 1];
    if (image) return image;
    throw noSuchVolume(this.definition.name, list.length, volume, index?.key.name);
  }

  /** Refuses a change that an index cannot take. It changes nothing, so its caller can go on. */
  check({ before, after }: Change): void {
    for (const index of this.indexes) {
      index.refuseIfStale();
      index.refuseClash(before, after);
    }
  }

  /**
   * The one place where a record changes, for a transaction and for recovery alike. If it throws,
   * the change may be half done. The savepoint then undoes the images, but not `counts`.
   */
  change({ key, before, after }: Change, savepoint?: Savepoint): void {
    invariant(before || after, "a change has a record before it or after it");
    const { counts } = this;
    if (this.#coder) {
      const old = before && this.#stored(key);
      const stored = after && this.#coder.encode(key, after);
      writeToVolumes(this.#primary, key, old, stored, savepoint);
      if (before) countSizes(counts, this.definition, key, before, old!, -1);
      if (after) countSizes(counts, this.definition, key, after, stored!, 1);
    } else writeToVolumes(this.#primary, key, before, after, savepoint);
    counts.recordCount += Number(!before) - Number(!after);

    for (const index of this.indexes) {
      if (index.staleBecause === undefined) {
        index.change(key, before, after, this.#newStamp, savepoint);
      }
    }
  }

  #stored(key: Uint8Array): Uint8Array {
    invariant(this.#storedFinder.seek(key) === SUCCESS, "a changed record existed");
    return this.#storedFinder.data();
  }

  readonly #newStamp = (): Uint8Array =>
    stampOf(this.counts.lastStamp = (this.counts.lastStamp ?? 0) + 1);
}

/** The refusal of a volume that there is not, or of a request that had to name one and did not. */
export function noSuchVolume(
  file: string,
  volumes: number,
  volume: number | undefined,
  alternateKey?: string,
): StoreError {
  const whose = alternateKey ? `In ${file}, ${describePlace({ alternateKey })}` : `File ${file}`;
  const has = `${whose} has ${volumes} ${volumes === 1 ? "volume" : "volumes"}`;
  if (volume) {
    return new StoreError("volume-not-found", `${has}, and no volume ${volume}.`, { volumes });
  }
  return new StoreError(
    "several-volumes",
    `${has}, and each is an image of its own. Choose one with ?volume=1 to ${volumes}.`,
    { volumes },
  );
}
