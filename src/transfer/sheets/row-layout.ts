/** How the cells of a copybook file's row become a record's bytes. */
import { Buffer } from "node:buffer";
import { type Column, type Decoded, type Layout, LayoutError } from "../../layout/mod.ts";
import { type Definition, keySpanOf } from "../../store/mod.ts";
import { fieldsOf, type Value, valueAt, withoutBlanks } from "./values.ts";

export class RowLayout {
  /** The columns that make up a key inside the record. */
  readonly keyColumns: Column[];
  readonly #span: { offset: number; length: number } | undefined;
  /** The paths of the fields that say how many entries of a table are used. */
  readonly #counters: Set<string>;

  constructor(readonly definition: Definition, readonly layout: Layout, columns: Column[]) {
    const span = this.#span = keySpanOf(definition);
    const inKey = columns.filter(({ offset, size }) =>
      span && offset + size > span.offset && offset < span.offset + span.length
    );
    const needed = inKey.filter(({ optional }) => !optional);
    this.keyColumns = needed.length > 0 ? needed : inKey;
    this.#counters = new Set(
      layout.fields.flatMap(({ occurs, lists = [] }) =>
        [occurs, ...lists].flatMap((table) => table?.dependingOn ?? [])
      ),
    );
  }

  get hasKeyInside(): boolean {
    return this.#span !== undefined;
  }

  /** Returns a quicker `create` for many rows, each of which lists the values of these columns. */
  creatorOf(columns: Column[]): (values: Value[]) => Uint8Array {
    return this.layout.bulkEncoder(this.definition.recordLength).ofRows(
      columns.map(({ steps }) => steps),
      (values: Value[]) => fieldsOf(columns.map((column, index) => [column, values[index]])),
    );
  }

  /** A new record. */
  create(values: Map<Column, Value>): Uint8Array {
    return this.layout.encode(fieldsOf(values), undefined, this.definition.recordLength);
  }

  /** The key that a row's cells give, if it lies inside the record and they give one. */
  keyOf(valueOf: (column: Column) => Value | undefined, all: Column[]): Uint8Array | undefined {
    if (!this.#span) return undefined;
    const { offset, length } = this.#span;
    // Each record type may have a field of its own at the key's place.
    const columns = this.definition.recordTypes ? all : this.keyColumns;
    const values = columns.flatMap((column): [Column, Value][] =>
      valueOf(column) === undefined ? [] : [[column, valueOf(column)!]]
    );
    return unlessRefused(() => this.create(new Map(values)).subarray(offset, offset + length));
  }

  /** Puts a key into a new record. Cells that contradict it win, so that the import refuses them. */
  withKey(values: Map<Column, Value>, bytes: Uint8Array, key: Uint8Array): Uint8Array {
    if (key.length !== this.#span?.length) return bytes;
    const { offset } = this.#span;
    if (offset + key.length > bytes.length) return bytes;
    bytes.set(key, offset);
    return this.edit(values, bytes);
  }

  /** Writes into `bytes` only the cells that differ from what they hold. */
  edit(values: Map<Column, Value>, bytes: Uint8Array): Uint8Array {
    const { fields } = this.layout.decode(bytes);
    return this.layout.encode(withoutBlanks(fieldsOf(values), fields), bytes);
  }

  /**
   * The record that replaces a stored one, whose FILLER, padding and signs it keeps. A row that
   * changes the record's type, or that contradicts itself, is judged as a new record.
   */
  replace(values: Map<Column, Value>, stored: Uint8Array): Uint8Array {
    const edited = unlessRefused(() => this.edit(values, stored));
    if (edited && Buffer.compare(edited, stored) === 0) return stored;
    if (!edited || edited.length !== (this.definition.recordLength ?? edited.length)) {
      return this.create(values);
    }
    const [after, before] = [this.layout.decode(edited), this.layout.decode(stored)];
    const typeOf = ({ views }: Decoded): string => views.map(({ id }) => id).join();
    const fits = typeOf(after) === typeOf(before) && this.#keepsCounters(values, after.fields);
    return fits ? edited : this.create(values);
  }

  /** An edit lets a table's entries set its counter, which a row has a cell for. */
  #keepsCounters(values: Map<Column, Value>, fields: Decoded["fields"]): boolean {
    return this.#counters.size === 0 ||
      [...values].every(([column, value]) =>
        !value || !this.#counters.has(column.label.replace(/\(\d+\)/g, "")) ||
        Number(value) === Number(valueAt(fields, column))
      );
  }
}

function unlessRefused<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof LayoutError) return undefined;
    throw error;
  }
}
