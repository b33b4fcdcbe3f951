/** A file's definition: what the image itself cannot say about its records. */
import { z } from "zod";
import {
  BLOCK_SIZE_STEP,
  MAX_BLOCK_SIZE,
  MAX_DATA_LENGTH,
  MAX_FREE_PERCENT,
  MAX_KEY_LENGTH,
  MIN_BLOCK_SIZE,
} from "../../ksam/mod.ts";
import { CODE_PAGE_NAMES, codePage, type CodePageName, LayoutError } from "../../layout/mod.ts";
import { attributesSchema } from "./attributes.ts";
import { StoreError } from "../base/errors.ts";
import { keySpanOf, layoutOf } from "./layouts.ts";
import { MAX_INDEXES, MAX_RECORD_LENGTH } from "../base/limits.ts";
import { requireSingle, subjectOf } from "./rules.ts";

const DEFAULT_BLOCK_SIZE = 8192;
const DEFAULT_LONG_FILE_KEY_LENGTH = 64;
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
  copybook: z.string().optional().describe("The record's COBOL layout; it needs a codePage"),
  floats: z.enum(["ibm", "ieee"]).optional().describe(
    "Of COMP-1 and COMP-2; ibm with EBCDIC unless given",
  ),
  occurs: z.enum(["shrink", "full"]).optional()
    .describe(
      "Whether fields follow a DEPENDING ON table's last used entry (the default), or its full size",
    ),
  indexes: z.array(z.string()).max(MAX_INDEXES).optional().describe(
    "Fields that the shadow indexes",
  ),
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

/** Whether records may be longer than one KSAM record, and so have trailers. */
export function hasLongRecords(definition: Pick<Definition, "maxDataLength">): boolean {
  return definition.maxDataLength > MAX_DATA_LENGTH;
}

/** Folds A to Z only, so that no other letter turns into one of them. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** Fills in the defaults, and refuses properties that contradict each other. */
export function completeDefinition(input: DefinitionInput): Definition {
  try {
    const definition = withDefaults(input);
    for (const name of input.indexes ?? []) requireSingle(subjectOf(definition, name), "index");
    return definition;
  } catch (error) {
    throw error instanceof LayoutError || error instanceof StoreError
      ? invalid(error.message)
      : error;
  }
}

function withDefaults(input: DefinitionInput): Definition {
  const { key, indexes, attributes } = input;
  const draft = { key, codePage: input.codePage ?? "utf8", ...copybookProperties(input) };
  const layout = layoutOf(draft);
  const span = keySpanOf(draft);
  const recordLength = input.recordLength ??
    (layout?.isFixed && input.maxDataLength === undefined ? layout.maxLength : undefined);
  const maxDataLength =
    follow("maxDataLength", input.maxDataLength, "recordLength", recordLength) ??
      layout?.maxLength ?? MAX_DATA_LENGTH;
  if (layout?.isFixed && maxDataLength < layout.maxLength) {
    throw invalid(
      `The copybook describes ${layout.maxLength} bytes, but a record has only ${maxDataLength}.`,
    );
  }
  const long = hasLongRecords({ maxDataLength });
  const keyLength = key === "sequence" ? RECORD_NUMBER_LENGTH : span?.length;
  const maxKeyLength = follow("maxKeyLength", input.maxKeyLength, "the key's length", keyLength) ??
    (long ? DEFAULT_LONG_FILE_KEY_LENGTH : MAX_KEY_LENGTH);

  const keyLimit = long ? MAX_KEY_LENGTH - 1 : MAX_KEY_LENGTH;
  if (maxKeyLength > keyLimit) {
    throw invalid(
      `With records of ${maxDataLength} bytes a key has at most ${keyLimit}, not ${maxKeyLength}.`,
    );
  }
  if (span && span.offset + span.length > maxDataLength) {
    throw invalid(
      `The key ends at byte ${span.offset + span.length}, but a record has at most ` +
        `${maxDataLength}. Move the key, or give a larger recordLength or maxDataLength.`,
    );
  }
  return {
    name: foldName(input.name),
    blockSize: input.blockSize ?? DEFAULT_BLOCK_SIZE,
    freePercent: input.freePercent ?? 0,
    ...(key && { key }),
    maxKeyLength,
    maxDataLength,
    ...(recordLength && { recordLength }),
    codePage: draft.codePage,
    ...copybookProperties(input),
    ...(indexes && { indexes }),
    ...(attributes && { attributes }),
  };
}

function copybookProperties(
  input: DefinitionInput,
): Pick<Definition, "copybook" | "floats" | "occurs"> {
  const { copybook, floats, occurs, key } = input;
  if (copybook === undefined) {
    if (floats || occurs || (typeof key === "object" && "fields" in key)) {
      throw invalid("floats, occurs and key fields need a copybook.");
    }
    return {};
  }
  if (!input.codePage) {
    throw invalid("A copybook needs a codePage, such as cp037 for EBCDIC, or latin1.");
  }
  return {
    copybook,
    floats: floats ?? (codePage(input.codePage).ebcdic ? "ibm" : "ieee"),
    occurs: occurs ?? "shrink",
  };
}

function follow(
  name: string,
  given: number | undefined,
  source: string,
  implied?: number,
): number | undefined {
  if (given !== undefined && implied !== undefined && given !== implied) {
    throw invalid(`${name} is ${given}, but ${source} is ${implied}. Leave ${name} out.`);
  }
  return implied ?? given;
}

function invalid(message: string): StoreError {
  return new StoreError("invalid-definition", message);
}
