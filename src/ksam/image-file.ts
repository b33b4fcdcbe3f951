import type { BlockDevice } from "./blocks.ts";
import type { DiskFile } from "./disk.ts";
import { DamagedBlockError } from "./errors.ts";
import { checkRootPrefix, ROOT_PREFIX_SIZE } from "./root.ts";

/** An image in a disk file, as it is: block `n` lies at `n` times the block size. */
export class ImageFile implements BlockDevice {
  constructor(readonly file: DiskFile, readonly blockSize: number, readonly end: number) {}

  /** Takes the block size from the root, and throws if the root and the file's size disagree. */
  static of(file: DiskFile): ImageFile {
    const head = new Uint8Array(ROOT_PREFIX_SIZE);
    file.read(head, 0);
    const { blockSize, end } = checkRootPrefix(head, file.size());
    return new ImageFile(file, blockSize, end);
  }

  read(number: number, into: Uint8Array): void {
    if (this.file.read(into, number * this.blockSize) < into.length) {
      throw new DamagedBlockError(number, "the image ends before it does");
    }
  }

  write(number: number, bytes: Uint8Array): void {
    this.file.write(bytes, number * this.blockSize);
  }
}
