import { parse } from "node:path";
import type { Command } from "commander";
import { MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { type Guess, holdsKeys, holdsValues, nameFor, unpackedStart } from "../../layout/mod.ts";
import { type Definition, explain, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import {
  Conversion,
  definitionWarnings,
  type OutputChoice,
  WRITING_FORMAT_NAMES,
} from "../../transfer/mod.ts";
import { saveDownload, writeToStdout } from "../download.ts";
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
  VALUE_FLAGS,
  WRITING_FLAGS,
} from "../transfer/flags.ts";
import {
  definitionOf,
  guessedReading,
  guessOf,
  printGuesses,
  propertiesOf,
} from "../transfer/plan.ts";
import { Source } from "../transfer/source.ts";
import { formatForName, isGzipName } from "../transfer/target.ts";
import { printFindings, reworded, sayingFlags } from "../transfer/wording.ts";

const INPUT_FLAGS = {
  format: formatFlag("of the input; guessed unless given"),
  ...FRAMING_FLAGS,
  ...VALUE_FLAGS,
  recordType: { value: "type", help: "the one type, by value or view, that is written" },
  ...READING_FLAGS,
};

/** The output's own name for each option that the input has too. */
const OUTPUT_NAMES = {
  format: "to",
  terminator: "toTerminator",
  varseq: "toVarseq",
  charset: "toCharset",
  gzip: "toGzip",
};
const OUTPUT_FLAGS = {
  to: formatFlag(
    "of the output; by default from its extension, or else fixed",
    WRITING_FORMAT_NAMES,
  ),
  toTerminator: { ...FRAMING_FLAGS.terminator!, help: "as --terminator, for the output" },
  toVarseq: { ...FRAMING_FLAGS.varseq!, help: "as --varseq, for the output" },
  toCharset: { ...FRAMING_FLAGS.charset!, help: "as --charset, for the output" },
  toGzip: WRITING_FLAGS.gzip!,
  leadingZeros: WRITING_FLAGS.leadingZeros!,
};
const FLAG_OF_OUTPUT_OPTION = Object.fromEntries(
  Object.entries(OUTPUT_NAMES).map(([option, name]) => [option, flagOf(name)]),
);

export function addConvertCommand(program: Command): void {
  addFlags(program.command("convert <in> <out>"), {
    ...DEFINITION_FLAGS,
    ...INPUT_FLAGS,
    ...OUTPUT_FLAGS,
  })
    .description("turn records from one format into another, with no server; - is standard output")
    .action(convertFile);
}

async function convertFile(inPath: string, outPath: string, given: Given): Promise<void> {
  const source = new Source(inPath);
  const to = outputChoice(outPath, given);
  requireDistinct(inPath, outPath);
  const properties = await propertiesOf(given);
  const guess = await guessOf(source, given.format);
  await sayingFlags(async () => {
    const definition = await definitionFor(source, guess, properties);
    const { recordType, ...options } = pick(given, INPUT_FLAGS);
    const from = await guessedReading(source, definition, guess, options);
    printGuesses({ ...from, codePage: definition.codePage }, given);

    const conversion = new Conversion(definition, () => source.read(), from, to, asOutput);
    if (outPath === "-") await conversion.run(writeToStdout, false);
    else await conversion.run((stream) => saveDownload(stream, outPath, 0o666), true);
    const { warnings, invalid } = conversion.findings();
    printFindings([...definitionWarnings(definition), ...warnings], invalid);
    if (outPath === "-") return;
    const records = recordType === undefined
      ? `${conversion.count} records`
      : `the records of type ${recordType}, out of ${conversion.count},`;
    console.log(`Converted ${records} to ${to.format} in ${outPath}.`);
  });
}

function outputChoice(path: string, given: Given): OutputChoice {
  const own = Object.entries(OUTPUT_NAMES).map(([option, name]) => [option, given[name]]);
  return {
    ...pick(given, VALUE_FLAGS, WRITING_FLAGS),
    ...Object.fromEntries(own),
    gzip: given.toGzip ?? isGzipName(path),
    format: given.to ?? (path === "-" ? "ndjson" : formatForName(path, "--to")),
  };
}

/** A conversion stores nothing, so its records need no key, nor a keyed file's limit on length. */
async function definitionFor(source: Source, guess: Guess, properties: Given): Promise<Definition> {
  const { copybook, recordLength, key } = properties;
  const isKeyApart = key === undefined && holdsValues(guess.format) &&
    (holdsKeys(await unpackedStart(source.start)) || (guess.format === "xlsx" && !copybook));
  return definitionOf({
    name: nameFor(parse(source.path).base),
    codePage: guess.codePage,
    ...isKeyApart ? { maxKeyLength: MAX_KEY_LENGTH - 1 } : { key: "sequence" },
    ...!copybook && !recordLength && { maxDataLength: MAX_RECORD_LENGTH },
    ...properties,
  }, "conversion");
}

/** Words the writer's refusals with the output's flags. */
function asOutput<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw reworded(explain(error), FLAG_OF_OUTPUT_OPTION);
  }
}

function requireDistinct(inPath: string, outPath: string): void {
  let isSame = false;
  try {
    isSame = Deno.realPathSync(inPath) === Deno.realPathSync(outPath);
  } catch {
    // An output that does not exist yet is not the input.
  }
  if (isSame) throw new Failure(`${outPath} is the input itself. Name another file to write.`);
}
