import { MIB } from "../../store/mod.ts";

/** What one statement or run may use. The operator can set each. */
export interface SqlLimits {
  /** For DuckDB's data, beyond which it spills to the disk. */
  memoryBytes: number;
  /** For what it spills, its results and its output together. */
  diskBytes: number;
  statementMs: number;
  runMs: number;
}

export const DEFAULT_SQL_LIMITS: SqlLimits = {
  memoryBytes: 512 * MIB,
  diskBytes: 10_240 * MIB,
  statementMs: 60_000,
  runMs: 60 * 60_000,
};

/** A process is ended once it holds 1.5 times `memoryBytes`, plus this much. */
export const PROCESS_OVERHEAD_BYTES = 320 * MIB;
export const MAX_THREADS = 4;
/** Statements have their own places, so that runs cannot keep them waiting. */
export const MAX_STATEMENTS_AT_ONCE = 2;
export const MAX_RUNS_AT_ONCE = 2;
/** How many statements, and how many runs, may wait for a place. */
export const MAX_WAITING = 50;
/** How long a process waits for its user's next statement. */
export const IDLE_MS = 30_000;

export const MAX_SQL_LENGTH = 65_536;
export const MAX_PARAMS = 100;
export const MAX_PARAM_LENGTH = 32_767;
export const MAX_STEPS = 100;
/** How many files one statement or job may name. */
export const MAX_FILES = 100;
/** A run shows this many of the rows that made a check fail. */
export const SHOWN_ROWS = 100;
export const RUN_KEPT_MS = 24 * 60 * 60_000;
export const MAX_KEPT_RUNS = 1000;
