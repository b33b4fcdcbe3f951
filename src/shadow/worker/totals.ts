/** Counts and exact sums, by group. */
import { sql } from "drizzle-orm";
import { requireSingle, StoreError } from "../../store/mod.ts";
import type { Column } from "../columns.ts";
import type { Group, Page, Totals } from "../requests.ts";
import { allOf, whereOf } from "./conditions.ts";
import type { Database } from "./database.ts";
import { Order } from "./order.ts";
import type { Table } from "./table.ts";

type TotalsRow = [data: Uint8Array, key: Uint8Array, count: number, ...parts: (string | null)[]];

export async function runTotals(
  database: Database,
  table: Table,
  totals: Totals,
): Promise<Page<Group>> {
  const { groupBy, limit, encoding } = totals;
  const grouped = groupBy.map((name) => table.columns.named(name, encoding));
  for (const { subject } of grouped) requireSingle(subject, "group by");
  const order = new Order(grouped.map((column) => ({ column, descending: false })));
  const summed = totals.sum.map((name) => table.columns.named(name));
  const aggregates = summed.map(aggregatesOf);

  // A group's values are shown from its first record, just as that record shows them.
  const grouping = groupBy.length > 0 ? sql`GROUP BY ${order.sql} ORDER BY ${order.sql}` : sql``;
  const parts = aggregates.flat().map((aggregate) => `, CAST(${aggregate} AS TEXT)`).join("");
  const rows = await database.values<TotalsRow>(sql`
    SELECT (SELECT data FROM ${table.sql} WHERE key = first), * FROM (
      SELECT min(key) AS first, count(*) ${sql.raw(parts)} FROM ${table.sql}
      WHERE ${allOf([whereOf(table.columns, totals.where, encoding), order.after(totals.after)])}
      ${grouping} LIMIT ${limit + 1})`);

  const items = rows.slice(0, limit).map(([data, key, count, ...parts]): Group => {
    const values = grouped.map((column) => column.valueIn({ key, data }));
    const sums = summed.map(({ kind }, i) =>
      kind!.sum!.total(parts.splice(0, aggregates[i]!.length))
    );
    return {
      by: Object.fromEntries(groupBy.map((name, i) => [name, values[i]!.value])),
      count,
      sums: Object.fromEntries(totals.sum.map((name, i) => [name, sums[i]!])),
      encoding: values.find((value) => value.encoding)?.encoding,
    };
  });
  if (rows.length <= limit) return { items };
  const [data, key] = rows[limit - 1]!;
  return { items, last: order.markOf({ key, data }) };
}

/** A field in a table, with no subscripts, adds up all its entries. */
function aggregatesOf({ kind, sql, repeats, label }: Column): string[] {
  if (!kind?.sum) {
    throw new StoreError("invalid-query", `Cannot add up ${label}, which is not a number.`);
  }
  const { aggregate, terms } = kind.sum;
  return terms(repeats ? "atom" : sql).map((term) =>
    `${aggregate}(${repeats ? `(SELECT ${aggregate}(${term}) FROM json_tree(${sql}))` : term})`
  );
}
