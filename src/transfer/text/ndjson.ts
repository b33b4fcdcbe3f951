/** One record a line, as JSON. */
import { Literal } from "../../layout/mod.ts";
import {
  atPlace,
  describeIssues,
  type NewRecord,
  recordInputSchema,
  RecordView,
  StoreError,
} from "../../store/mod.ts";
import type { Format } from "../base/format.ts";
import { type Print, printed } from "../base/printing.ts";
import { recordLines } from "./text-lines.ts";

const LINE_END = new Literal("\n");

export const ndjson: Format = {
  mediaType: "application/x-ndjson",
  extension: "ndjson",

  read: (chunks, options) => ({
    unit: "Line",
    async *batches(definition) {
      const view = new RecordView(definition, options.encoding);
      for await (const lines of recordLines(chunks, options, false)) {
        yield lines.map(({ text, number }) => ({
          ...atPlace("Line", number, () => parseLine(view, text)),
          place: number,
        }));
      }
    },
  }),

  writer(definition, { encoding }) {
    const view = new RecordView(definition, encoding);
    const print: Print = (record, out) => {
      view.print(record, out);
      out.addLiteral(LINE_END);
    };
    return { pack: (batches) => printed(batches, { print }) };
  },
};

export function parseLine(view: RecordView, text: string): NewRecord {
  let value: unknown;
  try {
    value = JSON.parse(text.trim());
  } catch (error) {
    const advice = text.trim().startsWith("[") ? " For an array, use format=json." : "";
    const message = `It is not one JSON object on one line (${(error as Error).message}).${advice}`;
    throw new StoreError("invalid-record", message);
  }
  if (Array.isArray(value)) {
    throw new StoreError("invalid-record", "It is an array. Use format=json.");
  }
  const bare = view.layout && typeof value === "object" && value &&
    !("fields" in value || "data" in value);
  if (bare) value = { fields: value };
  const parsed = recordInputSchema.safeParse(value);
  if (parsed.success) return view.parseRecord(parsed.data);
  throw new StoreError("invalid-record", describeIssues(parsed.error, value, "property"));
}
