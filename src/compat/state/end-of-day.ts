/** The batch cycle. It works a page at a time, so screens are answered meanwhile, and can be run again. */
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import {
  AIMS,
  type AimsRecord,
  MASTER_FILE,
  SAME_DAY_DELETES,
  TRANSACTIONS,
} from "../aims/files.ts";
import { asksMasterFile, findPlan, isClosed, sendTransaction } from "../aims/record.ts";
import { GENDATA, INVESTORS, LINKAGES } from "../pcs/files.ts";
import type { RecordFile } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { addMonths, dayOf, fromIso, toIso } from "../values/dates.ts";
import { change } from "./files.ts";

const PAGE_RECORDS = 500;
/**
 * The most records that one cycle takes from each outgoing file. They are removed in one
 * transaction, and returned in the reply.
 */
export const MAX_HANDED_OVER = 10_000;
const INFORMATION_REPORT_MONTHS = 26;

export interface CycleReport {
  droppedLinkages: number;
  madeFull: number;
  expiredReports: number;
  gendata: object[];
  transactions: object[];
  /** How many outgoing records were beyond the limit. The next cycle hands them over. */
  remaining: number;
}

/** What the audit trail says of a cycle, beside its counts. */
export interface CycleNote {
  date: string;
  expires: boolean;
  /** The last entry of the trail before the cycle began. */
  afterSeq: number;
}

/**
 * Runs one cycle. Unless told otherwise, it expires information reports only if it is given a
 * `date`, so that old screens that are sent again keep them.
 */
export async function runEndOfDay(
  store: Store,
  actor: Actor,
  date?: string,
  expires = date !== undefined,
): Promise<CycleReport> {
  requireRole(actor, "admin", "run the end of day");
  const today = date ? fromIso(date) : dayOf(store.now());
  const noted: CycleNote = { date: toIso(today), expires, afterSeq: store.durableSeq };
  const pacer = store.pacer();
  // The sweeps can be repeated, so only the handing over gets the request's receipt.
  const sweeper = { user: actor.user, via: actor.via, signal: actor.signal };

  /** Gives each record of a file to `work`, and returns for how many it did something. */
  async function sweep<Row extends object>(
    file: RecordFile<Row>,
    work: (files: ReservedFiles, record: Row) => boolean,
  ): Promise<number> {
    let total = 0;
    for (let after: Uint8Array | undefined;;) {
      const { done, last } = await change(store, sweeper, (files) => {
        const page = files.page(file, PAGE_RECORDS, after);
        return {
          done: page.filter(({ record }) => work(files, record)).length,
          last: page[PAGE_RECORDS - 1]?.key,
        };
      });
      total += done;
      if (!(after = last)) return total;
      if (pacer.due) await pacer.pause();
    }
  }

  const droppedLinkages = await sweep(LINKAGES, (files, { deleted, partner, partnership }) => {
    if (!deleted) return false;
    files.delete(LINKAGES, partner + partnership);
    files.delete(INVESTORS, partnership + partner);
    return true;
  });
  const madeFull = await sweep(AIMS, (files, record) => makeFull(files, record, today));
  const expiredReports = expires
    ? await sweep(AIMS, (files, record) => expire(files, record, today))
    : 0;

  return await change(store, actor, (files) => {
    files.deleteAll(SAME_DAY_DELETES);
    const [gendata, transactions] = [handOver(files, GENDATA), handOver(files, TRANSACTIONS)];
    const counts = {
      droppedLinkages,
      madeFull,
      expiredReports,
      remaining: files.count(GENDATA) + files.count(TRANSACTIONS),
    };
    files.transaction.note({
      op: "end-of-day",
      details: { ...counts, handedOver: gendata.length + transactions.length, ...noted },
    });
    return { ...counts, gendata, transactions };
  });
}

function isWaiting(record: AimsRecord): boolean {
  return record.kind === "424" && !isClosed(record);
}

function makeFull(files: ReservedFiles, record: AimsRecord, today: string): boolean {
  if (!isWaiting(record) || !asksMasterFile(record)) return false;
  if (!findPlan(files, MASTER_FILE, record.module, record.planNumber)?.tc150Posted) return false;
  files.put(AIMS, { ...record, kind: "full" });
  sendTransaction(files, "received", record, today);
  return true;
}

function expire(files: ReservedFiles, record: AimsRecord, today: string): boolean {
  if (
    !isWaiting(record) || asksMasterFile(record) ||
    today <= addMonths(record.createdOn, INFORMATION_REPORT_MONTHS)
  ) return false;
  files.delete(AIMS, record.module + record.planNumber);
  return true;
}

function handOver(files: ReservedFiles, file: RecordFile): object[] {
  return files.page(file, MAX_HANDED_OVER).map(({ key, record }) => {
    files.delete(file, key);
    return file.toJson(record);
  });
}
