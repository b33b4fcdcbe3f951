/** Turns a definition as it was sent into a complete one. */
import { MAX_DATA_LENGTH, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { type Layout, LayoutError } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import { MAX_RECORD_LENGTH } from "../base/limits.ts";
import { type CopybookProperties, copybookPropertiesOf } from "./copybook.ts";
import {
  DEFAULT_BLOCK_SIZE,
  type Definition,
  type DefinitionInput,
  foldName,
  hasLongRecords,
  RECORD_NUMBER_LENGTH,
} from "./definition.ts";
import { keySpanOf, layoutOf } from "./layouts.ts";
import { requireSingle, subjectOf } from "./rules.ts";
import { checkStorage, invalidDefinition, storageOf } from "./storage-defaults.ts";

const DEFAULT_LONG_FILE_KEY_LENGTH = 64;

/**
 * What a definition is for. Only a file has a limit on its records. A preview keeps that limit
 * wherever a file could be made at all, so as to show what an import would do.
 */
type Purpose = "file" | "preview" | "conversion";

/** Fills in the defaults, and refuses properties that contradict each other. */
export function completeDefinition(input: DefinitionInput, purpose: Purpose = "file"): Definition {
  try {
    const definition = withDefaults(input, purpose);
    for (const name of input.indexes ?? []) requireSingle(subjectOf(definition, name), "index");
    checkStorage(definition);
    return definition;
  } catch (error) {
    throw error instanceof LayoutError || error instanceof StoreError
      ? invalidDefinition(error.message)
      : error;
  }
}

/** Says why no file can have this layout, if its records are too long for one. */
export function whyTooLong(layout: Layout | undefined): string | undefined {
  if (!layout?.isFixed || layout.maxLength <= MAX_RECORD_LENGTH) return undefined;
  return `The copybook describes ${layout.maxLength} bytes, and a record of a keyed file has at ` +
    `most ${MAX_RECORD_LENGTH}. The command ksam convert can read such records without storing them.`;
}

function withDefaults(input: DefinitionInput, purpose: Purpose): Definition {
  const { key, indexes, attributes } = input;
  const draft = { key, codePage: input.codePage ?? "utf8", ...copybookProperties(input) };
  const layout = layoutOf(draft);
  const span = keySpanOf(draft);
  const tooLong = whyTooLong(layout);
  if (tooLong && purpose === "file") throw invalidDefinition(tooLong);
  const longest = tooLong || purpose === "conversion" ? Infinity : MAX_RECORD_LENGTH;
  const recordLength = input.recordLength ??
    (layout?.isFixed && input.maxDataLength === undefined ? layout.maxLength : undefined);
  const maxDataLength =
    follow("maxDataLength", input.maxDataLength, "recordLength", recordLength) ??
      (layout ? Math.min(layout.maxLength, longest) : MAX_DATA_LENGTH);
  if (layout?.isFixed && maxDataLength < layout.maxLength) {
    throw invalidDefinition(
      `The copybook describes ${layout.maxLength} bytes, but a record has only ${maxDataLength}.`,
    );
  }
  const long = hasLongRecords({ maxDataLength, compression: input.compression });
  const keyLength = key === "sequence" ? RECORD_NUMBER_LENGTH : span?.length;
  const maxKeyLength = follow("maxKeyLength", input.maxKeyLength, "the key's length", keyLength) ??
    (long ? DEFAULT_LONG_FILE_KEY_LENGTH : MAX_KEY_LENGTH);

  const keyLimit = long ? MAX_KEY_LENGTH - 1 : MAX_KEY_LENGTH;
  if (maxKeyLength > keyLimit) {
    throw invalidDefinition(
      `With records of ${maxDataLength} bytes a key has at most ${keyLimit}, not ${maxKeyLength}.`,
    );
  }
  if (span && span.offset + span.length > maxDataLength) {
    throw invalidDefinition(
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
    ...copybookPropertiesOf(draft),
    ...(layout && { floats: layout.settings.floats, occurs: layout.settings.occurs }),
    ...(indexes && { indexes }),
    ...storageOf(input),
    ...(attributes && { attributes }),
  };
}

function copybookProperties(input: DefinitionInput): CopybookProperties {
  const { copybook, codePage, key } = input;
  const properties = copybookPropertiesOf(input);
  if (copybook !== undefined) {
    if (codePage) return properties;
    throw invalidDefinition("A copybook needs a codePage, such as cp037 for EBCDIC, or latin1.");
  }
  const [name] = Object.keys(properties);
  if (name) throw invalidDefinition(`${name} needs a copybook.`);
  if (typeof key === "object" && "fields" in key) {
    throw invalidDefinition("Key fields need a copybook.");
  }
  return {};
}

/** Returns the value that `source` implies for a property, and refuses one that was given otherwise. */
function follow(
  name: string,
  given: number | undefined,
  source: string,
  implied?: number,
): number | undefined {
  if (given !== undefined && implied !== undefined && given !== implied) {
    throw invalidDefinition(`${name} is ${given}, but ${source} is ${implied}. Leave ${name} out.`);
  }
  return implied ?? given;
}
