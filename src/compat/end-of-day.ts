/** The batch cycle. It works a page at a time, so screens are answered meanwhile, and can be run again. */
import { type Actor, requireRole, type Store } from "../store/mod.ts";
import {
  AIMS,
  type AimsRecord,
  MASTER_FILE,
  SAME_DAY_DELETES,
  TRANSACTIONS,
} from "./aims/files.ts";
import { asksMasterFile, findPlan, isClosed, sendTransaction } from "./aims/record.ts";
import { addMonths, dayOf, fromIso } from "./dates.ts";
import { change } from "./files.ts";
import { GENDATA, INVESTORS, LINKAGES } from "./pcs/files.ts";
import type { RecordFile } from "./record-file.ts";
import type { Records } from "./records.ts";

const PAGE_RECORDS = 500;
/** From each outgoing file in one cycle. They leave in one transaction, with the reply. */
export const MAX_HANDED_OVER = 10_000;
const INFORMATION_REPORT_MONTHS = 26;

export interface CycleReport {
  droppedLinkages: number;
  madeFull: number;
  expiredReports: number;
  gendata: object[];
  transactions: object[];
  /** Outgoing records beyond the limit, which the next cycle hands over. */
  remaining: number;
}

/** Only a cycle that is told its `date` expires information reports, so that a replay keeps them. */
export async function runEndOfDay(store: Store, actor: Actor, date?: string): Promise<CycleReport> {
  requireRole(actor, "admin", "run the end of day");
  const today = date ? fromIso(date) : dayOf(store.now());
  const pacer = store.pacer();

  /** Returns for how many records `work` did something. */
  async function sweep<Row extends object>(
    file: RecordFile<Row>,
    work: (records: Records, record: Row) => boolean,
  ): Promise<number> {
    let total = 0;
    for (let after: Uint8Array | undefined;;) {
      const { done, last } = await change(store, actor, (records) => {
        const page = records.page(file, PAGE_RECORDS, after);
        return {
          done: page.filter(({ record }) => work(records, record)).length,
          last: page[PAGE_RECORDS - 1]?.key,
        };
      });
      total += done;
      if (!(after = last)) return total;
      if (pacer.due) await pacer.pause();
    }
  }

  const droppedLinkages = await sweep(LINKAGES, (records, { deleted, partner, partnership }) => {
    if (!deleted) return false;
    records.delete(LINKAGES, partner + partnership);
    records.delete(INVESTORS, partnership + partner);
    return true;
  });
  const madeFull = await sweep(AIMS, (records, record) => makeFull(records, record, today));
  const expiredReports = date
    ? await sweep(AIMS, (records, record) => expire(records, record, today))
    : 0;

  return await change(store, actor, (records) => {
    records.deleteAll(SAME_DAY_DELETES);
    const [gendata, transactions] = [handOver(records, GENDATA), handOver(records, TRANSACTIONS)];
    const counts = {
      droppedLinkages,
      madeFull,
      expiredReports,
      remaining: records.count(GENDATA) + records.count(TRANSACTIONS),
    };
    records.transaction.note({
      op: "end-of-day",
      details: { ...counts, handedOver: gendata.length + transactions.length },
    });
    return { ...counts, gendata, transactions };
  });
}

function isWaiting(record: AimsRecord): boolean {
  return record.kind === "424" && !isClosed(record);
}

function makeFull(records: Records, record: AimsRecord, today: string): boolean {
  if (!isWaiting(record) || !asksMasterFile(record)) return false;
  if (!findPlan(records, MASTER_FILE, record.module, record.planNumber)?.tc150Posted) return false;
  records.put(AIMS, { ...record, kind: "full" });
  sendTransaction(records, "received", record, today);
  return true;
}

function expire(records: Records, record: AimsRecord, today: string): boolean {
  if (
    !isWaiting(record) || asksMasterFile(record) ||
    today <= addMonths(record.createdOn, INFORMATION_REPORT_MONTHS)
  ) return false;
  records.delete(AIMS, record.module + record.planNumber);
  return true;
}

function handOver(records: Records, file: RecordFile): object[] {
  return records.page(file, MAX_HANDED_OVER).map(({ key, record }) => {
    records.delete(file, key);
    return file.toJson(record);
  });
}
