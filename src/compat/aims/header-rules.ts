/**
 * The rules that check the fields of AM424's line 1 against each other and against the terminal.
 */
import { type Rule, rulesOf } from "../commands/rules.ts";
import { codes } from "../values/codes.ts";
import { EPMF_MFT } from "../values/module.ts";
import { type Family, familyOf, isTege, isUnassigned } from "./groups.ts";
import { HEADER_FIELD_RULES, type Heading, MFT_RULES, PUSH_LIST_RULES } from "./header-fields.ts";

const rule = rulesOf<Heading>("AM424");

const CAMPUS_PBCS = codes("190-194 295-299 398");
const LARGE_BUSINESS_PBCS = codes("320 321 323-325 327");
const NO_STATUS_5X_PBCS = codes("201-207 212-214 320 321 323-325 327 330");
const SBC_877_GROUPS = codes("1000-1099 1850-2099 2850-2999");
const MFT_29_SOURCES = codes("30 43 44 50");
const INFORMATION_PUSH_CODES = codes("024-036 038-040");
const PUSH_036_MFTS = codes("01-12 14 16 30 33 40 51 52 58 60 63 64 77 78");
const TEGE_PUSH_036_MFTS = codes("01-12 14 16 30 34 36 37 44 46 49 50 63 64 67");
const STATUTE_GG_MFTS = codes("02 05 06");
/**
 * The MFTs that take no statute date. MFT 46 has one exception, which a rule of the entry checks.
 */
export const NO_STATUTE_MFTS = codes("46 84-86");

const family = ({ egc }: { egc: string }): Family => familyOf(egc)!;
const is998 = (egc: string): boolean => egc === "1998" || egc === "2998";
const isSubstitute = (pushCode: string): boolean => pushCode === "021" || pushCode === "036";
const pbcOf = ({ header }: Heading): { XXX: string } => ({ XXX: header.pbc });

const TERMINAL_RULES: Rule<Heading>[] = [
  rule(
    "SERVICE CENTER EGC NOT ALLOWED AT D.O. TERMINAL",
    "An area office gives a 5XXX group.",
    "egc",
    ({ header, terminal }) => !terminal.isServiceCenter && header.egc[0] === "5",
  ),
  rule(
    "EGC INVALID FOR D.O. TERMINAL",
    "An area office gives group 1000 or 2000 with a source other than 60.",
    "egc",
    ({ header, terminal }) =>
      !terminal.isServiceCenter && isUnassigned(header) && header.source !== "60",
  ),
  rule(
    "STATUS CODE 07 IS COMPUTER GENERATED - CANNOT ESTABLISH CASE WITH STATUS 07",
    "An area office gives status 07 with a group other than 7XXX.",
    "status",
    ({ header, terminal }) =>
      !terminal.isServiceCenter && header.status === "07" && !isTege(header),
  ),
  rule(
    "INCONSISTENT PBC/SERVICE-CENTER-CODE",
    "The PBC is not among the terminal's pbcs, or else its campus's in the table campus-pbcs.",
    "pbc",
    ({ header, terminal }) => !terminal.serves(header.pbc),
  ),
];

const OFFICE_RULES: Rule<Heading>[] = [
  rule(
    "PBC 398 IS ONLY VALID WITH EGC 54XX/57XX/58XX",
    "PBC 398 has another group.",
    "egc",
    ({ header }) => header.pbc === "398" && !/^5[478]/.test(header.egc),
  ),
  rule(
    "INCONSISTENT PBC WITH EMPLOYEE-TYPE",
    "PBC 201-214 and 330 take 1XXX and 2XXX groups, and PBC 320-327 only 1XXX. The campus PBCs 190-194, 295-299 and 398 are exempt.",
    "egc",
    ({ header: { pbc, egc } }) =>
      egc[0] === "5" ? !CAMPUS_PBCS.has(pbc) : egc[0] === "2" && LARGE_BUSINESS_PBCS.has(pbc),
  ),
  rule(
    "EGC's 1000-1099; 2000-2099, 1850-1999; and 2850-2999 REQUIRE AND SBC OF 877XX",
    "One of these groups has another SBC.",
    "sbc",
    ({ header }) => SBC_877_GROUPS.has(header.egc) && !header.sbc.startsWith("877"),
  ),
  rule(
    "SBC 877XX ONLY VALID WITH EGC'S 1000-1099, 2000-2099, 1850-1999 AND 2850-2999",
    "An SBC of 877XX has another group.",
    "sbc",
    ({ header }) => header.sbc.startsWith("877") && !SBC_877_GROUPS.has(header.egc),
  ),
  rule(
    "INCONSISTENT PBC/SBC",
    "The table pbc-sbcs gives the PBC no SBC with these first three digits.",
    "sbc",
    ({ header: { pbc, sbc }, terminal }) =>
      sbc && !terminal.tables.allows("pbc-sbcs", pbc, sbc.slice(0, 3)),
  ),
  rule(
    "INCONSISTENT PBC WITH SECONDARY-BUSINESS-CD",
    "The table pbc-sbcs gives the PBC the SBC's first three digits, but not all five.",
    "sbc",
    ({ header: { pbc, sbc }, terminal }) => sbc && !terminal.tables.allows("pbc-sbcs", pbc, sbc),
  ),
  rule(
    "EMPLOYEE-GRP-CD/PRIMARY-BUSINESS-CODE INCONSISTENT",
    "The table pbc-egcs does not give the PBC this group.",
    "egc",
    ({ header, terminal }) => !terminal.tables.allows("pbc-egcs", header.pbc, header.egc),
  ),
  rule(
    "EGC 1998 & 2998 ARE NOT VALID WITH STATUS 5X",
    "Group 1998 or 2998 has a status from 51 to 59.",
    "status",
    ({ header }) => is998(header.egc) && header.status[0] === "5",
  ),
  rule(
    "PBC 2XX, 330 - EGC 1998 & 2998 NOT VALID - MUST UPDATE TO ANOTHER EGC",
    "Group 1998 or 2998 has one of these PBCs.",
    "egc",
    ({ header: { pbc, egc } }) => is998(egc) && (pbc[0] === "2" || pbc === "330"),
  ),
];

