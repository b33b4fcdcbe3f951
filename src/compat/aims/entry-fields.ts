/** The rules for each field of an entry by itself, from left to right. */
import { declareMessage, declareNotRaised } from "../commands/messages.ts";
import { periodFitsMft } from "../commands/periods.ts";
import { check, type Rule, rulesOf } from "../commands/rules.ts";
import { codes, isBlankOrDigits, isDigits } from "../values/codes.ts";
import { EPMF_MFT, isTaxPeriod, tinFitsMft } from "../values/module.ts";
import { fileSource, isTin, sourceFitsNumber } from "../values/tin.ts";
import { familyOf } from "./groups.ts";
import { checkDigitsOf, type Line } from "./request.ts";

const rule = rulesOf<Line>("AM424");

const CLOSED_ACTIVITIES = codes("231 259 267 287 426-429");
const PLAN_REPORT_MFTS = codes("46 76 84-86");
const TDC_CODES = codes("050-052 100 102-105 108 198");

/** The rules that every modifier has for the taxpayer. */
export const TAXPAYER_RULES: Rule<Line>[] = [
  rule(
    "INVALID TIN",
    "The TIN is neither NNN-NN-NNNN nor NN-NNNNNNN, or its file source is not blank, *, V, W or P.",
    "tin",
    ({ entry: { tin } }) => !isTin(tin) || fileSource(tin) === "N" || fileSource(tin) === "D",
  ),
  rule(
    "TIN/FS INCONSISTENT",
    "An EIN has the file source *, V or W, or an SSN has P.",
    "tin",
    ({ entry }) => !sourceFitsNumber(entry.tin),
  ),
  rule(
    "MFT 74 ONLY VALID WITH FILE SOURCE P",
    "MFT 74 has a TIN with another file source.",
    "tin",
    ({ header, entry }) => header.mft === EPMF_MFT && fileSource(entry.tin) !== "P",
  ),
  rule(
    "TIN/MFT INCONSISTENT",
    "MFT 29 and 30 take an SSN; 51 and 52 an SSN with V or W; 50, 58, 60, 63 and 76-78 that or an EIN; the others an EIN. Only 74 takes P.",
    "tin",
    ({ header, entry }) => !tinFitsMft(entry.tin, header.mft),
  ),
  rule(
    "INVALID NAME CONTROL/CHECK DIGIT",
    "The field is neither 1 to 4 letters, digits, & and -, starting with a letter or digit, nor two blanks and two letters.",
    "nameControl",
    ({ entry }) => !/^([A-Z0-9][A-Z0-9&-]{0,3}| {2}[A-Z]{2})$/.test(entry.nameControl),
  ),
  rule(
    "NAME CTRL MUST BE USED WITH INVALID TIN",
    "Check digits are given with the file source * or W.",
    "nameControl",
    ({ entry }) => checkDigitsOf(entry) && /[*W]$/.test(entry.tin),
  ),
];

/** The rules that every modifier has for the period. */
export const PERIOD_RULES: Rule<Line>[] = [
  rule(
    "FIRST 2 DIGITS OF THE TAX PERIOD MUST BE 19 OR 20",
    "The period is six digits of another century.",
    "taxPeriod",
    ({ entry: { taxPeriod } }) => isDigits(taxPeriod, 6) && (taxPeriod < "19" || taxPeriod >= "21"),
  ),
  rule(
    "INVALID TAX PERIOD",
    "The period is not YYYYMM.",
    "taxPeriod",
    ({ entry }) => !isTaxPeriod(entry.taxPeriod),
  ),
  rule(
    "MFT/TAX PERIOD INCONSISTENT",
    "A period of MFT 01 or 03 does not end a quarter, or one of MFT 10, 11 or 16 a year; or the table mft-months does not give the MFT its month.",
    "taxPeriod",
    ({ header, entry, terminal }) => !periodFitsMft(entry.taxPeriod, header.mft, terminal.tables),
  ),
  rule(
    "MFT 29 ONLY VALID FOR TAX PERIODS 200012 AND SUBSEQUENT",
    "MFT 29 has an earlier period.",
    "taxPeriod",
    ({ header, entry }) => header.mft === "29" && entry.taxPeriod < "200012",
  ),
];

/** The rules of AM424 and AM424D for the last part of a record's key. */
export const PLAN_RULES: Rule<Line>[] = [
  rule(
    "INVALID PLAN NUMBER",
    "With MFT 74, the plan number is not 001-999.",
    "planNumber",
    ({ header, entry: { planNumber } }) =>
      header.mft === EPMF_MFT && (!isDigits(planNumber, 3) || planNumber === "000"),
  ),
  rule(
    "INVALID PLAN-RPT-NUM",
    "The plan report number is neither blank nor three digits.",
    "planNumber",
    ({ entry }) => !isBlankOrDigits(entry.planNumber, 3),
  ),
  rule(
    "MFT 46/76/84/85/86 - PLAN-RPT-NUM MUST BE INPUT",
    "One of these MFTs has no plan report number.",
    "planNumber",
    ({ header, entry }) => entry.planNumber === "" && PLAN_REPORT_MFTS.has(header.mft),
  ),
  rule(
    "PLAN-RPT-NUM ONLY VALID WITH MFT 46/76/84/85/86",
    "Another MFT, other than 74, has a plan report number.",
    "planNumber",
    ({ header: { mft }, entry }) =>
      entry.planNumber && mft !== EPMF_MFT && !PLAN_REPORT_MFTS.has(mft),
  ),
];

