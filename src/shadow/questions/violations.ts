/** Broken rules and invalid fields, in key order, found in one stretch of a file at a time. */
import { Buffer } from "node:buffer";
import { or, type SQL, sql } from "drizzle-orm";
import { codePage } from "../../layout/mod.ts";
import { RecordView, type Rule, type StoredRecord } from "../../store/mod.ts";
import type { Column } from "../base/columns.ts";
import type { Page, Violation, ViolationsQuery } from "../base/requests.ts";
import type { Mirror } from "../mirror/mirror.ts";
import type { Table } from "../mirror/table.ts";
import { allOf, test } from "./conditions.ts";
import { foreignPage, parseMark } from "./order.ts";
import { PageBuilder, type Reading } from "./reading.ts";
import { danglingTest } from "./references.ts";

const STRETCH_RECORDS = 10_000;

type Found = Pick<Violation, "field" | "kind" | "detail"> & { key: Uint8Array };

export interface StretchPage extends Page<Violation> {
  /** True if the page has no room for more. Otherwise `last` is where the next stretch starts. */
  full: boolean;
  sizeBytes: number;
}

export async function findViolations(
  reading: Reading,
  mirror: Mirror,
  fileId: number,
  { rules, fileIds, limit, maxBytes, after, encoding }: ViolationsQuery,
): Promise<StretchPage> {
  const table = mirror.readyTable(fileId);
  const targets = new Map([...fileIds].map(([name, id]) => [name, mirror.readyTable(id)]));
  const start = after ? placeOf(after) : { key: new Uint8Array(), shown: 0 };
  const [[next] = []] = await reading.values<[Uint8Array]>(sql`
    SELECT key FROM ${table.sql} WHERE key >= ${start.key} ORDER BY key LIMIT 1 OFFSET ${STRETCH_RECORDS}`);
  const stretch = new Stretch(
    reading,
    table,
    targets,
    allOf([sql`r.key >= ${start.key}`, next && sql`r.key < ${next}`]),
    start.shown + limit + 1,
  );

  const all = await stretch.invalidFields();
  for (const rule of rules) all.push(...await stretch.breaches(rule));
  all.sort((a, b) => Buffer.compare(a.key, b.key));
  const skipped =
    all.slice(0, start.shown).filter(({ key }) => Buffer.compare(key, start.key) === 0).length;

  const view = new RecordView(table.definition, encoding);
  const page = new PageBuilder<Violation>(reading, maxBytes);
  await page.fill(
    all.slice(skipped, skipped + limit),
    ({ key, ...found }) => ({ ...view.show(key), ...found }),
  );
  const { items, sizeBytes } = page;
  const end = skipped + items.length;
  const following = all[end]?.key;
  if (!following) return { items, sizeBytes, full: false, last: next && markOf(next, 0) };
  const shown = end - all.findIndex(({ key }) => Buffer.compare(key, following) === 0);
  return { items, sizeBytes, full: true, last: markOf(following, shown) };
}

class Stretch {
  /** Each kind of violation is looked for until `limit` are found. */
  constructor(
    readonly reading: Reading,
    readonly table: Table,
    /** The tables of the files that rules refer to, by name. */
    readonly targets: Map<string, Table>,
    readonly range: SQL,
    readonly limit: number,
  ) {}

  async invalidFields(): Promise<Found[]> {
    const { layout } = this.table.columns.view;
    if (!layout) return [];
    const rows = await this.reading.values<[Uint8Array, Uint8Array]>(sql`
      SELECT key, data FROM ${this.table.sql} r
      WHERE ${this.range} AND invalid IS NOT NULL ORDER BY key LIMIT ${this.limit}`);
    const found: Found[] = [];
    for (const [key, data] of rows) {
      for (const { field, hex, reason } of layout.decode(data).invalid) {
        const detail = `${field} has no value: ${reason}${hex && ` (hex ${hex})`}.`;
        found.push({ key, field, kind: "invalid", detail });
      }
      if (found.length >= this.limit) break;
      await this.reading.pause();
    }
    return found;
  }

