/** Where a record holds bytes that are not text, which is what a change of code page must know. */
import type { Item, Tree } from "../tree/item.ts";
import { Decoder, type Place } from "./decode.ts";

/** A zoned number, or with no `signAt` any field whose bytes belong to no code page. */
export interface StoredNumber {
  offset: number;
  length: number;
  /** The offset in the record of the digit whose zone can be a sign. */
  signAt?: number;
  signed: boolean;
  /** Another view describes that digit too. */
  isShared: boolean;
}

const TEXT = 1;
const SIGN = 2;
const OPAQUE = 3;

/** Finds the numbers of one record, FILLER's too. Where views overlap, the first has its way. */
export class NumberFinder {
  readonly numbers: StoredNumber[] = [];
  /** The paths of two fields that share a byte and need it converted differently, if there are any. */
  clash: [string, string] | undefined;
  /** For each byte that a view has described, how it did. */
  readonly #claims = new Map<number, { kind: number; item: Item; number?: StoredNumber }>();

  constructor(tree: Tree, bytes: Uint8Array) {
    this.#walk(tree.root, 0, new Decoder(tree, bytes, true).place, false);
  }

  /** An entry that a table's count leaves out has no `place`, but is laid out as the others. */
  #walk(item: Item, at: number, place: Place | undefined, inView: boolean): void {
    if (item.codec) return this.#add(item, at, inView);
    item.children.forEach((child, index) => {
      const places = place ? place.children[index] : [];
      if (!places || child.renamed || (!place && child.choice && child.isView)) return;
      const count = child.shrinks && place ? places.length : child.occurs?.max ?? 1;
      let next = at + child.offset - item.offset;
      for (let i = 0; i < count; i++, next += child.size) {
        next = places[i]?.at ?? next;
        this.#walk(child, next, places[i], inView || child.family !== undefined);
      }
    });
  }

  #add(item: Item, offset: number, inView: boolean): void {
    const { type, size: length, wide, signAt: signIndex } = item.codec!;
    const isOpaque = wide || type === "packed" || type === "binary" || type === "float";
    const signAt = isOpaque || signIndex === undefined ? undefined : offset + signIndex;
    const signed = signAt !== undefined && item.picture!.signed;
    const number = isOpaque || signAt !== undefined
      ? { offset, length, signAt, signed, isShared: false }
      : undefined;
    // FILLER in a view only skips bytes, and says nothing of them.
    const claims = inView && (number || item.name);
    let isOverruled = false;
    for (let at = offset; claims && at < offset + length; at++) {
      const kind = isOpaque ? OPAQUE : signed && at === signAt ? SIGN : TEXT;
      const earlier = this.#claims.get(at);
      if (!earlier) this.#claims.set(at, { kind, item, number });
      else {
        if (earlier.kind !== kind) this.clash ??= [earlier.item.path, item.path];
        if (earlier.number?.signAt === at) earlier.number.isShared = true;
        isOverruled ||= isOpaque ? earlier.kind !== OPAQUE : at === signAt;
      }
    }
    if (number && !isOverruled) this.numbers.push(number);
  }
}
