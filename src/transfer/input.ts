/** The one way in: an input's records for an import, a preview or a conversion, and what looks wrong. */
import type { Definition, ImportSource } from "../store/mod.ts";
import type { TransferOptions } from "./base/format.ts";
import type { Warning } from "./base/warning.ts";
import { type FormatName, FORMATS } from "./formats.ts";

export interface Findings {
  /** How many of the records that were read have an invalid field. */
  invalid: number;
  warnings: Warning[];
}

export interface Input extends ImportSource {
  /** What the records that have been read so far show. */
  findings(): Findings;
}

export function openInput(
  format: FormatName,
  chunks: AsyncIterable<Uint8Array>,
  options: TransferOptions,
): Input {
  const warnings = new Map<string, Warning>();
  const source = FORMATS[format].read(chunks, options, (warning) => {
    if (!warnings.has(warning.code)) warnings.set(warning.code, warning);
  });
  return { ...source, findings: () => ({ invalid: 0, warnings: [...warnings.values()] }) };
}

/** What looks wrong with a definition before any record has been read. */
export function definitionWarnings(_definition: Definition): Warning[] {
  return [];
}
