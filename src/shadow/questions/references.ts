/**
 * Finds the values of a field that are no key of another file. The two may differ in type and code
 * page.
 */
import { Buffer } from "node:buffer";
import { type SQL, sql } from "drizzle-orm";
import { withoutPadding } from "../../ksam/mod.ts";
import { codePage } from "../../layout/mod.ts";
import { type Definition, keySpanOf, RecordView } from "../../store/mod.ts";
import type { Column } from "../base/columns.ts";
import type { Table } from "../mirror/table.ts";
import { inList } from "./conditions.ts";
import type { Reading } from "./reading.ts";

/**
 * Makes a test of `v` that is true for those of the values selected by `filled` that are no key of
 * `target`. If there is no such file, none is.
 */
export async function danglingTest(
  reading: Reading,
  column: Column,
  filled: SQL,
  target: Table | undefined,
): Promise<SQL> {
  if (!target) return sql`1`;
  const plain = sql.raw(column.kind?.plain("v") ?? "hex(v)");
  const [[list] = []] = await reading.values<[string]>(
    sql`SELECT json_group_array(DISTINCT ${plain}) FROM (${filled})`,
  );

  const values: (string | number)[] = JSON.parse(list!);
  const keys = new Keys(column, target.definition);
  // Zero bytes at its end do not make a key another, so each is looked for as a range.
  const ranges: [index: number, first: string, last: string][] = [];
  for (const [i, value] of values.entries()) {
    for (const key of keys.meantBy(value)) {
      const hex = Buffer.from(withoutPadding(key)).toString("hex");
      ranges.push([i, hex, hex.padEnd(2 * target.definition.maxKeyLength, "0")]);
    }
    await reading.pause();
  }
  const [[found] = []] = await reading.values<[string]>(sql`
    SELECT json_group_array(value ->> 0) FROM json_each(${JSON.stringify(ranges)}) each
    WHERE EXISTS (SELECT 1 FROM ${target.sql} other
      WHERE other.key BETWEEN unhex(each.value ->> 1) AND unhex(each.value ->> 2))`);
  const present = new Set(JSON.parse(found!));
  const dangling = values.filter((_, i) => !present.has(i));
  return dangling.length > 0 ? inList(plain, dangling) : sql`0`;
}

class Keys {
  readonly #view: RecordView;

  constructor(readonly column: Column, readonly target: Definition) {
    this.#view = new RecordView(target);
  }

  /**
   * The keys that a value may mean: the value as a URL would have it, and with the zeros or blanks
   * that it is stored with.
   */
  meantBy(value: string | number): Uint8Array[] {
    const { kind, subject } = this.column;
    if (!kind) {
      const bytes = Buffer.from(value as string, "hex");
      const text = this.column.textOf!(bytes);
      return [bytes, ...text === undefined ? [] : this.#parse(text)];
    }
    const text = String(value);
    const zeroed = kind.sum && typeof subject === "object" && /^\d+$/.test(text)
      ? text.padStart(keySpanOf(this.target)?.length ?? subject.field.digits, "0")
      : text;
    return [...new Set([text, zeroed])].flatMap((each) => this.#parse(each));
  }

  #parse(text: string): Uint8Array[] {
    try {
      const key = this.#view.parseKey(text);
      const padded = new Uint8Array(Math.max(key.length, keySpanOf(this.target)?.length ?? 0));
      padded.fill(codePage(this.target.codePage).blank).set(key);
      return [padded];
    } catch {
      return [];
    }
  }
}
