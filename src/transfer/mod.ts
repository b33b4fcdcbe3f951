/** Import and export formats. */
export { exportBackup, unpackBackup } from "./archive.ts";
export { type Format, TERMINATORS, type TransferOptions } from "./base/format.ts";
export { MAX_SKIPPED_RECORDS } from "./base/skipping.ts";
export { type Warning, warningSchema } from "./base/warning.ts";
export { type Download, exportImage, exportRecords } from "./export.ts";
export { FORMAT_NAMES, type FormatName, FORMATS } from "./formats.ts";
export { definitionWarnings, type Findings, type Input, openInput } from "./input.ts";
export { PREVIEW_RECORDS, previewRecords } from "./preview.ts";
export { READ_BYTES, Spool } from "./spool.ts";
export { textLines } from "./text/text-lines.ts";
