import type { Command } from "commander";
import { type ClientOptions, send, withClientOptions } from "../client.ts";
import { saveDownload } from "../download.ts";

export function addBackupCommand(program: Command): void {
  withClientOptions(program.command("backup <archive>"))
    .description("save one moment of a running server, history included; .gz or .tgz compresses")
    .action(async (path: string, options: ClientOptions) => {
      const { body } = await send(options, "GET", "/v1/backup");
      const compressed = /\.t?gz$/i.test(path);
      await saveDownload(
        compressed ? body!.pipeThrough(new CompressionStream("gzip")) : body!,
        path,
      );
      console.log(`Saved the backup as ${path}.`);
    });
}
