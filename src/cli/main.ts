import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { StoreError } from "../store/mod.ts";
import { addBackupCommand } from "./commands/backup.ts";
import { addCompareCommand } from "./commands/compare.ts";
import { addGenerationCommands } from "./commands/generation.ts";
import { addRedefineCommand } from "./commands/redefine.ts";
import { addConvertCommand } from "./commands/convert.ts";
import { addRestoreCommand } from "./commands/restore.ts";
import { addDemoCommand } from "./commands/demo.ts";
import { addFalCommand } from "./commands/fal.ts";
import { addDumpCommand } from "./commands/dump.ts";
import { addExportCommand } from "./commands/export.ts";
import { Failure } from "./failure.ts";
import { addImportCommand } from "./commands/import.ts";
import { addPdp11Command } from "./commands/pdp11.ts";
import { addRunCommand } from "./commands/run.ts";
import { addJobCommand } from "./commands/job.ts";
import { addSqlCommand } from "./commands/sql.ts";
import { addReplayCommand } from "./commands/replay.ts";
import { addStatusCommand } from "./commands/status.ts";
import { addFilesCommand } from "./commands/records/files.ts";
import { addListCommands } from "./commands/records/many-records.ts";
import { addRecordCommands } from "./commands/records/one-record.ts";
import { addAuditCommand } from "./commands/records/audit.ts";
import { addTypesCommand } from "./commands/records/types.ts";
import { printable } from "./printable.ts";
import { addServeCommand } from "./commands/serve.ts";
import { addUserCommand } from "./commands/user.ts";
import { addVerifyCommand } from "./commands/verify.ts";

/** A mistyped flag is quoted in its error, and its value may be a URL with a password. */
function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^:/\s]*:).*@/g, "$1***@").replace(/(password=)[^&\s']*/g, "$1***");
}

const program = new Command("ksam").description(manifest.description).version(manifest.version)
  .configureOutput({
    outputError: (text, write) =>
      write(`${withoutPasswords(text).replace(/^error:/, "ksam:").trim().replaceAll("\n", " ")}\n`),
  });

program.commandsGroup("Run a server:");
addServeCommand(program);
addStatusCommand(program);
addUserCommand(program);
addBackupCommand(program);
addRestoreCommand(program);
addDemoCommand(program);

program.commandsGroup("Read and change records:");
addFilesCommand(program);
addListCommands(program);
addRecordCommands(program);
addAuditCommand(program);

program.commandsGroup("Move data in and out:");
addImportCommand(program);
addExportCommand(program);
addConvertCommand(program);

program.commandsGroup("Run SQL, jobs and programs:");
addSqlCommand(program);
addJobCommand(program);
addRunCommand(program);
addTypesCommand(program);

program.commandsGroup("Go back, or guard a file:");
addGenerationCommands(program);
addCompareCommand(program);
addRedefineCommand(program);

program.commandsGroup("Work with older systems:");
addReplayCommand(program);
addFalCommand(program);
addPdp11Command(program);

program.commandsGroup("Inspect an image, with no server:");
addVerifyCommand(program);
addDumpCommand(program);

program.commandsGroup("Get help:").helpCommand(true);

try {
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (!(error instanceof Failure || error instanceof StoreError)) throw error;
  console.error(`ksam: ${printable(error.message)}`);
  Deno.exit(1);
}
