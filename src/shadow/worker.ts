/**
 * The shadow's thread. A write never waits for I/O, so nothing else runs in the middle of one.
 * Questions do wait, on connections of their own, while writes and other questions go on.
 */
import { setPriority } from "node:os";
import { explain, type Portion, StoreError } from "../store/mod.ts";
import { collectGarbage, collectGarbageIfDue } from "./base/garbage.ts";
import { type Answer, type Call, GREETING, ShadowError } from "./base/protocol.ts";
import type { RecordBatch } from "./base/record-batch.ts";
import type { AskedFile, AuditQuery, Query, Totals, ViolationsQuery } from "./base/requests.ts";
import { applyImportChanges, applyJournal, type ImportChanges } from "./mirror/apply.ts";
import { Database } from "./mirror/database.ts";
import { forget } from "./mirror/forget.ts";
import { type CatalogFile, Mirror, type Progress } from "./mirror/mirror.ts";
import { isSmallAudit, readAudit } from "./questions/audit.ts";
import { compareRange } from "./questions/compare.ts";
import { runQuery } from "./questions/query.ts";
import { Readers } from "./questions/readers.ts";
import { pauseFor, type Reading } from "./questions/reading.ts";
import { runTotals } from "./questions/totals.ts";
import { findViolations } from "./questions/violations.ts";

/**
 * The faults that a rebuild mends. The others are the disk's, another program's or ours, and a
 * rebuild would not help.
 */
const DAMAGE_CODES = /^SQLITE_(CORRUPT|NOTADB|CONSTRAINT|MISMATCH|IOERR_SHORT_READ)/;
const DAMAGE_MESSAGES =
  /no such (table|column|index)|has \d+ columns|already exists|malformed|unsupported file format|not a database/;

/** The thread's niceness, which libSQL's threads inherit. When cores are short, records come first. */
const NICENESS = 5;

/**
 * A question that looks at no more bytes than this, once for each of its terms, is answered on the
 * writer's connection. That is quicker than another, which must parse the schema after each change.
 */
const SMALL_WORK_BYTES = 256 * 1024;

let database: Database | undefined;
let readers: Readers | undefined;
let opened: Mirror | undefined;
/** What abandons each call that is under way, by the call's id. */
const calls = new Map<number, AbortController>();
/** The signal of the call that is being started. A method must take it before its first `await`. */
let callSignal: AbortSignal;

function mirror(): Mirror {
  if (!opened) throw new ShadowError("behind", "the shadow is not open");
  opened.database.refuseIfGone();
  return opened;
}

/** Runs a write. One that fails leaves the mirror ahead of the database, so no more is answered. */
async function writing<Result>(work: (mirror: Mirror) => Result): Promise<Awaited<Result>> {
  const own = mirror();
  opened = undefined;
  const result = await work(own);
  opened = own;
  return result;
}

function advancing(work: (mirror: Mirror) => unknown): Promise<Progress> {
  return writing(work).then(() => mirror().report());
}

/** Reads on the writer's connection. Writes go on in a pause, so a question must not read after one. */
function directly(pause: Reading["pause"] = () => undefined): Reading {
  const own = mirror().database;
  return { values: (select) => own.values(select), plan: (select) => own.plan(select), pause };
}

/** Answers a question about a file. `terms` counts the tests and sums that it makes of a record. */
function answer<Result>(
  { sizeBytes }: AskedFile,
  terms: number,
  question: (reading: Reading) => Promise<Result>,
): Promise<Result> {
  const own = directly();
  return sizeBytes * (1 + terms) <= SMALL_WORK_BYTES
    ? question(own)
    : readers!.run(callSignal, question);
}

const methods = {
  async open(path: string, journal: string, fresh: boolean): Promise<Progress> {
    database = await Database.open(path, fresh);
    readers = new Readers(path);
    opened = await Mirror.open(database, journal);
    return opened.report();
  },
  async close(): Promise<void> {
    opened = undefined;
    for (const call of calls.values()) {
      call.abort(new ShadowError("behind", "the shadow was closed"));
    }
    try {
      await readers?.close();
      await database?.close();
    } finally {
      database = readers = undefined;
      // libSQL ends a closed connection only when its statements have been collected, and a worker
      // that is terminated collects nothing. Each rebuild would leave the old database's file open.
      await collectGarbage();
    }
  },
  async applyJournal(portion: Portion, bounds: { endSeq?: number; supplied?: number }) {
    const needs = await writing((own) => applyJournal(own, portion, bounds));
    return { needs, progress: mirror().report() };
  },
  applyImportChanges: (entries: Uint8Array, source: ImportChanges) =>
    advancing((own) => applyImportChanges(own, entries, source)),
  arrange: (entries: CatalogFile[], asked: Progress["unarranged"]) =>
    advancing((own) => own.arrange(entries, asked)),
  load: (batches: RecordBatch[]) => advancing((own) => own.load(batches)),
  forget: (cutoffMs: number) => writing((own) => forget(own, cutoffMs)),

  audit: (query: AuditQuery) =>
    isSmallAudit(mirror(), query)
      ? readAudit(directly(pauseFor(callSignal)), mirror(), query)
      : readers!.run(callSignal, (reading) => readAudit(reading, mirror(), query)),
  query: (file: AskedFile, query: Query) =>
    answer(
      file,
      query.where.length,
      (reading) => runQuery(reading, mirror().readyTable(file.id), query),
    ),
  totals: (file: AskedFile, totals: Totals) =>
    answer(
      file,
      totals.where.length + totals.groupBy.length + totals.sum.length,
      (reading) => runTotals(reading, mirror().readyTable(file.id), totals),
    ),
  violations: (file: AskedFile, query: ViolationsQuery) =>
    answer(
      file,
      query.rules.length,
      (reading) => findViolations(reading, mirror(), file.id, query),
    ),
  compare: (batch: RecordBatch) => compareRange(mirror(), batch),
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
scope.onmessage = async ({ data: call }: MessageEvent<Call>) => {
  const { id } = call;
  if ("abandoned" in call) return calls.get(id)?.abort();
  const method = methods[call.name as keyof Methods] as (...args: unknown[]) => unknown;
  const controller = new AbortController();
  calls.set(id, controller);
  callSignal = controller.signal;
  try {
    scope.postMessage({ id, value: await method(...call.args) } satisfies Answer);
  } catch (error) {
    scope.postMessage({ id, error: describe(error) } satisfies Answer);
  } finally {
    calls.delete(id);
    // This frees them at once. Left to V8, dozens of batches would wait for a collection.
    for (const buffer of call.moved) buffer.transfer(0);
  }
  await collectGarbageIfDue();
};
scope.postMessage({ id: GREETING } satisfies Answer);
