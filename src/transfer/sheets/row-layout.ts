/** Where a copybook file's key lies among the cells of a row. */
import { type Column, type Layout, LayoutError } from "../../layout/mod.ts";
import { type Definition, keySpanOf } from "../../store/mod.ts";
import { fieldsOf, type Value } from "./values.ts";

export class RowLayout {
  /** The columns that make up a key inside the record. */
  readonly keyColumns: Column[];
  /** Absent if the key lies apart from the data. */
  readonly span: { offset: number; length: number } | undefined;

  constructor(readonly definition: Definition, readonly layout: Layout, columns: Column[]) {
    const span = this.span = keySpanOf(definition);
    const inKey = columns.filter(({ offset, size }) =>
      span && offset + size > span.offset && offset < span.offset + span.length
    );
    const needed = inKey.filter(({ optional }) => !optional);
    this.keyColumns = needed.length > 0 ? needed : inKey;
  }

  /** Those of `all` that decide the key. Each record type may have a field of its own at its place. */
  decidingColumns(all: Column[]): Column[] {
    return this.definition.recordTypes ? all : this.keyColumns;
  }

  /** The key that a row's cells give, if it lies inside the record and they give one. */
  keyOf(valueOf: (column: Column) => Value | undefined, all: Column[]): Uint8Array | undefined {
    const values = this.decidingColumns(all).flatMap((column): [Column, Value][] =>
      valueOf(column) === undefined ? [] : [[column, valueOf(column)!]]
    );
    return this.keyIn(() =>
      this.layout.encode(fieldsOf(values), undefined, this.definition.recordLength)
    );
  }

  /** The key inside the record that `create` makes, unless that is refused. */
  keyIn(create: () => Uint8Array): Uint8Array | undefined {
    const { span } = this;
    return span && unlessRefused(create)?.subarray(span.offset, span.offset + span.length);
  }
}

export function unlessRefused<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof LayoutError) return undefined;
    throw error;
  }
}
