/** The first records of an input, as an import would read them. Nothing is stored. */
import {
  atPlace,
  completeRecord,
  type Definition,
  explainOrThrow,
  layoutOf,
  type RecordJson,
  RecordView,
} from "../store/mod.ts";
import type { TransferOptions } from "./base/format.ts";
import type { Warning } from "./base/warning.ts";
import { type Framing, guessFraming } from "./binary/framings.ts";
import { definitionWarnings } from "./checks/definition.ts";
import type { FormatName } from "./formats.ts";
import { type Input, openInput } from "./input.ts";

export const PREVIEW_RECORDS = 10;
/** The warnings and suggestions rest on more records than are shown, up to these limits. */
const EXAMINED_RECORDS = 1000;
const EXAMINED_BYTES = 256 * 1024;

export interface Preview {
  records: RecordJson[];
  /** Why an import would be refused, as far as these records show. */
  problem?: string;
  warnings: Warning[];
  /** The framing that the input's own bytes show, if it is not the one that was asked for. */
  suggested?: Framing;
  /** A value for the definition's property, if some field seems to tell a record's type. */
  recordTypes?: Definition["recordTypes"];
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
  const input = openInput(format, chunks(partial), options);
  const { records, problem, examined } = await examine(definition, input);
  const found = input.findings().warnings;
  const isLate = problem !== undefined && records.length === PREVIEW_RECORDS;
  const warnings = [
    ...isLate ? [{ code: "refused-later", detail: `An import would be refused. ${problem}` }] : [],
    ...found,
    ...definitionWarnings(definition).filter(({ code }) =>
      !found.some((each) => each.code === code)
    ),
  ];

  if (partial && !problem && records.length === 0) {
    // The reader wanted more before it began. Told that this is all, it may end on half a record.
    const whole = await examine(definition, openInput(format, chunks(false), options));
    records.push(
      ...whole.records.slice(0, whole.records.length < PREVIEW_RECORDS ? -1 : undefined),
    );
    examined.push(...whole.examined.slice(0, -1));
  }
  const { bytes, isWhole } = input.reading!.sample;
  const isDoubted = problem !== undefined || found.some(({ code }) => code === "other-format");
  const shown = isDoubted ? guessFraming(bytes, isWhole, definition) : undefined;
  const isOther = shown?.format !== format || shown.terminator !== options.terminator;
  return {
    records,
    problem: isLate ? undefined : problem,
    warnings,
    suggested: isOther ? shown : undefined,
    recordTypes: definition.recordTypes
      ? undefined
      : layoutOf(definition)?.suggestRecordTypes(examined),
  };
}

async function examine(
  definition: Definition,
  input: Input,
): Promise<{ records: RecordJson[]; examined: Uint8Array[]; problem?: string }> {
  const view = new RecordView(definition);
  const records: RecordJson[] = [];
  const examined: Uint8Array[] = [];
  let sizeBytes = 0;
  try {
    for await (const batch of input.batches(definition)) {
      for (const record of batch) {
        const { key, data } = atPlace(
          input.unit,
          record.place,
          () => completeRecord(definition, record, () => examined.length),
        );
        examined.push(data);
        sizeBytes += data.length;
        if (records.length < PREVIEW_RECORDS) records.push(view.show(key, data));
        else if (examined.length >= EXAMINED_RECORDS || sizeBytes >= EXAMINED_BYTES) {
          return { records, examined };
        }
      }
    }
  } catch (cause) {
    if (cause !== CUT) return { records, examined, problem: explainOrThrow(cause).message };
  }
  return { records, examined };
}
