/** The rules for each field of AM424's line 1 by itself, from left to right. */
import { declareMessage, declareNotRaised } from "../commands/messages.ts";
import { check, type Rule, rulesOf } from "../commands/rules.ts";
import { codes, isBlankOrDigits, isDigits } from "../values/codes.ts";
import { masterFileOf } from "../values/module.ts";
import { type Family, familyOf, isTege } from "./groups.ts";
import type { Line } from "./request.ts";

/** What the rules of line 1 are given. That line is checked once for all of its entries. */
export type Heading = Omit<Line, "entry">;

const rule = rulesOf<Heading>("AM424");

const SOURCES = codes("03-99");
const INDUSTRY_AREAS = codes("00-07 12-14 20 21 23-25 27 30 90-99");
const PBCS = codes("190-194 201-207 212-214 295-299 320 321 323-325 327 330 398");
const SBC_STARTS = codes("000-947 949-951 960 970 980");
const AIMS_MFTS = codes(
  "01-12 14 16 29 30 33 34 36 37 40 44 46 49-52 58 60 63 64 67 74 76-78 84-86",
);
const REFUSED_MFTS = codes("17 31 35");
const STATUSES = codes("00 01 04-13 15-20 22-39 51-57 59 60");
const PUSH_CODES = codes("010 019-021 024-051");
const MFT_29_PUSH_CODES = codes("020-025 037 041 049 081");

/**
 * Whether the group is of a known family that passes `test`. The rules that ask this stand before
 * the group's own rule, so they must not be broken by a wrong group.
 */
const isKnownAs = (egc: string, test: (family: Family) => boolean): boolean => {
  const family = familyOf(egc);
  return family !== undefined && test(family);
};

export const MFT_RULES: Rule<Heading>[] = [
  rule(
    "MFT XX NOT VALID FOR AM424",
    "The MFT is 17, 31 or 35.",
    "mft",
    ({ header }) => REFUSED_MFTS.has(header.mft),
    ({ header }) => ({ XX: header.mft }),
  ),
  rule(
    "INVALID MFT",
    "The MFT is not 01-12, 14, 16, 29, 30, 33, 34, 36, 37, 40, 44, 46, 49-52, 58, 60, 63, 64, 67, 74, 76-78 or 84-86, nor in the table aims-mfts.",
    "mft",
    ({ header: { mft }, terminal }) =>
      !AIMS_MFTS.has(mft) && !(isDigits(mft, 2) && terminal.tables.lists("aims-mfts", mft)),
  ),
];

function isGeneralPushCode(pushCode: string, mft: string): boolean {
  return pushCode === "" || PUSH_CODES.has(pushCode) ||
    (pushCode === "121" && masterFileOf(mft) === "BMF");
}

/** The lists of push codes that hold without regard to a family of groups. */
export const PUSH_LIST_RULES: Rule<Heading>[] = [
  rule(
    "PUSH CODE/SPECIAL HANDLING MSG INVALID",
    "The push code is not blank, 010, 019-021, 024-051 or, on the BMF, 121. TE/GE and MFT 29 have lists of their own.",
    "pushCode",
    ({ header, header: { pushCode, mft } }) =>
      isTege(header) || mft === "29"
        ? !isBlankOrDigits(pushCode, 3)
        : !isGeneralPushCode(pushCode, mft),
  ),
  rule(
    "PUSH-CD XXX INVALID FOR MFT 29",
    "With MFT 29, the push code is not 020-025, 037, 041, 049 or 081.",
    "pushCode",
    ({ header: { mft, pushCode } }) => mft === "29" && pushCode && !MFT_29_PUSH_CODES.has(pushCode),
    ({ header }) => ({ XXX: header.pushCode }),
  ),
];

function familyPushRule(name: Family["name"], groups: string, list: string): Rule<Heading> {
  return rule(
    `PUSH CODE INVALID FOR ${name}`,
    `The group is ${groups}, and the push code is not ${list}.`,
    "pushCode",
    ({ header: { egc, pushCode } }) =>
      pushCode &&
      isKnownAs(egc, (family) => family.name === name && !family.pushCodes!.has(pushCode)),
  );
}

function indicatorRule(
  text: string,
  field: "flowthrough" | "informantsClaim" | "vcap",
  column: string,
): Rule<Heading> {
  return rule(
    text,
    `Column ${column} is neither 1 nor blank.`,
    field,
    ({ header }) => header[field] !== "" && header[field] !== "1",
  );
}

const BAD_PBC = declareMessage(
  "AM424",
  "INVALID PRIMARY-BUSINESS-CD",
  "The PBC is not 190-194, 201-207, 212-214, 295-299, 320, 321, 323-325, 327, 330 or 398, nor 4XX with a 7XXX group.",
);

