/** Blocks come from the free chain, or else from the end of the file, and go back to the chain. */
import type { Blocks } from "./blocks.ts";
import type { BlockBuffer } from "./buffer-pool.ts";
import { FileFullError } from "./errors.ts";
import {
  END_AT,
  FREE_CHAIN_AT,
  freeSpaceCount,
  getWord,
  NEXT_FREE_AT,
  ROOT,
  setWord,
} from "./format.ts";

/** Returns a block that is ready to be written. Its contents are arbitrary. */
export function allocateBlock(blocks: Blocks): BlockBuffer {
  const root = blocks.get(ROOT);
  const firstFree = getWord(root.bytes, FREE_CHAIN_AT);
  if (firstFree === 0) {
    if (blocks.end >= blocks.maxBlocks) throw new FileFullError(blocks.blockSize, blocks.maxBlocks);
    blocks.modify(root);
    setWord(root.bytes, END_AT, blocks.end + 1);
    return blocks.extend();
  }
  const block = blocks.get(firstFree);
  if (freeSpaceCount(block.bytes) !== 0) throw block.damaged("it is on the free chain, but in use");
  blocks.modify(root);
  setWord(root.bytes, FREE_CHAIN_AT, getWord(block.bytes, NEXT_FREE_AT));
  blocks.modify(block);
  return block;
}

export function freeBlock(blocks: Blocks, block: BlockBuffer): void {
  const root = blocks.get(ROOT);
  blocks.modify(block);
  block.bytes.fill(0);
  block.forgetSlots();
  setWord(block.bytes, NEXT_FREE_AT, getWord(root.bytes, FREE_CHAIN_AT));
  blocks.modify(root);
  setWord(root.bytes, FREE_CHAIN_AT, block.number);
}
