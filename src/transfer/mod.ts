/** Import and export formats. */
import { fixed } from "./fixed.ts";
import { ndjson } from "./ndjson.ts";

export { type Download, exportImage, exportRecords } from "./export.ts";

export const FORMATS = { fixed, ndjson } as const;
export const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];
