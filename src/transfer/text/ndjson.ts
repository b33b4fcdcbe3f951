/** One record a line, as JSON. */
import { Literal } from "../../layout/mod.ts";
import { RecordView } from "../../store/mod.ts";
import type { Format } from "../base/format.ts";
import { type Print, printed } from "../base/printing.ts";
import { readJsonLines } from "./json-records.ts";

const LINE_END = new Literal("\n");

export const ndjson: Format = {
  mediaType: "application/x-ndjson",
  extension: "ndjson",

  read: (chunks, options) => readJsonLines("Line", chunks, options),

  writer(definition, { encoding }) {
    const view = new RecordView(definition, encoding);
    const print: Print = (record, out) => {
      view.print(record, out);
      out.addLiteral(LINE_END);
    };
    return { pack: (batches) => printed(batches, { print }) };
  },
};
