import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { StoreError } from "../store/mod.ts";
import { Failure } from "./failure.ts";
import { printable } from "./printable.ts";

type Load = () => Promise<(program: Command) => void>;

/** Under each heading of the help, the names of the commands that each module adds. */
const COMMANDS: Record<string, Record<string, Load>> = {
  "Run a server:": {
    "serve": async () => (await import("./commands/serve.ts")).addServeCommand,
    "status": async () => (await import("./commands/status.ts")).addStatusCommand,
    "user": async () => (await import("./commands/user.ts")).addUserCommand,
    "backup": async () => (await import("./commands/backup.ts")).addBackupCommand,
    "restore": async () => (await import("./commands/restore.ts")).addRestoreCommand,
    "demo": async () => (await import("./commands/demo.ts")).addDemoCommand,
  },
  "Read and change records:": {
    "files": async () => (await import("./commands/records/files.ts")).addFilesCommand,
    "list query": async () => (await import("./commands/records/many-records.ts")).addListCommands,
    "get put delete": async () =>
      (await import("./commands/records/one-record.ts")).addRecordCommands,
    "audit": async () => (await import("./commands/records/audit.ts")).addAuditCommand,
  },
  "Move data in and out:": {
    "import": async () => (await import("./commands/import.ts")).addImportCommand,
    "export": async () => (await import("./commands/export.ts")).addExportCommand,
    "convert": async () => (await import("./commands/convert.ts")).addConvertCommand,
  },
  "Run SQL, jobs and programs:": {
    "sql": async () => (await import("./commands/sql.ts")).addSqlCommand,
    "job": async () => (await import("./commands/job.ts")).addJobCommand,
    "run": async () => (await import("./commands/run.ts")).addRunCommand,
    "types": async () => (await import("./commands/records/types.ts")).addTypesCommand,
  },
  "Go back, or guard a file:": {
    "generation undo protect": async () =>
      (await import("./commands/generation.ts")).addGenerationCommands,
    "compare": async () => (await import("./commands/compare.ts")).addCompareCommand,
    "redefine": async () => (await import("./commands/redefine.ts")).addRedefineCommand,
  },
  "Work with older systems:": {
    "replay": async () => (await import("./commands/replay.ts")).addReplayCommand,
    "fal": async () => (await import("./commands/fal.ts")).addFalCommand,
    "pdp11": async () => (await import("./commands/pdp11.ts")).addPdp11Command,
  },
  "Inspect an image, with no server:": {
    "verify": async () => (await import("./commands/verify.ts")).addVerifyCommand,
    "dump": async () => (await import("./commands/dump.ts")).addDumpCommand,
  },
};

/** A mistyped flag is quoted in its error, and its value may be a URL with a password. */
function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^:/\s]*:).*@/g, "$1***@").replace(/(password=)[^&\s']*/g, "$1***");
}

const program = new Command("ksam").description(manifest.description).version(manifest.version)
  .configureOutput({
    outputError: (text, write) =>
      write(`${withoutPasswords(text).replace(/^error:/, "ksam:").trim().replaceAll("\n", " ")}\n`),
  });

// A command starts sooner if it is loaded alone. The help, and a name that is unknown, need all.
const isAsked = (names: string): boolean => names.split(" ").includes(Deno.args[0]!);
const isKnown = Object.values(COMMANDS).flatMap(Object.keys).some(isAsked);
for (const [heading, group] of Object.entries(COMMANDS)) {
  program.commandsGroup(heading);
  for (const [names, load] of Object.entries(group)) {
    if (!isKnown || isAsked(names)) (await load())(program);
  }
}
program.commandsGroup("Get help:").helpCommand(true);

try {
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (!(error instanceof Failure || error instanceof StoreError)) throw error;
  console.error(`ksam: ${printable(error.message)}`);
  Deno.exit(1);
}
