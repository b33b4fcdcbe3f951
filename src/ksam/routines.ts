/**
 * The thesis's 13 routines, with its arguments, fallbacks and return codes, and two more that
 * travel backward. None throws: a failure returns `FAILURE`, and `lastError` stands in for errno.
 * They work on an image alone, without the journal and the checksums that the server adds.
 */
import { keyIn, recordIn } from "./area.ts";
import { ControlBlock, refuseIfOpen } from "./control-block.ts";
import { sizeAt } from "./data-block.ts";
import type { Disk } from "./disk.ts";
import { isBlockSize, isFreePercent, MIN_BLOCK_SIZE } from "./format.ts";
import {
  BEYOND_END,
  DUPLICATE,
  type Match,
  type Pointer,
  type SearchCode,
  SUCCESS,
} from "./pointer.ts";
import { realDisk } from "./real-disk.ts";
import { emptyImage } from "./root.ts";

export const FAILURE = -1;

export type ReturnCode = typeof FAILURE | SearchCode | typeof DUPLICATE;

let latestError: Error | undefined;

/** Why the latest routine to return `FAILURE` did so. */
export function lastError(): Error | undefined {
  return latestError;
}

/** Creates an empty file. A wrong block size means 1,024, and a wrong free percent 0. */
export function KCREATE(
  name: string,
  blockSize: number = MIN_BLOCK_SIZE,
  freePercent: number = 0,
  disk: Disk = realDisk,
): ReturnCode {
  return guard(() => {
    refuseIfOpen(name);
    if (disk.exists(name)) throw new Error(`${name} exists; remove it first to start it anew`);
    const image = emptyImage(
      isBlockSize(blockSize) ? Number(blockSize) : MIN_BLOCK_SIZE,
      isFreePercent(freePercent) ? freePercent : 0,
    );
    const file = disk.open(name, "create");
    try {
      file.write(image, 0);
      file.syncBlocking();
    } catch (error) {
      disk.remove(name);
      throw error;
    } finally {
      file.close();
    }
    return SUCCESS;
  });
}

/** Opens a file. Pointers are numbered from 0. A wrong count means 1 pointer, or 2 buffers. */
export function KOPEN(
  name: string,
  pointers: number = 1,
  buffers: number = 2,
  disk: Disk = realDisk,
): ControlBlock | typeof FAILURE {
  return guard(() => new ControlBlock(disk, name, atLeast(1, pointers), atLeast(2, buffers)));
}

/** Writes out the changed buffers, and closes the file. */
export function KCLOSE(file: ControlBlock): ReturnCode {
  return guard(() => (file.close(), SUCCESS));
}

/** Writes out the changed buffers, and waits until the disk has them. */
export function KPURGE(file: ControlBlock): ReturnCode {
  return guard(() => (file.purge(), SUCCESS));
}

/** Sets a pointer to the key, or else to the next higher one; `match` can ask for another. */
export function KPOINT(
  file: ControlBlock,
  pointer: number,
  key: Uint8Array,
  match: Match = "ge",
): ReturnCode {
  return guard(() => file.pointer(pointer).seek(keyIn(key), match));
}

/** Sets a pointer to the first record. */
export function KRESET(file: ControlBlock, pointer: number): ReturnCode {
  return guard(() => file.pointer(pointer).first() ? SUCCESS : BEYOND_END);
}

/** Advances a pointer by one record. */
export function KPOINTN(file: ControlBlock, pointer: number): ReturnCode {
  return guard(() => file.pointer(pointer).next() ? SUCCESS : BEYOND_END);
}

/** Moves a pointer back by one record. This is not in the thesis. */
export function KPOINTP(file: ControlBlock, pointer: number): ReturnCode {
  return guard(() => file.pointer(pointer).previous() ? SUCCESS : BEYOND_END);
}

/** Replaces the data of an existing record, and sets the pointer to it. */
export function KRWRITE(file: ControlBlock, pointer: number, record: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    const { key, data } = recordIn(record);
    if (!file.tree.rewrite(key, data)) return own.seek(key);
    own.standOn(key);
    return SUCCESS;
  });
}

/** Adds a record, and sets the pointer to it, or to the one that already has its key. */
export function KINSERT(file: ControlBlock, pointer: number, record: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    const { key, data } = recordIn(record);
    const inserted = file.tree.insert(key, data);
    own.standOn(key);
    return inserted ? SUCCESS : DUPLICATE;
  });
}

/** Removes a record. The pointer, and any other that was on it, moves to the next record. */
export function KDELETE(file: ControlBlock, pointer: number, key: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    const bytes = keyIn(key);
    if (!file.tree.delete(bytes)) return own.seek(bytes);
    own.standOn(bytes);
    file.pointers.forEach((each) => each.leaveDeleted(bytes));
    return SUCCESS;
  });
}

/** Copies the pointer's record into `area`. */
export function KREAD(file: ControlBlock, pointer: number, area: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    return own.locate() ? copyRecord(own, area) : BEYOND_END;
  });
}

/** Advances a pointer, and copies that record into `area`. */
export function KREADN(file: ControlBlock, pointer: number, area: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    return own.next() ? copyRecord(own, area) : BEYOND_END;
  });
}

/** Moves a pointer back, and copies that record into `area`. This is not in the thesis. */
export function KREADP(file: ControlBlock, pointer: number, area: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    return own.previous() ? copyRecord(own, area) : BEYOND_END;
  });
}

/** Finds the key that `area` holds, and copies its record over it. */
export function KREADK(file: ControlBlock, pointer: number, area: Uint8Array): ReturnCode {
  return guard(() => {
    const own = file.pointer(pointer);
    const code = own.seek(keyIn(area));
    return code === SUCCESS ? copyRecord(own, area) : code;
  });
}

function guard<Result>(routine: () => Result): Result | typeof FAILURE {
  try {
    return routine();
  } catch (error) {
    latestError = error as Error;
    return FAILURE;
  }
}

function atLeast(least: number, count: number): number {
  return Number.isInteger(count) && count >= least ? count : least;
}

function copyRecord(pointer: Pointer, area: Uint8Array): ReturnCode {
  const { bytes, at } = pointer;
  const size = sizeAt(bytes, at);
  // A record that could not be delivered is still to be read.
  pointer.unread = size > area.length;
  if (pointer.unread) {
    throw new RangeError(`the record has ${size} bytes, but the area only ${area.length}`);
  }
  area.set(bytes.subarray(at, at + size));
  return SUCCESS;
}
