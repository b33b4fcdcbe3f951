/**
 * A quick test for invalid fields, which an import makes of every record. Where a record's fields
 * lie depends only on its shape: its length, and the bytes of its counters and record types. The
 * decoder walks the first record of each shape, and shows which places to test in the others.
 */
import { type Codec, Invalid } from "../codecs/codec.ts";
import type { Item, Tree } from "../tree/item.ts";
import { Decoder, type Place } from "./decode.ts";

/** How many slots and forks are kept. Records of a shape that is met after that are walked. */
const BUDGET = 50_000;

interface Slot {
  codec: Codec;
  at: number;
}

/** A node of the tree that leads from a record's bytes to its shape. */
interface Fork {
  /** The byte at this place chooses among `next`. A fork that is a shape has -1. */
  at: number;
  next: Map<number, Fork>;
  slots: Slot[];
  /** Whether a record is invalid though all its slots are valid, as for a count out of range. */
  isFaulty: boolean | undefined;
}

export function invalidityTest(tree: Tree): (bytes: Uint8Array) => boolean {
  const shapes = new Shapes(tree);
  return (bytes) => shapes.hasInvalid(bytes);
}

class Shapes {
  readonly #byLength = new Map<number, Fork>();
  /** The named fields that some bytes would make invalid. */
  readonly #fallible: Set<Item>;
  #left = BUDGET;

  constructor(readonly tree: Tree) {
    this.#fallible = new Set(
      tree.items.filter(({ name, codec }) => name && codec && !takesAnyBytes(codec)),
    );
  }

  hasInvalid(bytes: Uint8Array): boolean {
    let fork = this.#byLength.get(Math.min(bytes.length, this.tree.root.size));
    while (fork && fork.at >= 0) fork = fork.next.get(bytes[fork.at]!);
    if (!fork) return this.#walk(bytes, this.#left > 0);
    for (const { codec, at } of fork.slots) {
      if (!codec.isPlain?.(bytes, at) && codec.read(bytes, at) instanceof Invalid) return true;
    }
    return fork.isFaulty ??= this.#walk(bytes, false);
  }

  #walk(bytes: Uint8Array, learns: boolean): boolean {
    const { invalid, place } = new Decoder(this.tree, bytes, true);
    if (learns) this.#learn(bytes, place);
    return invalid.length > 0;
  }

  #learn(bytes: Uint8Array, root: Place): void {
    const slots: Slot[] = [];
    // Each of these places follows from the bytes at the ones before it.
    const telling: number[] = [];
    const tells = (at: number, size: number): void => {
      for (let i = at; i < Math.min(at + size, bytes.length); i++) telling.push(i);
    };
    const visit = (item: Item, { at, children }: Place): void => {
      for (const { field, codec } of item.anchored) {
        tells(at - item.offset + field.offset, codec.size);
      }
      const isWhole = at + item.size <= bytes.length;
      const isFallible = this.#fallible.has(item);
      if (isFallible && isWhole) slots.push({ codec: item.codec!, at });
      // What there is of a field that is cut short counts as part of the shape.
      if (item.isCounter || (isFallible && !isWhole)) tells(at, item.size);
      children.forEach((places, i) => places?.forEach((place) => visit(item.children[i]!, place)));
    };
    visit(this.tree.root, root);

    if (telling.length > this.#left) return void (this.#left = 0);
    let forks = this.#byLength;
    let choice = Math.min(bytes.length, this.tree.root.size);
    for (const at of telling) {
      if (!forks.has(choice)) forks.set(choice, this.#fork(at, []));
      [forks, choice] = [forks.get(choice)!.next, bytes[at]!];
    }
    forks.set(choice, this.#fork(-1, slots));
  }

  #fork(at: number, slots: Slot[]): Fork {
    this.#left -= 5 + slots.length;
    return { at, next: new Map(), slots, isFaulty: undefined };
  }
}

/** Text is judged a byte at a time, and most single-byte pages have a character for each. */
function takesAnyBytes(codec: Codec): boolean {
  if (codec.type !== "text") return false;
  const bytes = new Uint8Array(codec.size);
  for (let byte = 0; byte < 256; byte++) if (!codec.isPlain?.(bytes.fill(byte), 0)) return false;
  return true;
}