function gradeRule(text: string, position: string, pattern: RegExp): Rule<Line> {
  return rule(
    text,
    `With a 77XX or 79XX group, the case grade's ${position} position holds something else.`,
    "caseGrade",
    ({ header, entry: { caseGrade } }) =>
      caseGrade && familyOf(header.egc)!.name === "EO" && !pattern.test(caseGrade),
  );
}

export const ENTRY_FIELD_RULES: Rule<Line>[] = [
  ...TAXPAYER_RULES,
  ...PERIOD_RULES,
  rule(
    "ACTIVITY CODE MUST BE INPUT",
    "The activity code is blank. Every account is taken to need one.",
    "activityCode",
    ({ entry }) => entry.activityCode === "",
  ),
  rule(
    "INVALID ACTIVITY CODE",
    "The activity code is not three digits.",
    "activityCode",
    ({ entry }) => !isDigits(entry.activityCode, 3),
  ),
  rule(
    "ACT-CD XXX NOT VALID FOR OPENINGS",
    "The activity code is 231, 259, 267, 287 or 426-429.",
    "activityCode",
    ({ entry }) => CLOSED_ACTIVITIES.has(entry.activityCode),
    ({ entry }) => ({ XXX: entry.activityCode }),
  ),
  rule(
    "INVALID AMOUNT CLAIMED",
    "The amount is not C and 1 to 9 digits from column 29 on, or starts with a zero.",
    "claimAmount",
    ({ entry }) => !/^(C[1-9]\d{0,8})?$/.test(entry.claimAmount),
  ),
  ...PLAN_RULES,
  rule(
    "TEGE-OPEN-CASE-GRADE ONLY VALID WITH EGC 76XX, 7XXX OR 79XX",
    "A group other than 76XX, 77XX and 79XX has a case grade.",
    "caseGrade",
    ({ header, entry }) => entry.caseGrade && !/^7[679]/.test(header.egc),
  ),
  rule(
    "TEGE-OPEN-CASE-GRADE MUST BE 09 OR 11-14 FOR EGC 76XX",
    "A 76XX group has another case grade.",
    "caseGrade",
    ({ header, entry }) =>
      familyOf(header.egc)!.name === "EP" && !/^( {0,2}(09|1[1-4]))?$/.test(entry.caseGrade),
  ),
  gradeRule("1ST DIGIT OF CASE GRADE MUST BE 1,2,3 OR 4", "first", /^[1-4]/),
  gradeRule("2ND DIGIT OF CASE GRADE MUST BE 1,2,3,5,7 OR 9", "second", /^.[123579]/),
  gradeRule("3RD DIGIT OF CASE GRADE MUST BE 1 OR 2", "third", /^..[12]/),
  gradeRule("4TH DIGIT OF CASE GRADE MUST BE BLANK OR R", "fourth", /^...R?$/),
  rule(
    "INVALID XREF-TIN",
    "The cross-reference TIN is not blank, nor an SSN or an EIN with a known file source.",
    "xrefTin",
    ({ entry: { xrefTin } }) => xrefTin && !isTin(xrefTin),
  ),
  rule(
    "XREF-TIN/FS INCONSISTENT",
    "The cross-reference TIN is an EIN with *, V or W, or an SSN with P.",
    "xrefTin",
    ({ entry: { xrefTin } }) => xrefTin && !sourceFitsNumber(xrefTin),
  ),
  rule(
    "INVALID AIMS-POD-CD",
    "The post of duty is neither blank nor three digits.",
    "pod",
    ({ entry }) => !isBlankOrDigits(entry.pod, 3),
  ),
  rule(
    "INVALID TEFRA-CD",
    "Column 66 is not Y, N, S or blank.",
    "tefraCode",
    ({ entry }) => !/^[YNS]?$/.test(entry.tefraCode),
  ),
  rule(
    "INVALID TECHNICAL-SERVICES-CD",
    "The code is neither blank nor three digits.",
    "technicalServices",
    ({ entry }) => !isBlankOrDigits(entry.technicalServices, 3),
  ),
  check(
    declareMessage(
      "AM424",
      "INVALID TTDC-CD",
      "The digital communication code is not blank, 050-052, 100, 102-105, 108 or 198.",
      { shown: "INVALID TDC-CD" },
    ),
    "tdc",
    ({ entry }) => entry.tdc && !TDC_CODES.has(entry.tdc),
  ),
];

declareNotRaised(
  "AM424",
  "It needs a non-master file account, and AM424 refuses the file source N as INVALID TIN.",
  "FOR EGC XXXX SOURCE CODE 79 INVALID FOR NMF MFT 34",
);
declareNotRaised(
  "AM424",
  "The TC 424 is built only from fields that have passed their own rules, and has no DLN.",
  "INVALID DLN ON TC424-RECORD",
  "INVALID MF-SYSTEM-ID-CODE ON 424 RECORD",
  "INVALID SPCL PROJ CD ON TC424 RECORD",
  "INVALID TAX-PRD ON TC424 RECORD",
);
