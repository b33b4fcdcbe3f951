/** An Excel workbook with the rows that CSV has. Its libraries load when one is first met. */
import type { Format } from "../base/format.ts";
import { readRows } from "./row-reader.ts";
import { WorkbookWriter } from "./workbook/writer.ts";

export const xlsx: Format = {
  mediaType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  extension: "xlsx",

  read: (chunks, options, warn) =>
    readRows(
      "Row",
      async function* (header) {
        const { workbookRows } = await import("./workbook/reader.ts");
        yield* workbookRows(chunks, header, warn);
      },
      options,
      warn,
    ),

  writer: (definition, options) => new WorkbookWriter(definition, options),
};