const SOURCE_RULES: Rule<Heading>[] = [
  rule(
    "EGC/SOURCE CODES INCONSISTENT",
    "The source code is not in the manual's list for the group's family.",
    "source",
    ({ header }) => !family(header).sources.has(header.source),
  ),
  rule(
    "INVALID SOURCE CODE FOR EP ACCOUNT",
    "An EPMF account (MFT 74) has source 26, or another that 76XX groups may not use.",
    "source",
    ({ header: { mft, source } }) =>
      mft === EPMF_MFT && (source === "26" || !family({ egc: "7600" }).sources.has(source)),
  ),
  rule(
    "MFT 29 SOURCE-CD MUST BE 30, 43, 44 OR 50",
    "MFT 29 has another source.",
    "source",
    ({ header }) => header.mft === "29" && !MFT_29_SOURCES.has(header.source),
  ),
  rule(
    "PBC 320, 321, 323-325, 327, 330 SOURCE CODE 20 NOT ALLOWED FOR OPENINGS",
    "One of these PBCs has source 20.",
    "source",
    ({ header: { source, pbc } }) =>
      source === "20" && (LARGE_BUSINESS_PBCS.has(pbc) || pbc === "330"),
  ),
  rule(
    "SOURCE CODE 20 NOT VALID WITH EGC 1100-1849 AND 2100-2849 FOR OPENINGS",
    "One of these groups has source 20.",
    "source",
    ({ header }) =>
      header.source === "20" && family(header).name === "field" && !SBC_877_GROUPS.has(header.egc),
  ),
];

const STATUS_RULES: Rule<Heading>[] = [
  rule(
    "STATUS CODE/EGC INCONSISTENT",
    "The status is not in the manual's list for a 5XXX or 7XXX group, or is 60 with a 1XXX or 2XXX group.",
    "status",
    ({ header }) => !(family(header).statuses?.has(header.status) ?? header.status !== "60"),
  ),
  rule(
    "USE STATUS 06 OR 08 WITH SOURCE 20",
    "Source 20 has another status, and the group is not 7XXX.",
    "status",
    ({ header, header: { status } }) =>
      header.source === "20" && !isTege(header) && status !== "06" && status !== "08",
  ),
  rule(
    "STATUS-CDS 12-19 ARE NOT VALID WITH SOURCE CODE 45",
    "Source 45 has one of these statuses.",
    "status",
    ({ header: { source, status } }) => source === "45" && status >= "12" && status <= "19",
  ),
  rule(
    "STATUS 51-59 NOT ALLOWED WITH PBC XXX FOR AM424",
    "PBC 201-207, 212-214, 320, 321, 323-325, 327 or 330 has one of these statuses.",
    "status",
    ({ header }) => header.status[0] === "5" && NO_STATUS_5X_PBCS.has(header.pbc),
    pbcOf,
  ),
  rule(
    "STATUS CODE 09 IS COMPUTER GENERATED - CANNOT ESTABLISH 3XX CASE WITH STATUS 09",
    "A PBC of 3XX has status 09.",
    "status",
    ({ header }) => header.status === "09" && header.pbc[0] === "3",
  ),
];

