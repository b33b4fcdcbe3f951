import { resolve } from "node:path";
import { Blocks } from "./blocks.ts";
import { BufferPool } from "./buffer-pool.ts";
import type { Disk, DiskFile } from "./disk.ts";
import { ImageFile } from "./image-file.ts";
import { Pointer } from "./pointer.ts";
import { Tree } from "./tree.ts";

/** The files that this process has open, since two control blocks would undo each other's work. */
const openPaths = new Set<string>();

export function refuseIfOpen(name: string): void {
  if (openPaths.has(resolve(name))) throw new Error(`${name} is already open`);
}

/** An open file with its pointers and buffers, as KOPEN returns it. */
export class ControlBlock {
  readonly #path: string;
  readonly #file: DiskFile;
  readonly #pointerCount: number;
  /** The file's pointers by number. Each is made when it is first used. */
  readonly pointers: Pointer[] = [];
  #tree: Tree | undefined;

  constructor(disk: Disk, name: string, pointerCount: number, bufferCount: number) {
    refuseIfOpen(name);
    this.#path = resolve(name);
    this.#pointerCount = pointerCount;
    this.#file = disk.open(name, "update");
    try {
      const image = ImageFile.of(this.#file);
      const pool = new BufferPool(bufferCount * image.blockSize);
      this.#tree = new Tree(new Blocks(image, pool, image.end));
    } catch (error) {
      this.#file.close();
      throw error;
    }
    openPaths.add(this.#path);
  }

  get tree(): Tree {
    if (!this.#tree) throw new Error(`${this.#path} is closed`);
    return this.#tree;
  }

  pointer(number: number): Pointer {
    const { tree } = this;
    if (!Number.isInteger(number) || number < 0 || number >= this.#pointerCount) {
      throw new RangeError(`there is no pointer ${number}, only 0 to ${this.#pointerCount - 1}`);
    }
    return this.pointers[number] ??= new Pointer(tree);
  }

  purge(): void {
    this.tree.blocks.flush();
    this.#file.syncBlocking();
  }

  /** If the changes cannot be written, the file stays open and keeps them. */
  close(): void {
    this.purge();
    this.#tree = undefined;
    openPaths.delete(this.#path);
    this.#file.close();
  }
}
