/** Every format, by the name that `format=` gives it. */
import { type Format, invalid, type TransferOptions } from "./base/format.ts";
import { FRAMINGS } from "./binary/framings.ts";
import { ofChosenType } from "./output.ts";
import { csv } from "./sheets/csv.ts";
import { xlsx } from "./sheets/xlsx.ts";
import { json } from "./text/json.ts";
import { lines } from "./text/lines.ts";
import { ndjson } from "./text/ndjson.ts";

export const FORMATS = { ...FRAMINGS, lines, ndjson, json, csv, xlsx } as const;
export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

/** Refuses an option of framing that the format would ignore. */
export function formatFor(name: FormatName, options: TransferOptions): Format {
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
  return FORMATS[name];
}

/** The format of an output. Only `lines` can be written in another page than UTF-8. */
export function writingFormat(name: FormatName, options: TransferOptions): Format {
  const format = ofChosenType(formatFor(name, { ...options, recordType: undefined }));
  const { charset = "utf8", terminator } = options;
  if (charset === "utf8" && terminator !== "nl") return format;
  if (name === "lines" || terminator) return { ...format, mediaType: "application/octet-stream" };
  throw invalid(`An export takes charset only with format=lines. Leave it out for ${name}.`);
}