  async breaches(rule: Rule): Promise<Found[]> {
    const column = this.table.columns.named(rule.field);
    const values = this.#valuesOf(column);
    const empty = this.#emptyTest(column);
    const filled = sql`SELECT * FROM (${values}) WHERE NOT ${empty}`;
    const broken = rule.kind === "required"
      ? sql`SELECT * FROM (${values}) WHERE ${empty}`
      : sql`SELECT * FROM (${filled}) WHERE ${await this.#brokenTest(rule, column, filled)}`;
    const rows = await this.reading.values<[Uint8Array, Uint8Array, string]>(sql`
      SELECT owner, (SELECT data FROM ${this.table.sql} WHERE key = owner), place
      FROM (${broken} ORDER BY owner, rank LIMIT ${this.limit})`);
    const found: Found[] = [];
    for (const [key, data, place] of rows) {
      found.push(describe(rule, column, { key, data }, place));
      await this.reading.pause();
    }
    return found;
  }

  /** Selects each value `v` that is shown, with its record's key and its place in a table. */
  #valuesOf(column: Column): SQL {
    const { table } = this;
    const range = allOf([this.range, column.shown ? sql.raw(column.shown) : undefined]);
    const value = sql.raw(column.sql.replace(/^key$/, "r.key"));
    return column.repeats
      ? sql`SELECT r.key AS owner, fullkey AS place, id AS rank, atom AS v
          FROM ${table.sql} r, json_tree(${value}) AS entry WHERE ${range} AND type <> 'array'`
      : sql`SELECT r.key AS owner, '' AS place, 0 AS rank, ${value} AS v FROM ${table.sql} r WHERE ${range}`;
  }

  /**
   * A test of whether `v` is empty: null, no text, or only blanks or zero bytes. Such a value
   * breaks no rule but `required`.
   */
  #emptyTest({ kind, subject }: Column): SQL {
    if (subject === "key") return sql`0`;
    if (kind) return sql`(v IS NULL OR v = '')`;
    const blank = codePage(this.table.definition.codePage).blank.toString(16).toUpperCase();
    return sql`(v IS NULL OR hex(v) IN (replace(hex(zeroblob(length(v))), '00', ${blank}), hex(zeroblob(length(v)))))`;
  }

  #brokenTest(rule: Rule, column: Column, filled: SQL): SQL | Promise<SQL> {
    const { field } = rule;
    const v = sql`v`;
    switch (rule.kind) {
      case "range":
        return or(
          rule.min === undefined
            ? undefined
            : test(column, v, { field, op: "lt", value: rule.min }),
          rule.max === undefined
            ? undefined
            : test(column, v, { field, op: "gt", value: rule.max }),
        )!;
      case "oneOf":
        return sql`NOT (${test(column, v, { field, op: "in", value: rule.values })})`;
      case "references":
        return danglingTest(this.reading, column, filled, this.targets.get(rule.file));
      default: {
        const same = sql`${sql.raw(column.sql)} = v AND key <> owner`;
        return sql`EXISTS (SELECT 1 FROM ${this.table.sql} WHERE ${same})`;
      }
    }
  }
}

function describe(rule: Rule, column: Column, record: StoredRecord, place: string): Found {
  const subscripts = place.match(/\d+/g)?.map((index) => Number(index) + 1);
  const field = rule.field + (subscripts ? `(${subscripts.join(",")})` : "");
  const value = JSON.stringify(column.valueIn(record, subscripts).value);
  return { key: record.key, field, kind: rule.kind, detail: `${field} ${complaint(rule, value)}.` };
}

function complaint(rule: Rule, value: string): string {
  switch (rule.kind) {
    case "required":
      return "is empty";
    case "unique":
      return `is ${value}, as it is in another record`;
    case "range": {
      const { min, max } = rule;
      const wanted = min === undefined
        ? `at most ${max}`
        : max === undefined
        ? `at least ${min}`
        : `${min} to ${max}`;
      return `is ${value}, and must be ${wanted}`;
    }
    case "oneOf":
      return `is ${value}, which is not among the values allowed`;
    case "references":
      return `is ${value}, which is no key of ${rule.file}`;
  }
}

/**
 * Marks where a page starts: at a key, and after the violations of that record that earlier pages
 * have shown.
 */
function markOf(key: Uint8Array, shown: number): Uint8Array {
  return new TextEncoder().encode(JSON.stringify([shown, Buffer.from(key).toString("base64")]));
}

function placeOf(mark: Uint8Array): { key: Uint8Array; shown: number } {
  const [shown, key] = parseMark(mark);
  if (typeof key !== "string" || !Number.isSafeInteger(shown) || (shown as number) < 0) {
    throw foreignPage();
  }
  return { key: Buffer.from(key, "base64"), shown: shown as number };
}