const AGING_RULES: Rule<Heading>[] = [
  rule(
    "PBC 3XX REQUIRES AGING-REASON-CD FOR STATUS-CD 15 OPENINGS",
    "A PBC of 3XX has status 15 and a blank aging reason.",
    "agingReason",
    ({ header }) => header.status === "15" && header.pbc[0] === "3" && header.agingReason === "",
  ),
  rule(
    "PBC XXX - AGING REASON 99 (TAX EXAMINERS) NOT VALID",
    "PBC 320, 321, 323-325 or 327 has aging reason 099.",
    "agingReason",
    ({ header }) => header.agingReason === "099" && LARGE_BUSINESS_PBCS.has(header.pbc),
    pbcOf,
  ),
  rule(
    "AGING-REASON-CD 50 & 51 ARE ONLY VALID WITH PBC 212",
    "Aging reason 050 or 051 has another PBC.",
    "agingReason",
    ({ header: { agingReason, pbc } }) =>
      (agingReason === "050" || agingReason === "051") && pbc !== "212",
  ),
  rule(
    "AGING-RSN-CD-50 - EGC MUST BE 2XXX",
    "Aging reason 050 has another group.",
    "agingReason",
    ({ header }) => header.agingReason === "050" && header.egc[0] !== "2",
  ),
];

const PUSH_036_MFT = rule(
  "PUSH CODE 036 ONLY VALID FOR MFTS 01-08, 09-12, 14, 16, 30, 33, 40, 51, 52, 58, 60, 63, 64, 77 or 78",
  "A group other than 7XXX has push code 036 with another MFT.",
  "pushCode",
  ({ header }) => header.pushCode === "036" && !isTege(header) && !PUSH_036_MFTS.has(header.mft),
);

const PUSH_051_MFT = rule(
  "PUSH CODE 051 ONLY VALID FOR MFT 03",
  "Push code 051 has another MFT.",
  "pushCode",
  ({ header }) => header.pushCode === "051" && header.mft !== "03",
);

const PUSH_RULES: Rule<Heading>[] = [
  rule(
    "PUSH-CD NEEDED WITH DELINQUENT SRC-CD",
    "There is no push code, and a 7XXX group has source 44, or a 72XX group source 24. MFT 29 is exempt.",
    "pushCode",
    ({ header }) =>
      header.pushCode === "" && header.mft !== "29" &&
      family(header).delinquentSources?.has(header.source),
  ),
  rule(
    "SFR/REFUSAL TO FILE/NON-FILER, MUST USE PUSH-CD 021, 036 OR 037",
    "A 72XX group has source 24 and another push code.",
    "pushCode",
    ({ header, header: { pushCode } }) =>
      header.source === "24" && family(header).name === "GE" && !isSubstitute(pushCode) &&
      pushCode !== "037",
  ),
  rule(
    "PUSH CODE 081 REQUIRED WITH SOURCE-CD 42 FOR EGC 76XX",
    "A 76XX group has source 42, and another push code or none.",
    "pushCode",
    ({ header }) =>
      header.source === "42" && family(header).name === "EP" && header.pushCode !== "081",
  ),
  rule(
    "SOURCE CODE 43 ONLY VALID WITH PUSH CODE 021 OR 036",
    "A 7XXX group has source 43, and another push code or none. MFT 29 is exempt.",
    "pushCode",
    ({ header }) => header.source === "43" && header.mft !== "29" && !isSubstitute(header.pushCode),
  ),
  rule(
    "PUSH CODE 021 OR 036 ONLY VALID WITH SOURCE CODE 43",
    "A 7XXX group has one of them with another source. 72XX may use them with source 24.",
    "pushCode",
    ({ header, header: { source } }) =>
      isSubstitute(header.pushCode) && isTege(header) && source !== "43" &&
      !(source === "24" && family(header).name === "GE"),
  ),
  rule(
    "SOURCE / EGC / PUSH CODE INCONSISTENT",
    "Group 1000 or 2000 has push code 024-036 or 038-040, and a source other than 60.",
    "pushCode",
    ({ header }) =>
      isUnassigned(header) && INFORMATION_PUSH_CODES.has(header.pushCode) &&
      header.source !== "60",
  ),
  rule(
    "FOR EGC 7XXX, PUSH CD 036 NOT VALID WITH MFT XX",
    "A 7XXX group has push code 036, and the MFT is not 01-12, 14, 16, 30, 34, 36, 37, 44, 46, 49, 50, 63, 64 or 67.",
    "pushCode",
    ({ header }) =>
      header.pushCode === "036" && isTege(header) && !TEGE_PUSH_036_MFTS.has(header.mft),
    ({ header }) => ({ XX: header.mft }),
  ),
  PUSH_036_MFT,
  rule(
    "PUSH CODE 036 - RETURN REQUISITION INDICATOR MUST BE 1 OR 3",
    "Push code 036 is given, and column 31 is blank.",
    "returnRequest",
    ({ header }) => header.pushCode === "036" && header.returnRequest === "",
  ),
  rule(
    "PUSH CODE 037 - REQUIRES SPECIAL PROJECT CD 0149",
    "Push code 037 has another project code, or none.",
    "projectCode",
    ({ header }) => header.pushCode === "037" && header.projectCode !== "0149",
  ),
  rule(
    "PUSH CODE 050 ONLY VALID FOR EGC 1XXX AND 2XXX",
    "A 5XXX group has push code 050.",
    "pushCode",
    ({ header }) => header.pushCode === "050" && family(header).name !== "field",
  ),
  rule(
    "PUSH CODE 050 ONLY VALID FOR SOURCE-CD 12 OR 44",
    "Push code 050 has another source.",
    "pushCode",
    ({ header: { pushCode, source } }) => pushCode === "050" && source !== "12" && source !== "44",
  ),
  rule(
    "PUSH CODE 051 ONLY VALID WITH SOURCE-CD 31",
    "Push code 051 has another source.",
    "pushCode",
    ({ header }) => header.pushCode === "051" && header.source !== "31",
  ),
  PUSH_051_MFT,
  rule(
    "PUSH CODE 072 ONLY VALID WITH PBC 415",
    "Push code 072 has another PBC.",
    "pushCode",
    ({ header }) => header.pushCode === "072" && header.pbc !== "415",
  ),
  rule(
    "PUSH CODE 072 ONLY VALID WITH MFT 46",
    "Push code 072 has another MFT.",
    "pushCode",
    ({ header }) => header.pushCode === "072" && header.mft !== "46",
  ),
  rule(
    "PUSH CODE XXX, STATUTE EE REQUIRED",
    "The table statute-ee-push-codes lists the push code, and the statute day is not EE. MFT 46, 74 and 84-86 are exempt.",
    "statuteDay",
    ({ header: { pushCode, statuteDay, mft }, terminal }) =>
      pushCode && statuteDay !== "EE" && !NO_STATUTE_MFTS.has(mft) && mft !== EPMF_MFT &&
      terminal.tables.lists("statute-ee-push-codes", pushCode),
    ({ header }) => ({ XXX: header.pushCode }),
  ),
];

