/** `ksam files`. */
import type { Command } from "commander";
import {
  type Definition,
  type FileSummary,
  type GenerationSummary,
  layoutOf,
  MAX_GENERATIONS,
} from "../../../store/mod.ts";
import { call, type ClientOptions, filePath, searchOf, withClientOptions } from "../../client.ts";
import { jsonOption, printListing } from "../../listing.ts";
import { printFacts, rowOf, Table } from "../../table.ts";
import { print } from "../../print.ts";
import { printableJson } from "../../printable.ts";
import { FILE_OR_GENERATION } from "./address.ts";

type FilesOptions = ClientOptions & { json?: boolean };

export function addFilesCommand(program: Command): void {
  withClientOptions(program.command("files")).argument("[file]", FILE_OR_GENERATION)
    .description("list the files, or describe one with its fields, keys and generations")
    .addOption(jsonOption())
    .action((name: string | undefined, options: FilesOptions) =>
      name === undefined ? list(options) : describe(name, options)
    );
}

function list(options: FilesOptions): Promise<void> {
  return printListing<"files", FileSummary>({ ...options, all: true }, {
    name: "files",
    read: (paging) => call(options, "GET", `/v1/files${searchOf(paging)}`),
    rowOf: (file) => rowOf(factsOf(file)),
  });
}

function factsOf({ name, records, definition, ...file }: FileSummary): object {
  const notes = [
    file.damage && `damaged: ${file.damage}`,
    file.volumes > 1 && `${file.volumes} volumes`,
    definition.compression && "compressed",
    file.readOnly && "read-only",
    file.retainUntil && `retained until ${file.retainUntil}`,
    file.keepGenerations && `keeps ${file.keepGenerations} generations`,
  ].filter(Boolean).join(", ");
  const alternates = definition.alternateKeys?.map(({ name }) => name).join(", ");
  return {
    name,
    records,
    length: definition.recordLength ?? `up to ${definition.maxDataLength}`,
    "code page": definition.codePage,
    key: describeKey(definition.key),
    ...alternates && { "alternate keys": alternates },
    ...notes && { notes },
  };
}

function describeKey(key: Definition["key"]): string {
  if (typeof key !== "object") return key ? "record number" : "apart from the data";
  return "fields" in key ? key.fields.join(", ") : `${key.length} bytes at ${key.offset}`;
}

async function describe(name: string, options: FilesOptions): Promise<void> {
  const file = await call<FileSummary>(options, "GET", filePath(name));
  if (options.json) return void print(`${printableJson(file)}\n`);
  const { generations = [] } = file.generation ? {} : await call<
    { generations: GenerationSummary[] }
  >(options, "GET", `${filePath(name)}/generations?limit=${MAX_GENERATIONS}`);
  const fields = (layoutOf(file.definition)?.fields ?? []).map((
    { path, offset, length, type, picture, occurs },
  ) => ({ field: path, offset, length, type, picture, ...occurs && { occurs: occurs.max } }));
  const alternates = (file.definition.alternateKeys ?? []).map((key) => ({
    "alternate key": key.name,
    "made of": key.fields?.join(", ") ?? key.segments!.map(describeKey).join(", "),
    duplicates: key.duplicates ? "allowed" : "refused",
  }));
  const kept = generations.map(({ name, time, records }) => ({ generation: name, time, records }));
  printFacts(rowOf(factsOf(file)));
  for (const rows of [fields, alternates, kept]) {
    if (rows.length > 0) print(`\n${new Table(Infinity).format(rows.map(rowOf))}`);
  }
}
