/** A header row, then `key,data` or a copybook's fields. */
import { Buffer } from "node:buffer";
import { stringify } from "csv-stringify/sync";
import type { RecordJson } from "../../store/mod.ts";
import type { Format } from "../base/format.ts";
import { textLines } from "../text/text-lines.ts";
import { guardText } from "./cells.ts";
import { csvRows } from "./csv-rows.ts";
import { labelOf, type SheetColumn } from "./header.ts";
import { readRows } from "./row-reader.ts";
import { isDigits, RowWriter, textOf, withLeadingZeros } from "./row-writer.ts";

export const csv: Format = {
  mediaType: "text/csv; charset=utf-8",
  extension: "csv",

  read: (chunks, options, warn) =>
    readRows(
      "Line",
      (header) => csvRows(textLines(chunks, options.charset), header),
      options,
      warn,
    ),

  writer(definition, options) {
    const rows = new RowWriter(definition, options);
    const cellOf = (record: RecordJson, column: SheetColumn): string => {
      const text = textOf(record, column);
      if (typeof column === "string" || column.type === "text") return guardText(text);
      return options.leadingZeros && isDigits(column) ? withLeadingZeros(text, column) : text;
    };
    return {
      survey: (record) => void rows.survey(record),
      head: () => lineOf(rows.columns.map(labelOf)),
      write(record) {
        const shown = rows.show(record);
        return lineOf(rows.columns.map((column) => cellOf(shown, column)));
      },
    };
  },
};

function lineOf(cells: string[]): Uint8Array {
  return Buffer.from(csvLines([cells]));
}

/** The rows must all be as long, and their text must have been guarded. */
export function csvLines(rows: string[][]): string {
  return stringify(rows, {
    record_delimiter: "\r\n",
    quoted_match: /[\r\n;\t]/,
    quoted_empty: rows[0]?.length === 1,
  });
}
