import { MAX_BLOCKS } from "./format.ts";

/** A block's bytes break the format. */
export class DamagedBlockError extends Error {
  override readonly name = "DamagedBlockError";

  constructor(readonly block: number, readonly reason: string) {
    super(`block ${block}: ${reason}`);
  }
}

/** A change needs a block, and block numbers have run out. */
export class FileFullError extends Error {
  override readonly name = "FileFullError";

  constructor(readonly blockSize: number, maxBlocks: number = MAX_BLOCKS) {
    super(`file full: all ${maxBlocks} blocks of ${blockSize} bytes are in use`);
  }
}
