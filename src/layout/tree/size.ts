/** Keeps a layout within the limits on its bytes and its values. */
import type { Warn } from "../base/errors.ts";
import { MAX_LAYOUT_BYTES, MAX_VALUES, MAX_VIEWED_BYTES, UNBOUNDED_BYTES } from "../base/limits.ts";
import { entryName } from "../copybook/entry.ts";
import { type Item, refuse } from "./item.ts";

/** Returns the error of the first item that passes a limit, if one does. */
export function excessOf(items: Item[]): Error | undefined {
  let [values, viewedBytes] = [1, 0];
  for (const item of items) {
    const { codec, offset, size, span } = item;
    const end = offset + Math.max(span, size);
    if ((codec || item.occurs) && !(end <= MAX_LAYOUT_BYTES)) {
      return refuse(item, `the record reaches ${end} bytes, and the limit is ${MAX_LAYOUT_BYTES}`);
    }
    const count = item.tables.reduce((count, { occurs }) => count * (occurs!.max || 1), 1);
    if ((values += count) > MAX_VALUES) {
      return refuse(item, `a record would have over ${MAX_VALUES} values`);
    }
    if (codec && (viewedBytes += count * size) > MAX_VIEWED_BYTES) {
      return refuse(item, `the fields of all views add up to over ${MAX_VIEWED_BYTES} bytes`);
    }
  }
  return undefined;
}

/**
 * Programs write OCCURS 1 TO 9999999 to mean a table with no bound. Where unused entries take no
 * bytes, a lower bound moves no field. This lowers it in the tables' entries, from which the tree
 * must then be built again.
 */
export function boundTables(items: Item[], warn: Warn): void {
  for (const { entry, shrinks, elastic, size, span, occurs } of items) {
    if (!shrinks || elastic || span <= UNBOUNDED_BYTES) continue;
    const max = Math.max(occurs!.min, Math.floor(UNBOUNDED_BYTES / size), 1);
    warn(
      "table-size",
      entry.at,
      `${entryName(entry)} would be too large with ${occurs!.max} entries, so a record with over ` +
        `${max} counts as invalid. Lower its OCCURS to the most that the records have`,
    );
    entry.occurs!.max = max;
  }
}
