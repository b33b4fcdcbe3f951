/** Counts and exact sums, by group. */
import { Buffer } from "node:buffer";
import { sql } from "drizzle-orm";
import { MIB, requireSingle, type StoredRecord, StoreError } from "../../store/mod.ts";
import type { Column } from "../base/columns.ts";
import type { Group, Page, Totals } from "../base/requests.ts";
import type { Table } from "../mirror/table.ts";
import { allOf, whereOf } from "./conditions.ts";
import { Order } from "./order.ts";
import { PageBuilder, type Reading } from "./reading.ts";
import { searchOf } from "./search.ts";

/** The most bytes of records that are fetched at once, to show the values of their groups. */
const FETCH_BYTES = 4 * MIB;

type TotalsRow = [key: Uint8Array, count: number, ...parts: (string | null)[]];

export async function runTotals(
  reading: Reading,
  table: Table,
  totals: Totals,
): Promise<Page<Group>> {
  const { groupBy, limit, encoding } = totals;
  const grouped = groupBy.map((name) => table.columns.named(name, encoding));
  for (const { subject } of grouped) requireSingle(subject, "group by");
  const order = new Order(grouped.map((column) => ({ column, descending: false })));
  const summed = totals.sum.map((name) => table.columns.named(name));
  const aggregates = summed.map(aggregatesOf);

  const condition = allOf([
    whereOf(table.columns, totals.where, encoding),
    searchOf(table.columns, totals.search),
    order.after(totals.after),
  ]);
  const grouping = groupBy.length > 0 ? sql`GROUP BY ${order.sql} ORDER BY ${order.sql}` : sql``;
  const parts = aggregates.flat().map((aggregate) => `, CAST(${aggregate} AS TEXT)`).join("");
  const rows = await reading.values<TotalsRow>(sql`
    SELECT min(key), count(*) ${sql.raw(parts)} FROM ${table.sql}
    WHERE ${condition}
    ${grouping} LIMIT ${limit + 1}`);

  async function sumsOf([, , ...parts]: TotalsRow): Promise<Group["sums"]> {
    const sums: [string, string][] = [];
    for (const [i, { kind }] of summed.entries()) {
      const own = parts.splice(0, aggregates[i]!.length);
      sums.push([totals.sum[i]!, await kind!.sum!.total(own, reading.pause)]);
    }
    return Object.fromEntries(sums);
  }

  // A group's values are shown from its first record, just as that record shows them.
  const page = new PageBuilder<Group>(reading, totals.maxBytes);
  const atOnce = Math.ceil(FETCH_BYTES / Math.max(1, table.definition.maxDataLength));
  let last: StoredRecord | undefined;
  for (let at = 0, fits = true; fits && at < Math.min(limit, rows.length); at += atOnce) {
    const some = rows.slice(at, Math.min(limit, at + atOnce));
    const firsts = grouped.length > 0 ? await recordsAt(reading, table, some) : [];
    fits = await page.fill(some, async (row, index) => {
      const values = grouped.map((column) => column.valueIn(firsts[index]!));
      return {
        by: Object.fromEntries(groupBy.map((name, i) => [name, values[i]!.value])),
        count: row[1],
        sums: await sumsOf(row),
        encoding: values.find((value) => value.encoding)?.encoding,
      };
    });
    last = firsts[page.items.length - 1 - at] ?? last;
  }
  const { items } = page;
  return rows.length > items.length ? { items, last: order.markOf(last!) } : { items };
}

async function recordsAt(
  reading: Reading,
  table: Table,
  rows: TotalsRow[],
): Promise<StoredRecord[]> {
  const keys = JSON.stringify(rows.map(([key]) => Buffer.from(key).toString("hex")));
  const found = await reading.values<[Uint8Array]>(sql`
    SELECT (SELECT data FROM ${table.sql} r WHERE r.key = unhex(each.value))
    FROM json_each(${keys}) each`);
  return rows.map(([key], i) => ({ key, data: found[i]![0] }));
}

/**
 * The SQL aggregates that a column's sum is made of. For a field in a table, with no subscripts,
 * they add up all its entries.
 */
function aggregatesOf({ kind, sql, repeats, label }: Column): string[] {
  if (!kind?.sum) {
    throw new StoreError("invalid-query", `Cannot add up ${label}, which is not a number.`);
  }
  const { aggregate, terms } = kind.sum;
  return terms(repeats ? "atom" : sql).map((term) =>
    `${aggregate}(${repeats ? `(SELECT ${aggregate}(${term}) FROM json_tree(${sql}))` : term})`
  );
}
