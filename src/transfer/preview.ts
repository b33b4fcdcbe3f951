/** The first records of an input, as an import would read them. Nothing is stored. */
import {
  atPlace,
  completeRecord,
  type Definition,
  explainOrThrow,
  type ImportSource,
  type RecordJson,
  RecordView,
} from "../store/mod.ts";
import type { TransferOptions } from "./base/format.ts";
import type { FormatName } from "./formats.ts";
import { openInput } from "./input.ts";

export const PREVIEW_RECORDS = 10;

export interface Preview {
  records: RecordJson[];
  /** Why an import would be refused, as far as these records show. */
  problem?: string;
}

/** Stops a reader at the end of a partial sample, where it would find a record cut short. */
const CUT = new Error("the sample ends here");

export async function previewRecords(
  definition: Definition,
  format: FormatName,
  options: TransferOptions,
  sample: Uint8Array,
  partial: boolean,
): Promise<Preview> {
  async function* chunks(cut: boolean): AsyncGenerator<Uint8Array> {
    yield sample;
    if (cut) throw CUT;
  }
  const preview = await readFirst(definition, openInput(format, chunks(partial), options));
  if (!partial || preview.problem || preview.records.length > 0) return preview;
  // The reader wanted more before it began. Told that this is all, it may end on half a record.
  const { records } = await readFirst(definition, openInput(format, chunks(false), options));
  return { records: records.length < PREVIEW_RECORDS ? records.slice(0, -1) : records };
}

async function readFirst(definition: Definition, source: ImportSource): Promise<Preview> {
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
    if (cause !== CUT) return { records, problem: explainOrThrow(cause).message };
  }
  return { records };
}
