/** All the records of a snapshot in key order, at half the cost of a pointer's moves and copies. */
import { BEYOND_END, MAX_DATA_LENGTH, Pointer } from "../../ksam/mod.ts";
import { CHUNK_BYTES } from "../base/limits.ts";
import type { StoredRecord } from "../schema/record.ts";
import { isOnTrailer } from "./long-records.ts";
import type { Volumes } from "./volumes.ts";

/** The volumes must not change meanwhile. Whoever keeps a record keeps its whole slab in memory. */
export class Scan {
  readonly #volumes: Volumes;
  #volumeCount = 0;
  /** It is on the base of the next record, unless its volume has no more. */
  #pointer: Pointer | undefined;
  /** The records are put together here, each behind the one before. */
  #slab = new Uint8Array(0);
  #slabBuffer = this.#slab.buffer;
  #start = 0;
  #end = 0;

  /** It starts behind the key `after`, if that is given. */
  constructor(volumes: Volumes, after?: Uint8Array) {
    this.#volumes = volumes;
    if (after) this.#enter(volumes.indexOf(after), after);
  }

  /** Returns the next record as it is stored, or undefined after the last. */
  next(): StoredRecord | undefined {
    const { list, shape: { hasTrailers, maxKeyLength } } = this.#volumes;
    while (!this.#pointer?.locate()) {
      if (this.#volumeCount === list.length) return undefined;
      this.#enter(this.#volumeCount);
    }
    const pointer = this.#pointer;
    const { bytes, at } = pointer;
    const keyLength = bytes[at]!;
    const mayGoOn = hasTrailers && bytes[at + 1] === MAX_DATA_LENGTH;
    this.#start = this.#end;
    this.#take(pointer, 0);
    while (pointer.next() && isOnTrailer(pointer, maxKeyLength)) {
      if (mayGoOn) this.#take(pointer, pointer.bytes[pointer.at]!);
    }
    const dataAt = this.#start + keyLength;
    return {
      key: new Uint8Array(this.#slabBuffer, this.#start, keyLength),
      data: new Uint8Array(this.#slabBuffer, dataAt, this.#end - dataAt),
    };
  }

  /** Moves to the first base of a volume, or to its first above `after`. */
  #enter(index: number, after?: Uint8Array): void {
    const { list, shape: { maxKeyLength } } = this.#volumes;
    const pointer = this.#pointer = new Pointer(list[index]!.tree);
    this.#volumeCount = index + 1;
    let found = after ? pointer.seek(after, "gt") !== BEYOND_END : pointer.next();
    while (found && isOnTrailer(pointer, maxKeyLength)) found = pointer.next();
  }

  /** Copies the key and the data that the pointer is on, but for their first `skipBytes`. */
  #take({ bytes, at }: Pointer, skipBytes: number): void {
    const length = bytes[at]! + bytes[at + 1]! - skipBytes;
    if (this.#end + length > this.#slab.length) {
      const begun = this.#slab.subarray(this.#start, this.#end);
      this.#slab = new Uint8Array(CHUNK_BYTES + begun.length);
      this.#slab.set(begun);
      this.#slabBuffer = this.#slab.buffer;
      this.#start = 0;
      this.#end = begun.length;
    }
    const from = at + 2 + skipBytes;
    this.#slab.set(bytes.subarray(from, from + length), this.#end);
    this.#end += length;
  }
}
