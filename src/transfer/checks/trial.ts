/**
 * Other ways to read an input, tried on its start. Advice names only a way that has been tried and
 * has read well, and that is what keeps it from leading in a circle.
 */
import {
  completeDefinition,
  type Definition,
  type DefinitionInput,
  layoutOf,
  MAX_RECORD_LENGTH,
  StoreError,
} from "../../store/mod.ts";
import type { TransferOptions } from "../base/format.ts";
import type { Sample } from "../base/sample.ts";
import { type Framing, isFramingName, recordsIn } from "../binary/framings.ts";
import type { Verdict } from "./judge.ts";

/** A reading is still good if this share of its records shows trouble. */
export const TOLERATED = 0.05;

/** An input, and how it has been asked to be read. */
export interface Reading {
  format: string;
  options: TransferOptions;
  definition: Definition;
  sample: Sample;
  /** Known once the input has been read to its end. */
  totalBytes?: number;
  /** The first records that were read. */
  records: Uint8Array[];
}

export type Changes = Partial<DefinitionInput>;

/** The definition that its author would get with these changes, if it is a valid one. */
export function redefined(definition: Definition, changes: Changes): Definition | undefined {
  const { recordLength, maxDataLength, maxKeyLength: _, floats, ...rest } = definition;
  const layout = layoutOf(definition);
  const isDerived = maxDataLength === layout?.maxLength && (recordLength || !layout.isFixed);
  const keepsLength = !isDerived && !changes.recordLength && !changes.maxDataLength;
  try {
    return completeDefinition({
      ...rest,
      ...(keepsLength && (recordLength ? { recordLength } : { maxDataLength })),
      ...(!changes.dialect && !changes.codePage && { floats }),
      ...changes,
    }, maxDataLength > MAX_RECORD_LENGTH ? "conversion" : "file");
  } catch (error) {
    if (error instanceof StoreError) return undefined;
    throw error;
  }
}

/** The first records under another definition or framing, or undefined if they cannot be read so. */
export function recordsUnder(
  reading: Reading,
  definition: Definition,
  framing: Framing | undefined = framingOf(reading),
): Uint8Array[] | undefined {
  if (!framing) return reading.records;
  const { sample, totalBytes, options: { skipFirst = 0, skipLast = 0 } } = reading;
  const records = recordsIn(sample, framing, definition);
  const isPlain = framing.format === "fixed" && !framing.terminator;
  if (isPlain && totalBytes && records?.[0] && totalBytes % records[0].length !== 0) {
    return undefined;
  }
  return records?.slice(skipFirst, sample.isWhole && skipLast ? -skipLast : undefined);
}

export function framingOf(
  { format, options: { terminator, varseq } }: Reading,
): Framing | undefined {
  return isFramingName(format) ? { format, terminator, varseq } : undefined;
}

export function isGood({ faulty, unread }: Verdict): boolean {
  return faulty <= TOLERATED && unread <= TOLERATED;
}

export function hasRoom({ recordLength, maxDataLength }: Definition, length: number): boolean {
  return recordLength ? length === recordLength : length <= maxDataLength;
}

/** Options as a message spells them: `format=fixed and terminator=lf`. */
export function spelled(options: object): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}=${value}`).join(" and ");
}

/** The sentence that makes room for records of these lengths, or nothing if they have it. */
export function roomAdvice({ definition, sample }: Reading, lengths: number[]): string {
  if (lengths.every((length) => hasRoom(definition, length))) return "";
  const layout = layoutOf(definition);
  const described = layout?.maxLength ?? 0;
  const longest = lengths.reduce((a, b) => Math.max(a, b), 0);
  if (definition.recordLength && longest >= described && lengths.every((n) => n === longest)) {
    return `Define the file with recordLength=${longest}.`;
  }
  // Records that outgrow the definition may be longer still further on.
  const unknown = !sample.isWhole && longest > definition.maxDataLength;
  const most = unknown ? MAX_RECORD_LENGTH : Math.max(longest, definition.maxDataLength);
  const instead = definition.recordLength ? " and no recordLength" : "";
  return `Define the file with maxDataLength=${most}${instead}, so that records may vary up to that.`;
}
