/** What an AIMS record's codes say of its case, and the transactions that it gives rise to. */
import type { RecordFile } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { codes } from "../values/codes.ts";
import { masterFileOf, moduleOf } from "../values/module.ts";
import { type AimsRecord, TRANSACTION_KINDS, TRANSACTIONS } from "./files.ts";
import { isUnassigned } from "./groups.ts";

const APPEALS_STATUSES = codes("80-89");
const CLOSED_STATUSES = codes("90-99");

export function isClosed({ status, closedOn }: AimsRecord): boolean {
  return closedOn !== "" || CLOSED_STATUSES.has(status);
}

export function isInAppeals({ status }: AimsRecord): boolean {
  return APPEALS_STATUSES.has(status);
}

export function isInformationReport(opening: { source: string; egc: string }): boolean {
  return opening.source === "60" && isUnassigned(opening);
}

/** Whether opening the record sends a TC 424, which the master file answers with a full record. */
export function asksMasterFile(record: AimsRecord): boolean {
  return !isInformationReport(record) || record.pushCode === "039";
}

/**
 * Finds a module's record for a plan. A missing plan number, in the record or in the request,
 * matches every plan.
 */
export function findPlan<Row extends { planNumber: string }>(
  files: ReservedFiles,
  file: RecordFile<Row>,
  module: string,
  planNumber: string,
): Row | undefined {
  if (!planNumber) return files.first(file, module);
  return files.find(file, module + planNumber) ??
    files.first(file, module, (found) => !found.planNumber);
}

export function sendTransaction(
  files: ReservedFiles,
  kind: keyof typeof TRANSACTION_KINDS,
  record: AimsRecord,
  date: string,
  disposalCode = "",
): void {
  const { type, recordCode } = TRANSACTION_KINDS[kind];
  const { module, planNumber, nameControl, source, pbc, sbc, egc } = record;
  const { returnRequest, projectCode, pushCode } = record;
  files.append(TRANSACTIONS, {
    type,
    recordCode,
    masterFile: masterFileOf(moduleOf(module).mft),
    module,
    planNumber,
    nameControl,
    date,
    source,
    pbc,
    sbc,
    egc,
    returnRequest,
    projectCode,
    pushCode,
    disposalCode,
  });
}
