/** Gives each item its codec, its size and its offset. */
import type { Storage } from "../base/dialect.ts";
import { UNBOUNDED_BYTES } from "../base/limits.ts";
import { chooseCoding, type Inherited, type Target } from "../codecs/choose.ts";
import { type Item, refuse } from "./item.ts";

export function layOut(root: Item, target: Target): void {
  describe(root, {}, target);
  new Placer(target.storage.alignment).place(root, 0);
}

function describe(item: Item, outer: Inherited, target: Target): void {
  const { entry, children } = item;
  const inherited = {
    usage: entry.usage ?? outer.usage,
    unsigned: entry.usage ? entry.unsigned : outer.unsigned,
    sign: entry.sign ?? outer.sign,
  };
  if (children.length > 0) {
    if (entry.picture) throw refuse(item, "an item with a picture cannot have items below it");
    findFamilies(item);
    for (const child of children) describe(child, inherited, target);
    item.boundary = children.reduce((most, { boundary }) => Math.max(most, boundary), 1);
    return;
  }
  const { codec, picture, aligns } = chooseCoding(entry, inherited, target);
  Object.assign(item, { codec, picture, size: codec.size });
  if (aligns) item.boundary = boundaryOf(item, target.storage.alignment);
}

/** A family is an item and those that redefine it. All 01 levels are one family. */
function findFamilies({ children }: Item): void {
  let family: Item[] = [];
  let names = new Set<string | undefined>();
  for (const child of children) {
    const { level, redefines, name } = child.entry;
    if (level === 1 && child !== children[0]) family = children[0]!.family ??= [children[0]!];
    else if (level === 1 || !redefines) [family, names] = [[], new Set()];
    else if (!names.has(redefines.toUpperCase())) {
      throw refuse(child, `REDEFINES ${redefines} must follow that item, at its level`);
    }
    child.isView = family.push(child) > 1;
    if (child.isView) child.family = family[0]!.family = family;
    names.add(name?.toUpperCase());
  }
}

function boundaryOf(
  { entry, lineage, size, codec }: Item,
  alignment: Storage["alignment"],
): number {
  // GnuCOBOL ignores the clause on a group, and on a field of an odd size.
  if (alignment === "gnucobol") return entry.sync && [2, 4, 8, 16].includes(size) ? size : 1;
  if (alignment === "none" || !lineage.some((each) => each.entry.sync)) return 1;
  const widest = alignment === "vax" || codec!.type === "float" ? 8 : 4;
  return Math.min(2 ** Math.ceil(Math.log2(size)), widest);
}

class Placer {
  /** GnuCOBOL pads a table's entries for the boundaries that it has met since it last began a group. */
  #latestBoundary = 1;

  constructor(readonly alignment: Storage["alignment"]) {}

  place(item: Item, offset: number): void {
    // On a VAX a group starts on the strictest boundary of its fields.
    const moves = !item.isView && (item.codec || this.alignment === "vax");
    item.offset = moves ? roundUp(offset, item.boundary) : offset;
    if (!item.codec) this.#placeChildren(item);
    else if (!item.isView) this.#latestBoundary = Math.max(this.#latestBoundary, item.boundary);

    const { occurs } = item;
    if (occurs?.max === Infinity) {
      occurs.max = Math.max(1, Math.floor((UNBOUNDED_BYTES - item.offset) / (item.size || 1)));
    }
    if (occurs && occurs.min > occurs.max) {
      throw refuse(item, `OCCURS ${occurs.min} to ${occurs.max} allows no entry`);
    }
  }

  #placeChildren(group: Item): void {
    let end = group.offset;
    this.#latestBoundary = 1;
    for (const child of group.children) {
      this.place(child, child.isView ? child.family![0]!.offset : end);
      end = Math.max(end, child.offset + child.span);
    }
    group.size = end - group.offset;
    if (!group.occurs) return;
    // Slack bytes in each entry keep the next one's SYNC fields on their boundaries.
    if (this.alignment !== "gnucobol") group.size = roundUp(group.size, group.boundary);
    else if (group.occurs.max > 1) {
      // GnuCOBOL puts them before the entry's last field, where others put them after it.
      const slack = roundUp(group.size, this.#latestBoundary) - group.size;
      let last = group;
      while (!last.codec) last = last.children.at(-1)!;
      group.size += slack;
      last.offset += slack;
    }
  }
}

function roundUp(offset: number, boundary: number): number {
  return Math.ceil(offset / boundary) * boundary;
}
