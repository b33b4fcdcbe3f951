import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import { holdsValues } from "../../layout/mod.ts";
import { type Definition, layoutOf, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import type { FormatChoice, Warning } from "../../transfer/mod.ts";
import {
  call,
  type ClientOptions,
  filePath,
  Refusal,
  searchOf,
  send,
  withClientOptions,
} from "../client.ts";
import { Failure } from "../failure.ts";
import {
  addFlags,
  DEFINITION_FLAGS,
  flagOf,
  formatFlag,
  FRAMING_FLAGS,
  type Given,
  pick,
  READING_FLAGS,
  STORAGE_FLAGS,
  VALUE_FLAGS,
} from "../transfer/flags.ts";
import {
  definitionOf,
  guessedReading,
  guessOf,
  namedReading,
  printGuesses,
  propertiesOf,
  tryReading,
} from "../transfer/plan.ts";
import { Source } from "../transfer/source.ts";
import { printFindings, sayingFlags } from "../transfer/wording.ts";

const QUERY_FLAGS = {
  format: formatFlag("by default from the file's extension, or else fixed"),
  mode: { value: "mode", help: "insert (the default), upsert or replace" },
  ...FRAMING_FLAGS,
  ...VALUE_FLAGS,
  ...READING_FLAGS,
};

export function addImportCommand(program: Command): void {
  const command = withClientOptions(program.command("import <name> <file>"));
  addFlags(command, { ...QUERY_FLAGS, ...DEFINITION_FLAGS, ...STORAGE_FLAGS })
    .description("load records into a file, which is created if it does not exist")
    .action(importFile);
}

async function importFile(
  name: string,
  path: string,
  options: ClientOptions & Given,
): Promise<void> {
  const source = new Source(path);
  const route = filePath(name);
  const properties = await propertiesOf(options);
  const existing = await call<{ definition: Definition }>(options, "GET", route).catch((error) => {
    if (!(error instanceof Refusal && error.code === "file-not-found")) throw error;
  });
  if (existing) requireSame(name, properties, existing.definition);

  await sayingFlags(async () => {
    const { reading, fresh } = await planImport(
      name,
      source,
      options,
      properties,
      existing?.definition,
    );
    const created = fresh &&
      await call<{ warnings?: Warning[] }>(options, "POST", "/v1/files", fresh);
    try {
      const reply = await send(
        options,
        "POST",
        `${route}/import${searchOf(reading)}`,
        source.read(),
      );
      const { records, invalid, warnings = [] } = await reply.json();
      printFindings([...created?.warnings ?? [], ...warnings], invalid);
      console.log(`Imported ${records} records into ${created ? "the new file " : ""}${name}.`);
    } catch (error) {
      // The command can then be given again, with its mistake put right.
      if (created && error instanceof Refusal) {
        await call(options, "DELETE", route).catch(() => {
          error.message += ` The new file ${name} stays, empty, until an admin deletes it.`;
        });
      }
      throw error;
    }
  });
}

/**
 * Guesses only where the flags and the file's name would get the import refused, so that a script
 * which works goes on to load what it always has. `fresh` is the file to be created, if any.
 */
async function planImport(
  name: string,
  source: Source,
  given: Given,
  properties: Given,
  existing: Definition | undefined,
): Promise<{ reading: FormatChoice; fresh?: Given }> {
  const options = pick(given, QUERY_FLAGS);
  const guess = await guessOf(source, given.format);
  const hasCopybook = properties.copybook !== undefined;
  const needsPage = !existing && hasCopybook && properties.codePage === undefined;
  const guessed: Given = needsPage ? { codePage: guess.codePage } : {};
  const freshFor = ({ format }: FormatChoice): Given => ({
    name,
    ...((hasCopybook || !holdsValues(format)) && { key: "sequence" }),
    ...guessed,
    ...properties,
  });

  let reading = namedReading(source, options);
  const guessedOptions: Given = {};
  if (given.format === undefined) {
    const definition = existing ?? definitionOf(freshFor(reading));
    const better = await guessedReading(source, definition, guess, options);
    if (!isDeepStrictEqual(better, reading) && await isRefused(source, definition, reading)) {
      Object.assign(guessedOptions, reading = better);
      // Nothing has said how long these records can be, or what their text is.
      if (!existing && !hasCopybook && !given.recordLength && !holdsValues(reading.format)) {
        guessed.maxDataLength = MAX_RECORD_LENGTH;
        if (guess.codePage === "cp037") guessed.codePage = guess.codePage;
      }
    }
  }
  printGuesses({ ...guessedOptions, ...guessed }, given);
  return { reading, fresh: existing ? undefined : freshFor(reading) };
}

async function isRefused(
  source: Source,
  definition: Definition,
  reading: FormatChoice,
): Promise<boolean> {
  const { recordLength } = definition;
  const isUneven = reading.format === "fixed" && !reading.terminator && recordLength &&
    !(source.start[0] === 0x1f && source.start[1] === 0x8b) &&
    (source.sizeBytes ?? 0) % recordLength;
  return Boolean(isUneven || (await tryReading(source, definition, reading)).problem);
}

/** Refuses a flag that contradicts an existing file. One that only spells out a default passes. */
function requireSame(name: string, properties: Given, existing: Definition): void {
  const stored: Given = { ...layoutOf(existing)?.settings, ...existing };
  const [other] =
    Object.entries(properties).find(([property, value]) =>
      !isDeepStrictEqual(value, stored[property])
    ) ?? [];
  if (!other) return;
  const flag = flagOf(other === "members" ? "copybook" : other);
  throw new Failure(
    `File ${name} exists with another ${other} than ${flag} gives. Leave that flag out, or use another name.`,
  );
}
