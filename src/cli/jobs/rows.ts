/** What `ksam sql` and `ksam job` share: their parameters, and where their rows go. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { extensionOf } from "../../layout/mod.ts";
import { saveDownload, writeToStdout } from "../download.ts";
import { Failure } from "../failure.ts";

const FORMATS = ["text", "csv", "json", "ndjson", "parquet", "html"];
const FORMAT_OF_EXTENSION: Record<string, string> = { txt: "text", jsonl: "ndjson", htm: "html" };

export interface RowsOptions {
  format?: string;
  output?: string;
}

export function withRowsOptions(command: Command): Command {
  const help = "by default from the output's extension; else text on a terminal, and csv in a pipe";
  return command
    .addOption(new Option("--format <format>", help).choices(FORMATS))
    .option("--output <file>", "write the rows to this file");
}

export function paramOption(): Option {
  return new Option("--param <name=value>", "the value of $name; repeatable").argParser(
    (text, params: Record<string, string> = {}) => {
      const [, name, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
      if (!name) throw new InvalidArgumentError("It must be a name, then =, and then the value.");
      return { ...params, [name]: value! };
    },
  );
}

export function formatOf({ format, output }: RowsOptions): string {
  if (format) return format;
  if (!output) return Deno.stdout.isTerminal() ? "text" : "csv";
  const extension = /\.gz$/i.test(output) ? "" : extensionOf(output).slice(1);
  const named = FORMAT_OF_EXTENSION[extension] ?? extension;
  if (FORMATS.includes(named)) return named;
  throw new Failure(
    `The name ${output} tells no format. Give --format with one of ${FORMATS.join(", ")}.`,
  );
}

export async function writeRows({ body }: Response, { output }: RowsOptions): Promise<void> {
  await (output ? saveDownload(body!, output, 0o666) : writeToStdout(body!));
}
