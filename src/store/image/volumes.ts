import { compareKeys, type Tree } from "../../ksam/mod.ts";
import type { Shape } from "./shape.ts";

/** One image, as a part of a run of keys. */
export interface Volume {
  /** The lowest key that it may hold. The first volume has none. */
  from: Uint8Array | undefined;
  /** Asking for it may open the image, and so throw. */
  readonly tree: Tree;
}

/** The images of one role, in key order. A record and its trailers lie in one of them. */
export class Volumes<Kind extends Volume = Volume> {
  /** Counts the changes to the list and its ranges, so that a pointer knows to look again. */
  version = 0;

  constructor(readonly shape: Shape, readonly list: Kind[]) {}

  /** The place in `list` of the volume whose range has `key`. */
  indexOf(key: Uint8Array): number {
    const { list } = this;
    let low = 0;
    for (let high = list.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (compareKeys(list[middle]!.from!, key) <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
