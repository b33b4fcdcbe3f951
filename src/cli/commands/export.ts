import type { Command } from "commander";
import { formatOf } from "../../layout/mod.ts";
import { type ClientOptions, send, withClientOptions } from "../client.ts";
import { saveDownload } from "../download.ts";
import { Failure } from "../failure.ts";
import { formatOption, searchOf } from "../formats.ts";

export function addExportCommand(program: Command): void {
  withClientOptions(program.command("export <name> [file]"))
    .description("write a file's records out, to standard output unless a file is named")
    .addOption(formatOption())
    .option("--encoding <encoding>", "of keys and data in csv and ndjson: text, hex or base64")
    .action(exportFile);
}

async function exportFile(
  name: string,
  path: string | undefined,
  options: ClientOptions & { format?: string; encoding?: string },
): Promise<void> {
  if (!options.format && path && /\.tsv$/i.test(path)) {
    throw new Failure("An export has commas between its cells, not tabs. Name the file .csv.");
  }
  const search = searchOf({
    format: options.format ?? (path ? formatOf(path) : "ndjson"),
    encoding: options.encoding,
  });
  const { body } = await send(
    options,
    "GET",
    `/v1/files/${encodeURIComponent(name)}/export?${search}`,
  );
  if (path) return await saveDownload(body!, path, 0o666);
  await body!.pipeTo(Deno.stdout.writable).catch((error) => {
    if (error instanceof Deno.errors.BrokenPipe) return;
    throw new Failure(`The export to standard output failed: ${error.message}`);
  });
}
