/** The rules that check an entry's fields against each other and against line 1. */
import { type Rule, rulesOf } from "../commands/rules.ts";
import { codes } from "../values/codes.ts";
import { EPMF_MFT } from "../values/module.ts";
import { ENTRY_FIELD_RULES } from "./entry-fields.ts";
import { familyOf, isTege } from "./groups.ts";
import { NO_STATUTE_MFTS } from "./header-rules.ts";
import type { Header, Line } from "./request.ts";

const rule = rulesOf<Line>("AM424");

const EPMF_ACTIVITIES = codes("307 312 315");
const ENDED_PROJECTS = codes(
  "0101-0104 0106 0107 0109 0110 0113 0114 0116 0118 0121 0122 0205 0209 0210 0225 0401",
);
const LAST_TEFRA_PERIOD = "201811";
const PLAN_REPORTS_BY_ACTIVITY: Record<string, ReadonlySet<string>> = {
  397: codes("100-199"),
  300: codes("300-399"),
  302: codes("500-599"),
  303: codes("100-499"),
  304: codes("200-299 400-499 800-899"),
  306: codes("100-499"),
  308: codes("100-999"),
  309: codes("700-799"),
  322: codes("900-999"),
};

const isField = ({ egc }: Header): boolean => familyOf(egc)!.name === "field";
const isClaim = ({ source }: Header): boolean => source === "30" || source === "32";
const inReview = ({ status }: Header): boolean => status >= "20" && status <= "39";
const sourceOf = ({ header: { source } }: Line): { XX: string; NN: string } => ({
  XX: source,
  NN: source,
});

const ACTIVITY_RULES: Rule<Line>[] = [
  rule(
    "EPMF ACCOUNT-ACT-CD MUST BE 307 OR 312 OR 315",
    "MFT 74 has another activity code.",
    "activityCode",
    ({ header, entry }) => header.mft === EPMF_MFT && !EPMF_ACTIVITIES.has(entry.activityCode),
  ),
  rule(
    "ACTIVITY CODE 495 NOT VALID FOR RETURNS WITH A TAX PERIOD AFTER 200712",
    "MFT 05 has activity code 495 and a later period.",
    "activityCode",
    ({ header, entry }) =>
      entry.activityCode === "495" && header.mft === "05" && entry.taxPeriod > "200712",
  ),
  rule(
    "ACT-CD 305 -SPECIAL-PROJECT-CD MUST BE 0999 & SOURCE CD MUST BE 23",
    "A 77XX or 79XX group has activity code 305 with another project or source.",
    "activityCode",
    ({ header, entry }) =>
      entry.activityCode === "305" && familyOf(header.egc)!.name === "EO" &&
      !(header.projectCode === "0999" && header.source === "23"),
  ),
  rule(
    "ACTIVITY-CD/PLAN-RPT-NUM INCONSISTENT",
    "The report number is outside its activity code's range: 397 100-199; 300 300-399; 302 500-599; 303 and 306 100-499; 304 200-299, 400-499 and 800-899; 308 100-999; 309 700-799; 322 900-999.",
    "planNumber",
    ({ entry: { planNumber, activityCode } }) =>
      planNumber && PLAN_REPORTS_BY_ACTIVITY[activityCode]?.has(planNumber) === false,
  ),
  rule(
    "PUSH-CD 036 NOT VALID WITH ACT-CD 304",
    "Both are given.",
    "activityCode",
    ({ header, entry }) => header.pushCode === "036" && entry.activityCode === "304",
  ),
  rule(
    "STATUTE DAY INVALID WITH MFT XX, ACT-CD XXX",
    "A statute day is given with MFT 84-86, or with MFT 46 and an activity code other than 304.",
    "statuteDay",
    ({ header: { statuteDay, mft }, entry }) =>
      statuteDay && NO_STATUTE_MFTS.has(mft) && !(mft === "46" && entry.activityCode === "304"),
    ({ header, entry }) => ({ XX: header.mft, XXX: entry.activityCode }),
  ),
  rule(
    "TE/GE FLOW THROUGH ACTIVITY CODE/MFT INCONSISTENT",
    "The flow-through indicator is set, and the table flowthrough-mfts does not give the activity code this MFT.",
    "activityCode",
    ({ header, entry, terminal }) =>
      header.flowthrough &&
      !terminal.tables.allows("flowthrough-mfts", entry.activityCode, header.mft),
  ),
  rule(
    "ACTIVITY CODE/MFT INCONSISTENT",
    "The table activity-mfts does not give the activity code this MFT.",
    "activityCode",
    ({ header, entry, terminal }) =>
      !terminal.tables.allows("activity-mfts", entry.activityCode, header.mft),
  ),
  rule(
    "EGC/ACTIVITY CODES INCONSISTENT",
    "The table activity-egcs does not give the activity code this group.",
    "activityCode",
    ({ header, entry, terminal }) =>
      !terminal.tables.allows("activity-egcs", entry.activityCode, header.egc),
  ),
];

