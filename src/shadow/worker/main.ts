/** The shadow's thread. Between `open` and `close` no method waits for I/O, so each runs alone. */
import { setPriority } from "node:os";
import { explain, type Portion, StoreError, type User } from "../../store/mod.ts";
import type { RecordBatch } from "../record-batch.ts";
import type { AuditQuery, Paged, Query, Totals } from "../requests.ts";
import { type Answer, GREETING, ShadowError } from "../thread.ts";
import { applyImportChanges, applyJournal, type ImportChanges } from "./apply.ts";
import { forget, readAudit } from "./audit.ts";
import { compareRange } from "./compare.ts";
import { Database } from "./database.ts";
import { type CatalogFile, Mirror, type Progress } from "./mirror.ts";
import { runQuery } from "./query.ts";
import { runTotals } from "./totals.ts";
import { findViolations } from "./violations.ts";

/** The other faults are the disk's, another program's or ours, and a rebuild would not help. */
const DAMAGE_CODES = /^SQLITE_(CORRUPT|NOTADB|CONSTRAINT|MISMATCH|IOERR_SHORT_READ)/;
const DAMAGE_MESSAGES =
  /no such (table|column|index)|has \d+ columns|already exists|malformed|unsupported file format|not a database/;

/** When the cores are short, records come first. */
const NICENESS = 5;

let database: Database | undefined;
let opened: Mirror | undefined;

function mirror(): Mirror {
  if (!opened) throw new ShadowError("behind", "the shadow is not open");
  opened.database.refuseIfGone();
  return opened;
}

/** A write that fails leaves the mirror ahead of the database, so nothing more is answered. */
async function writing<Result>(work: (mirror: Mirror) => Promise<Result>): Promise<Result> {
  const own = mirror();
  opened = undefined;
  const result = await work(own);
  opened = own;
  return result;
}

function advancing(work: (mirror: Mirror) => Promise<void>): Promise<Progress> {
  return writing(work).then(() => mirror().progress);
}

const methods = {
  async open(path: string, journal: string, fresh: boolean): Promise<Progress> {
    database = await Database.open(path, fresh);
    opened = await Mirror.open(database, journal);
    return opened.progress;
  },
  async close(): Promise<void> {
    opened = undefined;
    await database?.close();
  },
  async applyJournal(portion: Portion, bounds: { endSeq?: number; supplied?: number }) {
    const needs = await writing((own) => applyJournal(own, portion, bounds));
    return { needs, progress: mirror().progress };
  },
  applyImportChanges: (entries: Uint8Array, source: ImportChanges) =>
    advancing((own) => applyImportChanges(own, entries, source)),
  arrange: (catalog?: CatalogFile[]) => advancing((own) => own.arrange(catalog)),
  load: (id: number, batch: RecordBatch) => advancing((own) => own.load(id, batch)),
  forget: (cutoffMs: number) => writing((own) => forget(own, cutoffMs)),

  audit: (query: AuditQuery) => readAudit(mirror(), query),
  query: (id: number, query: Query) => runQuery(database!, mirror().readyTable(id), query),
  totals: (id: number, totals: Totals) => runTotals(database!, mirror().readyTable(id), totals),
  violations: (id: number, user: User, paged: Paged) => findViolations(mirror(), id, user, paged),
  compare: (id: number, batch: RecordBatch) => compareRange(mirror(), id, batch),
};

export type Methods = typeof methods;

function describe(thrown: unknown): Answer["error"] {
  if (thrown instanceof ShadowError) return { message: thrown.message, trouble: thrown.trouble };
  const explained = explain(thrown);
  if (explained instanceof StoreError) return { message: explained.message, code: explained.code };
  // The message of drizzle's own error would put a record's contents in the log.
  const { cause = thrown } = thrown as Error;
  const { message, code = "", extendedCode = code } = cause as Error & Record<string, string>;
  const damaged = DAMAGE_CODES.test(extendedCode) || DAMAGE_MESSAGES.test(message) ||
    cause instanceof SyntaxError;
  return { message, trouble: damaged ? "damaged" : "failed" };
}

// Only on Linux has a thread a priority of its own.
try {
  if (Deno.build.os === "linux") setPriority(NICENESS);
} catch { /* The whole server is nicer than that already. */ }

const scope = globalThis as unknown as Pick<Worker, "onmessage" | "postMessage">;
scope.onmessage = async ({ data: { id, name, args } }) => {
  const method = methods[name as keyof Methods] as (...args: unknown[]) => unknown;
  try {
    scope.postMessage({ id, value: await method(...args) } satisfies Answer);
  } catch (error) {
    scope.postMessage({ id, error: describe(error) } satisfies Answer);
  }
};
scope.postMessage({ id: GREETING } satisfies Answer);
