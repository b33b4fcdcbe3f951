/** A file's definition: what the image itself cannot say about its records. */
import { z } from "zod";
import { MAX_GROWTH } from "../../compression/mod.ts";
import {
  BLOCK_SIZE_STEP,
  MAX_BLOCK_SIZE,
  MAX_DATA_LENGTH,
  MAX_FREE_PERCENT,
  MAX_KEY_LENGTH,
  MIN_BLOCK_SIZE,
} from "../../ksam/mod.ts";
import { CODE_PAGE_NAMES, type CodePageName } from "../../layout/mod.ts";
import { attributesSchema } from "./attributes.ts";
import { storageProperties } from "./storage-properties.ts";
import { copybookSchema } from "./copybook.ts";
import { MAX_INDEXES, MAX_RECORD_LENGTH } from "../base/limits.ts";

export const DEFAULT_BLOCK_SIZE = 8192;
export const RECORD_NUMBER_LENGTH = 4;

export const fileNameSchema = z.string().regex(
  /^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$/,
  "must be 1 to 64 of a-z 0-9 . _ - $, and start with a letter or digit",
).describe("Case is folded");

const keyLengthSchema = z.int().min(1).max(MAX_KEY_LENGTH);

export const definitionSchema = z.strictObject({
  name: fileNameSchema,
  blockSize: z.int().min(MIN_BLOCK_SIZE).max(MAX_BLOCK_SIZE).multipleOf(BLOCK_SIZE_STEP).optional()
    .describe(`${DEFAULT_BLOCK_SIZE} unless given`),
  freePercent: z.int().min(0).max(MAX_FREE_PERCENT).optional()
    .describe("How much of each data block a load leaves free; 0 unless given"),
  key: z.union([
    z.strictObject({ offset: z.int().min(0).max(MAX_RECORD_LENGTH), length: keyLengthSchema }),
    z.strictObject({ fields: z.array(z.string()).min(1).max(MAX_KEY_LENGTH) }),
    z.literal("sequence"),
  ], `must be "sequence", {"fields": [...]} or {"offset": N, "length": 1 to ${MAX_KEY_LENGTH}}`)
    .optional()
    .describe("A key inside the record, or record numbers; absent for a key apart from the data"),
  maxKeyLength: keyLengthSchema.optional(),
  maxDataLength: z.int().min(0).max(MAX_RECORD_LENGTH).optional(),
  recordLength: z.int().min(1).max(MAX_RECORD_LENGTH).optional()
    .describe("Every record has exactly this length"),
  codePage: z.enum(CODE_PAGE_NAMES).optional().describe(
    "Of keys and data as text; utf8 unless given",
  ),
  ...copybookSchema.shape,
  indexes: z.array(z.string()).max(MAX_INDEXES).optional().describe(
    "Fields that the shadow indexes",
  ),
  ...storageProperties,
  attributes: attributesSchema.optional(),
});

export type DefinitionInput = z.infer<typeof definitionSchema>;

export interface Definition extends DefinitionInput {
  blockSize: number;
  freePercent: number;
  maxKeyLength: number;
  maxDataLength: number;
  codePage: CodePageName;
}

type Lengths = Pick<Definition, "maxDataLength" | "compression">;

/** The longest that a record's data can be in an image. Compression can add to it. */
export function maxStoredLength({ maxDataLength, compression }: Lengths): number {
  return maxDataLength + (compression === "fields" ? MAX_GROWTH : 0);
}

/** Whether records may be longer than one KSAM record, and so have trailers. */
export function hasLongRecords(definition: Lengths): boolean {
  return maxStoredLength(definition) > MAX_DATA_LENGTH;
}

/** Folds A to Z only, so that no other letter turns into one of them. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
