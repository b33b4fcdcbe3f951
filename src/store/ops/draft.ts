import { type DiskFile, MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import { explain } from "../base/errors.ts";
import type { Store } from "../core/store.ts";
import { Content, type RoleVolume } from "../image/content.ts";
import { buildingPool, startImage } from "../image/plain-image.ts";
import type { Records } from "../image/records.ts";
import { type Role, rolesOf, shapeOf } from "../image/shape.ts";
import { alternateKeysOf } from "../schema/alternate-keys.ts";
import type { Definition } from "../schema/definition.ts";

/**
 * The records of a file that does not exist yet, in scratch images that nobody else sees and no
 * sync waits for. It must be closed.
 */
export class Draft {
  readonly #scratches: DiskFile[] = [];
  readonly #content: Content;
  /** Nothing undoes a write that failed half way, so it ends the draft. */
  #failure: unknown;

  constructor(store: Store, readonly definition: Definition) {
    store.refuseIfUnwritable();
    const roomy = {
      ...definition,
      blockSize: MAX_BLOCK_SIZE,
      freePercent: 0,
      volumeBlocks: undefined,
    };
    const pool = buildingPool(shapeOf(roomy, "records"));
    const newVolume = (role: Role): RoleVolume => {
      this.#scratches.push(store.openScratch());
      const tree = startImage(this.#scratches.at(-1)!, shapeOf(roomy, role), pool);
      return { role, from: undefined, tree };
    };
    try {
      const roles = ["records", ...alternateKeysOf(roomy).flatMap(rolesOf)] as Role[];
      this.#content = new Content(roomy, { recordCount: 0 }, roles.map(newVolume), newVolume);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get content(): Content {
    if (this.#failure) throw this.#failure;
    return this.#content;
  }

  get records(): Records {
    return this.content.records;
  }

  get sizeBytes(): number {
    const { list } = this.#content.volumes("records");
    return list.reduce((sum, { tree }) => sum + tree.blocks.end, 0) * MAX_BLOCK_SIZE;
  }

  /** Makes `data` the record's, or deletes it. Returns the data that it had. */
  write(key: Uint8Array, data: Uint8Array | undefined): Uint8Array | undefined {
    const change = { key, before: this.records.get(key)?.data, after: data };
    this.#content.check(change);
    try {
      if (change.before || data) this.#content.change(change);
      return change.before;
    } catch (error) {
      throw this.#failure = explain(error, this.definition.name);
    }
  }

  close(): void {
    for (const scratch of this.#scratches.splice(0)) scratch.close();
  }
}
