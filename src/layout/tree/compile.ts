/** From a copybook's text to its tree of items, step by step. */
import { type Settings, storageOf } from "../base/dialect.ts";
import { CopybookError, TooLarge, type Warn, Warnings } from "../base/errors.ts";
import { MAX_ITEMS } from "../base/limits.ts";
import type { Target } from "../codecs/choose.ts";
import { type Entry, entryName, usageOf } from "../copybook/entry.ts";
import type { Copybook, ParseOptions } from "../copybook/parser.ts";
import { readCopybook } from "../copybook/read.ts";
import { codePage, type CodePageName } from "../pages/code-page.ts";
import { checkFieldIsFixed, compileChoices, type RecordTypes } from "./choices.ts";
import { type Item, refuse, type Tree } from "./item.ts";
import { NameIndex } from "./names.ts";
import { nest, numberRepeatedNames } from "./nest.ts";
import { layOut } from "./place.ts";
import { addRenames } from "./renames.ts";
import { boundTables, excessOf } from "./size.ts";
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
  const targetOf = ({ decimalComma, currency }: Copybook, warn: Warn = () => {}): Target => ({
    page,
    storage,
    warn,
    notation: {
      decimalComma: options.decimalPoint ? options.decimalPoint === "comma" : decimalComma,
      currency,
    },
  });
  const copybook = readCopybook(text, options.members ?? {}, storage, measurer(targetOf));
  const attempt = (warnings: Warnings): Tree =>
    treeOf(copybook.entries, targetOf(copybook, warnings.add), options, warnings);

  const full = attempt(new Warnings());
  if (!excessOf(full.items)) return full;
  const warnings = new Warnings();
  boundTables(full.items, warnings.add);
  const bounded = attempt(warnings);
  const excess = excessOf(bounded.items);
  if (excess) throw excess;
  return bounded;
}

function treeOf(
  entries: Entry[],
  target: Target,
  options: LayoutOptions,
  warnings: Warnings,
): Tree {
  const { page, storage, notation, warn } = target;
  for (const entry of entries) {
    if (!entry.repeated) continue;
    const clause = `${entry.repeated} clause of ${entryName(entry)}`;
    warn("ignored-text", entry.at, `the ${clause} comes twice, and the later holds. Remove one`);
  }
  const root = nest(entries);
  layOut(root, target);
  if (root.size === 0) throw refuse(root, "the record has no bytes");
  const index = new NameIndex(root.descendants);
  addRenames(root, entries, index, target);
  const items = root.descendants;
  items.forEach((item, id) => item.id = id);
  for (const group of [root, ...items]) {
    if (group.name || group === root) numberRepeatedNames(group);
  }

  const choices = compileChoices(items, options.recordTypes ?? [], page);
  const occurs = linkTables(items, index, options);
  choices.forEach(checkFieldIsFixed);
  for (const item of items) {
    const isUntypedView = !item.choice && (item.isView || (item.entry.level === 1 && item.family));
    item.mayBeAbsent = item.parent!.mayBeAbsent || Boolean(isUntypedView);
  }
  const viewEnds = new Set(
    items.flatMap(({ family, choice, offset, span }) => family && !choice ? offset + span : []),
  );
  const decimalPoint = notation.decimalComma ? "comma" : "period";
  const settings: Settings = { ...storage, decimalPoint, occurs };
  return { root, items, choices, viewEnds, page, settings, warnings };
}

/** A constant such as LENGTH OF is measured by laying out the entries that have been read so far. */
function measurer(targetOf: (copybook: Copybook) => Target): ParseOptions["measure"] {
  let work = 0;
  let latest: { last?: Entry; root: Item; index: NameIndex } | undefined;
  return (copybook, at, reference) => {
    const usage = usageOf(reference?.[0]?.toUpperCase() ?? "");
    if (usage && !copybook.entries.some(({ name }) => name === reference![0])) {
      const root = nest([{ at, level: 1, ...usage }]);
      layOut(root, targetOf(copybook));
      return root;
    }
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
    if (item && !other) return { offset: item.offset, size: item.span };
    throw new CopybookError(at, `${reference.join(" OF ")} must name one earlier item`);
  };
}