export const HEADER_FIELD_RULES: Rule<Heading>[] = [
  rule(
    "INVALID SOURCE CODE",
    "The source code is not 03-99, nor 02 with a 1XXX or 2XXX group.",
    "source",
    ({ header: { source, egc } }) =>
      source === "02" ? isKnownAs(egc, ({ name }) => name !== "field") : !SOURCES.has(source),
  ),
  check(BAD_PBC, "pbc", ({ header }) => !isDigits(header.pbc, 3)),
  rule(
    "INVALID AIMS-BOD-CD",
    "The PBC's first digit is not 1 to 4.",
    "pbc",
    ({ header: { pbc } }) => pbc < "100" || pbc > "499",
  ),
  rule(
    "INVALID INDUSTRY-AREA-CD RANGE",
    "A PBC below 400 does not end in 00-07, 12-14, 20, 21, 23-25, 27, 30 or 90-99.",
    "pbc",
    ({ header: { pbc } }) => pbc < "400" && !INDUSTRY_AREAS.has(pbc.slice(1)),
  ),
  check(
    BAD_PBC,
    "pbc",
    ({ header: { pbc, egc } }) =>
      pbc < "400" ? !PBCS.has(pbc) : isKnownAs(egc, () => !isTege({ egc })),
  ),
  rule(
    "SECONDARY BUSINESS CD MUST BE NUMERIC",
    "The SBC is not five digits. A 7XXX group may leave it blank.",
    "sbc",
    ({ header: { sbc, egc } }) =>
      sbc === "" ? isKnownAs(egc, () => !isTege({ egc })) : !isDigits(sbc, 5),
  ),
  rule(
    "INVALID SBC",
    "The SBC does not start with 000-947, 949-951, 960, 970 or 980.",
    "sbc",
    ({ header: { sbc } }) => sbc && !SBC_STARTS.has(sbc.slice(0, 3)),
  ),
  rule(
    "INVALID TERRITORY-CD RANGE",
    "The SBC does not end in 00-60.",
    "sbc",
    ({ header }) => header.sbc.slice(3) > "60",
  ),
  rule(
    "INVALID EMPLOYEE GROUP CODE",
    "The group is not 1XXX, 2XXX, 5XXX, 72XX, 76XX, 77XX or 79XX.",
    "egc",
    ({ header }) => !familyOf(header.egc),
  ),
  rule(
    "INVALID EMPLOYEE-TYPE",
    "The group starts with 7, not 1, 2 or 5, and the PBC is not TE/GE's 4XX.",
    "egc",
    ({ header }) => isTege(header) && header.pbc < "400",
  ),
  ...MFT_RULES,
  rule(
    "INVALID STATUS CODE",
    "The status is not 00, 01, 04-13, 15-20, 22-39, 51-57, 59 or 60, nor 58 with a 7XXX group; or it is 01 at an area office.",
    "status",
    ({ header, header: { status }, terminal }) =>
      status === "58"
        ? !isTege(header)
        : !STATUSES.has(status) || (status === "01" && !terminal.isServiceCenter),
  ),
  rule(
    "RETURN REQUEST INDICATOR NOT 1, 3 OR BLANK",
    "Column 31 holds something else.",
    "returnRequest",
    ({ header: { returnRequest } }) =>
      returnRequest !== "" && returnRequest !== "1" && returnRequest !== "3",
  ),
  rule(
    "INVALID SPECIAL PROJECT CODE",
    "The project code is neither blank nor four digits, or is 0085 with a group other than 7XXX.",
    "projectCode",
    ({ header }) =>
      !isBlankOrDigits(header.projectCode, 4) || (header.projectCode === "0085" && !isTege(header)),
  ),
  rule(
    "SPECIAL PROJECT CODE 0153 NOT VALID",
    "The project code is 0153.",
    "projectCode",
    ({ header }) => header.projectCode === "0153",
  ),
  rule(
    "AGING REASON CODE INVALID",
    "The aging reason is neither blank nor three digits, or is 004.",
    "agingReason",
    ({ header: { agingReason } }) => !isBlankOrDigits(agingReason, 3) || agingReason === "004",
  ),
  rule(
    "INVALID EP-PLAN-TYPE",
    "With MFT 74, column 38 is not 0, 1, 2 or blank.",
    "planType",
    ({ header }) => !/^[012]?$/.test(header.planType),
  ),
  ...PUSH_LIST_RULES,
  familyPushRule("GE", "72XX", "020-023, 036, 037, 041, 049, 051, 072 or 081"),
  familyPushRule("EO", "77XX or 79XX", "020-025, 036, 037, 041, 049, 051 or 081"),
  familyPushRule("EP", "76XX", "020-025, 036, 037, 041, 049 or 081"),
  rule(
    "STATUTE DAY INVALID",
    "The statute day is not blank, a doubled letter or AB-AZ; or it is XX with a group other than 7XXX.",
    "statuteDay",
    ({ header }) =>
      !/^(([A-Z])\2|A[A-Z])?$/.test(header.statuteDay) ||
      (header.statuteDay === "XX" && !isTege(header)),
  ),
  indicatorRule("FLOWTHRU-IND MUST BE 1 OR BLANK", "flowthrough", "49"),
  rule(
    "TRACKING-CD MUST BE NUMERIC",
    "The tracking code is neither blank nor four digits.",
    "trackingCode",
    ({ header }) => !isBlankOrDigits(header.trackingCode, 4),
  ),
  indicatorRule("INVALID INFORMANTS CLAIM IND", "informantsClaim", "56 (55 with MFT 74)"),
  rule(
    "INVALID TEGE-SPECIAL-DEFINER-CD",
    "The special definer is neither blank nor four digits.",
    "specialDefiner",
    ({ header }) => !isBlankOrDigits(header.specialDefiner, 4),
  ),
  indicatorRule("INVALID VCAP-IND", "vcap", "63"),
  rule(
    "INVALID LCC-CD",
    "Column 65 is not M, O, H or blank.",
    "lcc",
    ({ header }) => !/^[MOH]?$/.test(header.lcc),
  ),
];

declareNotRaised(
  "AM424",
  "INVALID AIMS-BOD-CD has the same condition, and the manual states it there.",
  "AIMS BOD CD (FIRST DIGIT) MUST BE 1-4",
);
declareNotRaised(
  "AM424",
  "INVALID PRIMARY-BUSINESS-CD has the same condition, and the manual states it there.",
  "INVALID PBC",
);
