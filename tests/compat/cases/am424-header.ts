import { am424, BMF, CAMPUS, EIN, EO, EP, GE, PLAN, POOL } from "../screens.ts";
import { each } from "../support.ts";
import { plus, rows } from "./row.ts";

const on = (...bases) => rows(am424, Object.assign({}, ...bases));
const field = on();
const pool = on(POOL);
const campus = on(CAMPUS);
const [ge, ep, eo] = [on(GE), on(EP), on(EO)];
const AREA = { terminal: { type: "area-office" } };
const PUSH_036 = { pushCode: "036", returnRequest: "1" };
/** Each variant's message names its value. */
const naming = (name, values, text) =>
  each(name, values).map((variant) => ({ ...variant, text: text(variant[name]) }));
const SBCS = { tables: { "pbc-sbcs": { 205: ["12300-12310", "45000"] } } };

export default [
  field("INVALID COMMAND CODE MODIFIER", each("definer", "R E 1")),
  field("INVALID SOURCE CODE", [each("source", "~ 00 01 6 A4 6_"), { ...CAMPUS, source: "02" }, {
    ...EO,
    source: "02",
  }], { source: "02" }),
  field("INVALID AIMS-BOD-CD", each("pbc", "005 505 905")),
  field("INVALID INDUSTRY-AREA-CD RANGE", each("pbc", "208 211 215 219 322 326 328 331 189")),
  field(
    "INVALID PRIMARY-BUSINESS-CD",
    each("pbc", "~ 20 2A5 195 200 220 290 294 301 399 401"),
    each("pbc", "190 194 201 207 212 214 295 299 320 321 323 325 327 330"),
  ),
  field("SECONDARY BUSINESS CD MUST BE NUMERIC", [each("sbc", "~ 1230 1230A"), {
    ...CAMPUS,
    sbc: "",
  }, { ...EO, sbc: "ABCDE" }], [EO, { ...EO, sbc: "12300" }]),
  field(
    "INVALID SBC",
    each("sbc", "94800 95200 95900 96100 97100 98100 99900"),
    each("sbc", "00000 94700 94900 95000 95100 96000 97000 98000"),
  ),
  field("INVALID TERRITORY-CD RANGE", each("sbc", "12361 12399"), { sbc: "12360" }),
  field("INVALID EMPLOYEE GROUP CODE", each("egc", "~ 0999 3000 4999 6000 120 12A0"), [
    each("egc", "1100 2849"),
    plus(each("egc", "5000 5999"), CAMPUS),
  ]),
  ge(
    "INVALID EMPLOYEE GROUP CODE",
    each("egc", "7199 7300 7599 7800 7899 8000"),
    each("egc", "7299 7600 7699 7700 7799 7900 7999"),
  ),
  ge("INVALID EMPLOYEE-TYPE", each("pbc", "205 295"), each("pbc", "400 499")),
  field("INVALID MFT", each("mft", "~ 00 13 15 20 3A 99"), {
    ...BMF,
    mft: "13",
    tables: { "aims-mfts": ["13"] },
  }),
  field(
    "MFT XX NOT VALID FOR AM424",
    naming("mft", "17 31 35", (mft) => `MFT ${mft} NOT VALID FOR AM424`),
  ),
  field("INVALID STATUS CODE", [each("status", "~ 02 03 14 21 40 50 58 61 81 A8"), {
    ...AREA,
    status: "01",
  }], [each("status", "00 01 04 13 15 19"), plus(each("status", "51 57 59"), { pbc: "295" }), {
    ...EO,
    status: "58",
  }]),
  field(
    "RETURN REQUEST INDICATOR NOT 1, 3 OR BLANK",
    each("returnRequest", "0 2 X"),
    each("returnRequest", "1 3"),
  ),
  field("INVALID SPECIAL PROJECT CODE", [each("projectCode", "0085 85 008A"), {
    ...CAMPUS,
    projectCode: "0085",
  }], [each("projectCode", "0000 0084 0086 9999"), { ...EO, projectCode: "0085" }]),
  field(
    "SPECIAL PROJECT CODE 0153 NOT VALID",
    { projectCode: "0153" },
    each("projectCode", "0152 0154"),
  ),
  field(
    "AGING REASON CODE INVALID",
    each("agingReason", "004 49 _49 A01"),
    each("agingReason", "000 003 005 999"),
  ),
  on(PLAN)("INVALID EP-PLAN-TYPE", each("planType", "3 A"), each("planType", "0 1 2")),
  field("PUSH CODE/SPECIAL HANDLING MSG INVALID", [
    each("pushCode", "009 011 018 022 023 052 072 081 121 20 02A"),
    { ...EO, pushCode: "X" },
  ], [each("pushCode", "010 019 020 021 024 035 049"), { ...BMF, pushCode: "121" }]),
  on({ mft: "29", source: "50" })(
    "PUSH-CD XXX INVALID FOR MFT 29",
    naming("pushCode", "010 019 026 036", (code) => `PUSH-CD ${code} INVALID FOR MFT 29`),
    each("pushCode", "020 022 025 041 049 081"),
  ),
  ge(
    "PUSH CODE INVALID FOR GE",
    each("pushCode", "010 019 024 025 050 121"),
    each("pushCode", "020 022 023 041 049 081"),
  ),
  eo("PUSH CODE INVALID FOR EO", [each("pushCode", "019 026 072"), {
    egc: "7900",
    pushCode: "040",
  }], each("pushCode", "020 025 041 049 081")),
  ep("PUSH CODE INVALID FOR EP", [each("pushCode", "019 026 051 072"), {
    ...PLAN,
    pushCode: "040",
  }], each("pushCode", "020 022 025 041 049 081")),
  field("STATUTE DAY INVALID", [each("statuteDay", "A BA ZY 11 A1 XX"), {
    ...CAMPUS,
    statuteDay: "XX",
  }], [each("statuteDay", "AA AB AZ WW YY ZZ"), { ...EO, statuteDay: "XX" }]),
  eo("FLOWTHRU-IND MUST BE 1 OR BLANK", each("flowthrough", "0 2 Y"), { flowthrough: "1" }),
  field("TRACKING-CD MUST BE NUMERIC", [each("trackingCode", "123 12A4"), {
    ...PLAN,
    trackingCode: "ABCD",
  }], [each("trackingCode", "0000 9999"), { ...PLAN, trackingCode: "1234" }]),
  field("INVALID INFORMANTS CLAIM IND", [each("informantsClaim", "0 2"), {
    ...PLAN,
    informantsClaim: "2",
  }], [{ informantsClaim: "1" }, { ...PLAN, informantsClaim: "1" }]),
  eo("INVALID TEGE-SPECIAL-DEFINER-CD", each("specialDefiner", "1 ABCD"), [
    each("specialDefiner", "0000 9999"),
    { ...PLAN, specialDefiner: "0001" },
  ]),
  eo("INVALID VCAP-IND", each("vcap", "0 2"), { vcap: "1" }),
  field("INVALID LCC-CD", each("lcc", "A 1"), each("lcc", "M O H")),

  campus("SERVICE CENTER EGC NOT ALLOWED AT D.O. TERMINAL", AREA),
  on(POOL, AREA)("EGC INVALID FOR D.O. TERMINAL", each("egc", "1000 2000"), [
    plus(each("egc", "1000 2000"), { source: "60" }),
    { egc: "1001" },
    { egc: "1000", terminal: {} },
  ]),
  field("STATUS CODE 07 IS COMPUTER GENERATED - CANNOT ESTABLISH CASE WITH STATUS 07", {
    ...AREA,
    status: "07",
  }, { status: "07" }),
  field("INCONSISTENT PBC/SERVICE-CENTER-CODE", [{ terminal: { pbcs: ["201"] } }, {
    terminal: { campus: "BSC" },
    tables: { "campus-pbcs": { BSC: ["201-204"] } },
  }], { terminal: { pbcs: ["201", "205"] } }),

  on(CAMPUS, { pbc: "398" })(
    "PBC 398 IS ONLY VALID WITH EGC 54XX/57XX/58XX",
    each("egc", "5399 5500 5699 5900 1200"),
    each("egc", "5499 5700 5899"),
  ),
  field("INCONSISTENT PBC WITH EMPLOYEE-TYPE", [
    plus(each("pbc", "201 214 320 330"), { egc: "5400" }),
    plus(each("pbc", "320 327"), { egc: "2200" }),
  ], [
    plus(each("pbc", "190 205 330"), { egc: "2200" }),
    plus(each("pbc", "190 299"), { egc: "5400" }),
  ]),
  field(
    "EGC's 1000-1099; 2000-2099, 1850-1999; and 2850-2999 REQUIRE AND SBC OF 877XX",
    each("egc", "1000 1099 1850 1999 2000 2099 2850 2999"),
    each("egc", "1100 1849 2100 2849"),
  ),
  pool("SBC 877XX ONLY VALID WITH EGC'S 1000-1099, 2000-2099, 1850-1999 AND 2850-2999", [
    each("egc", "1100 1849 2100 2849"),
    CAMPUS,
  ], each("egc", "1000 1099 1850 1999 2000 2099 2850 2999")),
  on(SBCS)("INCONSISTENT PBC/SBC", each("sbc", "12200 12400"), [{ sbc: "45000" }, {
    pbc: "201",
    sbc: "12400",
  }]),
  on(SBCS)("INCONSISTENT PBC WITH SECONDARY-BUSINESS-CD", each("sbc", "12311 45001"), {
    sbc: "12310",
  }),
  on({ tables: { "pbc-egcs": { 205: ["1200-1299"] } } })(
    "EMPLOYEE-GRP-CD/PRIMARY-BUSINESS-CODE INCONSISTENT",
    each("egc", "1199 1300"),
    { egc: "1299" },
  ),
  on(POOL, { pbc: "190", egc: "1998" })("EGC 1998 & 2998 ARE NOT VALID WITH STATUS 5X", [
    each("status", "51 59"),
    { egc: "2998", status: "55" },
  ], { egc: "1997", status: "51" }),
  on(POOL, { pbc: "320", egc: "1998" })(
    "PBC 2XX, 330 - EGC 1998 & 2998 NOT VALID - MUST UPDATE TO ANOTHER EGC",
    [each("pbc", "201 299 330"), { pbc: "205", egc: "2998" }],
  ),

  field(
    "EGC/SOURCE CODES INCONSISTENT",
    each("source", "03 07 09 13 27 36 43 47 61 63 74 87 92 99"),
    each(
      "source",
      "04 06 08 10 12 14 17 23 26 31 35 39 40 44 46 48 50 60 62 65 68 70 73 77 80 85 88 91",
    ),
  ),
  campus(
    "EGC/SOURCE CODES INCONSISTENT",
    each("source", "05 10 12 40 44 50 60 71 90"),
    each("source", "04 06 08 11 14 17 20 23 26 35 39 45 46 48 49 65 70 73 77 80 85 91"),
  ),
  ge(
    "EGC/SOURCE CODES INCONSISTENT",
    each("source", "10 26 85 86 96 97 99"),
    each("source", "09 11 20 23 35 36 40 42 45 49 50 60 84 87 90 95 98"),
  ),
  ep(
    "EGC/SOURCE CODES INCONSISTENT",
    each("source", "25 36 85 86 88"),
    each("source", "09 24 26 60 84 87 90 98"),
  ),
  eo(
    "EGC/SOURCE CODES INCONSISTENT",
    each("source", "12 26 36 59 88 89"),
    each("source", "09 24 42 60 79 85 86 87 90 98"),
  ),
  on(PLAN)("INVALID SOURCE CODE FOR EP ACCOUNT", { source: "26" }, each("source", "09 24 84 98")),
  on({ mft: "29", source: "50" })(
    "MFT 29 SOURCE-CD MUST BE 30, 43, 44 OR 50",
    each("source", "31 49 64"),
    [{ source: "44" }, { source: "30", claimAmount: "C1" }],
  ),
  on(POOL, { source: "20" })(
    "PBC 320, 321, 323-325, 327, 330 SOURCE CODE 20 NOT ALLOWED FOR OPENINGS",
    each("pbc", "320 321 323 325 327 330"),
    { ...CAMPUS, sbc: "12300", pbc: "398" },
  ),
  on(POOL, { source: "20" })(
    "SOURCE CODE 20 NOT VALID WITH EGC 1100-1849 AND 2100-2849 FOR OPENINGS",
    plus(each("egc", "1100 1849 2100 2849"), { sbc: "12300" }),
    each("egc", "1099 1850 2099 2850"),
  ),

  campus(
    "STATUS CODE/EGC INCONSISTENT",
    each("status", "04 11 15 19 20 26 32 35 54 55 57 60"),
    each("status", "00 01 05 10 12 13 17 18 22 25 33 34 51 53 56"),
  ),
  ge(
    "STATUS CODE/EGC INCONSISTENT",
    each("status", "06 07 09 13 25 57 59"),
    each("status", "10 12 17 18 20 22 23 24 30 32 34 38 51 56 58 60"),
  ),
  field("STATUS CODE/EGC INCONSISTENT", [{ status: "60" }, { egc: "2200", status: "60" }, {
    ...EP,
    status: "23",
  }, { ...EO, status: "23" }]),
  on(POOL, { source: "20" })("USE STATUS 06 OR 08 WITH SOURCE 20", [each("status", "05 07 10"), {
    ...CAMPUS,
    sbc: "12300",
    status: "12",
  }], [{ status: "06" }, { ...EO, status: "12" }]),
  on({ source: "45" })("STATUS-CDS 12-19 ARE NOT VALID WITH SOURCE CODE 45", [
    each("status", "12 19"),
    { ...EO, status: "17" },
  ], [{ status: "11" }, { status: "20", technicalServices: "700" }]),
  field("STATUS 51-59 NOT ALLOWED WITH PBC 205 FOR AM424", [
    each("status", "51 59"),
    plus(
      naming(
        "pbc",
        "201 207 212 214 320 327 330",
        (pbc) => `STATUS 51-59 NOT ALLOWED WITH PBC ${pbc} FOR AM424`,
      ),
      { status: "55" },
    ),
  ], { pbc: "194", status: "51" }),
  field(
    "STATUS CODE 09 IS COMPUTER GENERATED - CANNOT ESTABLISH 3XX CASE WITH STATUS 09",
    plus(each("pbc", "320 330"), { status: "09" }),
    { status: "09" },
  ),
  on({ pbc: "320" })(
    "PBC 3XX REQUIRES AGING-REASON-CD FOR STATUS-CD 15 OPENINGS",
    { status: "15" },
    [{ status: "15", agingReason: "001" }, { status: "15", pbc: "205" }],
  ),
  on({ agingReason: "099" })(
    "PBC XXX - AGING REASON 99 (TAX EXAMINERS) NOT VALID",
    naming(
      "pbc",
      "320 321 323 325 327",
      (pbc) => `PBC ${pbc} - AGING REASON 99 (TAX EXAMINERS) NOT VALID`,
    ),
    { pbc: "330" },
  ),
  on({ pbc: "212", egc: "2200", agingReason: "050" })(
    "AGING-REASON-CD 50 & 51 ARE ONLY VALID WITH PBC 212",
    [{ pbc: "213" }, { pbc: "205", agingReason: "051" }],
    plus(each("agingReason", "049 052"), { pbc: "205" }),
  ),
  on({ pbc: "212", egc: "2200", agingReason: "050" })("AGING-RSN-CD-50 - EGC MUST BE 2XXX", {
    egc: "1200",
  }, { egc: "1200", agingReason: "051" }),

  ge("PUSH-CD NEEDED WITH DELINQUENT SRC-CD", [
    each("source", "24 44"),
    plus(each("egc", "7600 7700 7900"), { source: "44" }),
  ], [{ source: "44", pushCode: "020" }, { source: "44", mft: "29", tin: "123-45-6789" }]),
  on(GE, { source: "24", pushCode: "021" })(
    "SFR/REFUSAL TO FILE/NON-FILER, MUST USE PUSH-CD 021, 036 OR 037",
    each("pushCode", "020 041"),
    [PUSH_036, { pushCode: "037", projectCode: "0149" }],
  ),
  on(EP, { source: "42", pushCode: "081" })(
    "PUSH CODE 081 REQUIRED WITH SOURCE-CD 42 FOR EGC 76XX",
    each("pushCode", "~ 020"),
  ),
  on(EO, { source: "43", pushCode: "021" })(
    "SOURCE CODE 43 ONLY VALID WITH PUSH CODE 021 OR 036",
    each("pushCode", "~ 020"),
    [PUSH_036, { pushCode: "", mft: "29", tin: "123-45-6789" }],
  ),
  on(EO, { source: "43", pushCode: "021" })("PUSH CODE 021 OR 036 ONLY VALID WITH SOURCE CODE 43", [
    each("source", "24 44"),
    { ...PUSH_036, source: "64" },
  ]),
  on(POOL, { egc: "1000" })("SOURCE / EGC / PUSH CODE INCONSISTENT", [
    each("pushCode", "024 035 038 040"),
    { ...PUSH_036, egc: "2000" },
  ], [each("pushCode", "021 041"), { pushCode: "024", source: "60" }, {
    pushCode: "024",
    egc: "1001",
  }]),
  on(EO, PUSH_036, { source: "43" })("FOR EGC 7XXX, PUSH CD 036 NOT VALID WITH MFT XX", [
    naming("mft", "33 40 58 60 77", (mft) => `FOR EGC 7XXX, PUSH CD 036 NOT VALID WITH MFT ${mft}`),
  ], each("mft", "01 12 14 16 34 36 37 44 49 50 63 64 67")),
  on(BMF, PUSH_036)(
    "PUSH CODE 036 ONLY VALID FOR MFTS 01-08, 09-12, 14, 16, 30, 33, 40, 51, 52, 58, 60, 63, 64, 77 or 78",
    each("mft", "34 36 44 49 50 67"),
    [
      each("mft", "01 12 14 16 33 40 58 60 63 64 77 78"),
      plus(each("mft", "51 52"), { tin: "123-45-6789V" }),
    ],
  ),
  on(PUSH_036)(
    "PUSH CODE 036 - RETURN REQUISITION INDICATOR MUST BE 1 OR 3",
    { returnRequest: "" },
    { returnRequest: "3" },
  ),
  on({ pushCode: "037", projectCode: "0149" })(
    "PUSH CODE 037 - REQUIRES SPECIAL PROJECT CD 0149",
    each("projectCode", "~ 0148"),
  ),
  on({ pushCode: "050", source: "12" })("PUSH CODE 050 ONLY VALID FOR EGC 1XXX AND 2XXX", {
    ...CAMPUS,
    source: "64",
  }, { egc: "2200" }),
  on({ pushCode: "050", source: "12" })(
    "PUSH CODE 050 ONLY VALID FOR SOURCE-CD 12 OR 44",
    each("source", "11 64"),
    { source: "44" },
  ),
  on({ pushCode: "051", source: "31", mft: "03", tin: EIN })(
    "PUSH CODE 051 ONLY VALID WITH SOURCE-CD 31",
    { source: "64" },
  ),
  on({ pushCode: "051", source: "31", mft: "03", tin: EIN })(
    "PUSH CODE 051 ONLY VALID FOR MFT 03",
    each("mft", "01 02"),
  ),
  on(GE, { pushCode: "072", pbc: "415", mft: "46", planNumber: "100" })(
    "PUSH CODE 072 ONLY VALID WITH PBC 415",
    { pbc: "414" },
  ),
  on(GE, { pushCode: "072", pbc: "415", mft: "46", planNumber: "100" })(
    "PUSH CODE 072 ONLY VALID WITH MFT 46",
    { mft: "76" },
  ),
  on({ tables: { "statute-ee-push-codes": ["020"] }, pushCode: "020", statuteDay: "EE" })(
    "PUSH CODE 020, STATUTE EE REQUIRED",
    each("statuteDay", "~ AA"),
    [{ pushCode: "021", statuteDay: "" }, { ...EO, mft: "84", planNumber: "100", statuteDay: "" }],
  ),

  on(BMF, { statuteDay: "GG" })(
    "STATUTE GG - ONLY VALID WITH MFT 02, 05 OR 06",
    each("mft", "01 04 07"),
    each("mft", "05 06"),
  ),
  field("EGC FOR FLOWTHRU MUST BE 7XXX", [{ flowthrough: "1" }, { ...CAMPUS, flowthrough: "1" }]),
  field("TEGE-SPECIAL-DEFINER-CD ONLY VALID WITH EGC 7XXX", { specialDefiner: "0001" }),
  on(GE, { vcap: "1" })("VCAP-IND ONLY VALID FOR EGC 72XX, 77XX OR 79XX", [EP, {
    pbc: "205",
    sbc: "12300",
    egc: "1200",
  }], each("egc", "7700 7999")),
  on(CAMPUS, { lcc: "M" })("LCC-CD ONLY VALID FOR EGC 1XXX, 54XX OR 58XX", [
    each("egc", "2200 5399 5500 5700 5900"),
    EO,
  ], each("egc", "1200 5499 5800")),
];
