/** Entries become a tree of items, each with its codec, size and offset. */
import type { CodePage } from "../pages/code-page.ts";
import type { Codec } from "../codecs/codec.ts";
import type { Entry } from "../copybook/parser.ts";
import { editedCodec } from "../codecs/edited.ts";
import { CopybookError } from "../base/errors.ts";
import { floatCodec } from "../codecs/floats.ts";
import { binaryCodec, packedCodec, pointedCodec, zonedCodec } from "../codecs/numbers.ts";
import { MAX_LAYOUT_BYTES, parsePicture, type Picture } from "../copybook/picture.ts";
import { textCodec } from "../codecs/text.ts";

/** REDEFINES views multiply the values of a record without adding to its bytes. */
const MAX_VALUES = 100_000;

export interface Dialect {
  page: CodePage;
  floats: "ibm" | "ieee";
  /** Whether fields follow a table's last used entry, or its full size. */
  shrink: boolean;
}

export class Item {
  readonly children: Item[] = [];
  readonly conditions: Entry[] = [];
  picture?: Picture;
  codec?: Codec;
  /** Of its first occurrence, with every table full. */
  offset = 0;
  /** Of one occurrence. */
  size = 0;
  /** It shows bytes that an earlier item has too. */
  isView = false;
  /** Holds the count of its DEPENDING ON table. */
  counter?: Item;
  /** It is a table whose unused entries take no bytes. */
  shrinks = false;
  /** It is or holds such a table. */
  varies = false;
  #memberNames?: Map<string, Item>;

  constructor(readonly entry: Entry, readonly parent?: Item) {
    parent?.children.push(this);
  }

  get span(): number {
    return this.size * (this.entry.occurs?.max ?? 1);
  }

  /** Itself and the groups around it, innermost first. */
  get lineage(): Item[] {
    return [this, ...this.parent?.lineage ?? []];
  }

  get path(): string {
    return this.lineage.flatMap(({ entry }) => entry.name ?? []).reverse().join(".");
  }

  /** The named items straight below it. A FILLER group's members count as its own. */
  get members(): Item[] {
    return this.children.flatMap((child) => child.entry.name ? child : child.members);
  }

  /** Its members by name, as written and in capitals. */
  get memberNames(): Map<string, Item> {
    return this.#memberNames ??= new Map(
      this.members.flatMap((member) =>
        [member.entry.name!, member.entry.name!.toUpperCase()].map((name) =>
          [name, member] as const
        )
      ),
    );
  }

  get descendants(): Item[] {
    return this.children.flatMap((child) => [child, ...child.descendants]);
  }
}

export function buildItems(entries: Entry[], dialect: Dialect): Item {
  const root = nest(entries.filter(({ level }) => level !== 66));
  place(root, 0, dialect);
  const all = root.descendants;
  for (const entry of entries) if (entry.level === 66) addRenames(root, all, entry, dialect);
  for (const item of all) if (item.entry.occurs?.dependingOn) linkCounter(all, item, dialect);

  let values = 0;
  for (const item of [root, ...all]) {
    values += item.lineage.reduce((count, { entry }) => count * (entry.occurs?.max ?? 1), 1);
    if (values > MAX_VALUES) throw refuse(item, `a record would have over ${MAX_VALUES} values`);
    const names = new Set<string>();
    for (const member of item.members) {
      if (names.has(member.entry.name!.toUpperCase())) {
        throw refuse(member, `${member.entry.name} comes twice in one group`);
      }
      names.add(member.entry.name!.toUpperCase());
    }
  }
  return root;
}

/** The item that a name and its qualifiers, innermost first, mean. */
export function matching(items: Item[], [name, ...qualifiers]: string[]): Item[] {
  return items.filter((item) => {
    if (!isNamed(item, name!)) return false;
    const rest = [...qualifiers];
    for (const outer of item.lineage.slice(1)) if (rest[0] && isNamed(outer, rest[0])) rest.shift();
    return rest.length === 0;
  });
}

function isNamed({ entry }: Item, name: string): boolean {
  return entry.name?.toUpperCase() === name.toUpperCase();
}

function refuse({ entry }: Item, message: string): CopybookError {
  return new CopybookError(entry.line, message);
}

function nest(entries: Entry[]): Item {
  const root = new Item({ line: entries[0]?.line ?? 1, level: 0 });
  let last = root;
  for (const entry of entries) {
    if (entry.level === 88) {
      last.conditions.push(entry);
      continue;
    }
    const level = entry.level === 77 ? 1 : entry.level;
    last = new Item({ ...entry, level }, last.lineage.find((item) => item.entry.level < level));
  }
  // A lone 01 level is left out of the names. Several are views of one record.
  const [first, second] = root.children;
  if (first?.entry.level === 1 && !second && first.children.length > 0 && !first.entry.occurs) {
    first.entry.name = undefined;
  }
  if (!first) throw refuse(root, "there are no fields");
  return root;
}

