/** DEPENDING ON: which field counts each table, and what moves when the table is not full. */
import type { Settings } from "../base/dialect.ts";
import { type Item, refuse } from "./item.ts";
import type { NameIndex } from "./names.ts";

/** Links each table to its counter, and returns the `occurs` setting that holds. */
export function linkTables(
  items: Item[],
  index: NameIndex,
  { dialect, occurs: given }: Partial<Settings>,
): Settings["occurs"] {
  const tables = items.filter(({ entry }) => entry.occurs?.dependingOn);
  // GnuCOBOL and Micro Focus leave later fields in place, unless they are compiled with ODOSLIDE.
  const staysPut = (dialect === "gnucobol" || dialect === "microfocus") &&
    tables.some((table) => !endsWith(recordOf(table), table));
  const occurs = given ?? (staysPut ? "full" : "shrink");
  for (const table of tables) {
    const counter = table.counter = counterOf(table, index);
    if (counter) counter.isCounter = true;
    if (occurs === "shrink") shrink(table);
  }
  return occurs;
}

/** The record of an item is its 01 level, or the root where the copybook has none. */
function recordOf({ lineage }: Item): Item {
  return lineage.find(({ entry }) => entry.level <= 1)!;
}

/** Whether nothing of a group follows a table within it. */
function endsWith(group: Item, table: Item): boolean {
  const isNested = table.lineage.slice(1).some((outer) =>
    outer.occurs && outer.lineage.includes(group)
  );
  return table.offset + table.span >= group.offset + group.span && !isNested;
}

/** Returns undefined if the count cannot be read from the record before the table is reached. */
function counterOf(table: Item, index: NameIndex): Item | undefined {
  const reference = table.entry.occurs!.dependingOn!;
  const [counter, other] = index.nearest(reference, table);
  if (other) throw refuse(table, `${reference.join(" OF ")} must name one field of the record`);
  if (!counter || counter.id > table.id || counter.offset >= table.offset) return undefined;
  if (counter.typedView && !table.lineage.includes(counter.typedView)) return undefined;
  // A group has no value, and a field in another table has several.
  const hasOneValue = counter.codec && counter.tables.every((each) => table.lineage.includes(each));
  return hasOneValue ? counter : undefined;
}

function shrink(table: Item): void {
  if (!table.counter && !endsWith(recordOf(table), table)) {
    const name = table.entry.occurs!.dependingOn!.join(" OF ");
    throw refuse(
      table,
      `${name} is no single field before the table, and fields follow the table, ` +
        'which needs "occurs": "full"',
    );
  }
  // At the end of a view whose bytes other views show too, a table has nothing to move.
  const shared = table.lineage.find(({ family, choice }) => family && !choice);
  if (shared && endsWith(shared, table)) return;
  table.isPinned = shared !== undefined;
  table.runsToEnd = !table.counter;
  table.shrinks = true;
  // What follows a view stays in place, however much of the view is used.
  for (let item = table; item.parent && !item.family; item = item.parent) {
    item.parent.elastic = true;
  }
}
