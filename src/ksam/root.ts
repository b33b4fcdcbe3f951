import { Block } from "./block.ts";
import { clearDataBlock } from "./data-block.ts";
import { DamagedBlockError } from "./errors.ts";
import {
  BLOCK_SIZE_AT,
  BLOCK_SIZE_STEP,
  END_AT,
  FREE_CHAIN_AT,
  FREE_PERCENT_AT,
  getWord,
  headerSize,
  isBlockSize,
  isFreePercent,
  MAX_BLOCK_SIZE,
  MAX_FREE_PERCENT,
  MIN_BLOCK_SIZE,
  ROOT,
  setWord,
} from "./format.ts";
import { writeIndexBlock } from "./index-block.ts";
import { HIGH_VALUE } from "./index-record.ts";

/** The four fields that only the root has. */
export interface RootPrefix {
  blockSize: number;
  /** The first free block, or 0. */
  freeChain: number;
  /** The number that the next block added to the file will have. */
  end: number;
  freePercent: number;
}

export const ROOT_PREFIX_SIZE: number = headerSize(ROOT);

export function rootPrefix(bytes: Uint8Array): RootPrefix {
  return {
    blockSize: getWord(bytes, BLOCK_SIZE_AT),
    freeChain: getWord(bytes, FREE_CHAIN_AT),
    end: getWord(bytes, END_AT),
    freePercent: getWord(bytes, FREE_PERCENT_AT),
  };
}

/** Reads the prefix from an image's first bytes, and checks it against the image's size. */
export function checkRootPrefix(bytes: Uint8Array, imageSizeBytes: number): RootPrefix {
  if (imageSizeBytes < ROOT_PREFIX_SIZE) {
    throw new DamagedBlockError(ROOT, `${imageSizeBytes} bytes are too few for a KSAM image`);
  }
  const prefix = rootPrefix(bytes);
  const { blockSize, end, freePercent } = prefix;
  if (!isBlockSize(blockSize)) {
    throw new DamagedBlockError(
      ROOT,
      `the block size is ${blockSize}, not a multiple of ${BLOCK_SIZE_STEP} from ` +
        `${MIN_BLOCK_SIZE} to ${MAX_BLOCK_SIZE}; this may not be a KSAM image`,
    );
  }
  if (!isFreePercent(freePercent)) {
    throw new DamagedBlockError(
      ROOT,
      `the free percent is ${freePercent}, over ${MAX_FREE_PERCENT}`,
    );
  }
  if (imageSizeBytes !== end * blockSize || end < 2) {
    const short = imageSizeBytes < end * blockSize;
    throw new DamagedBlockError(
      short ? Math.floor(imageSizeBytes / blockSize) : ROOT,
      `the image ${short ? "is cut short at" : "has"} ${imageSizeBytes} bytes, but its root ` +
        `counts ${end} blocks of ${blockSize}`,
    );
  }
  return prefix;
}

/** The image of a new file: a root whose high value record leads to one empty data block. */
export function emptyImage(blockSize: number, freePercent: number): Uint8Array {
  const image = new Uint8Array(2 * blockSize);
  setWord(image, BLOCK_SIZE_AT, blockSize);
  setWord(image, END_AT, 2);
  setWord(image, FREE_PERCENT_AT, freePercent);
  writeIndexBlock(new Block(ROOT, image.subarray(0, blockSize)), [{ key: HIGH_VALUE, son: 1 }]);
  clearDataBlock(new Block(1, image.subarray(blockSize)));
  return image;
}
