import { am424, BMF, CAMPUS, EIN, EO, EP, GE, PLAN, PN, POOL } from "../screens.ts";
import { each } from "../support.ts";
import { plus, rows } from "./row.ts";

// Today is 15 June 2020.
const on = (...bases) => rows(am424, Object.assign({}, ...bases));
const field = on();
const plan = on(PLAN);
const REPORT = { ...EO, mft: "46", planNumber: "100" };
const CLAIM = { source: "30", claimAmount: "C955" };
const TEFRA = { mft: "06", tin: EIN, status: "13", tefraCode: "Y" };
const REVIEW = { status: "20", technicalServices: "700" };
const OFFICE = {
  source: "64",
  pbc: "205",
  sbc: "12300",
  egc: "1200",
  status: "08",
  createdOn: "2019-01-02",
};
const OTHER_YEAR = { ...PN, taxPeriod: "201512" };
const appeals = on({ definer: "A" });
const activity = on({ definer: "M", disposalCode: "23" });
const remove = on({ definer: "D" });
const aged = (createdOn, more) => ({ aims: { createdOn, ...more } });
const reports = (activityCode, numbers) => plus(each("planNumber", numbers), { activityCode });

export default [
  field(
    "INVALID TIN",
    each(
      "tin",
      "~ R 123456789 123-45-678 123-45-678A 123-45-6789X 123-45-6789N 123-45-6789D 33-33333333",
    ),
    { tin: "123-45-6789*" },
  ),
  field("TIN/FS INCONSISTENT", [
    { tin: "123-45-6789P" },
    plus(each("tin", `${EIN}* ${EIN}V ${EIN}W`), BMF),
  ]),
  plan("MFT 74 ONLY VALID WITH FILE SOURCE P", { tin: EIN }),
  field("TIN/MFT INCONSISTENT", [
    each("tin", `${EIN} 123-45-6789V`),
    each("mft", "02 51"),
    { ...BMF, tin: `${EIN}P` },
    { ...BMF, mft: "52" },
    { ...BMF, tin: "123-45-6789V" },
  ], [BMF, { mft: "51", tin: "123-45-6789V" }, { mft: "52", tin: "123-45-6789W" }]),
  field(
    "INVALID NAME CONTROL/CHECK DIGIT",
    each("nameControl", "~ -ABC &A _ABC A_BC AB.C __A __A1 SMITH"),
    each("nameControl", "A 3M A&P O-B1 __AB"),
  ),
  field(
    "NAME CTRL MUST BE USED WITH INVALID TIN",
    plus([{ tin: "123-45-6789*" }, { mft: "51", tin: "123-45-6789W" }], { nameControl: "  AB" }),
  ),
  field(
    "FIRST 2 DIGITS OF THE TAX PERIOD MUST BE 19 OR 20",
    each("taxPeriod", "189912 210001 001612"),
    each("taxPeriod", "190001 209912"),
  ),
  field("INVALID TAX PERIOD", each("taxPeriod", "~ 201600 201613 1612 2016AB")),
  on(BMF)("MFT/TAX PERIOD INCONSISTENT", [
    plus(each("mft", "01 03"), { taxPeriod: "201611" }),
    plus(each("mft", "10 11 16"), { taxPeriod: "201609" }),
  ], [plus(each("taxPeriod", "201603 201606 201609"), { mft: "01" }), { taxPeriod: "201605" }]),
  on({ mft: "29", source: "50" })("MFT 29 ONLY VALID FOR TAX PERIODS 200012 AND SUBSEQUENT", {
    taxPeriod: "200011",
  }, { taxPeriod: "200012" }),
  field("ACTIVITY CODE MUST BE INPUT", { activityCode: "" }),
  field("INVALID ACTIVITY CODE", each("activityCode", "27 2A2 _72")),
  field(
    "ACT-CD XXX NOT VALID FOR OPENINGS",
    "231 259 267 287 426 427 428 429".split(" ").map((activityCode) => ({
      activityCode,
      text: `ACT-CD ${activityCode} NOT VALID FOR OPENINGS`,
    })),
    each("activityCode", "230 425 430"),
  ),
  on(CLAIM)(
    "INVALID AMOUNT CLAIMED",
    each("claimAmount", "955 C C0 C0955 C9.55 C-95 _C955 C_955 C1234567890"),
    each("claimAmount", "C1 C999999999"),
  ),
  plan("INVALID PLAN NUMBER", each("planNumber", "~ 000 1 A01"), { planNumber: "999" }),
  on(REPORT)("INVALID PLAN-RPT-NUM", each("planNumber", "10 1A0")),
  on(REPORT)(
    "MFT 46/76/84/85/86 - PLAN-RPT-NUM MUST BE INPUT",
    plus(each("mft", "46 76 84 85 86"), { planNumber: "" }),
    each("mft", "76 84 85 86"),
  ),
  on(REPORT)("PLAN-RPT-NUM ONLY VALID WITH MFT 46/76/84/85/86", each("mft", "02 44 77")),
  field(
    "TEGE-OPEN-CASE-GRADE ONLY VALID WITH EGC 76XX, 7XXX OR 79XX",
    plus([{}, CAMPUS, GE], { caseGrade: "111" }),
  ),
  on(EP)(
    "TEGE-OPEN-CASE-GRADE MUST BE 09 OR 11-14 FOR EGC 76XX",
    each("caseGrade", "08 10 15 9 111"),
    [each("caseGrade", "09 11 14"), { ...PLAN, caseGrade: "12" }],
  ),
  on(EO)(
    "1ST DIGIT OF CASE GRADE MUST BE 1,2,3 OR 4",
    each("caseGrade", "011 511 _111"),
    each("caseGrade", "111 411"),
  ),
  on(EO)(
    "2ND DIGIT OF CASE GRADE MUST BE 1,2,3,5,7 OR 9",
    each("caseGrade", "101 141 161 181 1"),
    each("caseGrade", "121 131 151 171 191"),
  ),
  on(EO)("3RD DIGIT OF CASE GRADE MUST BE 1 OR 2", each("caseGrade", "110 113 11"), {
    caseGrade: "112",
  }),
  on(EO, { egc: "7900" })(
    "4TH DIGIT OF CASE GRADE MUST BE BLANK OR R",
    each("caseGrade", "1111 111X"),
    { caseGrade: "111R" },
  ),
  field(
    "INVALID XREF-TIN",
    each("xrefTin", "123456789 123-45-678 123-45-6789X"),
    each("xrefTin", `987-65-4321* ${EIN}`),
  ),
  field("XREF-TIN/FS INCONSISTENT", each("xrefTin", `987-65-4321P ${EIN}V`)),
  field("INVALID AIMS-POD-CD", each("pod", "12 1A2"), each("pod", "000 999")),
  on(TEFRA)("INVALID TEFRA-CD", each("tefraCode", "T 1"), each("tefraCode", "N S")),
  on(REVIEW)("INVALID TECHNICAL-SERVICES-CD", each("technicalServices", "70 7A0")),
  field(
    "INVALID TDC-CD",
    each("tdc", "049 053 101 106 107 199 50 ABC"),
    each("tdc", "050 051 052 100 102 105 108 198"),
  ),

  plan(
    "EPMF ACCOUNT-ACT-CD MUST BE 307 OR 312 OR 315",
    each("activityCode", "306 308 313"),
    each("activityCode", "312 315"),
  ),
  on({ mft: "05", tin: EIN, activityCode: "495", taxPeriod: "200712" })(
    "ACTIVITY CODE 495 NOT VALID FOR RETURNS WITH A TAX PERIOD AFTER 200712",
    { taxPeriod: "200801" },
    { mft: "02", taxPeriod: "200801" },
  ),
  on(EO, { activityCode: "305", projectCode: "0999", source: "23" })(
    "ACT-CD 305 -SPECIAL-PROJECT-CD MUST BE 0999 & SOURCE CD MUST BE 23",
    [{ projectCode: "" }, { source: "64" }, { egc: "7900", projectCode: "0998" }],
    { ...GE, source: "64" },
  ),
  on(REPORT)("ACTIVITY-CD/PLAN-RPT-NUM INCONSISTENT", [
    reports("397", "099 200"),
    reports("300", "299 400"),
    reports("302", "499 600"),
    reports("303", "099 500"),
    reports("304", "199 300 399 500 799 900"),
    reports("306", "099 500"),
    reports("308", "099"),
    reports("309", "699 800"),
    reports("322", "899"),
  ], [
    reports("397", "100 199"),
    reports("300", "300 399"),
    reports("302", "500 599"),
    reports("303", "100 499"),
    reports("304", "200 299 400 499 800 899"),
    reports("306", "100 499"),
    reports("308", "100 999"),
    reports("309", "700 799"),
    reports("322", "900 999"),
  ]),
  on(REPORT, { source: "43", pushCode: "036", returnRequest: "1", planNumber: "200" })(
    "PUSH-CD 036 NOT VALID WITH ACT-CD 304",
    { activityCode: "304" },
    { activityCode: "304", pushCode: "021" },
  ),
  on(REPORT, { statuteDay: "AA", activityCode: "304", planNumber: "200" })(
    "STATUTE DAY INVALID WITH MFT 46, ACT-CD 303",
    [
      { activityCode: "303" },
      ["84", "85", "86"].map((mft) => ({
        mft,
        text: `STATUTE DAY INVALID WITH MFT ${mft}, ACT-CD 304`,
      })),
    ],
    { mft: "76" },
  ),
  on({ tables: { "activity-mfts": { 272: ["29-30"] } } })("ACTIVITY CODE/MFT INCONSISTENT", BMF, {
    ...BMF,
    activityCode: "203",
  }),
  on({ tables: { "activity-egcs": { 272: ["1000-1999"] } } })("EGC/ACTIVITY CODES INCONSISTENT", {
    egc: "2200",
  }),
  on(EO, { tables: { "flowthrough-mfts": { 272: ["06"] } } })(
    "TE/GE FLOW THROUGH ACTIVITY CODE/MFT INCONSISTENT",
    { flowthrough: "1" },
    { flowthrough: "1", mft: "06" },
  ),
  on(CLAIM)("SOURCE CODE 30, CLAIM AMOUNT NEEDED", [{ claimAmount: "" }, {
    source: "32",
    claimAmount: "",
    text: "SOURCE CODE 32, CLAIM AMOUNT NEEDED",
  }], { source: "32" }),
  on(CLAIM)("SOURCE CODE 31, CLAIM AMOUNT MUST NOT BE PRESENT", { source: "31" }, { source: "64" }),
  on(CLAIM, EP)(
    "CLAIM AMOUNT PRESENT, SOURCE CODE MUST BE 30 OR 32 FOR EGC 76XX",
    { source: "64" },
    [{ source: "32" }, { ...EO, source: "64" }],
  ),
  on({ tables: { "claim-sources": ["73"] } })("SOURCE CODE 73, POS CLAIM AMT NEEDED", {
    source: "73",
  }, { source: "73", claimAmount: "C5" }),
  on({ tables: { "no-claim-sources": ["64"] } })("SOURCE CODE 64, CLAIM AMOUNT PRESENT", {
    claimAmount: "C5",
  }, CLAIM),
  on({ tables: { "non-taxable-activities": ["272"] } })(
    "ACTIVITY CODE 272 IS NON-TAXABLE - CLAIM AMOUNT INVALID",
    CLAIM,
    { ...CLAIM, activityCode: "273" },
  ),
  on({ projectCode: "0101", taxPeriod: "199012" })(
    "SPECIAL PROJECT CODE 0101 IS NOT VALID AFTER 199012",
    [
      { taxPeriod: "199101" },
      "0104 0106 0107 0109 0110 0113 0114 0116 0118 0121 0122 0205 0209 0210 0225 0401".split(" ")
        .map((projectCode) => ({
          projectCode,
          taxPeriod: "201612",
          text: `SPECIAL PROJECT CODE ${projectCode} IS NOT VALID AFTER 199012`,
        })),
    ],
    plus([EO, ...each("projectCode", "0100 0105 0108")], { taxPeriod: "201612" }),
  ),
  field("AIMS-POD-CD NOT ALLOWED WITH EGC 7XXX", { ...EO, pod: "123" }),
  on(TEFRA)("TEFRA-CD ONLY VALID FOR MFT 06", { mft: "02" }),
  on(TEFRA)("TEFRA-CD ONLY VALID FOR EGC 1XXX OR 2XXX", CAMPUS, { egc: "2200" }),
  on(TEFRA)("TAX PERIOD/TEFRA-CD INCONSISTENT", { taxPeriod: "201812" }, { taxPeriod: "201811" }),
  on(TEFRA)(
    "TEFRA-CD REQUIRED",
    plus([{}, { status: "19" }, { taxPeriod: "201811" }], { tefraCode: "" }),
    plus([{ status: "12" }, REVIEW, CAMPUS, { taxPeriod: "201812" }], { tefraCode: "" }),
  ),
  on(REVIEW)("TECHNICAL-SERVICES-CD ONLY VALID FOR EGC 1XXX & 2XXX", [
    { ...CAMPUS, status: "22" },
    EO,
  ]),
  on(REVIEW)("TECHNICAL-SERVICES-CD ONLY VALID FOR STATUS-CD 20-39", [{ status: "19" }, {
    status: "51",
    pbc: "295",
  }], { status: "39" }),
  on(REVIEW)(
    "TECHNICAL-SERVICES-CD REQUIRED",
    plus(each("status", "20 39"), { technicalServices: "" }),
    { ...CAMPUS, status: "22", technicalServices: "" },
  ),
  field("TDC-CD ONLY VALID FOR MFT 30(IMF)", { ...BMF, tdc: "050" }),
  field("LINES 2 12 BYPASSED", each("mark", "OK DR"), { mark: "AA" }),

  field("TIN CHANGED TO 555-55-5555* JONE", {
    aims: { newTin: "555-55-5555*", nameControl: "JONE" },
  }),
  field("IF TIN CORRECT, NAME CONTROL IS JONE.", {
    otherAims: [{ ...OTHER_YEAR, nameControl: "JONE" }],
  }, [{ mark: "AA", otherAims: [{ ...OTHER_YEAR, nameControl: "JONE" }] }, {
    otherAims: [{ ...OTHER_YEAR, nameControl: "SMIT" }],
  }]),
  on({ nameControl: "  AB" })("TIN/CK-DIGITS MISMATCH-CHECK TIN", [{
    master: { checkDigits: "AC" },
  }, { otherAims: [{ ...OTHER_YEAR, checkDigits: "AC" }] }], {
    master: { checkDigits: "AB", nameControl: "JONE" },
  }),
  field("ACCOUNT PRESENT ON REVERSE VALIDITY", [{ otherAims: [{ ...PN, tin: `${PN.tin}*` }] }, {
    tin: `${PN.tin}*`,
    otherAims: [PN],
  }]),
  field("201612 64 205 12300 1200 08 E20190102  424", { aims: { ...OFFICE, kind: "424" } }),
  field("201612 64 205 12300 1200 12 O20190304 O EX", {
    aims: { ...OFFICE, status: "12", statusDate: "2019-03-04" },
  }),
  field(
    "201612 64 205 12300 1200 90 C20190506 C EX",
    [["1200", "EX"], ["7200", "GE"], ["7600", "EP"], ["7900", "EO"]].map(([egc, by]) => ({
      aims: { ...OFFICE, egc, status: "90", closedOn: "2019-05-06" },
      text: `201612 64 205 12300 ${egc} 90 C20190506 C ${by}`,
    })),
  ),
  field(
    "201612 64 205 A 131 80      O20190304 O AP",
    ["80", "89"].map((status) => ({
      aims: { ...OFFICE, status, appealsCode: "131", statusDate: "2019-03-04" },
      text: `201612 64 205 A 131 ${status}      O20190304 O AP`,
    })),
  ),
  field("201612 64 205 A 131 90      C20190506 C AP", {
    aims: { ...OFFICE, status: "90", appealsCode: "131", closedOn: "2019-05-06" },
  }),
  on(POOL, { aims: { ...OFFICE, ...POOL, kind: "424", source: "60", egc: "1000" } })(
    "201612 60 205 87700 1000 08 E20190102  424",
    { source: "60", egc: "2000" },
    [{ source: "60" }, { egc: "1000" }],
  ),
  field(
    "CANNOT INPUT - CREATION DATE OF CURRENT AM424 PUSH CODE 036 WITH LESS THAN 30 DAYS",
    ["2020-06-15", "2020-05-17"].map((day) => aged(day, { kind: "424", pushCode: "036" })),
    aged("2020-05-16", { kind: "424", pushCode: "036" }),
  ),
  on({ aims: { ...OFFICE, kind: "F1" } })(
    "F1 RECORD PRESENT - INPUT PBC, SBC, EGC AND STATUS CODE MUST MATCH DATA BASE",
    [{ pbc: "206" }, { sbc: "12301" }, { egc: "1201" }, { status: "10" }],
    { source: "65" },
  ),

  field("SSN NOT ON MF AS VALID OR INVALID CC INOLE CAN BE USED TO VALIDATE DM-1 SSN/NAME", [{
    master: null,
  }, { master: null, pushCode: "020" }]),
  field("ACCOUNT FOUND ON OPPOSITE VALIDITY-CC INOLE CAN BE USED TO VALIDATE SSN/NAME", [{
    master: null,
    masterFile: [{ ...PN, tin: `${PN.tin}*` }],
  }, { tin: `${PN.tin}*`, master: null, masterFile: [OTHER_YEAR] }]),
  on(BMF)("TIN NOT ESTABLISHED ON MF", { master: null }),
  plan("TIN IS NOT ON THE EPMF OR THE BMF", { master: null }),
  plan("TIN IS NOT ON THE EPMF, IS ON THE BMF", { master: null, masterFile: [{ ...PN, ...BMF }] }),
  field("NAME CONTROL/TIN MISMATCH", [{ master: { nameControl: "JONE" } }, {
    pushCode: "020",
    master: null,
    masterFile: [{ ...OTHER_YEAR, nameControl: "JONE" }],
  }], { master: { nameControl: "SMIT" } }),
  field("NAME LINE YEAR AT MF IS LATER THAN TAX PERIOD INPUT (AM424 REJECT CODE 1880)", {
    master: { nameLineYear: "2017" },
  }, { master: { nameLineYear: "2016" } }),
  field("RECORD ON RECOVERABLE RETENTION - RECOVER RECORD AND REINPUT AM424", {
    master: { onRetention: true },
  }),
  plan("PLAN NUMBER INPUT IS NOT ESTABLISHED ON THE EPMF", { master: { planNumber: "002" } }, [{
    master: { planNumber: undefined },
  }, {
    master: { planNumber: "002" },
    pushCode: "025",
    tables: { "new-plan-push-codes": ["025"] },
  }]),
  on(PLAN, { pushCode: "025" })("PLAN NUMBER INPUT IS ALREADY ESTABLISHED ON THE EPMF", {
    tables: { "new-plan-push-codes": ["025"] },
  }),
  plan("NO TC 150 ON THE EPMF", [{ master: { tc150Posted: false } }, {
    master: { taxPeriod: "201512" },
  }], { master: { taxPeriod: "201512" }, pushCode: "020" }),
  on(PLAN, { master: { tc150Posted: true } })("TC 150 PRESENT AT EPMF - NO PUSH CODE REQUIRED", {
    pushCode: "020",
  }, { pushCode: "049" }),
  field("TAX MODULE NOT FOUND ON NAP, PUSH CODE REQUIRED", [{ master: { taxPeriod: "201512" } }, {
    master: { mft: "29" },
  }], { master: { taxPeriod: "201512" }, pushCode: "020" }),
  on({ source: "12", pushCode: "050" })("TAX MODULE NOT FOUND ON NAP, CANNOT USE PUSH-CD 050", {
    master: { taxPeriod: "201512" },
  }),
  field("NO TC 150 PRESENT AT MF (AM424 REJECT CODE 1735)", { master: { tc150Posted: false } }, {
    master: { tc150Posted: false },
    pushCode: "020",
  }),
  on(BMF, { master: { tc150Posted: true } })(
    "TC 150 PRESENT AT MF- NO PUSH-CD REQUIRED",
    each("pushCode", "020 048"),
    each("pushCode", "010 019 049 121"),
  ),

  appeals("** PLEASE CORRECT INVALID FIELD", [
    { tin: "123-45-678" },
    each("mft", "99 35 02"),
    { taxPeriod: "201613" },
    { nameControl: "" },
    each("appealsCode", "~ 13 1A1"),
  ], [BMF, { nameControl: "  AB" }]),
  appeals("PUSH CODE 051 ONLY VALID FOR MFT 03", { pushCode: "051" }, {
    ...BMF,
    mft: "03",
    pushCode: "051",
  }),
  appeals(
    "PUSH CODE 036 ONLY VALID FOR MFTS 01-08, 09-12, 14, 16, 30, 33, 40, 51, 52, 58, 60, 63, 64, 77 or 78",
    [{ ...BMF, mft: "67", pushCode: "036" }, { mft: "67", pushCode: "036" }],
    [{ pushCode: "036" }, { ...BMF, pushCode: "036" }],
  ),
  appeals("** PLEASE CORRECT INVALID FIELD", { mft: "99", pushCode: "051" }),
  appeals("PLAN-NUM IS NOT VALID FOR AM424A", { planNumber: "001" }),
  appeals(
    "PUSH CODE/SPECIAL HANDLING MSG INVALID",
    each("pushCode", "022 121"),
    each("pushCode", "020 036 037 050"),
  ),
  appeals("NO TC 150 PRESENT AT MF (AM424 REJECT CODE 1735)", { master: { tc150Posted: false } }),

  activity("ONLY DISP-CD 23 OR 24 VALID FOR AM424M", each("disposalCode", "~ 22 25 36"), {
    disposalCode: "24",
  }),
  activity("ONLY IMF/BMF VALID FOR AM424M", [{ mft: "74", tin: `${EIN}P` }, {
    ...BMF,
    tin: `${EIN}N`,
  }], BMF),
  activity("TAX MODULE/TIN NOT FOUND", [{ master: null }, { master: { taxPeriod: "201512" } }], {
    master: { tc150Posted: false },
  }),
  activity("201612 64 205 12300 1200 08 E20190102  424", { aims: { ...OFFICE, kind: "424" } }),

  remove("INVALID MFT", { mft: "99" }),
  on({ definer: "D" }, aged("2020-01-01", { pushCode: "020" }))(
    "INVALID DISPOSAL CODE",
    each("disposalCode", "35 42 3 AB"),
    each("disposalCode", "36 41"),
  ),
  remove("ACCOUNT NOT ON FILE", [{ aims: null }, { ...PLAN, aims: { planNumber: "002" } }], [
    PLAN,
    REPORT,
  ]),
  remove("IF TIN CORRECT, NAME CONTROL IS JONE.", { aims: { nameControl: "JONE" } }, {
    aims: { nameControl: "JONE" },
    mark: "AA",
  }),
  remove("NOT 424 RECORD", { aims: { kind: "full" } }, {
    aims: { kind: "F1", pcsControlled: false },
  }),
  remove("CANNOT DELETE, PCS CONTROL", [{ aims: { pcsControlled: true } }, {
    aims: { kind: "F1" },
  }]),
  remove("EGC = 5XXX, MUST BE DELETED AT A SERVICE CENTER TERMINAL", {
    aims: { egc: "5000" },
    terminal: { type: "area-office" },
  }, [{ aims: { egc: "5000" } }, { aims: { egc: "1200" }, terminal: { type: "area-office" } }]),
  remove("TERMINAL SERVICE CENTER CD NOT EQUAL TO AIMS DATA BASE SERVICE CENTER CD", [{
    aims: { campus: "OSC" },
    terminal: { campus: "BSC" },
  }, { aims: { pbc: "205" }, terminal: { pbcs: ["201"] } }], {
    aims: { campus: "OSC" },
    terminal: { campus: "OSC" },
  }),
  remove(
    "CANNOT DELETE-RECORD NOT 15 DAYS",
    [aged("2020-06-14"), aged("2020-06-01")],
    aged("2020-05-31"),
  ),
  remove(
    "PUSH CODE 036, CANNOT DELETE - RECORD NOT 30 DAYS",
    ["2020-06-14", "2020-05-17"].map((day) => aged(day, { pushCode: "036" })),
    ["2020-06-15", "2020-05-16"].map((day) => aged(day, { pushCode: "036" })),
  ),
  on({ definer: "D", disposalCode: "36" }, aged("2020-05-31", { pushCode: "020" }))(
    "DISPOSAL-CD INVALID - RECORD NOT 15 DAYS",
    ["2020-06-15", "2020-06-01"].map((day) => aged(day, { pushCode: "020" })),
  ),
  on({ definer: "D", disposalCode: "36" }, aged("2020-01-01", { pushCode: "020" }))(
    "DISPOSAL-CD IS A VALID INPUT ONLY WHEN PUSH-CD 020, 021, 037, 039, OR 041 IS PRESENT",
    [undefined, "036", "040"].map((pushCode) => aged("2020-01-01", { pushCode })),
    ["021", "037", "039", "041"].map((pushCode) => aged("2020-01-01", { pushCode })),
  ),
  on({ definer: "D" }, aged("2020-01-01", { pushCode: "020", egc: "7700" }))(
    "DISP-CD ENTRY INVALID FOR EGC 7XXX",
    { disposalCode: "36" },
  ),
];

export const AM424_NOTICES = [
  [am424(), ["REQUEST COMPLETED/UPDATES 0001"]],
  [am424({ definer: "Z" }), ["REQUEST COMPLETED/UPDATES 0000"]],
];
