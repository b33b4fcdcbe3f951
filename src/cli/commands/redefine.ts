import { type Command, InvalidArgumentError, Option } from "commander";
import type { CodePageName } from "../../layout/mod.ts";
import type { FileSummary, Rehearsal } from "../../store/mod.ts";
import { call, type ClientOptions, filePath, withClientOptions } from "../client.ts";
import { Failure } from "../failure.ts";
import { nameList } from "../options.ts";
import { readCopybook } from "../transfer/copybook.ts";
import { addFlags, DEFINITION_FLAGS, type Given, pick } from "../transfer/flags.ts";

interface Options extends ClientOptions {
  convert: string;
  rename?: Record<string, string>;
  drop?: string[];
  dryRun?: boolean;
  copybook?: string;
  copyFrom?: string[];
  codePage?: CodePageName;
}

export function addRedefineCommand(program: Command): void {
  addFlags(withClientOptions(program.command("redefine <name>")), DEFINITION_FLAGS)
    .description("give a file another copybook, code page or key; what is not given stays")
    .addOption(
      new Option("--convert <how>", "keep every byte, or move the values by the fields' names")
        .choices(["bytes", "fields"]).makeOptionMandatory(),
    )
    .option("--rename <names>", "OLD=NEW[,OLD=NEW...] for fields whose names differ", parseRenames)
    .option("--drop <fields>", "fields that may be lost, such as OLD-CODE,FILLER", nameList)
    .option("--dry-run", "change nothing, and show the first records and the faults")
    .action(redefine);
}

function parseRenames(text: string, earlier = {}): Record<string, string> {
  const pairs = nameList(text).map((pair) => pair.split("=").map((name) => name.trim()));
  if (pairs.every(({ length }) => length === 2)) {
    return { ...earlier, ...Object.fromEntries(pairs) };
  }
  throw new InvalidArgumentError("It must be like OLD-NAME=NEW-NAME,BAL=BALANCE.");
}

async function redefine(name: string, options: Options & Given): Promise<void> {
  const { convert, rename, drop, dryRun, copybook, copyFrom, codePage } = options;
  const definition = {
    ...pick(options, DEFINITION_FLAGS),
    copyFrom: undefined,
    ...copybook && await readCopybook(copybook, copyFrom, codePage),
  };
  const body = { definition, convert, rename, drop, dryRun };
  const path = `${filePath(name)}/redefine`;
  if (!dryRun) {
    const file = await call<FileSummary>(options, "POST", path, body);
    return console.log(`Redefined ${file.name}: ${file.records} records of ${sizeOf(file)}.`);
  }
  const seen = await call<Rehearsal>(options, "POST", path, body);
  for (const record of seen.records) console.log(JSON.stringify(record));
  for (const { detail } of seen.faults) console.log(detail);
  if (seen.faultCount > 0) {
    throw new Failure(`The redefinition would be refused. Faults found: ${seen.faultCount}.`);
  }
  const invalid = seen.invalidCount > 0 ? `, and ${seen.invalidCount} an invalid field` : "";
  console.log(`Nothing was changed. The records would have ${sizeOf(seen)}${invalid}.`);
}

function sizeOf({ definition }: Pick<FileSummary, "definition">): string {
  return `${definition.recordLength ?? `up to ${definition.maxDataLength}`} bytes`;
}
