/** The fixed numbers of a KSAM image. docs/file-format.md has the layouts byte by byte. */

export const BLOCK_SIZE_STEP = 512;
export const MIN_BLOCK_SIZE = 1024;
/** The free space count is a signed word, so a block stays below 32,768 bytes. */
export const MAX_BLOCK_SIZE = 32_256;
export const MAX_BLOCKS = 65_535;
export const MAX_FREE_PERCENT = 50;
export const MAX_KEY_LENGTH = 255;
export const MAX_DATA_LENGTH = 255;

export const ROOT = 0;

/** Where the words of the root's prefix lie. Every block's free space count is at byte 0. */
export const BLOCK_SIZE_AT = 2;
export const FREE_CHAIN_AT = 4;
export const END_AT = 6;
export const FREE_PERCENT_AT = 8;

/** The offset at which a free block names the next free block. */
export const NEXT_FREE_AT = 2;

/** Where the records of a block begin. */
export function headerSize(blockNumber: number): number {
  return blockNumber === ROOT ? 10 : 2;
}

export function isBlockSize(size: number): boolean {
  return size % BLOCK_SIZE_STEP === 0 && size >= MIN_BLOCK_SIZE && size <= MAX_BLOCK_SIZE;
}

export function isFreePercent(percent: number): boolean {
  return Number.isInteger(percent) && percent >= 0 && percent <= MAX_FREE_PERCENT;
}

export function getWord(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8);
}

export function setWord(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
}

/**
 * Reads a block's free space count, which is positive in a data block, negative in the root and
 * index blocks, and 0 in a free block.
 */
export function freeSpaceCount(bytes: Uint8Array): number {
  return (getWord(bytes, 0) << 16) >> 16;
}
