import type { Command } from "commander";
import type { ReplayFlags } from "../replay.ts";

export function addReplayCommand(program: Command): void {
  program.command("replay <transcripts...>")
    .description("run transcripts of command-code screens and compare the replies, with no server")
    .option("--junit <file>", "also write the results as JUnit XML")
    .option("--update", "write the new replies into the transcripts")
    .action(async (paths: string[], flags: ReplayFlags) => {
      const { replayFiles } = await import("../replay.ts");
      await replayFiles(paths, flags);
    });
}
