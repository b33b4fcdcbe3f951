/** The rules that check an entry against the taxpayer's records on AIMS. */
import { declareMessage, type Values } from "../commands/messages.ts";
import { check, type Rule, rulesOf } from "../commands/rules.ts";
import { daysBetween } from "../values/dates.ts";
import { keyOf, moduleOf, tinKey } from "../values/module.ts";
import { oppositeValidity } from "../values/tin.ts";
import { AIMS, type AimsRecord } from "./files.ts";
import { familyOf } from "./groups.ts";
import { findPlan, isClosed, isInAppeals, isInformationReport } from "./record.ts";
import { checkDigitsOf, type Line, nameControlOf } from "./request.ts";

/** How long a record with push code 036 can be neither replaced nor, after its first day, deleted. */
export const SUBSTITUTE_DAYS = 30;

export interface Account extends Line {
  module: string;
  /** The entry's own record, if AIMS has it. */
  record: AimsRecord | undefined;
  /** A record of the same TIN that knows the taxpayer as the entry names it. */
  namesake: AimsRecord | undefined;
}

export function findAccount({ header, entry, terminal }: Line): Account {
  const { files } = terminal;
  const module = keyOf({ tin: entry.tin, mft: header.mft, taxPeriod: entry.taxPeriod });
  const field = checkDigitsOf(entry) ? "checkDigits" : "nameControl";
  const first = files.first(AIMS, tinKey(entry.tin));
  // Most taxpayers are new to AIMS, and for them the one search above is enough.
  const record = first && findPlan(files, AIMS, module, entry.planNumber);
  const namesake = [record, first].find((each) => each?.[field]) ??
    (first && files.first(AIMS, tinKey(entry.tin), (each) => each[field]));
  return { header, entry, terminal, module, record, namesake };
}

export function ageOf({ record, terminal }: Account): number {
  return daysBetween(record!.createdOn, terminal.today);
}

const rule = rulesOf<Account>("AM424");

export const WRONG_CHECK_DIGITS = declareMessage(
  "AM424",
  "TIN/CK-DIGITS MISMATCH-CHECK TIN",
  "The check digits differ from those that AIMS or the master file holds for the TIN.",
);

export const IDENTITY_RULES: Rule<Account>[] = [
  rule(
    "TIN CHANGED TO v-v",
    "The module's AIMS record has a newTin.",
    "tin",
    ({ record }) => record?.newTin,
    ({ record }) => ({
      "v-v": `${record!.newTin} ${record!.checkDigits || record!.nameControl}`.trimEnd(),
    }),
  ),
  rule(
    "IF TIN CORRECT, NAME CONTROL IS VVVV.",
    "AIMS has the TIN under another name control. AA in columns 79-80 insists on the one typed.",
    "nameControl",
    ({ entry, namesake }) =>
      namesake && entry.mark !== "AA" && nameControlOf(entry) &&
      entry.nameControl !== namesake.nameControl,
    ({ namesake }) => ({ VVVV: namesake!.nameControl }),
  ),
  check(
    WRONG_CHECK_DIGITS,
    "nameControl",
    ({ entry, namesake }) =>
      namesake && checkDigitsOf(entry) && checkDigitsOf(entry) !== namesake.checkDigits,
  ),
];

export const OTHER_CENTER = rule(
  "TERMINAL SERVICE CENTER CD NOT EQUAL TO AIMS DATA BASE SERVICE CENTER CD",
  "A record is to be deleted or replaced, and was opened at another campus or has a PBC that the terminal does not serve, by its pbcs or by the table campus-pbcs.",
  "terminal",
  ({ record, terminal }) =>
    record &&
    ((record.campus && terminal.campus && record.campus !== terminal.campus) ||
      !terminal.serves(record.pbc)),
);

