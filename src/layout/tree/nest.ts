/** Entries become a tree of items, by their level numbers, and each item gets its name in JSON. */
import { CopybookError } from "../base/errors.ts";
import { MAX_ITEMS, MAX_NESTING } from "../base/limits.ts";
import { type Entry, usageOf } from "../copybook/entry.ts";
import { lengthOf } from "../copybook/literal.ts";
import { Item, refuse } from "./item.ts";
import { NameIndex } from "./names.ts";

/** Level 66 is left to the caller, since it needs the offsets. */
export function nest(entries: Entry[]): Item {
  const at = entries[0]?.at ?? { line: 1 };
  const root = new Item({ at, level: 0 });
  // Types are nested under a root of their own. A copybook of nothing but types describes those.
  const onlyTypes = entries.every(({ level, typedef }) => typedef || (level > 1 && level !== 77));
  const types = onlyTypes ? root : new Item({ at, level: 0 });
  const index = new NameIndex();
  let count = 0;
  const add = (entry: Entry, parent: Item): Item => {
    const item = new Item(entry, parent);
    if (++count > MAX_ITEMS) throw refuse(item, `there are over ${MAX_ITEMS} items`);
    if (item.lineage.length > MAX_NESTING) {
      throw refuse(item, `items nest over ${MAX_NESTING} deep`);
    }
    return item;
  };
  const copyBelow = (from: Item, to: Item): void => {
    for (const condition of from.conditions) to.conditions.push(condition);
    if ((count += from.conditions.length) > MAX_ITEMS) {
      throw refuse(to, `there are over ${MAX_ITEMS} items`);
    }
    for (const child of from.children) copyBelow(child, add(child.entry, to));
  };

  let last = root;
  for (const written of entries) {
    if (written.level === 88) last.conditions.push(written);
    if (written.level === 88 || written.level === 66) continue;
    const level = written.level === 77 ? 1 : written.level;
    const parent = level > 1
      ? last.lineage.find(({ entry }) => entry.level < level)!
      : written.typedef
      ? types
      : root;
    const model = written.like && modelOf(written, index, parent);
    const { picture, usage, unsigned, sign, value, sync, justified, blankWhenZero } =
      model?.entry ?? written;
    const described = { picture, usage, unsigned, sign, value, sync, justified, blankWhenZero };
    last = add({ ...described, ...written, level }, parent);
    if (model) copyBelow(model, last);
    index.add(last);
  }
  if (root.children.length === 0) throw refuse(root, "there are no fields");
  for (const item of root.descendants) if (item.children.length === 0) completeField(item);
  // A lone 01 level is left out of the names. Several are views of one record.
  const [first, second] = root.children as [Item, Item?];
  if (first.entry.level === 1 && !second && first.children.length > 0 && !first.occurs) {
    first.name = undefined;
  }
  return root;
}

function modelOf(entry: Entry, index: NameIndex, parent: Item): Item {
  const found = index.matching(entry.like!);
  const [model, other] = found.length > 1 ? found.filter(({ entry }) => entry.typedef) : found;
  if (model && !other && !parent.lineage.includes(model)) return model;
  throw new CopybookError(
    entry.at,
    `${entry.like!.join(" OF ")} must name one earlier item or type`,
  );
}

/** Supplies what an elementary item without a picture implies. */
function completeField(item: Item): void {
  const { entry } = item;
  if (entry.picture || item.lineage.some((each) => each.entry.usage)) return;
  // In `05 BINARY-LONG.` the word was taken for a name, as it can be one elsewhere.
  const clause = usageOf(entry.name?.toUpperCase() ?? "");
  const [literal = "", more] = entry.value ?? [];
  if (clause) {
    Object.assign(entry, clause);
    item.name = undefined;
  } else if (!more && /^[+-]?\d+$/.test(literal)) {
    entry.picture = literal.replace(/[+-]/, "S").replace(/\d/g, "9");
  } else if (literal && !/^[\d.,+-]/.test(literal)) entry.picture = `X(${lengthOf(entry.value!)})`;
}

/** The second SPARE in a group becomes SPARE-2, or takes the next number that is free. */
export function numberRepeatedNames(group: Item): void {
  const written = new Set(group.members.map(({ name }) => name!.toUpperCase()));
  const numbers = new Map<string, number>();
  for (const member of group.members) {
    const name = member.name!.toUpperCase();
    let number = (numbers.get(name) ?? 0) + 1;
    if (number > 1) {
      while (written.has(`${name}-${number}`)) number++;
      member.name += `-${number}`;
    }
    numbers.set(name, number);
  }
}
