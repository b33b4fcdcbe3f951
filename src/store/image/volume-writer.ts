/**
 * Writing a record into the volume that its key belongs to. When that volume is full, its last few
 * blocks of records move on to the next volume, or to a new one that is put after it. So no volume
 * is ever copied, and the work is part of the record's own change, which recovery repeats.
 */
import { compareKeys, FileFullError } from "../../ksam/mod.ts";
import { eraseRecord, writeRecord } from "./long-records.ts";
import type { Savepoint } from "./savepoint.ts";
import { VolumePointer } from "./volume-pointer.ts";
import { type Volume, Volumes } from "./volumes.ts";

/** A full volume gives up an eighth of its blocks at a time, but no more than these. */
const MAX_SPILLED_BLOCKS = 4;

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
  for (;;) {
    const index = volumes.indexOf(key);
    if (tryWrite(volumes, volumes.list[index]!, key, old, data, savepoint)) return;
    if (spill(volumes, index, key, data!, savepoint)) return;
    old = undefined;
  }
}

/** Returns false if the volume is full. It then has nothing left of the record, old or new. */
function tryWrite(
  { shape: { maxKeyLength } }: Volumes,
  { tree }: Volume,
  key: Uint8Array,
  old: Uint8Array | undefined,
  data: Uint8Array | undefined,
  savepoint: Savepoint | undefined,
): boolean {
  savepoint?.cover(tree.blocks);
  try {
    writeRecord(tree, maxKeyLength, key, old, data);
    return true;
  } catch (error) {
    if (!(error instanceof FileFullError)) throw error;
    eraseRecord(tree, maxKeyLength, key);
    return false;
  }
}

/**
 * Moves records from the end of a full volume into the next. Returns true if that came down to the
 * place of the record that did not fit, which has then been written there too.
 */
function spill(
  volumes: Volumes,
  index: number,
  key: Uint8Array,
  data: Uint8Array,
  savepoint: Savepoint | undefined,
): boolean {
  const { shape } = volumes;
  const full = volumes.list[index]!;
  const pointer = new VolumePointer(new Volumes(shape, [full]));
  const wantedBytes = Math.min(MAX_SPILLED_BLOCKS, shape.maxBlocks >> 3) * shape.blockSize;
  for (let movedBytes = 0; movedBytes < wantedBytes;) {
    if (!pointer.last()) {
      if (movedBytes > 0) break;
      throw new FileFullError(shape.blockSize, shape.maxBlocks);
    }
    const last = pointer.read();
    if (compareKeys(last.key, key) < 0) {
      putFirst(volumes, index + 1, key, data, savepoint);
      return true;
    }
    writeRecord(full.tree, shape.maxKeyLength, last.key, last.data, undefined);
    putFirst(volumes, index + 1, last.key, last.data, savepoint);
    movedBytes += 2 + last.key.length + last.data.length;
  }
  return false;
}

/** Makes a record the first of the volume at `index`, or of a new one there if that has no room. */
function putFirst(
  volumes: Volumes,
  index: number,
  key: Uint8Array,
  data: Uint8Array,
  savepoint: Savepoint | undefined,
): void {
  const { list, shape } = volumes;
  const write = (volume?: Volume): boolean =>
    volume !== undefined && tryWrite(volumes, volume, key, undefined, data, savepoint);
  if (!write(list[index]) && !write(volumes.insert(index, savepoint))) {
    throw new FileFullError(shape.blockSize, shape.maxBlocks);
  }
  volumes.startAt(index, Uint8Array.from(key), savepoint);
}