/** The values that describe a record in the messages below. Each is as wide as its placeholder. */
function caseOf({ record }: Account): Values {
  const { module, source, pbc, sbc, egc, status, appealsCode, createdOn, statusDate, closedOn } =
    record!;
  const family = familyOf(egc)?.name;
  return {
    YYYYMM: moduleOf(module).taxPeriod,
    SC: source.padEnd(2),
    PBC: pbc.padEnd(3),
    SBCCD: sbc.padEnd(5),
    EGCD: egc.padEnd(4),
    ST: status.padEnd(2),
    APC: appealsCode.padEnd(3),
    EYYYYMMDD: `E${createdOn}`,
    OYYYYMMDD: `O${statusDate || createdOn}`,
    CYYYYMMDD: `C${closedOn || statusDate || createdOn}`,
    BY: family === "GE" || family === "EP" || family === "EO" ? family : "EX",
  };
}

function alreadyRule(
  text: string,
  when: string,
  holds: (record: AimsRecord) => unknown,
): Rule<Account> {
  const message = declareMessage("AM424", text, `The module is already on AIMS, ${when}.`, {
    outsideTable: true,
    section: "IRM Exhibit 2.8.2-8",
  });
  return check(message, "taxPeriod", ({ record }) => record && holds(record), caseOf);
}

/**
 * The rules that refuse an opening because a record exists. One of their messages fits any record.
 */
export const ALREADY_RULES: Rule<Account>[] = [
  alreadyRule(
    "YYYYMM SC PBC A APC ST      CYYYYMMDD C AP",
    "closed by Appeals",
    (record) => isClosed(record) && (record.appealsCode || isInAppeals(record)),
  ),
  alreadyRule(
    "YYYYMM SC PBC SBCCD EGCD ST CYYYYMMDD C BY",
    "closed by examination (EX), EO, GE or EP",
    isClosed,
  ),
  alreadyRule(
    "YYYYMM SC PBC A APC ST      OYYYYMMDD O AP",
    "open in Appeals with a status from 80 to 89",
    isInAppeals,
  ),
  alreadyRule(
    "YYYYMM SC PBC SBCCD EGCD ST EYYYYMMDD  424",
    "as a 424 record that waits for the master file",
    ({ kind }) => kind !== "full",
  ),
  alreadyRule(
    "YYYYMM SC PBC SBCCD EGCD ST OYYYYMMDD O BY",
    "as a full record that is open",
    () => true,
  ),
];

/** Tells whether an existing record is of one of the three kinds that an opening may replace. */
function replacement(
  { header, record }: Account,
): "report" | "substitute" | "skeleton" | undefined {
  if (!record || record.kind === "full" || isClosed(record)) return undefined;
  if (record.kind === "F1") return "skeleton";
  if (isInformationReport(record) && !isInformationReport(header)) return "report";
  return record.pushCode === "036" ? "substitute" : undefined;
}

export const OPENING_RULES: Rule<Account>[] = [
  ...IDENTITY_RULES,
  ...ALREADY_RULES.map((row): Rule<Account> => ({
    ...row,
    broken: (account) => row.broken(account) && !replacement(account),
  })),
  rule(
    "CANNOT INPUT - CREATION DATE OF CURRENT AM424 PUSH CODE 036 WITH LESS THAN 30 DAYS",
    "The module has a 424 record with push code 036, which an opening replaces only from its 30th day on.",
    "taxPeriod",
    (account) => replacement(account) === "substitute" && ageOf(account) < SUBSTITUTE_DAYS,
  ),
  rule(
    "F1 RECORD PRESENT - INPUT PBC, SBC, EGC AND STATUS CODE MUST MATCH DATA BASE",
    "The module has an F1 record, the skeleton that loading a linkage makes, and one of the four differs from it.",
    "taxPeriod",
    ({ header, record }) =>
      record?.kind === "F1" &&
      (["pbc", "sbc", "egc", "status"] as const).some((field) =>
        record[field] && record[field] !== header[field]
      ),
  ),
  OTHER_CENTER,
  rule(
    "ACCOUNT PRESENT ON REVERSE VALIDITY",
    "AIMS has the module under the same SSN with the other validity: blank and *, or V and W.",
    "tin",
    ({ header: { mft }, entry: { tin, taxPeriod, planNumber }, terminal }) => {
      const opposite = oppositeValidity(tin);
      return opposite &&
        findPlan(terminal.files, AIMS, keyOf({ tin: opposite, mft, taxPeriod }), planNumber);
    },
  ),
];
