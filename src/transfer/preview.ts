/** The first records of an input, as an import would read them. Nothing is stored. */
import {
  atPlace,
  completeRecord,
  type Definition,
  explain,
  type RecordJson,
  RecordView,
  StoreError,
} from "../store/mod.ts";
import type { Format, TransferOptions } from "./format.ts";

export const PREVIEW_RECORDS = 10;

export interface Preview {
  records: RecordJson[];
  /** Why an import would be refused, as far as these records show. */
  problem?: string;
}

/** A `partial` sample may end in mid-record, which is then no problem. */
export async function previewRecords(
  definition: Definition,
  format: Format,
  options: TransferOptions,
  sample: Uint8Array,
  partial: boolean,
): Promise<Preview> {
  const cut = Symbol("the end of a partial sample");
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield sample;
    if (partial) throw cut;
  }
  const source = format.read(chunks(), options);
  const view = new RecordView(definition);
  const records: RecordJson[] = [];
  try {
    for await (const batch of source.batches(definition)) {
      for (const input of batch) {
        const { key, data } = atPlace(
          source.unit,
          input.place,
          () => completeRecord(definition, input, () => records.length),
        );
        if (records.push(view.show(key, data)) === PREVIEW_RECORDS) return { records };
      }
    }
  } catch (cause) {
    const error = explain(cause);
    if (error instanceof StoreError) return { records, problem: error.message };
    if (error !== cut) throw error;
  }
  return { records };
}