/** Returns the strictest SYNC boundary within the item. */
function place(item: Item, offset: number, dialect: Dialect): number {
  const { entry, children } = item;
  let boundary = 1;
  if (children.length === 0) {
    item.codec = codecOf(item, dialect);
    const { type, size } = item.codec;
    const synced = item.lineage.some((each) => each.entry.sync);
    if (synced && (type === "binary" || type === "float")) {
      boundary = type === "float" ? size : Math.min(size, 4);
    }
    item.offset = item.isView ? offset : Math.ceil(offset / boundary) * boundary;
    item.size = size;
  } else {
    if (entry.picture) throw refuse(item, "an item with a picture cannot have items below it");
    let end = item.offset = offset;
    children.forEach((child, index) => {
      const base = viewedItem(child, index);
      child.isView = base !== undefined;
      boundary = Math.max(boundary, place(child, base?.offset ?? end, dialect));
      end = Math.max(end, child.offset + child.span);
    });
    // Slack bytes after each entry keep the next one's SYNC fields on their boundaries.
    item.size = entry.occurs ? Math.ceil((end - offset) / boundary) * boundary : end - offset;
  }
  if (entry.occurs && (entry.occurs.max < 1 || entry.occurs.min > entry.occurs.max)) {
    throw refuse(item, `OCCURS ${entry.occurs.min} to ${entry.occurs.max} allows no entry`);
  }
  if (entry.occurs && !entry.name && item.members.length > 0) {
    throw refuse(item, "a table with named fields needs a name");
  }
  if (item.offset + item.span > MAX_LAYOUT_BYTES) {
    throw refuse(
      item,
      `the record reaches ${item.offset + item.span} bytes, and the limit is ${MAX_LAYOUT_BYTES}`,
    );
  }
  return boundary;
}

function viewedItem(item: Item, index: number): Item | undefined {
  const { redefines, level } = item.entry;
  const brothers = item.parent!.children;
  if (level === 1) return index > 0 ? brothers[0] : undefined;
  if (!redefines) return undefined;
  for (let at = index - 1; at >= 0; at--) {
    if (isNamed(brothers[at]!, redefines)) return brothers[at];
    if (!brothers[at]!.isView) break;
  }
  throw refuse(item, `REDEFINES ${redefines} must follow that item, at its level`);
}

function codecOf(item: Item, { page, floats }: Dialect): Codec {
  const { entry, lineage } = item;
  const usage = lineage.find((each) => each.entry.usage)?.entry.usage ?? "display";
  if (usage === "float" || usage === "double") return floatCodec(usage === "float" ? 4 : 8, floats);
  if (!entry.picture) {
    throw refuse(item, `${entry.name ?? "FILLER"} has neither a picture nor items below it`);
  }
  const picture = item.picture = parsePicture(entry.picture, entry.line);
  if (picture.kind !== "number" && usage !== "display") {
    throw refuse(item, `the picture ${entry.picture} cannot be ${usage}`);
  }
  if (picture.kind === "text") return textCodec(picture.symbols.length, page, entry.justified);
  if (/^S9*\.9*$/.test(picture.symbols)) return pointedCodec(picture, page);
  if (picture.kind === "edited" || entry.blankWhenZero) {
    return editedCodec(picture, page, entry.blankWhenZero);
  }
  if (usage === "binary" || usage === "native") return binaryCodec(picture, usage === "native");
  if (usage !== "display") return packedCodec(picture, page, usage === "packed" || picture.signed);
  picture.signed ||= entry.sign !== undefined;
  return zonedCodec(
    picture,
    page,
    picture.signed ? lineage.find((each) => each.entry.sign)?.entry.sign : undefined,
  );
}

function resolve(items: Item[], reference: string[], from: Entry, prefer?: Item): Item {
  let found = matching(items, reference);
  if (found.length === 0 && reference.length > 1) found = matching(items, reference.slice(0, -1));
  if (found.length > 1 && prefer) found = found.filter((item) => item.lineage.includes(prefer));
  if (found.length === 1) return found[0]!;
  throw new CopybookError(from.line, `${reference.join(" OF ")} must name one field of the record`);
}

function addRenames(root: Item, all: Item[], entry: Entry, { page }: Dialect): void {
  if (!entry.renames) throw new CopybookError(entry.line, "level 66 needs RENAMES");
  const [first, last = first] = entry.renames.map((reference) =>
    resolve(all, reference, entry)
  ) as [Item, Item?];
  const item = Object.assign(new Item(entry, root), { isView: true, offset: first.offset });
  item.size = last.offset + last.size - first.offset;
  const inTable = [first, last].some(({ lineage }) => lineage.some((each) => each.entry.occurs));
  const moves = all.some((each) =>
    each.entry.occurs?.dependingOn && each.offset < item.offset + item.size
  );
  if (item.size < 1 || inTable || moves) {
    throw refuse(item, "RENAMES needs a range at a fixed place, outside any table");
  }
  item.codec = (first === last && first.codec) || textCodec(item.size, page);
}

function linkCounter(all: Item[], table: Item, { shrink }: Dialect): void {
  const { entry, lineage } = table;
  const counter = table.counter = resolve(all, entry.occurs!.dependingOn!, entry, lineage.at(-2));
  const ownTables = counter.lineage.every((each) =>
    !each.entry.occurs || (each !== table && lineage.includes(each))
  );
  if (
    counter.picture?.kind !== "number" || counter.picture.scale !== 0 ||
    counter.offset >= table.offset || !ownTables
  ) {
    throw refuse(table, `${counter.entry.name} must be a whole number that comes before the table`);
  }
  if (!shrink) return;
  // A table in shared bytes cannot move what follows. At the end of its view, it need not.
  const shared = lineage.find((each) =>
    each.isView ||
    each.parent?.children.some((other) =>
      other.isView && other.entry.level !== 66 && other.offset === each.offset
    )
  );
  if (
    shared &&
    (table.offset + table.span < shared.offset + shared.span ||
      lineage.slice(1).some((each) => each.entry.occurs))
  ) {
    throw refuse(
      table,
      'fields follow a DEPENDING ON table within a REDEFINES view, which needs "occurs": "full"',
    );
  }
  table.shrinks = !shared;
  for (const each of lineage) each.varies ||= table.shrinks;
}
