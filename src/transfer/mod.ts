/** Import and export formats. */
import { csv } from "./csv.ts";
import { fixed } from "./fixed.ts";
import { lines } from "./lines.ts";
import { ndjson } from "./ndjson.ts";
import { rdw } from "./rdw.ts";

export { exportBackup, unpackBackup } from "./archive.ts";
export { PREVIEW_RECORDS, previewRecords } from "./preview.ts";
export { type Download, exportImage, exportRecords } from "./export.ts";
export { READ_BYTES, spooled } from "./spool.ts";
export { textLines } from "./text-lines.ts";

export const FORMATS = { fixed, rdw, lines, ndjson, csv } as const;
export const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];
