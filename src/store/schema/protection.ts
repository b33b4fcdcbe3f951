/** What guards a file's records. It is no part of the definition, and outlasts any new content. */
import { z } from "zod";
import { MAX_GENERATIONS } from "../base/limits.ts";

export interface Protection {
  keepGenerations?: number;
  readOnly?: boolean;
  /** A date or a time, as it was given. */
  retainUntil?: string;
}

export const protectionSchema = z.strictObject({
  keepGenerations: z.int().min(0).max(MAX_GENERATIONS).nullable().describe(
    "Whatever replaces the whole file keeps the old content, and all but this many generations " +
      "are dropped. 0 or null ends both",
  ),
  readOnly: z.boolean().describe("The file cannot be changed, replaced, renamed or deleted"),
  retainUntil: z.union(
    [z.iso.datetime({ offset: true }), z.iso.date()],
    "must be a time such as 2027-03-01T09:30:00Z, or a date",
  ).nullable().describe(
    "Until then neither the file nor a generation can be deleted, and a replacement keeps the old " +
      "content. It can only be put off. A date is the start of that day in UTC",
  ),
}).partial();

export type ProtectionChanges = z.infer<typeof protectionSchema>;

/** A setting that is turned off is left out. */
export function changeProtection(old: Protection, changes: ProtectionChanges): Protection {
  const {
    keepGenerations = old.keepGenerations,
    readOnly = old.readOnly,
    retainUntil = old.retainUntil,
  } = changes;
  return {
    ...keepGenerations && { keepGenerations },
    ...readOnly && { readOnly },
    ...retainUntil && { retainUntil },
  };
}

export function isRetained({ retainUntil }: Protection, nowMs: number): boolean {
  return retainUntil !== undefined && nowMs < Date.parse(retainUntil);
}
