/** A file's records as the rows of a CSV file or a workbook. */
import { Buffer } from "node:buffer";
import { type CodePage, codePage, type Column, isEmpty } from "../../layout/mod.ts";
import {
  type Definition,
  type RecordJson,
  RecordView,
  type StoredRecord,
} from "../../store/mod.ts";
import type { TransferOptions } from "../base/format.ts";
import { Header, type SheetColumn } from "./header.ts";
import { valueAt } from "./values.ts";

/** Whether a field holds digits and nothing else, as `PIC 9(9)` does. */
export function isDigits(column: SheetColumn): column is Column {
  return typeof column !== "string" && ["zoned", "packed", "binary"].includes(column.type) &&
    !column.signed && column.scale === 0;
}

export class RowWriter {
  readonly header: Header;
  readonly #view: RecordView;
  readonly #asBytes: RecordView;
  readonly #keyInFields: boolean;
  readonly #page: CodePage;
  readonly #columns: Set<SheetColumn>;

  constructor(definition: Definition, options: TransferOptions) {
    this.header = new Header(definition, options);
    this.#view = new RecordView(definition, options.encoding);
    this.#asBytes = new RecordView(definition, "base64");
    const { fields } = this.header;
    this.#keyInFields = fields.length > 0 && typeof definition.key === "object";
    this.#page = codePage(definition.codePage);
    this.#columns = new Set([...this.#keyInFields ? [] : ["key" as const], ...fields]);
    if (fields.length === 0) this.#columns.add("data");
  }

  /** They are settled once every record has been surveyed. */
  get columns(): SheetColumn[] {
    return [...this.#columns];
  }

  /** Adds the columns that the record needs. Returns it as `show` does. */
  survey(record: StoredRecord): RecordJson {
    const shown = this.show(record);
    if (shown.data !== undefined) this.#columns.add("data");
    if (shown.encoding && (shown.data !== undefined || !this.#keyInFields)) {
      this.#columns.add("encoding");
    }
    return shown;
  }

  /** A row carries the record's bytes wherever its other cells would not lead back to the record. */
  show({ key, data }: StoredRecord): RecordJson {
    const shown = this.#view.show(key, data, true);
    if (this.#leadsBack(shown, key)) return shown;
    return { ...this.#asBytes.show(key, data), encoding: "base64" };
  }

  #leadsBack(shown: RecordJson, key: Uint8Array): boolean {
    const { rowLayout, fields } = this.header;
    // An import passes over a blank row.
    const isBlank = (this.#keyInFields || !shown.key.trim()) && !shown.data?.trim() &&
      fields.every((column) => !textOf(shown, column).trim());
    if (isBlank) return false;
    if (!this.#keyInFields || shown.data !== undefined || this.#isPlainKey(shown, key)) return true;
    const again = rowLayout!.keyOf((column) => {
      const value = valueAt(shown.fields, column);
      return isEmpty(value) ? value as "" | null | undefined : String(value);
    }, fields);
    return again !== undefined && Buffer.compare(again, key) === 0;
  }

  /** A key that is just its cells' text and digits, padded as usual, comes back without a trial. */
  #isPlainKey(shown: RecordJson, key: Uint8Array): boolean {
    const padded = this.header.rowLayout!.keyColumns.map((column) => {
      const text = textOf(shown, column);
      if (column.type === "text") return text && text.padEnd(column.size);
      return column.type === "zoned" && isDigits(column) ? withLeadingZeros(text, column) : "";
    });
    return !this.header.definition.recordTypes && padded.join("") === this.#page.decode(key);
  }
}

export function textOf(record: RecordJson, column: SheetColumn): string {
  return String(
    (typeof column === "string" ? record[column] : valueAt(record.fields, column)) ?? "",
  );
}

export function withLeadingZeros(text: string, { digits = 0 }: Column): string {
  return text && text.padStart(digits, "0");
}
