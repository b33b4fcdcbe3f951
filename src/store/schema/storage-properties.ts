/** The properties of a definition that ask for alternate keys, volumes and compression. */
import { z } from "zod";
import { modelSchema } from "../../compression/mod.ts";
import { MAX_BLOCKS } from "../../ksam/mod.ts";
import {
  MAX_ALTERNATE_KEY_LENGTH,
  MAX_ALTERNATE_KEYS,
  MAX_KEY_SEGMENTS,
  MAX_RECORD_LENGTH,
  MAX_VOLUMES,
  MIN_VOLUME_BLOCKS,
} from "../base/limits.ts";

const segmentSchema = z.strictObject({
  offset: z.int().min(0).max(MAX_RECORD_LENGTH),
  length: z.int().min(1).max(MAX_ALTERNATE_KEY_LENGTH),
});

const alternateKeySchema = z.strictObject({
  name: z.string().regex(
    /^[A-Za-z0-9_$][A-Za-z0-9._$-]{0,63}$/,
    "must be 1 to 64 of a-z 0-9 . _ - $, and not start with a dot or a hyphen",
  ).describe("What `by` calls it, in any case"),
  fields: z.array(z.string()).min(1).max(MAX_ALTERNATE_KEY_LENGTH).optional()
    .describe("Fields of the copybook, in any order. Neighbours count as one segment"),
  segments: z.array(segmentSchema).min(1).max(MAX_KEY_SEGMENTS).optional()
    .describe("Parts of the record, for a key that has no fields"),
  duplicates: z.boolean().optional().describe("Whether records may share a value"),
  suppress: z.string().regex(/^[0-9a-fA-F]{2}$/, "must be one byte in hex, such as 20").optional()
    .describe("A byte in hex. A record whose key is all that byte is left out of the index"),
}).meta({ id: "AlternateKey" });

export type Segment = z.infer<typeof segmentSchema>;
export type AlternateKeyInput = z.infer<typeof alternateKeySchema>;

export const storageProperties = {
  alternateKeys: z.array(alternateKeySchema).max(MAX_ALTERNATE_KEYS).optional(),
  volumeBlocks: z.int().min(MIN_VOLUME_BLOCKS).max(MAX_BLOCKS).optional()
    .describe(`The most blocks in each image; ${MAX_BLOCKS} unless given`),
  maxVolumes: z.int().min(1).max(MAX_VOLUMES).optional()
    .describe(`The most images that the records may take; ${MAX_VOLUMES} unless given`),
  compression: z.enum(["fields", "none"]).optional().describe("`fields` needs a copybook"),
  compressionModel: modelSchema.optional().describe(
    "The server trains it, at the first import and at each reorganize",
  ),
};
