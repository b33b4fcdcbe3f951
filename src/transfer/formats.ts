/** Every format, by the name that `format=` gives it. */
import { type Format, invalid, type TransferOptions, type WritingFormat } from "./base/format.ts";
import { FRAMINGS } from "./binary/framings.ts";
import { ofChosenType } from "./output.ts";
import { csv } from "./sheets/csv.ts";
import { xlsx } from "./sheets/xlsx.ts";
import { parquet } from "./tables/parquet.ts";
import { json } from "./text/json.ts";
import { lines } from "./text/lines.ts";
import { ndjson } from "./text/ndjson.ts";

export const FORMATS = { ...FRAMINGS, lines, ndjson, json, csv, xlsx } as const;
export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
/** Parquet is written, and not read. */
export const WRITING_FORMATS = { ...FORMATS, parquet } as const;
export type WritingFormatName = keyof typeof WRITING_FORMATS;
export const WRITING_FORMAT_NAMES = Object.keys(WRITING_FORMATS) as WritingFormatName[];

/** The format of an input. */
export function formatFor(name: FormatName, options: TransferOptions): Format {
  checkOptions(name, options);
  return FORMATS[name];
}

/** Refuses an option of framing that the format would ignore. */
function checkOptions(name: WritingFormatName, options: TransferOptions): void {
  const { terminator, varseq, recordType } = options;
  if (recordType !== undefined && name !== "csv" && name !== "xlsx") {
    throw invalid(
      `An import takes recordType only with format=csv or xlsx. Leave it out for ${name}.`,
    );
  }
  if (terminator && name !== "fixed" && name !== "lines") {
    throw invalid(`The option terminator is for format=fixed or lines. Leave it out for ${name}.`);
  }
  if (varseq && name !== "gnucobol") {
    throw invalid(`The option varseq is for format=gnucobol. Leave it out for ${name}.`);
  }
}

/** The format of an output. Only `lines` can be written in another page than UTF-8. */
export function writingFormat(name: WritingFormatName, options: TransferOptions): WritingFormat {
  checkOptions(name, { ...options, recordType: undefined });
  const format = ofChosenType(WRITING_FORMATS[name]);
  const { charset = "utf8", terminator } = options;
  if (charset === "utf8" && terminator !== "nl") return format;
  if (name === "lines" || terminator) return { ...format, mediaType: "application/octet-stream" };
  throw invalid(`An export takes charset only with format=lines. Leave it out for ${name}.`);
}
