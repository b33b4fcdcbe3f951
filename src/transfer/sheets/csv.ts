/** A header row, then `key,data` or a copybook's fields. */
import type { Format } from "../base/format.ts";
import { printed } from "../base/printing.ts";
import { textLines } from "../text/text-lines.ts";
import { csvRows } from "./csv-rows.ts";
import { CsvWriter } from "./csv-writer.ts";
import { readRows } from "./row-reader.ts";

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
    const writer = new CsvWriter(definition, options);
    return {
      survey: (record) => writer.survey(record),
      pack: (batches) => printed(batches, { head: writer.head(), print: writer.print }),
      hasOutgrownHead: () => writer.hasOutgrownHead,
    };
  },
};
