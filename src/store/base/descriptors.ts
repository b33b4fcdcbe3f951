import type { DiskFile } from "../../ksam/mod.ts";
import { MAX_OPEN_IMAGES } from "./limits.ts";

/** The images that are open for reading. The least recently read one is closed to make room. */
export class Descriptors {
  /** By the image that owns each, in the order of their last use. */
  readonly #open = new Map<object, DiskFile>();

  /** The owner's file, which `open` opens if need be. It is valid until the next call. */
  of(owner: object, open: () => DiskFile): DiskFile {
    let file = this.#open.get(owner);
    if (file) this.#open.delete(owner);
    else {
      if (this.#open.size >= MAX_OPEN_IMAGES) this.close(this.#open.keys().next().value!);
      file = open();
    }
    this.#open.set(owner, file);
    return file;
  }

  /** Closes them all, to be opened again as they are needed. Returns whether there were any. */
  shed(): boolean {
    const any = this.#open.size > 0;
    for (const owner of this.#open.keys()) this.close(owner);
    return any;
  }

  close(owner: object): void {
    this.#open.get(owner)?.close();
    this.#open.delete(owner);
  }
}
