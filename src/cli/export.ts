import type { Command } from "commander";
import { type ClientOptions, send, withClientOptions } from "./client.ts";
import { Failure } from "./failure.ts";
import { formatOf, formatOption, searchOf } from "./formats.ts";
import { progress } from "./progress.ts";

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
  const search = searchOf({
    format: options.format ?? (path ? formatOf(path) : "ndjson"),
    encoding: options.encoding,
  });
  const { body } = await send(
    options,
    "GET",
    `/v1/files/${encodeURIComponent(name)}/export?${search}`,
  );
  try {
    if (!path) return await body!.pipeTo(Deno.stdout.writable);
    // Only a whole export takes the file's name.
    await Deno.writeFile(`${path}.part`, body!.pipeThrough(progress()));
    await Deno.rename(`${path}.part`, path);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return;
    if (path) await Deno.remove(`${path}.part`).catch(() => {});
    throw new Failure(
      `The export to ${path ?? "standard output"} failed: ${(error as Error).message}`,
    );
  }
}
