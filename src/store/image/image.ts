import { Buffer } from "node:buffer";
import {
  Blocks,
  type BufferPool,
  DamagedBlockError,
  type DiskFile,
  ImageFile,
  ROOT,
  Tree,
} from "../../ksam/mod.ts";
import { asidePath, checksumsPath, type Directory } from "../base/directory.ts";
import { Checksums } from "./checksums.ts";
import type { ImageEntry, Role, Shape } from "./shape.ts";
import type { Volume } from "./volumes.ts";

/** Where the images of a store keep their blocks. */
export interface Storage {
  directory: Directory;
  pool: BufferPool;
}

/**
 * One image of a live file. It opens on first use, so damage to it harms no other image. Its blocks
 * are checked as they are read, and only a checkpoint writes them.
 */
export class Image implements Volume {
  readonly id: string;
  readonly role: Role;
  from: Uint8Array | undefined;
  /** Both are present once it has been opened. */
  opened: Tree | undefined = undefined;
  checksums!: Checksums;

  readonly #storage: Storage;
  readonly #shape: Shape;
  /** The snapshots that read it. */
  #readers = 0;
  #state: "live" | "retired" | "aside" = "live";

  /** `path` is where it lies now. A checkpoint moves it when its file gets a new name or content. */
  constructor(storage: Storage, { id, role, from }: ImageEntry, shape: Shape, public path: string) {
    this.#storage = storage;
    this.#shape = shape;
    this.id = id;
    this.role = role;
    this.from = from === undefined ? undefined : Buffer.from(from, "hex");
  }

  get tree(): Tree {
    return this.opened ??= this.#open();
  }

  get blocks(): Blocks {
    return this.tree.blocks;
  }

  get entry(): ImageEntry {
    const { id, role, from } = this;
    return { id, role, ...from && { from: Buffer.from(from).toString("hex") } };
  }

  /** Keeps the image readable, whatever becomes of its file, until `release`. */
  retain(): void {
    this.#readers++;
  }

  release(): void {
    this.#readers--;
    this.#closeIfUnused();
  }

  /** Gives up its buffers. Snapshots go on, once they have taken the blocks that the disk lacks. */
  retire(): void {
    const blocks = this.opened?.blocks;
    for (const { number, bytes } of blocks?.freeze() ?? []) {
      for (const watcher of blocks!.watchers) watcher(number, bytes);
    }
    blocks?.close();
    this.#state = "retired";
    this.#closeIfUnused();
  }

  /** Before a retired image is removed or replaced, moves it to where its readers still find it. */
  setAside(): void {
    const { directory } = this.#storage;
    if (this.#readers === 0 || this.#state === "aside" || !directory.exists(this.path)) return;
    directory.rename(this.path, asidePath(this.id));
    this.path = asidePath(this.id);
    this.#state = "aside";
  }

  #closeIfUnused(): void {
    if (this.#readers > 0 || this.#state === "live") return;
    const { directory } = this.#storage;
    directory.descriptors.close(this);
    if (this.#state === "aside") directory.discard(this.path);
  }

  #open(): Tree {
    const { directory, pool } = this.#storage;
    const { blockSize, end } = ImageFile.of(this.#file);
    this.checksums = new Checksums(directory.read(this.#existing(checksumsPath(this.id))));
    const read = (number: number, into: Uint8Array): void => {
      new ImageFile(this.#file, blockSize, end).read(number, into);
      if (!this.checksums.matches(number, into)) {
        throw new DamagedBlockError(number, "its bytes do not match its checksum");
      }
    };
    return new Tree(new Blocks({ blockSize, read }, pool, end, this.#shape.maxBlocks));
  }

  get #file(): DiskFile {
    const { directory } = this.#storage;
    return directory.descriptors.of(this, () => directory.open(this.#existing(this.path), "read"));
  }

  #existing(path: string): string {
    if (this.#storage.directory.exists(path)) return path;
    throw new DamagedBlockError(ROOT, `${path} is missing`);
  }
}
