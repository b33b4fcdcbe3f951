/** `ksam types`. */
import type { Command } from "commander";
import type { JsonSchema } from "../../../layout/mod.ts";
import { call, type ClientOptions, filePath, withClientOptions } from "../../client.ts";
import { declarationsOf, typeNameOf } from "./typescript.ts";
import { print } from "../../print.ts";
import { Failure } from "../../failure.ts";
import { printableJson } from "../../printable.ts";

export function addTypesCommand(program: Command): void {
  withClientOptions(program.command("types <files...>"))
    .description("print the TypeScript types of files' records")
    .option("--json", "print each file's JSON Schema instead, one on a line")
    .action(printTypes);
}

async function printTypes(
  files: string[],
  options: ClientOptions & { json?: boolean },
): Promise<void> {
  const schemas: JsonSchema[] = [];
  for (const file of files) schemas.push(await call(options, "GET", `${filePath(file)}/schema`));
  if (options.json) return void print(schemas.map((each) => `${printableJson(each)}\n`).join(""));
  const names = files.map((file) => typeNameOf(file.toLowerCase()));
  const repeated = names.find((name, i) => names.indexOf(name) !== i);
  if (repeated) {
    throw new Failure(`Two of the files would give the type ${repeated}Record. Print them apart.`);
  }
  const declarations = schemas.map((schema, i) => declarationsOf(names[i]!, schema));
  print(["// Written by ksam types. Run it again after a redefine.\n", ...declarations].join("\n"));
}
