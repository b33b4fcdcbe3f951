/** The structural verifier. It accepts any shape that the format allows, not only those we write. */
import { Block } from "./block.ts";
import { keyAt } from "./data-block.ts";
import { DamagedBlockError } from "./errors.ts";
import { FREE_CHAIN_AT, freeSpaceCount, getWord, NEXT_FREE_AT, ROOT } from "./format.ts";
import { endsInHighValue, HIGH_VALUE, type IndexKey, indexRecords } from "./index-record.ts";
import { compareKeys } from "./key.ts";
import { mapBlock } from "./path.ts";

/** The blocks of an image. */
export interface ImageSource {
  readonly blockSize: number;
  readonly end: number;
  read(number: number, into: Uint8Array): void;
}

/** A sound block. Its bytes last until the walk goes on. */
export interface VisitedBlock {
  kind: "root" | "index" | "data" | "free";
  block: Block;
  /** The block whose record leads to this one. The root and free blocks have none. */
  father?: number;
  depth?: number;
}

/** A son, and the keys that its father gives it: above `low`, up to and including `high`. */
interface Son {
  number: number;
  father?: number;
  depth: number;
  low?: Uint8Array;
  high: IndexKey;
}

/**
 * Walks the tree in key order and then the free chain, a block a step, so that the caller can
 * pause. It yields the damage that it finds too, and goes on around it. No block is visited twice.
 */
export function* walkImage(image: ImageSource): Generator<VisitedBlock | DamagedBlockError> {
  const bytes = new Uint8Array(image.blockSize);
  const seen = new Uint8Array(image.end);
  const claim = (number: number, from: number): Block => {
    if (number >= image.end) {
      throw new DamagedBlockError(from, `it leads to block ${number}, past the end of the file`);
    }
    if (seen[number]) {
      throw new DamagedBlockError(
        number,
        `it is reached twice, the second time from block ${from}`,
      );
    }
    seen[number] = 1;
    image.read(number, bytes);
    return new Block(number, bytes);
  };

  let nextFree = 0;
  const pending: Son[] = [{ number: ROOT, depth: 0, high: HIGH_VALUE }];
  for (let son; (son = pending.pop());) {
    const { number, father, depth } = son;
    yield damageOr(() => {
      const block = claim(number, father ?? ROOT);
      if (number === ROOT) nextFree = getWord(bytes, FREE_CHAIN_AT);
      mapBlock(block);
      if (block.isIndex) pending.push(...sonsOf(block, son).reverse());
      else checkDataKeys(block, son);
      const kind = number === ROOT ? "root" : block.isIndex ? "index" : "data";
      return { kind, block, father, depth };
    });
  }

  for (let previous = ROOT; nextFree !== 0;) {
    const number = nextFree;
    nextFree = 0;
    yield damageOr(() => {
      const block = claim(number, previous);
      if (freeSpaceCount(bytes) !== 0) throw block.damaged("it is on the free chain, but in use");
      nextFree = getWord(bytes, NEXT_FREE_AT);
      return { kind: "free", block };
    });
    previous = number;
  }
}

function damageOr(visit: () => VisitedBlock): VisitedBlock | DamagedBlockError {
  try {
    return visit();
  } catch (error) {
    if (error instanceof DamagedBlockError) return error;
    throw error;
  }
}

function sonsOf(block: Block, { low, high, depth }: Son): Son[] {
  if (endsInHighValue(block) !== (high === HIGH_VALUE)) {
    throw block.damaged(
      high === HIGH_VALUE
        ? "it is on the right edge, but has no high value record"
        : "it has a high value record off the right edge",
    );
  }
  return indexRecords(block).map(({ key, son }, slot) => {
    const result = { number: son, father: block.number, depth: depth + 1, low, high: key };
    if (key !== HIGH_VALUE) low = checkKey(block, slot, key, low, high);
    return result;
  });
}

function checkDataKeys(block: Block, { low, high }: Son): void {
  for (let slot = 0; slot < block.count; slot++) {
    // The keys ascend, so only the last one can pass the father's.
    const limit = slot === block.count - 1 ? high : HIGH_VALUE;
    low = checkKey(block, slot, keyAt(block.bytes, block.startOf(slot)), low, limit);
  }
}

function checkKey(
  block: Block,
  slot: number,
  key: Uint8Array,
  low: Uint8Array | undefined,
  high: IndexKey,
): Uint8Array {
  if (low && compareKeys(key, low) <= 0) {
    throw block.damaged(`the key at byte ${block.startOf(slot)} is not above the key before it`);
  }
  if (high !== HIGH_VALUE && compareKeys(key, high) > 0) {
    throw block.damaged(`the key at byte ${block.startOf(slot)} is above its father's key for it`);
  }
  return key;
}
