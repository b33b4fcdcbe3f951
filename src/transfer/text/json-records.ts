/** Reads records that are one JSON object a line. */
import { compareKeys } from "../../ksam/mod.ts";
import {
  atPlace,
  type Definition,
  describeIssues,
  type ImportSource,
  keySpanOf,
  type NewRecord,
  recordInputSchema,
  RecordView,
  StoreError,
} from "../../store/mod.ts";
import type { TransferOptions } from "../base/format.ts";
import { inPortions, recordLines } from "./text-lines.ts";

export function readJsonLines(
  unit: ImportSource["unit"],
  chunks: AsyncIterable<Uint8Array>,
  options: TransferOptions,
): ImportSource {
  return {
    unit,
    async *batches(definition) {
      const read = readerOf(definition, options);
      for await (const lines of inPortions(recordLines(chunks, options, false), definition)) {
        yield lines.map(({ text, number: place }) => {
          const { key, data } = atPlace(unit, place, () => read(text));
          return { key, data, place };
        });
      }
    },
  };
}

function readerOf(definition: Definition, options: TransferOptions): (text: string) => NewRecord {
  const view = new RecordView(definition, options.encoding);
  const encoder = view.layout?.bulkEncoder(definition.recordLength);
  const span = keySpanOf(definition);
  return (text) => {
    const value = parseObject(text, encoder !== undefined);
    const parsed = recordInputSchema.safeParse(value);
    if (!parsed.success) {
      throw new StoreError("invalid-record", describeIssues(parsed.error, value, "property"));
    }
    const input = parsed.data;
    if (!encoder || !input.fields || input.data !== undefined) return view.parseRecord(input);

    const key = input.key === undefined ? undefined : view.parseKey(input.key, input.encoding);
    const data = encoder.encode(input.fields);
    // A key that differs from the fields may yet fill in those that were left out.
    const differs = key && span &&
      compareKeys(key, data.subarray(span.offset, span.offset + span.length)) !== 0;
    return differs ? view.parseRecord(input) : { key, data };
  };
}

/** With `mayBeBare`, an object that has neither `fields` nor `data` is taken for the fields. */
function parseObject(text: string, mayBeBare: boolean): unknown {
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
  const isBare = mayBeBare && typeof value === "object" && value &&
    !("fields" in value || "data" in value);
  return isBare ? { fields: value } : value;
}
