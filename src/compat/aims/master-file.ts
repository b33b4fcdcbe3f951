/** The rules that check an entry against the master file. */
import { check, type Rule, rulesOf } from "../commands/rules.ts";
import { codes } from "../values/codes.ts";
import { EPMF_MFT, tinKey } from "../values/module.ts";
import { isSsn, oppositeValidity, withoutFileSource } from "../values/tin.ts";
import { MASTER_FILE, type MasterModule } from "./files.ts";
import { type Account, WRONG_CHECK_DIGITS } from "./on-aims.ts";
import { findPlan } from "./record.ts";
import { checkDigitsOf, type Line, nameControlOf } from "./request.ts";

export interface Posting extends Line {
  /** The entry's own module. */
  master: MasterModule | undefined;
  /**
   * The entry's own module, or else another of its TIN. The first rules ensure that there is one.
   */
  entity: MasterModule;
}

/** Push codes that only ask for special handling, and so go with a return that has posted. */
const HANDLING_CODES = codes("010 019 049 121");

export function findPosting({ header, entry, terminal, module }: Account): Posting {
  const { files } = terminal;
  const master = findPlan(files, MASTER_FILE, module, entry.planNumber);
  const entity = master ?? files.first(MASTER_FILE, tinKey(entry.tin))!;
  return { header, entry, terminal, master, entity };
}

const rule = rulesOf<Posting>("AM424");

const isPlan = ({ header }: Posting): boolean => header.mft === EPMF_MFT;
const knows = ({ terminal }: Posting, tin: string | undefined): unknown =>
  tin && terminal.files.first(MASTER_FILE, tinKey(tin));
const isPushed = ({ header: { pushCode } }: Posting): boolean =>
  pushCode !== "" && !HANDLING_CODES.has(pushCode);
const awaitsReturn = ({ header, master }: Posting): boolean =>
  header.pushCode === "" && !master?.tc150Posted;

function isEstablished({ entry, terminal }: Posting): unknown {
  return terminal.files.first(
    MASTER_FILE,
    tinKey(entry.tin),
    ({ planNumber }) => !planNumber || planNumber === entry.planNumber,
  );
}

function establishesPlan({ header: { pushCode }, terminal }: Posting): boolean {
  return pushCode !== "" && terminal.tables.lists("new-plan-push-codes", pushCode);
}

const NAME_RULES: Rule<Posting>[] = [
  rule(
    "NAME CONTROL/TIN MISMATCH",
    "The master file has the TIN under another name control.",
    "nameControl",
    ({ entry, entity }) =>
      nameControlOf(entry) && entity.nameControl && entry.nameControl !== entity.nameControl,
  ),
  check(
    WRONG_CHECK_DIGITS,
    "nameControl",
    ({ entry, entity }) =>
      checkDigitsOf(entry) && entity.checkDigits && checkDigitsOf(entry) !== entity.checkDigits,
  ),
];

/** The master file rules of AM424M, which cannot use a push code. */
export const ACTIVITY_MASTER_RULES: Rule<Posting>[] = [
  rule(
    "TAX MODULE/TIN NOT FOUND",
    "AM424M names a module that is not on the master file.",
    "tin",
    ({ master }) => !master,
  ),
  ...NAME_RULES,
];

export const MASTER_RULES: Rule<Posting>[] = [
  rule(
    "TIN IS NOT ON THE EPMF, IS ON THE BMF",
    "The master file has the EIN only without the file source P.",
    "tin",
    (posting) =>
      !posting.entity && isPlan(posting) && knows(posting, withoutFileSource(posting.entry.tin)),
  ),
  rule(
    "TIN IS NOT ON THE EPMF OR THE BMF",
    "The master file has the EIN neither with the file source P nor without.",
    "tin",
    (posting) => !posting.entity && isPlan(posting),
  ),
  rule(
    "ACCOUNT FOUND ON OPPOSITE VALIDITY-CC INOLE CAN BE USED TO VALIDATE SSN/NAME",
    "The master file has the SSN only with the other validity: blank and *, or V and W.",
    "tin",
    (posting) => !posting.entity && knows(posting, oppositeValidity(posting.entry.tin)),
  ),
  rule(
    "SSN NOT ON MF AS VALID OR INVALID CC INOLE CAN BE USED TO VALIDATE DM-1 SSN/NAME",
    "The master file has no module of the SSN, with either validity.",
    "tin",
    ({ entity, entry }) => !entity && isSsn(entry.tin),
  ),
  rule(
    "TIN NOT ESTABLISHED ON MF",
    "The master file has no module of the EIN.",
    "tin",
    ({ entity }) => !entity,
  ),
  ...NAME_RULES,
  rule(
    "NAME LINE YEAR AT MF IS LATER THAN TAX PERIOD INPUT (AM424 REJECT CODE 1880)",
    "The period's year is before the master file's nameLineYear.",
    "taxPeriod",
    ({ entry, entity }) => entry.taxPeriod.slice(0, 4) < entity.nameLineYear,
  ),
  rule(
    "PLAN NUMBER INPUT IS ALREADY ESTABLISHED ON THE EPMF",
    "The table new-plan-push-codes lists the push code, and the master file has the plan.",
    "planNumber",
    (posting) =>
      isPlan(posting) && posting.entry.planNumber && establishesPlan(posting) &&
      isEstablished(posting),
  ),
  rule(
    "PLAN NUMBER INPUT IS NOT ESTABLISHED ON THE EPMF",
    "The master file has only other plans of the EIN, and the table new-plan-push-codes does not list the push code.",
    "planNumber",
    (posting) =>
      isPlan(posting) && posting.entry.planNumber && !establishesPlan(posting) &&
      !isEstablished(posting),
  ),
  rule(
    "RECORD ON RECOVERABLE RETENTION - RECOVER RECORD AND REINPUT AM424",
    "The master file's module has onRetention set.",
    "taxPeriod",
    ({ master }) => master?.onRetention,
  ),
  rule(
    "NO TC 150 ON THE EPMF",
    "No return has posted for the plan and period, and there is no push code.",
    "pushCode",
    (posting) => isPlan(posting) && awaitsReturn(posting),
  ),
  rule(
    "TAX MODULE NOT FOUND ON NAP, PUSH CODE REQUIRED",
    "The master file has the TIN but not the module, and there is no push code.",
    "pushCode",
    (posting) => !posting.master && awaitsReturn(posting),
  ),
  rule(
    "TAX MODULE NOT FOUND ON NAP, CANNOT USE PUSH-CD 050",
    "The master file has the TIN but not the module, and the push code is 050.",
    "pushCode",
    ({ master, header }) => !master && header.pushCode === "050",
  ),
  rule(
    "NO TC 150 PRESENT AT MF (AM424 REJECT CODE 1735)",
    "The module's return has not posted, and there is no push code.",
    "pushCode",
    awaitsReturn,
  ),
  rule(
    "TC 150 PRESENT AT EPMF - NO PUSH CODE REQUIRED",
    "The plan's return has posted, and there is a push code other than 010, 019 or 049.",
    "pushCode",
    (posting) => isPlan(posting) && posting.master?.tc150Posted && isPushed(posting),
  ),
  rule(
    "TC 150 PRESENT AT MF- NO PUSH-CD REQUIRED",
    "The module's return has posted, and there is a push code other than 010, 019, 049 or 121.",
    "pushCode",
    (posting) => posting.master?.tc150Posted && isPushed(posting),
  ),
];
