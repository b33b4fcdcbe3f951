/** From the flags and an input's first bytes to a definition, and to the way in which it is read. */
import {
  codePage,
  type CodePageName,
  formatOf,
  type Guess,
  guessInput,
  holdsValues,
  unpackedStart,
} from "../../layout/mod.ts";
import {
  completeDefinition,
  type Definition,
  definitionSchema,
  describeIssues,
} from "../../store/mod.ts";
import { type FormatChoice, previewRecords } from "../../transfer/mod.ts";
import { Failure } from "../failure.ts";
import { readCopybook } from "./copybook.ts";
import { DEFINITION_FLAGS, flagOf, type Given, pick, STORAGE_FLAGS } from "./flags.ts";
import type { Source } from "./source.ts";

/** The properties that the flags give, with the copybook and its members read. */
export async function propertiesOf(given: Given): Promise<Given> {
  const { copybook, copyFrom, ...properties } = pick(given, DEFINITION_FLAGS, STORAGE_FLAGS);
  if (copybook === undefined) return properties;
  const page = given.codePage as CodePageName | undefined;
  return { ...properties, ...await readCopybook(copybook as string, copyFrom as string[], page) };
}

export function definitionOf(properties: Given, purpose?: "conversion"): Definition {
  const parsed = definitionSchema.safeParse(properties);
  if (!parsed.success) throw new Failure(describeIssues(parsed.error, properties, "property"));
  return completeDefinition(parsed.data, purpose);
}

/** A format that was given decides which code page suits, and is not guessed itself. */
export async function guessOf(source: Source, format: unknown): Promise<Guess> {
  const guess = guessInput(source.path, await unpackedStart(source.start));
  if (format === undefined || format === guess.format) return guess;
  const isText = format === "lines" || holdsValues(format as string);
  if (guess.codePage === "cp037") {
    return { ...guess, format: format as string, charset: isText ? guess.charset : undefined };
  }
  return { format: format as string, codePage: isText ? "utf8" : "latin1" };
}

/** How the flags and the file's name say to read it. A `.vb` file may hold fixed records too. */
export function namedReading(source: Source, options: Given): FormatChoice {
  const format = formatOf(source.path);
  return { format: format === "vb" ? "fixed" : format, ...options } as FormatChoice;
}

/** What the input's start says against a reading, and which binary format it shows instead. */
export function tryReading(
  source: Source,
  definition: Definition,
  { format, ...options }: FormatChoice,
): ReturnType<typeof previewRecords> {
  return previewRecords(definition, format, options, source.start, !source.isWhole);
}

/** The reading that the console would choose. Flags that were given stay as they are. */
export async function guessedReading(
  source: Source,
  definition: Definition,
  { format, charset }: Guess,
  options: Given,
): Promise<FormatChoice> {
  const page = charset && codePage(definition.codePage).ebcdic ? definition.codePage : charset;
  const reading = { format, ...(page && { charset: page }), ...options } as FormatChoice;
  if (options.format !== undefined || holdsValues(format)) return reading;
  // Records of one length that each have a line end are taken byte for byte, not as text.
  const binary = { ...options, format: format === "lines" ? "fixed" : format } as FormatChoice;
  if (formatOf(source.path) === "lines" && format === "lines") return reading;
  const { suggested } = await tryReading(source, definition, binary);
  return suggested ? { ...suggested, ...options } as FormatChoice : reading;
}

/** Says which of the settings that are used were not given. */
export function printGuesses(used: Given, given: Given): void {
  const flags = Object.entries(used).filter(([name, value]) =>
    value !== undefined && given[name] === undefined
  ).map(([name, value]) => `${flagOf(name)} ${value}`);
  if (flags.length > 0) console.error(`ksam: guessed ${flags.join(" ")}`);
}
