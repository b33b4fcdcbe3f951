/** How the values of a copybook file's row become a record's bytes. */
import { Buffer } from "node:buffer";
import type { Cells, Column, Decoded, Fields, Layout } from "../../layout/mod.ts";
import { type RowLayout, unlessRefused } from "./row-layout.ts";
import { fieldsOf, type Value, valueAt, withoutBlanks } from "./values.ts";

/** In a wider layout, finding each field's own reader would cost more than it saves. */
const MAX_QUICKLY_READ_COLUMNS = 256;

/** Each method takes a row as the list of its values, in the order of `columns`. */
export class RowEncoder {
  /** Makes a new record. */
  readonly create: (values: Value[]) => Uint8Array;
  /** Makes the same record from cells, if a plan can. */
  readonly copy: (cells: Cells) => Uint8Array | undefined;
  readonly #layout: Layout;
  /** The places in a row of the values that decide its key, and what makes a record of those. */
  readonly #keyIndexes: number[];
  readonly #createKeyed: (values: Value[]) => Uint8Array;
  /** The paths of the fields that say how many entries of a table are used. */
  readonly #counters: Set<string>;
  readonly #allColumns: Column[];
  /** Whether each field has bytes of its own, and the same ones in every record. */
  readonly #isFlat: boolean;
  readonly #readers = new Map<Column, ReturnType<Layout["quickReader"]>>();

  constructor(readonly rowLayout: RowLayout, readonly columns: Column[]) {
    const { definition: { recordLength } } = rowLayout;
    const layout = this.#layout = rowLayout.layout;
    const encoder = layout.bulkEncoder(recordLength);
    const encoderOf = (given: Column[]) =>
      encoder.ofRows(given.map(({ steps }) => steps), (row: Value[]) => nested(given, row));
    const deciding = new Set(rowLayout.decidingColumns(columns));
    ({ encode: this.create, copy: this.copy } = encoderOf(columns));
    this.#keyIndexes = columns.flatMap((column, index) => deciding.has(column) ? index : []);
    this.#createKeyed = encoderOf(columns.filter((column) => deciding.has(column))).encode;
    this.#counters = new Set(
      layout.fields.flatMap(({ occurs, lists = [] }) =>
        [occurs, ...lists].flatMap((table) => table?.dependingOn ?? [])
      ),
    );
    this.#allColumns = layout.columns;
    this.#isFlat = layout.isFixed && !layout.isTyped &&
      this.#allColumns.every(({ optional }) => !optional);
  }

  /** The row's key, if it lies inside the record and the values give one. */
  keyOf(values: Value[]): Uint8Array | undefined {
    return this.rowLayout.keyIn(() =>
      this.#createKeyed(this.#keyIndexes.map((index) => values[index] as Value))
    );
  }

  /** Makes a new record with a key. Values that contradict it win, so that the import refuses them. */
  createWithKey(values: Value[], key: Uint8Array): Uint8Array {
    const bytes = this.create(values);
    const { span } = this.rowLayout;
    if (key.length !== span?.length || span.offset + key.length > bytes.length) return bytes;
    bytes.set(key, span.offset);
    return this.edit(values, bytes);
  }

  /** Writes into `bytes` only the values that differ from what they hold. */
  edit(values: Value[], bytes: Uint8Array): Uint8Array {
    const { fields } = this.#layout.decode(bytes);
    return this.#layout.encode(withoutBlanks(nested(this.columns, values), fields), bytes);
  }

  /**
   * The record that replaces a stored one, whose FILLER, padding and signs it keeps. A row that
   * changes the record's type, or that contradicts itself, is judged as a new record.
   */
  replace(values: Value[], stored: Uint8Array): Uint8Array {
    if (this.#plainlyHolds(values, stored)) return stored;
    const edited = unlessRefused(() => this.edit(values, stored));
    if (edited && Buffer.compare(edited, stored) === 0) return stored;
    if (!edited || edited.length !== (this.rowLayout.definition.recordLength ?? edited.length)) {
      return this.create(values);
    }
    const [after, before] = [this.#layout.decode(edited), this.#layout.decode(stored)];
    const typeOf = ({ views }: Decoded): string => views.map(({ id }) => id).join();
    const fits = typeOf(after) === typeOf(before) && this.#keepsCounters(values, after.fields);
    return fits ? edited : this.create(values);
  }

  /** Returns a reader of a record's values, which decodes no more of it than it must. */
  valuesIn(data: Uint8Array): (column: Column) => unknown {
    let fields: Fields | undefined;
    return (column) =>
      this.#readerOf(column)?.(data) ??
        valueAt(fields ??= this.#layout.decode(data).fields, column);
  }

  #readerOf(column: Column): ReturnType<Layout["quickReader"]> {
    if (!this.#readers.has(column) && this.#allColumns.length <= MAX_QUICKLY_READ_COLUMNS) {
      this.#readers.set(column, this.#layout.quickReader(column.label));
    }
    return this.#readers.get(column);
  }

  /** Whether each field of a record already has the very bytes that the row would give it. */
  #plainlyHolds(values: Value[], stored: Uint8Array): boolean {
    if (!this.#isFlat || stored.length < this.#layout.maxLength) return false;
    const created = unlessRefused(() => this.create(values));
    if (!created) return false;
    for (const { offset, size } of this.columns) {
      for (let at = offset; at < offset + size; at++) if (created[at] !== stored[at]) return false;
    }
    return true;
  }

  /** An edit lets a table's entries set its counter, which a row has a cell for. */
  #keepsCounters(values: Value[], fields: Fields): boolean {
    return this.#counters.size === 0 ||
      this.columns.every((column, index) =>
        !values[index] || !this.#counters.has(column.label.replace(/\(\d+\)/g, "")) ||
        Number(values[index]) === Number(valueAt(fields, column))
      );
  }
}

function nested(columns: Column[], values: Value[]): object {
  return fieldsOf(columns.map((column, index) => [column, values[index]]));
}
