/** AM424 opens a module on AIMS for examination, and AM424A for Appeals. */
import { declareMessage } from "../commands/messages.ts";
import { check, type Fault, firstFault, type Rule } from "../commands/rules.ts";
import { isDigits } from "../values/codes.ts";
import { PERIOD_RULES, TAXPAYER_RULES } from "./entry-fields.ts";
import { ENTRY_RULES } from "./entry-rules.ts";
import { AIMS, type AimsRecord, PICF } from "./files.ts";
import { MFT_RULES } from "./header-fields.ts";
import { findPosting, MASTER_RULES } from "./master-file.ts";
import { findAccount, OPENING_RULES } from "./on-aims.ts";
import { asksMasterFile, isInformationReport, sendTransaction } from "./record.ts";
import { checkDigitsOf, type Line, nameControlOf } from "./request.ts";

/**
 * The header fields that AM424A always stores: the case is in Appeals, and asks for no return,
 * charge-out or labels.
 */
const APPEALS_HEADER = { status: "81", returnRequest: "3" };

const CORRECT_FIELD = declareMessage(
  "AM424A",
  "** PLEASE CORRECT INVALID FIELD",
  "A field of AM424A's line 2 is wrong. An asterisk follows it.",
);

declareMessage(
  "AM424",
  "PLEASE CORRECT INVALID FIELD",
  "It is AM424A's message for a wrong field, and is shown with its two asterisks.",
  { shown: CORRECT_FIELD.text },
);

const APPEALS_RULES: Rule<Line>[] = [
  // The MFT comes first, because the TIN's rules take it for granted.
  ...[...MFT_RULES, ...TAXPAYER_RULES, ...PERIOD_RULES].map((row) =>
    check<Line>(CORRECT_FIELD, row.field, row.broken)
  ),
  check(CORRECT_FIELD, "appealsCode", ({ entry }) => !isDigits(entry.appealsCode, 3)),
  check(
    declareMessage(
      "AM424A",
      "PLAN-NUM IS NOT VALID FOR AM424A",
      "Something follows the Appeals code on line 2, or the JSON has a planNumber.",
    ),
    "planNumber",
    ({ entry }) => entry.planNumber,
  ),
];

export function openForExamination(line: Line): Fault | undefined {
  return firstFault(ENTRY_RULES, line) ?? open(line);
}

export function openForAppeals(line: Line): Fault | undefined {
  return firstFault(APPEALS_RULES, line) ??
    open({ ...line, header: { ...line.header, ...APPEALS_HEADER } });
}

function open(line: Line): Fault | undefined {
  const account = findAccount(line);
  const inTheWay = firstFault(OPENING_RULES, account);
  if (inTheWay) return inTheWay;
  const posting = findPosting(account);
  const fault = firstFault(MASTER_RULES, posting);
  if (fault) return fault;

  const { header, entry, terminal: { files, today, campus }, module, record: old } = account;
  const record: AimsRecord = {
    module,
    planNumber: entry.planNumber || (old?.planNumber ?? ""),
    kind: "424",
    newTin: "",
    nameControl: nameControlOf(entry) || posting.entity.nameControl,
    checkDigits: checkDigitsOf(entry) || posting.entity.checkDigits,
    source: header.source,
    pbc: header.pbc,
    sbc: header.sbc,
    egc: header.egc,
    status: header.status,
    campus,
    createdOn: today,
    statusDate: today,
    closedOn: "",
    picfCode: old?.picfCode ?? PICF.none,
    informationReport: old !== undefined && (old.informationReport || isInformationReport(old)),
    appealsCode: entry.appealsCode,
    returnRequest: header.returnRequest,
    projectCode: header.projectCode,
    agingReason: header.agingReason,
    pushCode: header.pushCode,
    statuteDay: header.statuteDay,
    flowthrough: header.flowthrough,
    trackingCode: header.trackingCode,
    informantsClaim: header.informantsClaim,
    specialDefiner: header.specialDefiner,
    vcap: header.vcap,
    lcc: header.lcc,
    planType: header.planType,
    activityCode: entry.activityCode,
    claimAmount: entry.claimAmount.slice(1),
    caseGrade: entry.caseGrade.trimStart(),
    xrefTin: entry.xrefTin,
    pod: entry.pod,
    tefraCode: entry.tefraCode,
    technicalServices: entry.technicalServices,
    tdc: entry.tdc,
  };
  if (old && old.planNumber !== record.planNumber) files.delete(AIMS, module + old.planNumber);
  files.put(AIMS, record, old ? "MODIFY" : "STORE");
  if (asksMasterFile(record)) sendTransaction(files, "open", record, today);
  return undefined;
}
