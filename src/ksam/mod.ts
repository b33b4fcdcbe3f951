/** The block engine, as the store uses it. */
export { Block } from "./block.ts";
export { Blocks, type FrozenBlock, type Savepoint } from "./blocks.ts";
export { BufferPool } from "./buffer-pool.ts";
export { dataAt, keyAt } from "./data-block.ts";
export type { Disk, DiskFile } from "./disk.ts";
export { DamagedBlockError, FileFullError } from "./errors.ts";
export * from "./format.ts";
export { ImageFile } from "./image-file.ts";
export { indexRecords } from "./index-record.ts";
export { compareKeyAt, compareKeys, compareKeysIn, withoutPadding } from "./key.ts";
export { mapBlock } from "./path.ts";
export * from "./pointer.ts";
export { realDisk } from "./real-disk.ts";
export { emptyImage, rootPrefix } from "./root.ts";
export { Tree } from "./tree.ts";
export { type ImageSource, type VisitedBlock, walkImage } from "./verify.ts";
