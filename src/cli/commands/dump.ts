import type { Command } from "commander";
import { dataAt, keyAt } from "../../ksam/mod.ts";
import {
  checkImage,
  completeDefinition,
  type Definition,
  definitionSchema,
  describeIssues,
  Pacer,
  type StoredRecord,
} from "../../store/mod.ts";
import { print } from "../print.ts";
import { Failure } from "../failure.ts";
import { lineOf, openImage, soundBlocks } from "../image.ts";

const LINES_AT_ONCE = 100;

export function addDumpCommand(program: Command): void {
  program.command("dump <image>").description(
    "print an image's stored records as hex, with no server",
  )
    .option(
      "--definition <file>",
      "the file's definition as JSON, to print whole, decompressed records",
    )
    .option("--salvage", "print what the sound blocks of a damaged image hold")
    .action((
      path: string,
      { definition, salvage = false }: { definition?: string; salvage?: boolean },
    ) =>
      definition ? dumpWhole(path, readDefinition(definition), salvage) : dumpStored(path, salvage)
    );
}

function dumpStored(path: string, salvage: boolean): void {
  // Part of a file must not pass for the whole, so nothing is printed until all of it is checked.
  if (!salvage) soundBlocks(path).forEach(() => {});
  for (const { kind, block } of soundBlocks(path)) {
    if (kind !== "data") continue;
    const { bytes } = block;
    const lines = block.starts().map((at) =>
      lineOf({ key: keyAt(bytes, at), data: dataAt(bytes, at) })
    );
    if (!print(lines.join(""))) return;
  }
}

async function dumpWhole(path: string, definition: Definition, salvage: boolean): Promise<void> {
  const image = openImage(path);
  const lines: string[] = [];
  const readerGone = new AbortController();
  const flush = (): void => {
    if (!print(lines.splice(0).join(""))) readerGone.abort();
  };
  const check = async (visit?: (record: StoredRecord) => void): Promise<void> => {
    const { problems } = await checkImage(image, definition, new Pacer(readerGone.signal), visit);
    flush();
    if (problems.length === 0) return;
    for (const { detail } of salvage ? problems : []) console.error(detail);
    throw new Failure(
      `${path} is damaged, or is not of this definition, at ${problems[0]!.detail}.`,
    );
  };
  if (!salvage) await check();
  await check((record) => lines.push(lineOf(record)) === LINES_AT_ONCE && flush())
    .catch((error) => readerGone.signal.aborted || Promise.reject(error));
}

/** The JSON is a definition, or a file's description that has one. */
function readDefinition(path: string): Definition {
  let json: { definition?: unknown };
  try {
    json = JSON.parse(Deno.readTextFileSync(path));
  } catch (error) {
    throw new Failure(`Cannot read ${path} as JSON: ${(error as Error).message}`);
  }
  const input = json?.definition ?? json;
  const { data, error } = definitionSchema.safeParse(input);
  if (error) {
    throw new Failure(`${path} is no definition. ${describeIssues(error, input, "property")}`);
  }
  return completeDefinition(data);
}
