/** Import and export formats. */
export { BACKUP_MEDIA_TYPE, exportBackup, unpackBackup } from "./archive.ts";
export { type Format, TERMINATORS, VARSEQ_FORMATS } from "./base/format.ts";
export { MAX_SKIPPED_RECORDS } from "./base/skipping.ts";
export { type Warning, warningSchema } from "./base/warning.ts";
export { definitionWarnings } from "./checks/definition.ts";
export { Conversion, type FormatChoice, type OutputChoice } from "./conversion.ts";
export { type ByteRange, type Download, exportImage, exportRecords } from "./export.ts";
export {
  FORMAT_NAMES,
  FORMATS,
  WRITING_FORMAT_NAMES,
  WRITING_FORMATS,
  writingFormat,
  type WritingFormatName,
} from "./formats.ts";
export { type Findings, type Input, openInput } from "./input.ts";
export { PREVIEW_RECORDS, previewRecords } from "./preview.ts";
export { READ_BYTES, Spool } from "./spool.ts";
export { guardText } from "./sheets/cells.ts";
export { csvLines } from "./sheets/csv-writer.ts";
export { PARQUET_MEDIA_TYPE } from "./tables/parquet.ts";
export { memberOf, RowReader } from "./tables/rows.ts";
export * from "./tables/table.ts";
