/** A file's records as the rows of a CSV file or a workbook. */
import { Buffer } from "node:buffer";
import { codePage, type Column, isEmpty } from "../../layout/mod.ts";
import {
  type Definition,
  keySpanOf,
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
  readonly #isPlainKey: (key: Uint8Array) => boolean;
  readonly #columns: Set<SheetColumn>;

  constructor(definition: Definition, options: TransferOptions) {
    this.header = new Header(definition, options);
    this.#view = new RecordView(definition, options.encoding);
    this.#asBytes = new RecordView(definition, "base64");
    const { fields, rowLayout } = this.header;
    this.#keyInFields = fields.length > 0 && typeof definition.key === "object";
    this.#isPlainKey = plainKeyTest(definition, rowLayout?.keyColumns ?? []);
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
    if (!this.#keyInFields || shown.data !== undefined || this.#isPlainKey(key)) return true;
    const again = rowLayout!.keyOf((column) => {
      const value = valueAt(shown.fields, column);
      return isEmpty(value) ? value as "" | null | undefined : String(value);
    }, fields);
    return again !== undefined && Buffer.compare(again, key) === 0;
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

/** Tells the keys of ordinary text and digits, which are known to come back without a trial. */
function plainKeyTest(definition: Definition, columns: Column[]): (key: Uint8Array) => boolean {
  const span = keySpanOf(definition);
  const [zero = 0] = codePage(definition.codePage).encode("0");
  const covered = span && !definition.recordTypes && columns[0]?.offset === span.offset &&
    columns.reduce((length, { size }) => length + size, 0) === span.length &&
    columns.every(({ type, signed }) => type === "text" || (type === "zoned" && !signed));
  if (!covered) return () => false;
  const holdsDigit = columns.flatMap(({ type, size }) => Array(size).fill(type === "zoned"));
  return (key) =>
    key.every((byte, i) => holdsDigit[i] ? byte >= zero && byte <= zero + 9 : byte > 0);
}
