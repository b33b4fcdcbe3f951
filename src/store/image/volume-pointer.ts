import type { Coder } from "../../compression/mod.ts";
import {
  BEYOND_END,
  compareKeyAt,
  compareKeys,
  dataAt,
  type Match,
  MAX_DATA_LENGTH,
  NOT_FOUND,
  Pointer,
  type SearchCode,
  SUCCESS,
} from "../../ksam/mod.ts";
import { copyBytes } from "../../layout/mod.ts";
import type { StoredRecord } from "../schema/record.ts";
import { gatherTrailers, isOnTrailer } from "./long-records.ts";
import type { Bookmark, RecordPointer } from "./records.ts";
import type { Volumes } from "./volumes.ts";

const BEFORE_THE_FIRST: Bookmark = { place: "before", position: new Uint8Array(), unread: false };

/** The engine's pointer, made to stop only on bases, and to go on from one volume to the next. */
export class VolumePointer implements RecordPointer {
  readonly #volumes: Volumes;
  readonly #coder: Coder | undefined;
  /** The engine's pointer. It is made at the first move, which is the first to need an image. */
  #base!: Pointer;
  /** A second one, which looks ahead at trailers. */
  #scout: Pointer | undefined = undefined;
  /** Where it stands until the next move, if `#base` does not tell. */
  #bookmark: Bookmark | undefined = BEFORE_THE_FIRST;
  /** The volume that `#base` is in, and the version of the volumes for which that holds. */
  #index = 0;
  #version = -1;

  /** With a coder, `read` gives a record as it was before it was compressed. */
  constructor(volumes: Volumes, coder?: Coder) {
    this.#coder = coder;
    this.#volumes = volumes;
  }

  seek(key: Uint8Array, match: Match = "ge"): SearchCode {
    const base = this.#enter(this.#volumes.indexOf(key));
    const code = base.seek(key, match);
    if (code === SUCCESS && !isOnTrailer(base, this.#volumes.shape.maxKeyLength)) return code;
    const direction = match === "ge" || match === "gt" ? 1 : -1;
    return this.#settle(code !== BEYOND_END, direction) ? NOT_FOUND : BEYOND_END;
  }

  pass(position: Uint8Array, direction: 1 | -1): boolean {
    return this.seek(position, direction > 0 ? "gt" : "lt") !== BEYOND_END;
  }

  first(): boolean {
    return this.#settle(this.#enter(0).first(), 1);
  }

  last(): boolean {
    return this.#settle(this.#enter(this.#volumes.list.length - 1).last(), -1);
  }

  next(): boolean {
    return this.#settle(this.#resume().next(), 1);
  }

  previous(): boolean {
    return this.#settle(this.#resume().previous(), -1);
  }

  locate(): boolean {
    const base = this.#resume();
    if (base.place !== "on") return false;
    return base.locate() || (base.unread = this.#settle(false, 1));
  }

  key(): Uint8Array {
    return copyBytes(this.#base.key);
  }

  /** The first bytes of that key. */
  keyStart(length: number): Uint8Array {
    return copyBytes(this.#base.key.subarray(0, length));
  }

  /** Whether the first `length` bytes of the record's key equal `value`. It copies nothing. */
  keyStartIs(length: number, value: Uint8Array): boolean {
    const { bytes, at } = this.#base;
    return compareKeyAt(bytes, at + 2, Math.min(length, bytes[at]!), value) === 0;
  }

  value(): Uint8Array {
    return this.key();
  }

  position(): Uint8Array {
    return this.key();
  }

  read(): StoredRecord {
    this.setRead();
    const key = this.key();
    return { key, data: this.#coder ? this.#coder.decode(key, this.data()) : this.data() };
  }

  /** Lets the record that it has just moved to count as read. */
  setRead(): void {
    this.#base.unread = false;
  }

  /** The stored data of the record that it has just moved to. */
  data(): Uint8Array {
    const base = this.#base;
    const { hasTrailers, maxKeyLength } = this.#volumes.shape;
    const start = dataAt(base.bytes, base.at);
    if (start.length < MAX_DATA_LENGTH || !hasTrailers) return copyBytes(start);
    const { tree } = this.#volumes.list[this.#index]!;
    const scout = this.#scout ??= new Pointer(tree);
    scout.moveTo(tree);
    scout.copyFrom(base);
    return gatherTrailers(scout, maxKeyLength);
  }

  isDisplacedBy(key: Uint8Array, _before?: Uint8Array, after?: Uint8Array): boolean {
    if (after) return false;
    const own = this.#bookmark ?? { place: this.#base.place, position: this.#base.key };
    return own.place === "on" && compareKeys(own.position, key) === 0;
  }

  mark(): Bookmark {
    return this.#bookmark ??
      { place: this.#base.place, position: this.key(), unread: this.#base.unread };
  }

  restore(bookmark: Bookmark): void {
    this.#bookmark = bookmark;
  }

  /** Takes the engine's pointer into a volume. It keeps its key. */
  #enter(index: number): Pointer {
    const { tree } = this.#volumes.list[index]!;
    (this.#base ??= new Pointer(tree)).moveTo(tree);
    this.#bookmark = undefined;
    this.#index = index;
    this.#version = this.#volumes.version;
    return this.#base;
  }

  /** The engine's pointer, standing where this one does, in the volume that has that place now. */
  #resume(): Pointer {
    const volumes = this.#volumes;
    if (!this.#bookmark && this.#version === volumes.version) return this.#base;
    const { place, position, unread } = this.mark();
    const atEnd = place === "before" ? 0 : volumes.list.length - 1;
    const base = this.#enter(place === "on" ? volumes.indexOf(position) : atEnd);
    if (place === "on") base.standOn(position);
    else base.standOff(place);
    base.unread = unread;
    return base;
  }

  /** Ends a move of the engine's pointer: goes on past trailers, and past the ends of volumes. */
  #settle(found: boolean, direction: 1 | -1): boolean {
    const base = this.#base;
    const { list, shape: { maxKeyLength } } = this.#volumes;
    for (;;) {
      while (found && isOnTrailer(base, maxKeyLength)) {
        found = direction > 0 ? base.next() : base.previous();
      }
      if (found || !list[this.#index + direction]) return found;
      this.#enter(this.#index + direction);
      found = direction > 0 ? base.first() : base.last();
    }
  }
}

/** Every record of some volumes, as it is stored. */
export function* storedRecords(volumes: Volumes): Generator<StoredRecord> {
  for (const pointer = new VolumePointer(volumes); pointer.next();) yield pointer.read();
}
