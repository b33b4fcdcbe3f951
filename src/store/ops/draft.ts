import { type DiskFile, MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { explain } from "../base/errors.ts";
import { Content } from "../image/content.ts";
import { buildingPool, startImage } from "../image/plain-image.ts";
import type { Records } from "../image/records.ts";
import { shapeOf } from "../image/shape.ts";
import type { Store } from "../core/store.ts";

/**
 * The records of a file that does not exist yet, in a scratch image that nobody else sees and no
 * sync waits for. It must be closed.
 */
export class Draft {
  readonly #scratch: DiskFile;
  readonly #content: Content;
  /** Nothing undoes a write that failed half way, so it ends the draft. */
  #failure: unknown;

  constructor(store: Store, readonly definition: Definition) {
    store.refuseIfUnwritable();
    this.#scratch = store.openScratch();
    try {
      const roomy = { ...definition, blockSize: MAX_BLOCK_SIZE, freePercent: 0 };
      const shape = shapeOf(roomy, "records");
      const tree = startImage(this.#scratch, shape, buildingPool(shape));
      this.#content = new Content(roomy, { recordCount: 0 }, [{
        role: "records",
        from: undefined,
        tree,
      }]);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get records(): Records {
    if (this.#failure) throw this.#failure;
    return this.#content.records;
  }

  get sizeBytes(): number {
    return this.#content.images.reduce((sum, { tree }) => sum + tree.blocks.end, 0) *
      MAX_BLOCK_SIZE;
  }

  /** Makes `data` the record's, or deletes it. Returns the data that it had. */
  write(key: Uint8Array, data: Uint8Array | undefined): Uint8Array | undefined {
    const { records } = this;
    try {
      const old = records.get(key)?.data;
      if (old || data) this.#content.change({ key, before: old, after: data });
      return old;
    } catch (error) {
      throw this.#failure = explain(error, this.definition.name);
    }
  }

  close(): void {
    this.#scratch.close();
  }
}
