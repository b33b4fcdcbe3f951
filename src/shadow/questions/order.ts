/** An order of rows, and pages in it. A page starts after the values of the last row before. */
import { Buffer } from "node:buffer";
import { or, type SQL, sql } from "drizzle-orm";
import { type StoredRecord, StoreError } from "../../store/mod.ts";
import type { Column } from "../base/columns.ts";
import type { Stored } from "../base/kinds.ts";
import { allOf } from "./conditions.ts";

export interface Term {
  column: Column;
  descending: boolean;
}

/** An order of rows by several columns. Null comes before every value. */
export class Order {
  constructor(readonly terms: Term[]) {}

  get sql(): SQL {
    return sql.raw(
      this.terms.map(({ column, descending }) => column.sql + (descending ? " DESC" : "")).join(
        ", ",
      ),
    );
  }

  markOf(last: StoredRecord): Uint8Array {
    const values = this.terms.map(({ column }) => {
      const { stored } = column.valueIn(last);
      return stored instanceof Uint8Array ? Buffer.from(stored).toString("base64") : stored;
    });
    return new TextEncoder().encode(JSON.stringify([this.#signature, ...values]));
  }

  /** The rows that come after a mark. */
  after(mark: Uint8Array | undefined): SQL | undefined {
    if (!mark) return undefined;
    const steps = this.#valuesOf(mark).map((value, i) => {
      const { column, descending } = this.terms[i]!;
      const subject = sql.raw(column.sql);
      const beyond = descending
        ? value === null
          ? sql`0`
          : sql`(${subject} < ${value}${canBeNull(column) ? sql` OR ${subject} IS NULL` : sql``})`
        : value === null
        ? sql`${subject} IS NOT NULL`
        : sql`${subject} > ${value}`;
      // This condition selects no other rows, but it lets an index start at the mark.
      const from = descending || value === null ? undefined : sql`${subject} >= ${value}`;
      return { same: sql`${subject} IS ${value}`, beyond, from };
    });
    const ways = steps.map(({ beyond }, i) =>
      allOf([...steps.slice(0, i).map(({ same }) => same), beyond])
    );
    return allOf([steps[0]?.from, or(...ways)]);
  }

  get #signature(): string {
    return this.terms.map(({ column, descending }) => (descending ? "-" : "") + column.sql).join();
  }

  #valuesOf(mark: Uint8Array): (Stored | null)[] {
    const [signature, ...values] = parseMark(mark);
    const fits = (value: unknown, i: number): boolean =>
      typeof value === "string" || (value === null && canBeNull(this.terms[i]!.column)) ||
      (!!this.terms[i]!.column.kind && Number.isFinite(value));
    if (
      signature !== this.#signature || values.length !== this.terms.length || !values.every(fits)
    ) {
      throw foreignPage();
    }
    return values.map((value, i) =>
      this.terms[i]!.column.kind || value === null
        ? value as Stored | null
        : Buffer.from(value as string, "base64")
    );
  }
}

/** Bytes are null only for a group in a view that the record's type does not show. */
function canBeNull({ kind, shown }: Column): boolean {
  return Boolean(kind ?? shown);
}

export function parseMark(mark: Uint8Array): unknown[] {
  try {
    return [...JSON.parse(new TextDecoder().decode(mark))];
  } catch {
    throw foreignPage();
  }
}

export function foreignPage(): StoreError {
  return new StoreError(
    "invalid-query",
    "The page is the `next` of another kind of request, or of another order.",
  );
}
