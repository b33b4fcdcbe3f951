/** Every format, by the name that `format=` gives it. */
import { fixed } from "./binary/fixed.ts";
import { rdw } from "./binary/rdw.ts";
import { csv } from "./sheets/csv.ts";
import { json } from "./text/json.ts";
import { lines } from "./text/lines.ts";
import { ndjson } from "./text/ndjson.ts";

export const FORMATS = { fixed, rdw, lines, ndjson, json, csv } as const;
export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
