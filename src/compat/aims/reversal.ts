/** AM424D deletes a record that was opened in error, and AM424M reports work on a module without one. */
import { type Fault, firstFault, type Rule, rulesOf } from "../commands/rules.ts";
import { codes } from "../values/codes.ts";
import { EPMF_MFT } from "../values/module.ts";
import { fileSource, isTin } from "../values/tin.ts";
import { PERIOD_RULES, PLAN_RULES, TAXPAYER_RULES } from "./entry-fields.ts";
import { AIMS, type AimsRecord, PICF, SAME_DAY_DELETES } from "./files.ts";
import { isTege } from "./groups.ts";
import { ACTIVITY_MASTER_RULES, findPosting } from "./master-file.ts";
import {
  type Account,
  ageOf,
  ALREADY_RULES,
  findAccount,
  IDENTITY_RULES,
  OTHER_CENTER,
  SUBSTITUTE_DAYS,
} from "./on-aims.ts";
import { asksMasterFile, isClosed, sendTransaction } from "./record.ts";
import { type Line, nameControlOf } from "./request.ts";

const WAITING_DAYS = 15;
/** The most records that a service center may delete in a day, of those opened on that day. */
const MAX_SAME_DAY_DELETES = 1000;
const DISPOSAL_CODES = codes("36-41");
const DISPOSAL_PUSH_CODES = codes("020 021 037 039 041");

/** What the rules of AM424D are given. The first rule ensures that the record exists. */
interface Deletion extends Account {
  record: AimsRecord;
  /** Whether the record was opened today, and the day's limit leaves room to delete it. */
  sameDay: boolean;
}

const DELETE_ENTRY_RULES: Rule<Line>[] = [
  ...TAXPAYER_RULES,
  ...PERIOD_RULES,
  rulesOf<Line>("AM424D")(
    "INVALID DISPOSAL CODE",
    "Columns 26-27 are neither blank nor 36 to 41.",
    "disposalCode",
    ({ entry: { disposalCode } }) => disposalCode && !DISPOSAL_CODES.has(disposalCode),
  ),
  ...PLAN_RULES,
];

const rule = rulesOf<Deletion>("AM424D");

const DELETE_RULES: Rule<Deletion>[] = [
  rule("ACCOUNT NOT ON FILE", "The module is not on AIMS.", "tin", ({ record }) => !record),
  ...IDENTITY_RULES,
  rule(
    "NOT 424 RECORD",
    "The record is a full one, or is closed.",
    "taxPeriod",
    ({ record }) => record.kind === "full" || isClosed(record),
  ),
  rule(
    "CANNOT DELETE, PCS CONTROL",
    "The record's PICF code is not zero. TSCLSE sets it so.",
    "taxPeriod",
    ({ record }) => record.picfCode !== PICF.none,
  ),
  rule(
    "EGC = 5XXX, MUST BE DELETED AT A SERVICE CENTER TERMINAL",
    "An area office names a record of a 5XXX group.",
    "terminal",
    ({ record, terminal }) => record.egc[0] === "5" && !terminal.isServiceCenter,
  ),
  OTHER_CENTER,
  rule(
    "DISP-CD ENTRY INVALID FOR EGC 7XXX",
    "A disposal code is given for a record of a 7XXX group.",
    "disposalCode",
    ({ entry, record }) => entry.disposalCode && isTege(record),
  ),
  rule(
    "PUSH CODE 036, CANNOT DELETE - RECORD NOT 30 DAYS",
    "The record has push code 036, and was opened neither today nor at least 30 days ago.",
    "taxPeriod",
    (deletion) =>
      deletion.record.pushCode === "036" && !deletion.sameDay && ageOf(deletion) < SUBSTITUTE_DAYS,
  ),
  rule(
    "DISPOSAL-CD INVALID - RECORD NOT 15 DAYS",
    "A disposal code is given for a record that is less than 15 days old.",
    "disposalCode",
    (deletion) => deletion.entry.disposalCode && ageOf(deletion) < WAITING_DAYS,
  ),
  rule(
    "CANNOT DELETE-RECORD NOT 15 DAYS",
    "The record was opened neither today nor at least 15 days ago; or today, and the campus has made its 1,000 same-day deletes.",
    "taxPeriod",
    (deletion) => !deletion.sameDay && ageOf(deletion) < WAITING_DAYS,
  ),
  rule(
    "DISPOSAL-CD IS A VALID INPUT ONLY WHEN PUSH-CD 020, 021, 037, 039, OR 041 IS PRESENT",
    "A disposal code is given for a record with another push code, or none.",
    "disposalCode",
    ({ entry, record }) => entry.disposalCode && !DISPOSAL_PUSH_CODES.has(record.pushCode),
  ),
];

export function deleteRecord(line: Line): Fault | undefined {
  const wrong = firstFault(DELETE_ENTRY_RULES, line);
  if (wrong) return wrong;
  const { entry, terminal: { files, today, campus } } = line;
  const account = findAccount(line);
  const record = account.record!;
  const deletes = Number(files.find(SAME_DAY_DELETES, today + campus)?.deletes ?? 0);
  const sameDay = record?.createdOn === today && deletes < MAX_SAME_DAY_DELETES;
  const fault = firstFault(DELETE_RULES, { ...account, record, sameDay });
  if (fault) return fault;

  files.delete(AIMS, record.module + record.planNumber);
  // A TC 421 reverses a TC 424, so the master file gets none for a record that it never heard of.
  if (sameDay || asksMasterFile(record)) {
    sendTransaction(
      files,
      sameDay ? "sameDayDelete" : "reverse",
      { ...record, planNumber: entry.planNumber },
      today,
      entry.disposalCode,
    );
  }
  if (sameDay) files.put(SAME_DAY_DELETES, { date: today, campus, deletes: String(deletes + 1) });
  return undefined;
}

const activityRule = rulesOf<Line>("AM424");

const ACTIVITY_ENTRY_RULES: Rule<Line>[] = [
  activityRule(
    "ONLY IMF/BMF VALID FOR AM424M",
    "AM424M has MFT 74, or the file source P, N or D.",
    "tin",
    ({ header, entry: { tin } }) =>
      header.mft === EPMF_MFT || (isTin(tin) && ["P", "N", "D"].includes(fileSource(tin))),
  ),
  ...TAXPAYER_RULES,
  ...PERIOD_RULES,
  activityRule(
    "ONLY DISP-CD 23 OR 24 VALID FOR AM424M",
    "AM424M has another disposal code, or none.",
    "disposalCode",
    ({ entry: { disposalCode } }) => disposalCode !== "23" && disposalCode !== "24",
  ),
];

const ACTIVITY_AIMS_RULES = [...IDENTITY_RULES, ...ALREADY_RULES];

export function reportActivity(line: Line): Fault | undefined {
  const wrong = firstFault(ACTIVITY_ENTRY_RULES, line);
  if (wrong) return wrong;
  const account = findAccount(line);
  const posting = findPosting(account);
  const fault = firstFault(ACTIVITY_AIMS_RULES, account) ??
    firstFault(ACTIVITY_MASTER_RULES, posting);
  if (fault) return fault;

  const { entry, terminal: { files, today }, module } = account;
  const nameControl = nameControlOf(entry) || posting.entity.nameControl;
  sendTransaction(
    files,
    "reverse",
    AIMS.create({ module, nameControl }),
    today,
    entry.disposalCode,
  );
  return undefined;
}
