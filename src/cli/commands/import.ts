import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import { MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import { formatOf } from "../../layout/mod.ts";
import { MAX_RECORD_LENGTH } from "../../store/mod.ts";
import { textLines } from "../../transfer/mod.ts";
import { call, type ClientOptions, Refusal, send, withClientOptions } from "../client.ts";
import { Failure } from "../failure.ts";
import { formatOption, searchOf } from "../formats.ts";
import { openInput } from "../input.ts";
import { wholeNumber } from "../options.ts";
import { progress } from "../progress.ts";

const QUERY = ["mode", "encoding", "charset", "decimal", "force"] as const;
const DEFINITION = [
  "codePage",
  "recordLength",
  "maxDataLength",
  "blockSize",
  "floats",
  "occurs",
] as const;

type ImportOptions =
  & ClientOptions
  & { format?: string; copybook?: string; key?: string }
  & Partial<Record<typeof QUERY[number] | typeof DEFINITION[number], unknown>>;

export function addImportCommand(program: Command): void {
  withClientOptions(program.command("import <name> <file>"))
    .description("load records into a file, which is created if it does not exist")
    .addOption(formatOption())
    .option("--mode <mode>", "insert (the default), upsert or replace")
    .option("--copybook <file>", "the record's COBOL layout")
    .option("--code-page <name>", "such as cp037, latin1 or utf8")
    .option("--key <key>", "FIELD[,FIELD...], OFFSET:LENGTH, or sequence")
    .option("--record-length <bytes>", "of every record", wholeNumber(1, MAX_RECORD_LENGTH))
    .option("--max-data-length <bytes>", "of the longest record", wholeNumber(0, MAX_RECORD_LENGTH))
    .option("--block-size <bytes>", "a multiple of 512", wholeNumber(1, MAX_BLOCK_SIZE))
    .option("--floats <kind>", "ibm or ieee")
    .option("--occurs <kind>", "shrink or full")
    .option("--encoding <encoding>", "of keys and data in csv and ndjson: text, hex or base64")
    .option("--charset <name>", "of a text file that is not UTF-8, UTF-16 or Windows-1252")
    .option("--decimal <mark>", "point or comma")
    .option("--force", "take input that looks like another format or code page")
    .action(importFile);
}

async function importFile(name: string, path: string, options: ImportOptions): Promise<void> {
  const file = openInput(path);
  const format = options.format ?? formatOf(path);
  const route = `/v1/files/${encodeURIComponent(name)}`;
  const created = await ensureFile(name, route, format, options);
  try {
    const search = searchOf({ format, ...pick(options, QUERY) });
    const body = file.readable.pipeThrough(progress(file.statSync().size));
    const { records } = await (await send(options, "POST", `${route}/import?${search}`, body))
      .json();
    console.log(`Imported ${records} records into ${created ? "the new file " : ""}${name}.`);
  } catch (error) {
    // So that the command can be given again, with its mistake put right.
    if (created && error instanceof Refusal) {
      await call(options, "DELETE", route).catch(() => {
        error.message += ` The new file ${name} stays, empty, until an admin deletes it.`;
      });
    }
    throw error;
  }
}

/** Returns whether it created the file. Flags that contradict an existing one are refused. */
async function ensureFile(
  name: string,
  route: string,
  format: string,
  options: ImportOptions,
): Promise<boolean> {
  const given = {
    ...pick(options, DEFINITION),
    ...(options.key !== undefined && { key: keyOf(options.key) }),
    ...(options.copybook !== undefined && { copybook: await readText(options.copybook) }),
  };
  const existing = await call<{ definition: Record<string, unknown> }>(options, "GET", route).catch(
    (error) => {
      if (!(error instanceof Refusal && error.code === "file-not-found")) throw error;
    },
  );
  if (!existing) {
    const keyless = options.copybook !== undefined || !["csv", "ndjson"].includes(format);
    await call(options, "POST", "/v1/files", {
      name,
      ...(keyless && { key: "sequence" }),
      ...given,
    });
    return true;
  }
  const other = Object.entries(given).find(([property, value]) =>
    !isDeepStrictEqual(value, existing.definition[property])
  );
  if (other) {
    throw new Failure(
      `File ${name} exists with another ${other[0]}. Leave that flag out, or use another name.`,
    );
  }
  return false;
}

function keyOf(text: string): unknown {
  const [, offset, length] = text.match(/^(\d+):(\d+)$/) ?? [];
  if (offset) return { offset: Number(offset), length: Number(length) };
  return text === "sequence" ? text : { fields: text.split(",").map((field) => field.trim()) };
}

function pick(
  options: ImportOptions,
  names: readonly (keyof ImportOptions)[],
): Record<string, unknown> {
  return Object.fromEntries(
    names.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]),
  );
}

async function readText(path: string): Promise<string> {
  const lines = (await Array.fromAsync(textLines(openInput(path).readable))).flat();
  return lines.map(({ text }) => `${text}\n`).join("");
}
