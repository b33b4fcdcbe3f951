/** The rows of a CSV file or a workbook, from the header on, as records. */
import { type Column, MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import {
  atPlace,
  type Encoding,
  encodingSchema,
  explainOrThrow,
  type FindStored,
  type ImportSource,
  type NewRecord,
  type PlacedRecord,
  quote,
  RecordView,
} from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";
import { skipping } from "../base/skipping.ts";
import type { Warn } from "../base/warning.ts";
import {
  type Cell,
  fitsNumberCell,
  isBlank,
  isPointDecimal,
  plainNumber,
  type Row,
  significandOf,
  unguardText,
} from "./cells.ts";
import { Header, labelOf, type SheetColumn } from "./header.ts";
import { mayBeNumber, rounded, RoundingCheck } from "./rounding.ts";
import { PlainRow } from "./plain-row.ts";
import { RowEncoder } from "./row-encoder.ts";
import type { Value } from "./values.ts";

/** `rowsOf` gives the header row first, and no blank rows. */
export function readRows(
  unit: ImportSource["unit"],
  rowsOf: (header: Header) => AsyncIterable<Row[]>,
  options: TransferOptions,
  warn: Warn,
): ImportSource {
  return {
    unit,
    async *batches(definition, find) {
      const header = new Header(definition, options);
      let reader: RowReader | undefined;
      async function* belowHeader(): AsyncGenerator<Row[]> {
        for await (const rows of rowsOf(header)) {
          const first = reader ? undefined : rows.shift();
          if (first) {
            reader = atPlace(unit, first.place, () => new RowReader(header, first, warn, find));
          }
          yield rows;
        }
      }
      const sizeOf = ({ cells }: Row): number => cells.join().length;
      for await (const rows of skipping(belowHeader(), options, sizeOf)) {
        yield recordsOf(rows, reader!);
      }
      reader?.finish();
    },
  };

  /** A row is read only when its record is taken, so that an import can pause between rows. */
  function* recordsOf(rows: Row[], reader: RowReader): Generator<PlacedRecord> {
    for (const row of rows) {
      const { key, data } = atPlace(unit, row.place, () => reader.read(row));
      yield { key, data, place: row.place };
    }
  }
}

/** The text of a header's cells. */
export function titlesOf(cells: Cell[]): string[] {
  return Array.from(
    cells,
    (cell) => typeof cell === "object" ? String(Object.values(cell)[0]) : cell ?? "",
  );
}

function isTotal({ cells }: Row): boolean {
  const first = cells.find((cell) => !isBlank(cell));
  return typeof first === "string" && /^\s*(grand )?(totals?|summe|sum)\s*:?\s*$/i.test(first);
}

class RowReader {
  readonly #rounding: RoundingCheck | undefined;
  readonly #options: TransferOptions;
  readonly #view: RecordView;
  readonly #columns: (SheetColumn | null | undefined)[];
  readonly #width: number;
  /** Absent unless some of the columns are fields. */
  readonly #encoder: RowEncoder | undefined;
  /** Absent if rows are held against the stored records, or need their key put into them. */
  readonly #plain: PlainRow | undefined;
  #last: Row | undefined;

  constructor(
    readonly header: Header,
    first: Row,
    readonly warn: Warn,
    readonly find?: FindStored,
  ) {
    this.#options = header.options;
    this.#view = new RecordView(header.definition, this.#options.encoding);
    this.#columns = header.match(titlesOf(first.cells));
    this.#width = this.#columns.findLastIndex((column) => column !== undefined) + 1;
    const fields = this.#columns.filter((column) => typeof column === "object" && column !== null);
    this.#encoder = fields.length > 0 ? new RowEncoder(header.rowLayout!, fields) : undefined;
    const { mode = "insert", decimal } = this.#options;
    const insertsKey = this.#columns.includes("key") && header.rowLayout?.span;
    this.#plain = this.#encoder && (mode === "insert" || !find) && !insertsKey
      ? new PlainRow(this.#columns, fields, isPointDecimal(first.delimiter, decimal))
      : undefined;
    this.#rounding = this.#options.force ? undefined : new RoundingCheck(warn);
  }

  read(row: Row): NewRecord {
    const isFirst = !this.#last;
    this.#last = row;
    try {
      return this.#copyOf(row) ?? this.#recordOf(row);
    } catch (cause) {
      const { message } = explainOrThrow(cause);
      const { skipFirst = 0, skipLast = 0 } = this.#options;
      if (isTotal(row)) {
        throw invalid(`${message} If totals end the input, add skipLast=${skipLast + 1}.`);
      }
      if (!isFirst || /\d/.test(titlesOf(row.cells).join())) throw cause;
      throw invalid(
        `${message} If this row is part of the header, add skipFirst=${skipFirst + 1}.`,
      );
    }
  }

  /** Warns of what only the whole input shows. It is called after the last row. */
  finish(): void {
    this.#rounding?.finish();
    const { force, skipLast = 0 } = this.#options;
    if (force || !this.#last || !isTotal(this.#last)) return;
    this.warn({
      code: "total-row",
      detail: "The last row looks like a row of totals, and was read as a record. To leave it " +
        `out, add skipLast=${skipLast + 1}. If it is a record, add force=true.`,
    });
  }

  /** Gives what `#recordOf` would with no string for a cell, or else has no effect. */
  #copyOf({ simple }: Row): NewRecord | undefined {
    const plain = this.#plain;
    if (!simple || !plain?.take(simple)) return undefined;
    const data = this.#encoder!.copy(plain.cells);
    if (!data) return undefined;
    const key = plain.key === undefined ? undefined : this.#keyOf(plain.key, this.#view.encoding);
    this.#rounding?.checkCells(this.#encoder!.columns, plain.cells);
    return { key, data };
  }

  #keyOf(text: string, encoding: Encoding): Uint8Array {
    const key = this.#view.parseKey(text, encoding);
    if (encoding === "text" && this.#rounding && /E\+/i.test(text) && !this.find?.(key)) {
      this.#rounding.check(undefined, text, undefined);
    }
    return key;
  }

  #recordOf(row: Row): NewRecord {
    this.#checkWidth(row);
    const own: { key?: string; data?: string; encoding?: string } = {};
    const values: Value[] = [];
    for (let index = 0; index < this.#width; index++) {
      const column = this.#columns[index];
      if (!column) continue;
      const value = this.#valueOf(column, row.cells[index] ?? "", row.delimiter);
      if (typeof column !== "string") values.push(value);
      else if (value || (column === "data" && !this.#view.layout)) own[column] = value!;
    }
    const encoding = own.encoding
      ? encodingSchema.safeParse(own.encoding).data
      : this.#view.encoding;
    if (!encoding) throw invalid("Its encoding must be text, hex or base64.");
    const ownKey = own.key === undefined ? undefined : this.#keyOf(own.key, encoding);

    const encoder = this.#encoder;
    if (own.data !== undefined || !encoder) {
      // With its bytes, a record is whole. Cells that were edited since still count.
      const record = this.#view.parseRecord({ ...own, encoding });
      if (!encoder) return record;
      this.#checkRounding(values, record.data);
      return { key: record.key, data: encoder.edit(values, record.data) };
    }
    const { mode = "insert" } = this.#options;
    const key = mode !== "insert" && this.find ? ownKey ?? encoder.keyOf(values) : undefined;
    const stored = key && this.find!(key)?.data;
    this.#checkRounding(values, stored);
    if (stored && mode === "upsert") return { key: ownKey, data: encoder.replace(values, stored) };
    // A key column fills in the key's fields, where the row lacks them.
    const data = ownKey ? encoder.createWithKey(values, ownKey) : encoder.create(values);
    return { key: ownKey, data };
  }

  #checkWidth({ cells, delimiter }: Row): void {
    cells.forEach((cell, index) => {
      if (this.#columns[index] !== undefined || isBlank(cell)) return;
      if (!delimiter && this.#options.ignoreUnknown) return;
      const advice = delimiter
        ? `Does a value with a ${JSON.stringify(delimiter)} in it lack its quotes?`
        : "Give its column a title, or add ignoreUnknown=true.";
      throw invalid(`Cell ${index + 1} has no column. ${advice}`);
    });
    if (delimiter && cells.length < this.#width) {
      throw invalid(`It has ${cells.length} cells, and the header ${this.#width}.`);
    }
  }

  #checkRounding(values: Value[], stored: Uint8Array | undefined): void {
    if (!this.#rounding) return;
    const { columns } = this.#encoder!;
    const storedValue = stored && this.#encoder!.valuesIn(stored);
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (!value || !mayBeNumber(value)) continue;
      this.#rounding.check(columns[index], value, storedValue?.(columns[index]!));
    }
  }

  #valueOf(column: SheetColumn, cell: Cell, delimiter: string | undefined): Value {
    const label = labelOf(column);
    const field = typeof column === "string" || column.type === "text" ? undefined : column;
    if (typeof cell === "string") {
      if (field) return plainNumber(label, cell, delimiter, this.#options.decimal);
      // A workbook's text cells never run, so they have no guards.
      return delimiter ? unguardText(cell) : cell;
    }
    if ("fault" in cell) throw invalid(`Field ${label}: its cell ${cell.fault}.`);
    if ("number" in cell) {
      const decimal = this.#decimalOf(label, cell.number, field);
      return field || cell.number < 0 ? decimal : decimal.padStart(cell.zeros ?? 0, "0");
    }
    if (field) {
      throw invalid(
        `Field ${label}: its cell holds the date ${cell.date}, and the field a number. ` +
          "Type the number into a cell that is not formatted as a date.",
      );
    }
    this.warn({
      code: "date-cells",
      detail: `${label} has date cells, which are read in the form ${quote(cell.date)} however ` +
        "the spreadsheet shows them. For another form, make the cells text.",
    });
    return cell.date;
  }

  /** What lies beyond a number cell's 15th digit is noise from arithmetic, or else has been lost. */
  #decimalOf(label: string, number: number, field: Column | undefined): string {
    const shortest = String(number);
    if (field?.type === "float" || fitsNumberCell(shortest)) return shortest;
    if (significandOf(shortest).power + (field?.scale ?? 0) <= MAX_EXACT_DIGITS) {
      return String(Number(number.toPrecision(MAX_EXACT_DIGITS)));
    }
    if (this.#options.force) return shortest;
    throw rounded(
      label,
      shortest,
      `is in a number cell, of which a spreadsheet keeps only ${MAX_EXACT_DIGITS} digits`,
    );
  }
}