const INDICATOR_RULES: Rule<Heading>[] = [
  rule(
    "STATUTE GG - ONLY VALID WITH MFT 02, 05 OR 06",
    "Statute day GG has another MFT.",
    "statuteDay",
    ({ header }) => header.statuteDay === "GG" && !STATUTE_GG_MFTS.has(header.mft),
  ),
  rule(
    "EGC FOR FLOWTHRU MUST BE 7XXX",
    "Another group has the flow-through indicator.",
    "flowthrough",
    ({ header }) => header.flowthrough && !isTege(header),
  ),
  rule(
    "TEGE-SPECIAL-DEFINER-CD ONLY VALID WITH EGC 7XXX",
    "Another group has a special definer.",
    "specialDefiner",
    ({ header }) => header.specialDefiner && !isTege(header),
  ),
  rule(
    "VCAP-IND ONLY VALID FOR EGC 72XX, 77XX OR 79XX",
    "Another group has the VCAP indicator.",
    "vcap",
    ({ header }) => header.vcap && !/^7[279]/.test(header.egc),
  ),
  rule(
    "LCC-CD ONLY VALID FOR EGC 1XXX, 54XX OR 58XX",
    "Another group has an LCC code.",
    "lcc",
    ({ header }) => header.lcc && !/^(1|54|58)/.test(header.egc),
  ),
];

export const HEADER_RULES: Rule<Heading>[] = [
  ...HEADER_FIELD_RULES,
  ...TERMINAL_RULES,
  ...OFFICE_RULES,
  ...SOURCE_RULES,
  ...STATUS_RULES,
  ...AGING_RULES,
  ...PUSH_RULES,
  ...INDICATOR_RULES,
];

/**
 * The rules for line 1 of AM424A: those of AM424 that need only the push code and the MFT, since its
 * screen has none of the other fields. An MFT that is itself wrong is left to the rules of line 2.
 */
export const APPEALS_HEADER_RULES: Rule<Heading>[] = [
  ...PUSH_LIST_RULES,
  ...[PUSH_036_MFT, PUSH_051_MFT].map((row): Rule<Heading> => ({
    ...row,
    broken: (heading) => row.broken(heading) && !MFT_RULES.some(({ broken }) => broken(heading)),
  })),
];
