import { Buffer } from "node:buffer";
import {
  Blocks,
  type BufferPool,
  DamagedBlockError,
  type DiskFile,
  emptyImage,
  ImageFile,
  ROOT,
  Tree,
} from "../../ksam/mod.ts";
import { asidePath, checksumsPath, type Directory } from "../base/directory.ts";
import { DamagedImageError, type ImagePlace } from "../base/errors.ts";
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
  from: Uint8Array | undefined = undefined;
  /** Both are present once it has been opened. */
  opened: Tree | undefined = undefined;
  checksums!: Checksums;
  /** True for a volume that so far exists only in memory. The next checkpoint writes it. */
  isNew = false;
  /** Says which of its file's images it is, for an error. A generation that takes it sets this. */
  placeOf: (image: Image) => ImagePlace;

  readonly #storage: Storage;
  readonly #shape: Shape;
  /** The snapshots that read it. */
  #readers = 0;
  #state: "live" | "retired" | "aside" = "live";

  /** `path` is where it lies now. A checkpoint moves it when its file gets a new name or content. */
  constructor(
    storage: Storage,
    { id, role }: ImageEntry,
    shape: Shape,
    public path: string,
    placeOf: (image: Image) => ImagePlace,
  ) {
    this.placeOf = placeOf;
    this.#storage = storage;
    this.#shape = shape;
    this.id = id;
    this.role = role;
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

  /** Takes the start of its range from the catalog or an event. */
  takeRange({ from }: ImageEntry): void {
    this.from = from === undefined ? undefined : Buffer.from(from, "hex");
  }

  /** Makes it an empty image in the pool, which the next checkpoint puts on the disk. */
  startEmpty(): void {
    const { blockSize, freePercent } = this.#shape;
    const blocks = this.#blocksOf(blockSize, 0);
    const bytes = emptyImage(blockSize, freePercent);
    for (let at = 0; at < bytes.length; at += blockSize) {
      blocks.extend().bytes.set(bytes.subarray(at, at + blockSize));
    }
    this.checksums = new Checksums(new Uint8Array());
    this.opened = new Tree(blocks);
    this.isNew = true;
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
    try {
      const { blockSize, end } = ImageFile.of(this.#file);
      const { directory } = this.#storage;
      this.checksums = new Checksums(directory.read(this.#existing(checksumsPath(this.id))));
      return new Tree(this.#blocksOf(blockSize, end));
    } catch (error) {
      throw this.#placed(error);
    }
  }

  #blocksOf(blockSize: number, end: number): Blocks {
    const read = (number: number, into: Uint8Array): void => {
      try {
        new ImageFile(this.#file, blockSize, end).read(number, into);
        if (this.checksums.matches(number, into)) return;
        throw new DamagedBlockError(number, "its bytes do not match its checksum");
      } catch (error) {
        throw this.#placed(error);
      }
    };
    return new Blocks({ blockSize, read }, this.#storage.pool, end, this.#shape.maxBlocks);
  }

  /** Adds to damage which image it lies in. */
  #placed(error: unknown): unknown {
    if (!(error instanceof DamagedBlockError)) return error;
    return new DamagedImageError(error.block, error.reason, this.placeOf(this));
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
