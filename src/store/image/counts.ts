/** What is counted of a file's content. The catalog keeps it, since no image can tell it quickly. */
import type { Definition } from "../schema/definition.ts";
import { partCount } from "./long-records.ts";

export interface Counts {
  recordCount: number;
  /** The last stamp that an index gave to a duplicate. */
  lastStamp?: number;
  /** In a file that has a compression model, the length of the records' data. */
  plainBytes?: number;
  /** In such a file, the length of their KSAM records, with keys and length bytes. */
  storedBytes?: number;
}

/** The counts alone, from anything that has them. */
export function countsOf({ recordCount, lastStamp, plainBytes, storedBytes }: Counts): Counts {
  return { recordCount, lastStamp, plainBytes, storedBytes };
}

/** Adds (1) or takes away (-1) the sizes of one compressed record. */
export function countSizes(
  counts: Counts,
  { maxKeyLength }: Definition,
  key: Uint8Array,
  data: Uint8Array,
  stored: Uint8Array,
  sign: 1 | -1,
): void {
  const trailerBytes = (partCount(stored.length) - 1) * (2 + maxKeyLength + 1);
  counts.plainBytes = (counts.plainBytes ?? 0) + sign * data.length;
  counts.storedBytes = (counts.storedBytes ?? 0) +
    sign * (2 + key.length + stored.length + trailerBytes);
}

/** Adds (1) or takes away (-1) the records of a volume. */
export function countVolume(counts: Counts, volume: Counts, sign: 1 | -1): void {
  for (const name of ["recordCount", "plainBytes", "storedBytes"] as const) {
    if (volume[name] !== undefined) counts[name] = (counts[name] ?? 0) + sign * volume[name];
  }
}
