/** The flags of `ksam serve` that set what SQL may use. */
import type { Command } from "commander";
import type { SqlLimits } from "../../jobs/mod.ts";
import { MIB } from "../../store/mod.ts";
import { wholeNumber } from "../options.ts";

/** A timer can run for no longer than 24 days. */
const MAX_SECONDS = 7 * 24 * 60 * 60;
const MAX_MIB = 1024 * 1024 * 1024;

export interface SqlOptions {
  sqlMemoryMib?: number;
  sqlDiskMib?: number;
  sqlSeconds?: number;
  runSeconds?: number;
}

export function addSqlOptions(command: Command): void {
  const seconds = wholeNumber(1, MAX_SECONDS);
  command
    .option(
      "--sql-memory-mib <size>",
      "memory of a statement or run (default: 512)",
      wholeNumber(32, MAX_MIB),
    )
    .option(
      "--sql-disk-mib <size>",
      "disk of a statement or run (default: 10240)",
      wholeNumber(1, MAX_MIB),
    )
    .option("--sql-seconds <time>", "time of a statement (default: 60)", seconds)
    .option("--run-seconds <time>", "time of a run's SQL (default: 3600)", seconds);
}

export function sqlLimitsOf(options: SqlOptions): Partial<SqlLimits> {
  const { sqlMemoryMib, sqlDiskMib, sqlSeconds, runSeconds } = options;
  return {
    ...sqlMemoryMib && { memoryBytes: sqlMemoryMib * MIB },
    ...sqlDiskMib && { diskBytes: sqlDiskMib * MIB },
    ...sqlSeconds && { statementMs: sqlSeconds * 1000 },
    ...runSeconds && { runMs: runSeconds * 1000 },
  };
}
