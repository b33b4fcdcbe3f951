import {
  Blocks,
  type BufferPool,
  DamagedBlockError,
  type DiskFile,
  ImageFile,
  ROOT,
  Tree,
} from "../../ksam/mod.ts";
import { Checksums } from "./checksums.ts";
import type { Definition } from "../schema/definition.ts";
import { checksumsPath, type Directory } from "../base/directory.ts";
import { Records } from "./long-records.ts";

/** An open image. Its blocks are checked as they are read, and only a checkpoint writes them. */
export class Image {
  readonly blocks: Blocks;
  readonly records: Records;
  readonly checksums: Checksums;
  readonly #file: DiskFile;
  /** The file that it belongs to, and each snapshot. */
  #users = 1;

  constructor(
    directory: Directory,
    pool: BufferPool,
    id: number,
    path: string,
    definition: Definition,
  ) {
    for (const needed of [path, checksumsPath(id)]) {
      if (!directory.exists(needed)) throw new DamagedBlockError(ROOT, `${needed} is missing`);
    }
    this.checksums = new Checksums(directory.read(checksumsPath(id)));
    this.#file = directory.open(path, "read");
    try {
      const file = ImageFile.of(this.#file);
      const read = (number: number, into: Uint8Array): void => {
        file.read(number, into);
        if (!this.checksums.matches(number, into)) {
          throw new DamagedBlockError(number, "its bytes do not match its checksum");
        }
      };
      this.blocks = new Blocks({ blockSize: file.blockSize, read }, pool, file.end);
      this.records = new Records(new Tree(this.blocks), definition);
    } catch (error) {
      this.#file.close();
      throw error;
    }
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0) this.#file.close();
  }

  /** Gives up its buffers. Snapshots go on, once they have taken the blocks that the disk lacks. */
  retire(): void {
    for (const { number, bytes } of this.blocks.freeze()) {
      for (const watcher of this.blocks.watchers) watcher(number, bytes);
    }
    this.blocks.close();
    this.release();
  }
}
