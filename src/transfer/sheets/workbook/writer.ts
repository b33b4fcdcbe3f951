/** One sheet, in which every cell is a number or text, and never a formula. */
import { type Column, MAX_EXACT_DIGITS } from "../../../layout/mod.ts";
import type { Definition, RecordJson, StoredRecord } from "../../../store/mod.ts";
import { invalid, type Packer, type TransferOptions } from "../../base/format.ts";
import { fitsNumberCell } from "../cells.ts";
import { labelOf, type SheetColumn } from "../header.ts";
import { isDigits, RowWriter, textOf, withLeadingZeros } from "../row-writer.ts";
import { MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_EXPANDED_BYTES, MAX_ROWS } from "./limits.ts";

/** A field of this many plain digits is taken for a postal code, a date or a number of account. */
const MIN_IDENTIFIER_DIGITS = 5;
/** About what a cell's markup takes. */
const CELL_BYTES = 64;
const MAX_COLUMN_WIDTH = 50;
const MAX_SHEET_NAME_LENGTH = 31;

export class WorkbookWriter implements Packer {
  readonly #rows: RowWriter;
  /** The longest text of each column. */
  readonly #widths = new Map<SheetColumn, number>();
  #rowCount = 1;
  #sizeBytes = 0;

  constructor(readonly definition: Definition, readonly options: TransferOptions) {
    this.#rows = new RowWriter(definition, options);
    // A survey may add the columns data and encoding.
    if (this.#rows.columns.length + 2 > MAX_COLUMNS) {
      throw tooLarge(`The record has more fields than a sheet's ${MAX_COLUMNS} columns`);
    }
  }

  survey(record: StoredRecord): void {
    const shown = this.#rows.survey(record);
    if (++this.#rowCount > MAX_ROWS) throw tooLarge(`A sheet has only ${MAX_ROWS} rows`);
    for (const column of this.#rows.columns) {
      const { length } = textOf(shown, column);
      if (length > MAX_CELL_CHARACTERS) {
        throw tooLarge(
          `Its ${
            labelOf(column)
          } has ${length} characters, and a cell at most ${MAX_CELL_CHARACTERS}`,
        );
      }
      this.#widths.set(column, Math.max(length, this.#widths.get(column) ?? 0));
      this.#sizeBytes += CELL_BYTES + length;
    }
    if (this.#sizeBytes > MAX_EXPANDED_BYTES) {
      throw tooLarge(`The workbook would expand to over ${MAX_EXPANDED_BYTES} bytes`);
    }
  }

  async *pack(batches: AsyncIterable<Iterable<StoredRecord>>): AsyncGenerator<Uint8Array> {
    const { writeXlsxStream } = await import("hucre/xlsx");
    yield* writeXlsxStream(this.#cellsOf(batches), {
      // Excel keeps the name History for a sheet of its own.
      name: this.definition.name.slice(0, MAX_SHEET_NAME_LENGTH).replace(/^history$/, "$&_"),
      freezePane: { rows: 1 },
      columns: this.#rows.columns.map((column) => ({
        header: labelOf(column),
        numFmt: this.#formatOf(column),
        width: Math.min(MAX_COLUMN_WIDTH, 2 + this.#widthOf(column)),
      })),
    });
  }

  async *#cellsOf(
    batches: AsyncIterable<Iterable<StoredRecord>>,
  ): AsyncGenerator<(string | number | null)[]> {
    const columns = this.#rows.columns.map((column) => ({ column, isText: this.#isText(column) }));
    for await (const batch of batches) {
      for (const record of batch) {
        const shown = this.#rows.show(record);
        yield columns.map(({ column, isText }) => cellOf(shown, column, isText));
      }
    }
  }

  /** Text, and the numbers that name something and so must keep every digit and zero. */
  #isText(column: SheetColumn): boolean {
    if (typeof column === "string" || column.type === "text") return true;
    return isDigits(column) && (
      this.options.leadingZeros || this.#rows.header.rowLayout!.keyColumns.includes(column) ||
      column.digits! > MAX_EXACT_DIGITS ||
      (column.type === "zoned" && column.digits! >= MIN_IDENTIFIER_DIGITS)
    );
  }

  /** The format @ keeps what is typed into a cell as text. */
  #formatOf(column: SheetColumn): string {
    if (this.#isText(column)) return "@";
    const { type, scale = 0 } = column as Column;
    if (type === "float") return "General";
    return scale > 0 ? `0.${"0".repeat(scale)}` : "0";
  }

  #widthOf(column: SheetColumn): number {
    const padded = this.#isText(column) && isDigits(column) ? column.digits! : 0;
    return Math.max(labelOf(column).length, this.#widths.get(column) ?? 0, padded);
  }
}

/** A number that a number cell would round goes as text. */
function cellOf(record: RecordJson, column: SheetColumn, isText: boolean): string | number | null {
  const text = textOf(record, column);
  if (text === "") return null;
  if (!isText) return fitsNumberCell(text) ? Number(text) : text;
  if (isDigits(column)) return withLeadingZeros(text, column);
  // The library writes control characters as _x000D_. It leaves text of that form alone, and the
  // two characters that XML forbids.
  return text.replace(
    /_(?=x[\da-f]{4})|[\ufffe\uffff]/gi,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

function tooLarge(reason: string): Error {
  return invalid(`${reason}. Use format=csv.`);
}
