/** Import and export formats. */
export { BACKUP_MEDIA_TYPE, exportBackup, unpackBackup } from "./archive.ts";
export { type Format, TERMINATORS, type TransferOptions, VARSEQ_FORMATS } from "./base/format.ts";
export { MAX_SKIPPED_RECORDS } from "./base/skipping.ts";
export { type Warning, warningSchema } from "./base/warning.ts";
export { definitionWarnings } from "./checks/definition.ts";
export { Conversion, type FormatChoice } from "./conversion.ts";
export { type ByteRange, type Download, exportImage, exportRecords } from "./export.ts";
export { FORMAT_NAMES, type FormatName, FORMATS, writingFormat } from "./formats.ts";
export { type Findings, type Input, openInput } from "./input.ts";
export { PREVIEW_RECORDS, previewRecords } from "./preview.ts";
export { READ_BYTES, Spool } from "./spool.ts";
