/** Records as lines of CSV: by the layout's plan where it can, and otherwise from their values. */
import { stringify } from "csv-stringify/sync";
import { Literal, type Notation, type PrintPlan, TextBuffer } from "../../layout/mod.ts";
import {
  type Definition,
  keySpanOf,
  numberOfKey,
  type RecordJson,
  RecordView,
  type StoredRecord,
} from "../../store/mod.ts";
import type { TransferOptions } from "../base/format.ts";
import type { Print } from "../base/printing.ts";
import { FORMULA_START, guardText } from "./cells.ts";
import { labelOf, type SheetColumn } from "./header.ts";
import { isDigits, RowWriter, textOf, withLeadingZeros } from "./row-writer.ts";

const COMMA = new Literal(",");
const LINE_END = new Literal("\r\n");

/** The rows must all be as long, and their text must have been guarded. */
export function csvLines(rows: string[][]): string {
  return stringify(rows, {
    record_delimiter: "\r\n",
    quoted_match: /[\r\n;\t]/,
    quoted_empty: rows[0]?.length === 1,
  });
}

/** One cell as `csvLines` writes it, without the cost of a call of the library. */
const CELL: Notation = {
  show(value, isText) {
    const text = isText ? guardText(value as string) : String(value ?? "");
    return /[",\r\n;\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  },
  guardedStart: FORMULA_START,
};

export class CsvWriter {
  readonly #rows: RowWriter;
  readonly #view: RecordView;
  readonly #plan: PrintPlan | undefined;
  readonly #scratch = new TextBuffer();
  /** The columns of the latest head, and those of them that follow the fields. */
  #columns: SheetColumn[] = [];
  #extras: SheetColumn[] = [];

  constructor(readonly definition: Definition, readonly options: TransferOptions) {
    this.#rows = new RowWriter(definition, options);
    this.#view = new RecordView(definition);
    this.#plan = this.#compile();
  }

  get hasOutgrownHead(): boolean {
    return this.#rows.columns.length > this.#columns.length;
  }

  /** A record that the plan can write needs no further column. */
  survey(record: StoredRecord): void {
    this.#scratch.length = 0;
    if (!this.#printCells(record, this.#scratch)) this.#rows.survey(record);
  }

  head(): string {
    this.#columns = this.#rows.columns;
    this.#extras = this.#columns.filter((column) => column === "data" || column === "encoding");
    return csvLines([this.#columns.map(labelOf)]);
  }

  readonly print: Print = (record, out) => {
    if (!this.#printCells(record, out)) return out.add(this.lineOf(record));
    for (const column of this.#extras) {
      if (column === "encoding") out.add(this.#view.show(record.key).encoding ?? "");
      out.addLiteral(COMMA);
    }
    out.length--;
    out.addLiteral(LINE_END);
  };

  /** The plain way to a record's line, which surveys the record too. */
  lineOf(record: StoredRecord): string {
    const shown = this.#rows.survey(record);
    return csvLines([this.#columns.map((column) => this.#cellOf(shown, column))]);
  }

  #cellOf(record: RecordJson, column: SheetColumn): string {
    const text = textOf(record, column);
    if (typeof column === "string" || column.type === "text") return guardText(text);
    return this.options.leadingZeros && isDigits(column) ? withLeadingZeros(text, column) : text;
  }

  /** Adds the cells of the key and the fields, each with a comma, or else adds nothing. */
  #printCells({ key, data }: StoredRecord, out: TextBuffer): boolean {
    const plan = this.#plan;
    if (!plan) return false;
    if (typeof this.definition.key === "object") return plan.print(data, out);
    const start = out.length;
    if (this.definition.key === "sequence") out.addNumber(numberOfKey(key));
    else {
      const shown = this.#view.show(key);
      if (shown.encoding || !shown.key.trim()) return false;
      out.add(CELL.show(shown.key, true));
    }
    out.addLiteral(COMMA);
    if (plan.print(data, out)) return true;
    out.length = start;
    return false;
  }

  #compile(): PrintPlan | undefined {
    const { definition, options } = this;
    const { layout } = this.#view;
    const columns = this.#rows.header.fields;
    if (!layout || columns.length === 0 || options.encoding) return undefined;
    const key = keySpanOf(definition);
    // A new record of some type may then not fit, and its row would not give its key back.
    if (key && layout.isTyped && definition.recordLength! < layout.maxLength) return undefined;
    return layout.rowPlan({
      columns,
      notation: CELL,
      minDigitsOf: (column) => options.leadingZeros && isDigits(column) ? column.digits! : 1,
      key,
    });
  }
}
