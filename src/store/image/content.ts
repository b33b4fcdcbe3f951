import { invariant } from "../base/invariant.ts";
import type { Definition } from "../schema/definition.ts";
import { Records } from "./records.ts";
import type { Savepoint } from "./savepoint.ts";
import { type Role, shapeOf } from "./shape.ts";
import { VolumePointer } from "./volume-pointer.ts";
import { writeToVolumes } from "./volume-writer.ts";
import { type Volume, Volumes } from "./volumes.ts";

/** What is counted of a file's content. The catalog keeps it, since no image can tell it quickly. */
export interface Counts {
  recordCount: number;
}

/** A record's way from `before` to `after`. The first is absent in an insert, the other in a delete. */
export interface Change {
  key: Uint8Array;
  before?: Uint8Array;
  after?: Uint8Array;
}

export type RoleVolume = Volume & { readonly role: Role };

/** A file's images, put together as its records. A live file, a snapshot and a draft each have one. */
export class Content<Kind extends RoleVolume = RoleVolume> {
  readonly records: Records;
  readonly #roles = new Map<Role, Volumes<Kind>>();
  readonly #primary: Volumes<Kind>;

  /** `images` come role by role, and within a role in key order. */
  constructor(public definition: Definition, public counts: Counts, images: Kind[]) {
    for (const [role, list] of Map.groupBy(images, ({ role }) => role)) {
      this.#roles.set(role, new Volumes(shapeOf(definition, role), list));
    }
    this.#primary = this.volumes("records");
    this.records = new Records(this, () => new VolumePointer(this.#primary));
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

  /**
   * The one place where a record changes, for a transaction and for recovery alike. If it throws,
   * the change may be half done. The savepoint then undoes the images, but not `counts`.
   */
  change({ key, before, after }: Change, savepoint?: Savepoint): void {
    invariant(before || after, "a change has a record before it or after it");
    writeToVolumes(this.#primary, key, before, after, savepoint);
    this.counts.recordCount += Number(!before) - Number(!after);
  }
}

/** The counts alone, from anything that has them. */
export function countsOf({ recordCount }: Counts): Counts {
  return { recordCount };
}
