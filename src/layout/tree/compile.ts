/** From a copybook's text to its tree of items, step by step. */
import { type Settings, storageOf } from "../base/dialect.ts";
import { CopybookError } from "../base/errors.ts";
import { MAX_ITEMS, MAX_LAYOUT_BYTES, MAX_VALUES } from "../base/limits.ts";
import type { Target } from "../codecs/choose.ts";
import { textCodec } from "../codecs/text.ts";
import { TooLarge } from "../copybook/copy.ts";
import type { Entry } from "../copybook/entry.ts";
import type { Copybook, ParseOptions } from "../copybook/parser.ts";
import { readCopybook } from "../copybook/read.ts";
import { type CodePage, codePage, type CodePageName } from "../pages/code-page.ts";
import { checkFieldIsFixed, compileChoices, type RecordTypes } from "./choices.ts";
import { Item, refuse, type Tree } from "./item.ts";
import { NameIndex } from "./names.ts";
import { nest, numberRepeatedNames } from "./nest.ts";
import { checkReach, layOut } from "./place.ts";
import { linkTables } from "./tables.ts";

export interface LayoutOptions extends Partial<Settings> {
  /** The code page of the records' text. */
  codePage: CodePageName;
  /** The text of each member that the copybook copies, by its name. */
  members?: Record<string, string>;
  recordTypes?: RecordTypes[];
}

export function compile(text: string, options: LayoutOptions): Tree {
  const page = codePage(options.codePage);
  const storage = storageOf(options, page.ebcdic);
  const targetOf = ({ decimalComma, currency }: Copybook): Target => ({
    page,
    storage,
    notation: {
      decimalComma: options.decimalPoint ? options.decimalPoint === "comma" : decimalComma,
      currency,
    },
  });
  const copybook = readCopybook(text, options.members ?? {}, storage, measurer(targetOf));
  const target = targetOf(copybook);

  const root = nest(copybook.entries);
  layOut(root, target);
  if (root.size === 0) throw refuse(root, "the record has no bytes");
  const index = new NameIndex(root.descendants);
  addRenames(root, copybook.entries, index, page);
  const items = root.descendants;
  items.forEach((item, id) => item.id = id);
  for (const group of [root, ...items]) {
    if (group.name || group === root) numberRepeatedNames(group);
  }
  countValues(items);

  const choices = compileChoices(items, options.recordTypes ?? [], page);
  const occurs = linkTables(items, index, options);
  if (!items.some(({ shrinks }) => shrinks)) {
    for (const item of items) checkReach(item, MAX_LAYOUT_BYTES);
  }
  choices.forEach(checkFieldIsFixed);
  for (const item of items) {
    const isUntypedView = !item.choice && (item.isView || (item.entry.level === 1 && item.family));
    item.mayBeAbsent = item.parent!.mayBeAbsent || Boolean(isUntypedView);
  }
  const viewEnds = new Set(
    items.flatMap(({ family, choice, offset, span }) => family && !choice ? offset + span : []),
  );
  const decimalPoint = target.notation.decimalComma ? "comma" : "period";
  return { root, items, choices, viewEnds, page, settings: { ...storage, decimalPoint, occurs } };
}

/** A constant such as LENGTH OF is measured by laying out the entries that have been read so far. */
function measurer(targetOf: (copybook: Copybook) => Target): ParseOptions["measure"] {
  let work = 0;
  let latest: { last?: Entry; root: Item; index: NameIndex } | undefined;
  return (copybook, at, reference) => {
    const isWhole = ({ picture, usage, like }: Entry): boolean => Boolean(picture ?? usage ?? like);
    const entries = copybook.entries.slice(0, copybook.entries.findLastIndex(isWhole) + 1);
    if (entries.length === 0 && !reference) return { offset: 0, size: 0 };
    if (!latest || latest.last !== entries.at(-1)) {
      const root = nest(entries);
      layOut(root, targetOf(copybook));
      const items = root.descendants;
      latest = { last: entries.at(-1), root, index: new NameIndex(items) };
      if ((work += entries.length + items.length) > 4 * MAX_ITEMS) {
        throw new TooLarge(at, "too many constants measure items");
      }
    }
    const { root, index } = latest;
    if (!reference) return root.children.findLast(({ entry }) => entry.level === 1) ?? root;
    const [item, other] = index.matching(reference);
    if (item && !other) return item;
    throw new CopybookError(at, `${reference.join(" OF ")} must name one earlier item`);
  };
}

/** A level 66 item is a view of a range of its record, and is shown beside the record's fields. */
function addRenames(root: Item, entries: Entry[], index: NameIndex, page: CodePage): void {
  const records = root.children.filter(({ entry }) => entry.level === 1);
  const firstTables = new Map<Item, number>();
  for (const { entry, lineage, offset } of root.descendants.reverse()) {
    if (entry.occurs?.dependingOn) firstTables.set(records[0] ? lineage.at(-2)! : root, offset);
  }
  let record = root;
  for (const entry of entries) {
    if (entry.at === records[0]?.entry.at && entry.name === records[0].entry.name) {
      record = records.shift()!;
    }
    if (entry.level !== 66) continue;
    if (!entry.renames) throw new CopybookError(entry.at, "level 66 needs RENAMES");
    const [first, last = first] = entry.renames.map((reference) => {
      const [item, other] = index.nearest(reference, record.children[0] ?? record);
      if (item && !other) return item;
      throw new CopybookError(
        entry.at,
        `${reference.join(" OF ")} must name one field of the record`,
      );
    }) as [Item, Item?];
    const item = new Item(entry, root);
    const end = last.offset + last.size;
    Object.assign(item, {
      isView: true,
      renamed: first,
      offset: first.offset,
      size: end - first.offset,
    });
    const moves = first.lineage.some((each) => (firstTables.get(each) ?? end) < end);
    if (item.size < 1 || item.occurs || moves || first.tables.length + last.tables.length > 0) {
      throw refuse(item, "RENAMES needs a range at a fixed place, outside any table");
    }
    item.codec = (first === last && first.codec) || textCodec(item.size, page);
    if (item.codec === first.codec) item.picture = first.picture;
  }
}

function countValues(items: Item[]): void {
  let values = 1;
  for (const item of items) {
    values += item.tables.reduce((count, { occurs }) => count * (occurs!.max || 1), 1);
    if (values > MAX_VALUES) throw refuse(item, `a record would have over ${MAX_VALUES} values`);
  }
}
