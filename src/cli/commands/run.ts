import type { Command } from "commander";
import { type ClientOptions, withClientOptions } from "../client.ts";

export function addRunCommand(program: Command): void {
  withClientOptions(program.command("run"))
    .description("run a GnuCOBOL program with its indexed and relative files on the server")
    .usage("[options] -- <program> [arguments...]")
    .argument("<program>", "the program, or cobcrun, or a script that starts programs")
    .argument("[arguments...]", "passed on to it")
    .action(async (name: string, args: string[], options: ClientOptions) => {
      const { runProgram } = await import("../run/run.ts");
      Deno.exit(await runProgram(name, args, options));
    });
}
