/** What a file's maker said about it, beyond its definition. The store only keeps it. */
import { z } from "zod";
import { MAX_ALTERNATE_KEYS } from "../base/limits.ts";

/** In the order of DAP's RFM values. The last two come from its version 7. */
export const RECORD_FORMATS = [
  "undefined",
  "fixed",
  "variable",
  "variable-with-control",
  "stream",
  "stream-lf",
  "stream-cr",
] as const;

/** In the order of the bits of RAT. */
export const RECORD_ATTRIBUTES = [
  "fortran",
  "carriage-return",
  "print",
  "no-span",
  "embedded",
  "cobol",
  "line-sequenced",
  "macy11",
] as const;

/** In the order of the bits of a protection code. */
export const RIGHTS = [
  "read",
  "write",
  "execute",
  "delete",
  "append",
  "list",
  "update",
  "protect",
  "extend",
] as const;

const wordSchema = z.int().min(0).max(0xffff);
const textSchema = z.string().regex(/^[ -~]{0,40}$/, "must be at most 40 ASCII characters");
const timeSchema = z.iso.datetime();
const deniedSchema = z.array(z.enum(RIGHTS)).max(RIGHTS.length);

export const attributesSchema = z.strictObject({
  organization: z.enum(["sequential", "relative", "indexed"]).optional()
    .describe("Counts only for a file of record numbers"),
  dataType: z.enum(["ascii", "image"]).optional(),
  recordFormat: z.enum(RECORD_FORMATS).optional(),
  recordAttributes: z.array(z.enum(RECORD_ATTRIBUTES)).max(RECORD_ATTRIBUTES.length).optional(),
  maxRecordSize: wordSchema.optional().describe("Without the control area; 0 for no limit"),
  controlSize: z.int().min(0).max(0xff).optional().describe("Of variable-with-control records"),
  longestRecord: wordSchema.optional(),
  maxRecordNumber: z.int().min(0).max(2 ** 40 - 1).optional().describe("0 for no limit"),
  bucketSize: z.int().min(0).max(0xff).optional(),
  extendBlocks: wordSchema.optional(),
  runTimeSystem: textSchema.optional(),
  keyName: textSchema.optional(),
  secondaryKeys: z.array(z.strictObject({
    alternateKey: z.string().max(64).describe("The name of one of `alternateKeys`"),
    keyName: textSchema.optional().describe("What DAP calls the key; its own name unless given"),
    changes: z.boolean().optional().describe(
      "Whether a DAP Update may change it; true unless given",
    ),
  })).max(MAX_ALTERNATE_KEYS).optional(),
  blockMode: z.boolean().optional().describe("Each record is a 512-byte block of the file"),
  endOfFile: z.strictObject({ block: z.int().min(1).max(2 ** 40 - 1), firstFreeByte: wordSchema })
    .optional().describe("As it was when the file was made"),
  created: timeSchema.optional(),
  revised: timeSchema.optional(),
  expires: timeSchema.optional(),
  revision: wordSchema.optional(),
  owner: textSchema.optional(),
  denied: z.strictObject({
    system: deniedSchema.optional(),
    owner: deniedSchema.optional(),
    group: deniedSchema.optional(),
    world: deniedSchema.optional(),
  }).optional().describe("The protection code. It is shown, but only roles decide"),
}).meta({ id: "Attributes", description: "How DAP clients see the file" });
