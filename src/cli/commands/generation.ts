/** `ksam generation`, `ksam undo` and `ksam protect`. */
import { type Command, InvalidArgumentError } from "commander";
import {
  fileNameIn,
  type FileSummary,
  type GenerationSummary,
  type Kept,
  MAX_GENERATIONS,
  numberIn,
  type Undone,
} from "../../store/mod.ts";
import { call, type ClientOptions, filePath, withClientOptions } from "../client.ts";
import { wholeNumber } from "../options.ts";

const GENERATION = "such as accounts@3, or accounts@0 for the newest";

interface ProtectOptions extends ClientOptions {
  readOnly?: boolean;
  retainUntil?: string;
  keepGenerations?: number;
}

export function addGenerationCommands(program: Command): void {
  const generation = program.command("generation")
    .description("keep, list, restore and drop a file's generations");
  withClientOptions(generation.command("keep <name>"))
    .description("keep a file as it is, and print the generation's name")
    .option("--as-of <moment>", "keep it as it was just after this audit seq or time")
    .action(keep);
  withClientOptions(generation.command("list <name>")).description("list a file's generations")
    .action(list);
  withClientOptions(generation.command("restore")).argument("<generation>", GENERATION, parseName)
    .description("make a generation its file's content again").action(restore);
  withClientOptions(generation.command("drop")).argument("<generation>", GENERATION, parseName)
    .description("drop a generation")
    .action(([name, number]: [string, number], options: ClientOptions) =>
      call<void>(options, "DELETE", `${filePath(name)}/generations/${number}`)
    );

  withClientOptions(program.command("undo"))
    .argument("<seq>", "of an audit entry", wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .description("take back a change, with the rest of its transaction or import").action(undo);

  withClientOptions(program.command("protect <name>"))
    .description("set what guards a file, and print it")
    .option("--read-only", "refuse every change to it")
    .option("--no-read-only", "allow changes again")
    .option("--retain-until <date>", "let nothing of it be deleted before then; this is for good")
    .option(
      "--keep-generations <n>",
      "keep the old content at each replacement, and so many generations in all; 0 ends that",
      wholeNumber(0, MAX_GENERATIONS),
    )
    .action(protect);
}

function parseName(text: string): [name: string, number: number] {
  const number = numberIn(text);
  if (number === undefined) throw new InvalidArgumentError(`It must be a name ${GENERATION}.`);
  return [fileNameIn(text), number];
}

async function keep(name: string, options: ClientOptions & { asOf?: string }): Promise<void> {
  const asOf = /^\d+$/.test(options.asOf ?? "") ? Number(options.asOf) : options.asOf;
  console.log((await call<Kept>(options, "POST", `${filePath(name)}/generations`, { asOf })).name);
}

async function list(file: string, options: ClientOptions): Promise<void> {
  const path = `${filePath(file)}/generations?limit=${MAX_GENERATIONS}`;
  const { generations } = await call<{ generations: GenerationSummary[] }>(options, "GET", path);
  for (const { name, time, records, asOf, replacedBy } of generations) {
    const cause = replacedBy ? `before ${replacedBy}` : "on request";
    console.log([name, time, `${records} records`, `as of ${asOf}`, cause].join("\t"));
  }
}

async function restore(
  [name, generation]: [string, number],
  options: ClientOptions,
): Promise<void> {
  const file = await call<FileSummary>(options, "POST", `${filePath(name)}/restore`, {
    generation,
  });
  console.log(`Restored ${file.records} records into ${file.name}.`);
}

async function undo(seq: number, options: ClientOptions): Promise<void> {
  const { from, to, changes } = await call<Undone>(options, "POST", `/v1/audit/${seq}/undo`);
  const numbers = from === to ? `the change ${from}` : `the changes ${from} to ${to}`;
  console.log(`Undid ${numbers}, with ${changes} ${changes === 1 ? "record" : "records"}.`);
}

async function protect(name: string, options: ProtectOptions): Promise<void> {
  const { readOnly, retainUntil, keepGenerations } = options;
  const changes = { readOnly, retainUntil, keepGenerations };
  const file = Object.values(changes).some((value) => value !== undefined)
    ? await call<FileSummary>(options, "PATCH", filePath(name), changes)
    : await call<FileSummary>(options, "GET", filePath(name));
  const guards = [
    file.readOnly && "is read-only",
    file.retainUntil && `is retained until ${file.retainUntil}`,
    file.keepGenerations && `keeps ${file.keepGenerations} generations`,
  ].filter(Boolean);
  console.log(`${file.name} ${guards.join(", and ") || "is not protected"}.`);
}
