import { Blocks, BufferPool, type DiskFile, emptyImage, ImageFile, Tree } from "../../ksam/mod.ts";
import type { Shape } from "./shape.ts";

const POOL_BLOCKS = 64;

/** A small pool for images that are being built, so that they do not empty the store's. */
export function buildingPool({ blockSize }: Shape): BufferPool {
  return new BufferPool(POOL_BLOCKS * blockSize);
}

/** Makes `file` an empty image that has no journal and no checksums, and is written as it fills. */
export function startImage(file: DiskFile, shape: Shape, pool: BufferPool): Tree {
  file.write(emptyImage(shape.blockSize, shape.freePercent), 0);
  const image = ImageFile.of(file);
  return new Tree(new Blocks(image, pool, image.end, shape.maxBlocks));
}
