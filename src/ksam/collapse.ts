/** Giving blocks back. Nothing here needs space, so a delete never fails as "file full". */
import type { Blocks } from "./blocks.ts";
import type { BlockBuffer } from "./buffer-pool.ts";
import { freeBlock } from "./free-chain.ts";
import { replaceIndexRecord } from "./index-block.ts";
import { endsInHighValue, HIGH_VALUE, setSon, sonAt } from "./index-record.ts";
import { type Path, treeBlock } from "./path.ts";

/** Frees the data block that the path is on, unless it is the only one in the file. */
export function freeDataBlock(path: Path): void {
  const { blocks } = path;

  // Another writer may have left index blocks with a single son. They go with it.
  let level = path.depth - 1;
  while (level >= 0 && path.indexBlock(level).count === 1) level--;
  if (level < 0) return;
  freeBlock(blocks, path.block);
  for (let below = level + 1; below < path.depth; below++) {
    freeBlock(blocks, path.indexBlock(below));
  }

  const father = path.indexBlock(level);
  const slot = path.slots[level]!;
  const wasRightEdge = slot === father.count - 1 && endsInHighValue(father);
  blocks.modify(father);
  replaceIndexRecord(father, slot, []);
  if (wasRightEdge) makeRightEdge(blocks, father);

  // An index block with one record is redundant: its father can lead straight to its son.
  if (father.count === 1 && level > 0) {
    const grandfather = path.indexBlock(level - 1);
    blocks.modify(grandfather);
    setSon(grandfather, path.slots[level - 1]!, sonAt(father, 0));
    freeBlock(blocks, father);
  }
}

/** Turns the last record of `block` into the high value, and so on down through the last sons. */
function makeRightEdge(blocks: Blocks, block: BlockBuffer): void {
  while (block.isIndex) {
    if (endsInHighValue(block)) {
      throw block.damaged("it has a high value record off the right edge");
    }
    const son = sonAt(block, block.count - 1);
    blocks.modify(block);
    replaceIndexRecord(block, block.count - 1, [{ key: HIGH_VALUE, son }]);
    block = treeBlock(blocks, son);
  }
}
