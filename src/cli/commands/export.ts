import type { Command } from "commander";
import { WRITING_FORMAT_NAMES } from "../../transfer/mod.ts";
import { type ClientOptions, filePath, searchOf, send, withClientOptions } from "../client.ts";
import { saveDownload, writeToStdout } from "../download.ts";
import {
  addFlags,
  formatFlag,
  FRAMING_FLAGS,
  type Given,
  pick,
  VALUE_FLAGS,
  WRITING_FLAGS,
} from "../transfer/flags.ts";
import { formatForName, isGzipName } from "../transfer/target.ts";
import { sayingFlags } from "../transfer/wording.ts";

const FLAGS = {
  format: formatFlag("by default from the file's extension, or else fixed", WRITING_FORMAT_NAMES),
  ...FRAMING_FLAGS,
  ...VALUE_FLAGS,
  ...WRITING_FLAGS,
};

export function addExportCommand(program: Command): void {
  addFlags(withClientOptions(program.command("export <name> [file]")), FLAGS)
    .description("write a file's records out, to standard output unless a file is named")
    .action(exportFile);
}

async function exportFile(
  name: string,
  path: string | undefined,
  options: ClientOptions & Given,
): Promise<void> {
  const search = searchOf({
    format: options.format ?? (path ? formatForName(path, "--format") : "ndjson"),
    gzip: isGzipName(path),
    ...pick(options, FLAGS),
  });
  const route = `${filePath(name)}/export${search}`;
  const { body } = await sayingFlags(() => send(options, "GET", route));
  await (path ? saveDownload(body!, path, 0o666) : writeToStdout(body!));
}