const CLAIM_RULES: Rule<Line>[] = [
  rule(
    "SOURCE CODE XX, CLAIM AMOUNT NEEDED",
    "Source 30 or 32 has no claim amount.",
    "claimAmount",
    ({ header, entry }) => isClaim(header) && entry.claimAmount === "",
    sourceOf,
  ),
  rule(
    "SOURCE CODE 31, CLAIM AMOUNT MUST NOT BE PRESENT",
    "Source 31 has a claim amount.",
    "claimAmount",
    ({ header, entry }) => header.source === "31" && entry.claimAmount,
  ),
  rule(
    "CLAIM AMOUNT PRESENT, SOURCE CODE MUST BE 30 OR 32 FOR EGC 76XX",
    "A 76XX group has a claim amount with another source.",
    "claimAmount",
    ({ header, entry }) =>
      entry.claimAmount && familyOf(header.egc)!.name === "EP" && !isClaim(header),
  ),
  rule(
    "SOURCE CODE NN, POS CLAIM AMT NEEDED",
    "The table claim-sources lists the source, and there is no claim amount.",
    "claimAmount",
    ({ header, entry, terminal }) =>
      entry.claimAmount === "" && terminal.tables.lists("claim-sources", header.source),
    sourceOf,
  ),
  rule(
    "SOURCE CODE NN, CLAIM AMOUNT PRESENT",
    "The table no-claim-sources lists the source, and there is a claim amount.",
    "claimAmount",
    ({ header, entry, terminal }) =>
      entry.claimAmount && terminal.tables.lists("no-claim-sources", header.source),
    sourceOf,
  ),
  rule(
    "ACTIVITY CODE XXX IS NON-TAXABLE - CLAIM AMOUNT INVALID",
    "The table non-taxable-activities lists the activity code, and there is a claim amount.",
    "claimAmount",
    ({ entry, terminal }) =>
      entry.claimAmount && terminal.tables.lists("non-taxable-activities", entry.activityCode),
    ({ entry }) => ({ XXX: entry.activityCode }),
  ),
];

const CODE_RULES: Rule<Line>[] = [
  rule(
    "SPECIAL PROJECT CODE XXXX IS NOT VALID AFTER 199012",
    "A group other than 7XXX has a later period and project 0101-0104, 0106, 0107, 0109, 0110, 0113, 0114, 0116, 0118, 0121, 0122, 0205, 0209, 0210, 0225 or 0401.",
    "projectCode",
    ({ header, entry }) =>
      ENDED_PROJECTS.has(header.projectCode) && !isTege(header) && entry.taxPeriod > "199012",
    ({ header }) => ({ XXXX: header.projectCode }),
  ),
  rule(
    "AIMS-POD-CD NOT ALLOWED WITH EGC 7XXX",
    "A 7XXX group has a post of duty.",
    "pod",
    ({ header, entry }) => entry.pod && isTege(header),
  ),
  rule(
    "TEFRA-CD ONLY VALID FOR MFT 06",
    "Another MFT has a TEFRA code.",
    "tefraCode",
    ({ header, entry }) => entry.tefraCode && header.mft !== "06",
  ),
  rule(
    "TEFRA-CD ONLY VALID FOR EGC 1XXX OR 2XXX",
    "Another group has a TEFRA code.",
    "tefraCode",
    ({ header, entry }) => entry.tefraCode && !isField(header),
  ),
  rule(
    "TAX PERIOD/TEFRA-CD INCONSISTENT",
    "A period after 201811 has a TEFRA code.",
    "tefraCode",
    ({ entry }) => entry.tefraCode && entry.taxPeriod > LAST_TEFRA_PERIOD,
  ),
  rule(
    "TEFRA-CD REQUIRED",
    "MFT 06 has no TEFRA code, with a 1XXX or 2XXX group, a status from 13 to 19 and a period up to 201811.",
    "tefraCode",
    ({ header, header: { status }, entry }) =>
      header.mft === "06" && entry.tefraCode === "" && isField(header) && status >= "13" &&
      status <= "19" && entry.taxPeriod <= LAST_TEFRA_PERIOD,
  ),
  rule(
    "TECHNICAL-SERVICES-CD ONLY VALID FOR EGC 1XXX & 2XXX",
    "Another group has a technical services code.",
    "technicalServices",
    ({ header, entry }) => entry.technicalServices && !isField(header),
  ),
  rule(
    "TECHNICAL-SERVICES-CD ONLY VALID FOR STATUS-CD 20-39",
    "Another status has a technical services code.",
    "technicalServices",
    ({ header, entry }) => entry.technicalServices && !inReview(header),
  ),
  rule(
    "TECHNICAL-SERVICES-CD REQUIRED",
    "A 1XXX or 2XXX group has a status from 20 to 39 and no technical services code.",
    "technicalServices",
    ({ header, entry }) => entry.technicalServices === "" && inReview(header) && isField(header),
  ),
  rule(
    "TDC-CD ONLY VALID FOR MFT 30(IMF)",
    "Another MFT has a digital communication code.",
    "tdc",
    ({ header, entry }) => entry.tdc && header.mft !== "30",
  ),
];

export const ENTRY_RULES: Rule<Line>[] = [
  ...ENTRY_FIELD_RULES,
  ...ACTIVITY_RULES,
  ...CLAIM_RULES,
  ...CODE_RULES,
];
