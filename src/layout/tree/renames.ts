/** Level 66: a view of a range of its record, which is shown beside the record's fields. */
import { CopybookError } from "../base/errors.ts";
import type { Target } from "../codecs/choose.ts";
import { textCodec } from "../codecs/text.ts";
import { type Entry, entryName } from "../copybook/entry.ts";
import { Item } from "./item.ts";
import type { NameIndex } from "./names.ts";

export function addRenames(
  root: Item,
  entries: Entry[],
  index: NameIndex,
  { page, warn }: Target,
): void {
  const records = root.children.filter(({ entry }) => entry.level === 1);
  // In each record, what lies beyond the start of the first DEPENDING ON table can move.
  const firstTables = new Map<Item, number>();
  for (const { entry, lineage, offset } of root.descendants.reverse()) {
    if (entry.occurs?.dependingOn) firstTables.set(records[0] ? lineage.at(-2)! : root, offset);
  }
  const earlier = new Map<string, Item>();
  let record = root;
  let next = 0;
  for (const entry of entries) {
    const { at } = entry;
    if (at === records[next]?.entry.at && entry.name === records[next]!.entry.name) {
      record = records[next++]!;
    }
    if (entry.level !== 66) continue;
    if (!entry.renames) throw new CopybookError(at, "level 66 needs RENAMES");
    const [first, last = first] = entry.renames.map((reference) => {
      const [item = earlier.get(reference[0]!.toUpperCase()), other] = index.nearest(
        reference,
        record.children[0] ?? record,
      );
      if (item && !other) return item;
      throw new CopybookError(at, `${reference.join(" OF ")} must name one field of the record`);
    }) as [Item, Item?];
    const renamed = first.renamed ?? first;
    const size = last.offset + last.size - first.offset;
    if (size < 1 || entry.occurs || first.tables.length + last.tables.length > 0) {
      throw new CopybookError(at, "RENAMES needs a range at a fixed place, outside any table");
    }
    if (renamed.lineage.some((each) => firstTables.get(each)! < first.offset + size)) {
      const reason = "a DEPENDING ON table leaves its range no fixed place";
      warn(
        "ignored-text",
        at,
        `${entryName(entry)} is left out, since ${reason}. Use the fields that it renames`,
      );
      continue;
    }
    const item = Object.assign(new Item(entry, root), {
      isView: true,
      renamed,
      offset: first.offset,
      size,
    });
    item.codec = (first === last && first.codec) || textCodec(size, page);
    if (item.codec === first.codec) item.picture = first.picture;
    if (entry.name) earlier.set(entry.name.toUpperCase(), item);
  }
}
