/** Finds records by their fields. */
import { type SQL, sql } from "drizzle-orm";
import { type RecordJson, RecordView, requireSingle } from "../../store/mod.ts";
import type { Page, Query } from "../base/requests.ts";
import { identifier, type Table } from "../mirror/table.ts";
import { allOf, whereOf } from "./conditions.ts";
import { Order, type Term } from "./order.ts";
import { PageBuilder, type Reading } from "./reading.ts";
import { searchOf } from "./search.ts";

/** Up to this many matches are sooner sorted than found by walking the file in order. */
const FEW_MATCHES = 5000;

export interface QueryResult extends Page<RecordJson> {
  plan?: string[];
}

export async function runQuery(
  reading: Reading,
  table: Table,
  query: Query,
): Promise<QueryResult> {
  const { where, limit, encoding } = query;
  const order = orderOf(table, query);
  const condition = allOf([
    whereOf(table.columns, where, encoding),
    searchOf(table.columns, query.search),
    order.after(query.after),
  ]);
  const select = sql`SELECT key, data FROM ${table.sql} ${await narrowIndex(reading, table, query)}
    WHERE ${condition} ORDER BY ${order.sql} LIMIT ${limit + 1}`;
  const rows = await reading.values<[Uint8Array, Uint8Array]>(select);
  const records = rows.slice(0, limit).map(([key, data]) => ({ key, data }));
  const view = new RecordView(table.definition, encoding);
  const plan = query.explain ? await reading.plan(select) : undefined;
  const page = new PageBuilder<RecordJson>(reading, query.maxBytes);
  await page.fill(records, (record) => view.showRecord(record));
  const { items } = page;
  const last = rows.length > items.length ? order.markOf(records[items.length - 1]!) : undefined;
  return { items, last, plan };
}

/** The key breaks ties, in the direction of the last field, so that one index serves the order. */
function orderOf({ columns }: Table, { orderBy = [] }: Query): Order {
  const terms = [orderBy].flat().map((term): Term => {
    const [name, descending] = typeof term === "string"
      ? [term.replace(/^-/, ""), term.startsWith("-")]
      : [term.field, term.direction === "desc"];
    const column = columns.named(name);
    requireSingle(column.subject, "order by");
    return { column, descending };
  });
  if (terms.some(({ column }) => column.subject === "key")) return new Order(terms);
  return new Order([...terms, {
    column: columns.key(),
    descending: terms.at(-1)?.descending ?? false,
  }]);
}

/**
 * Picks an index that leaves few rows, if there is one. SQLite cannot know how many rows a range
 * has, and would rather scan than sort, so the rows are counted here.
 */
async function narrowIndex(reading: Reading, table: Table, query: Query): Promise<SQL> {
  const { columns } = table;
  for (const column of table.indexed) {
    const own = query.where.filter(({ field, op, value }) =>
      columns.named(field).sql === column.sql && op !== "ne" && op !== "contains" && value !== false
    );
    if (own.length === 0) continue;
    const indexedBy = sql.raw(`INDEXED BY ${identifier(table.indexName(column))}`);
    const [[count] = []] = await reading.values<[number]>(sql`SELECT count(*) FROM (
      SELECT 1 FROM ${table.sql} ${indexedBy}
      WHERE ${whereOf(columns, own, query.encoding)} LIMIT ${FEW_MATCHES})`);
    if (count! < FEW_MATCHES) return indexedBy;
  }
  return sql``;
}
