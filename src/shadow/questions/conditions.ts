/** Conditions as SQL. Every value is a bound parameter. */
import { and, type SQL, sql, type SQLWrapper } from "drizzle-orm";
import type { Encoding } from "../../store/mod.ts";
import type { Column, Columns } from "../base/columns.ts";
import type { Condition } from "../base/requests.ts";
import { audit, SPAN_BITS } from "../mirror/schema.ts";

const NEVER = sql`0`;
const ALWAYS = sql`1`;

export function allOf(conditions: (SQL | undefined)[]): SQL {
  return and(...conditions) ?? ALWAYS;
}

/** For a list of any length, since it is one parameter. */
export function inList(subject: SQLWrapper, values: (string | number)[]): SQL {
  return sql`${subject} IN (SELECT value FROM json_each(${JSON.stringify(values)}))`;
}

/**
 * A condition that the audit entries from `fromSeq` to `toSeq` meet, and that their key index can
 * use. It visits only the spans that have entries, since a restore skips millions.
 */
export function inSpans(fromSeq: number, toSeq: number): SQL {
  const bits = sql.raw(String(SPAN_BITS));
  const firstFrom = (seq: SQL): SQL =>
    sql`(SELECT min(seq) >> ${bits} FROM ${audit} WHERE seq >= ${seq} AND seq <= ${toSeq})`;
  return sql`${audit.span} IN (
    WITH RECURSIVE used(number) AS (
      SELECT ${firstFrom(sql`${fromSeq}`)}
      UNION ALL
      SELECT ${firstFrom(sql`((number + 1) << ${bits})`)} FROM used WHERE number IS NOT NULL
    ) SELECT number FROM used WHERE number IS NOT NULL)`;
}

/** A field in a table, with no subscripts, meets a condition if any of its entries does. */
export function whereOf(columns: Columns, where: Condition[], encoding?: Encoding): SQL {
  return allOf(where.map((condition) => {
    const column = columns.named(condition.field, encoding);
    if (!column.repeats) return test(column, sql.raw(column.sql), condition);
    return sql`EXISTS (SELECT 1 FROM json_tree(${sql.raw(column.sql)})
      WHERE type <> 'array' AND ${test(column, sql`atom`, condition)})`;
  }));
}

/** `subject` is SQL for one value of the column. As in SQL, null meets only a test for null. */
export function test(column: Column, subject: SQL, { op, value }: Condition): SQL {
  if (op === "null" || value === null) {
    return op === "ne" || value === false ? sql`${subject} IS NOT NULL` : sql`${subject} IS NULL`;
  }
  if (op === "in") {
    const values = value.map(column.operand).filter(({ exact }) => exact).map(({ value }) => value);
    return values.length > 0 ? sql`${subject} IN ${values}` : NEVER;
  }
  if (op === "prefix" || op === "contains") {
    const piece = column.piece(value);
    const typed = (bytes: Uint8Array): SQL =>
      column.kind ? sql`CAST(${bytes} AS TEXT)` : sql`${bytes}`;
    if (piece.length === 0) return sql`${subject} IS NOT NULL`;
    if (op === "contains") return sql`instr(${subject}, ${typed(piece)}) > 0`;
    const end = firstBeyond(piece);
    return allOf([sql`${subject} >= ${typed(piece)}`, end && sql`${subject} < ${typed(end)}`]);
  }

  const { value: operand, exact } = column.operand(value);
  if (op === "eq") return exact ? sql`${subject} = ${operand}` : NEVER;
  if (op === "ne") return exact ? sql`${subject} <> ${operand}` : sql`${subject} IS NOT NULL`;
  const operator = { lt: exact ? "<" : "<=", le: "<=", gt: ">", ge: exact ? ">=" : ">" }[op];
  return sql`${subject} ${sql.raw(operator)} ${operand}`;
}

/** The least bytes above all that start with `prefix`, if there are any. */
function firstBeyond(prefix: Uint8Array): Uint8Array | undefined {
  const last = prefix.findLastIndex((byte) => byte < 0xff);
  return last < 0
    ? undefined
    : Uint8Array.from(prefix.subarray(0, last + 1), (byte, i) => i === last ? byte + 1 : byte);
}
