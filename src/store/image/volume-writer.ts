/** Writing a record into the volume that its key belongs to. */
import { writeRecord } from "./long-records.ts";
import type { Savepoint } from "./savepoint.ts";
import type { Volumes } from "./volumes.ts";

/**
 * Makes `data` the record's, or deletes the record. `old` is the data that it has now, if it
 * exists. A write that throws may be half done, and only its savepoint can undo it.
 */
export function writeToVolumes(
  volumes: Volumes,
  key: Uint8Array,
  old: Uint8Array | undefined,
  data: Uint8Array | undefined,
  savepoint?: Savepoint,
): void {
  const { tree } = volumes.list[volumes.indexOf(key)]!;
  savepoint?.cover(tree.blocks);
  writeRecord(tree, volumes.shape.maxKeyLength, key, old, data);
}
