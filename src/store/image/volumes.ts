import { compareKeys, type Tree } from "../../ksam/mod.ts";
import type { Savepoint } from "./savepoint.ts";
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

  readonly #newVolume: ((savepoint?: Savepoint) => Kind) | undefined;

  /** Volumes that are only read need no `newVolume`, which makes an empty image. */
  constructor(
    readonly shape: Shape,
    readonly list: Kind[],
    newVolume?: (savepoint?: Savepoint) => Kind,
  ) {
    this.#newVolume = newVolume;
  }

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

  /** Puts an empty volume at `index`, unless there may be no more. `startAt` must follow. */
  insert(index: number, savepoint?: Savepoint): Kind | undefined {
    if (this.list.length >= this.shape.maxVolumes) return undefined;
    const volume = this.#newVolume!(savepoint);
    this.list.splice(index, 0, volume);
    this.version++;
    savepoint?.onUndo(() => {
      this.list.splice(index, 1);
      this.version++;
    });
    return volume;
  }

  /** Lets the range of the volume at `index` start at `key`, and the one before it end there. */
  startAt(index: number, key: Uint8Array, savepoint?: Savepoint): void {
    const volume = this.list[index]!;
    const { from } = volume;
    volume.from = key;
    this.version++;
    savepoint?.onUndo(() => {
      volume.from = from;
      this.version++;
    });
  }
}
