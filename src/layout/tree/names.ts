/** How items are named: by the copybook's references, by users' paths, and in one record. */
import { LayoutError, quote, TooLarge } from "../base/errors.ts";
import type { Reference } from "../copybook/entry.ts";
import type { Item } from "./item.ts";

const MAX_SUGGESTIONS = 30;
/** Telling apart the items that share a name takes a step for each of them and its groups. */
const MAX_STEPS = 10_000_000;

/** Finds items by the names that the copybook gives them. */
export class NameIndex {
  readonly #byName = new Map<string, Item[]>();
  /** These are the answers for qualified names, since a copybook can repeat one very often. */
  readonly #answers = new Map<string, Item[]>();
  #steps = 0;

  constructor(items: Item[] = []) {
    for (const item of items) this.add(item);
  }

  add(item: Item): void {
    if (this.#answers.size > 0) this.#answers.clear();
    const name = item.entry.name?.toUpperCase();
    if (name && this.#byName.get(name)?.push(item) === undefined) this.#byName.set(name, [item]);
  }

  matching([name, ...qualifiers]: Reference): Item[] {
    const named = this.#byName.get(name!.toUpperCase()) ?? [];
    if (qualifiers.length === 0) return named;
    const key = [name, ...qualifiers].join(" ");
    const found = this.#answers.get(key) ??
      this.#filter(named, (item) => liesIn(item, qualifiers, ({ entry }) => entry.name));
    this.#answers.set(key, found);
    return found;
  }

  /** Where a name is not unique, it means the items that share the most groups with `from`. */
  nearest(reference: Reference, from: Item): Item[] {
    let found = this.matching(reference);
    // The last qualifier may be the name of a file, which a copybook does not define.
    if (found.length === 0 && reference.length > 1) found = this.matching(reference.slice(0, -1));
    if (found.length < 2) return found;
    for (const group of from.lineage.slice(1)) {
      const within = this.#filter(
        found,
        ({ lineage }) => lineage.at(-group.lineage.length) === group,
      );
      if (within.length > 0) return within;
    }
    return found;
  }

  #filter(items: Item[], test: (item: Item) => boolean): Item[] {
    for (const { lineage } of items) this.#steps += lineage.length;
    if (this.#steps <= MAX_STEPS) return items.filter(test);
    const { at, name } = items[0]!.entry;
    throw new TooLarge(at, `too many items are named ${name} to tell them apart. Rename some`);
  }
}

function liesIn(
  item: Item,
  qualifiers: string[],
  nameOf: (item: Item) => string | undefined,
): boolean {
  let next = 0;
  for (const outer of item.lineage.slice(1)) {
    const name = nameOf(outer);
    if (name && name.toUpperCase() === qualifiers[next]?.toUpperCase()) next++;
  }
  return next === qualifiers.length;
}

/** Returns the items that a dotted path, or a part of one, can mean. Case does not matter. */
export function itemsNamed(items: Item[], path: string): Item[] {
  const [name, ...qualifiers] = path.toUpperCase().split(".").reverse();
  const all = items.filter((item) =>
    item.name?.toUpperCase() === name && liesIn(item, qualifiers, (outer) => outer.name)
  );
  const exact = all.filter((item) => item.path.toUpperCase() === path.toUpperCase());
  return exact.length === 1 ? exact : all;
}

export function findItem(items: Item[], path: string): Item {
  const all = itemsNamed(items, path);
  if (all.length === 1) return all[0]!;
  const candidates = all.length > 0 ? all : items.filter(({ name }) => name);
  const paths = candidates.slice(0, MAX_SUGGESTIONS).map((item) => item.path).join(", ");
  throw new LayoutError(
    "unknown-field",
    `The name ${quote(path)} must name one field, such as ${paths}.`,
  );
}

/** The names and indexes that lead to one occurrence of an item in a record's `fields`. */
export type Steps = (string | number)[];

/**
 * `indexes` has one for each table around the item, outermost first, counted from 0. The index of a
 * table with no name comes after the next name, since that table's members are lists.
 */
export function stepsOf({ lineage }: Item, indexes: number[]): Steps {
  const steps: Steps = [];
  let [met, placed] = [0, 0];
  for (let depth = lineage.length - 1; depth >= 0; depth--) {
    const { name, occurs } = lineage[depth]!;
    if (occurs) met++;
    if (!name && depth > 0) continue;
    steps.push(name ?? "FILLER", ...indexes.slice(placed, met));
    placed = met;
  }
  return steps;
}

/** Writes steps as people do, counting from 1: `LINE(2).QTY`. */
export function labelOf(steps: Steps): string {
  return steps.map((step, i) => typeof step === "number" ? `(${step + 1})` : i ? `.${step}` : step)
    .join("");
}
