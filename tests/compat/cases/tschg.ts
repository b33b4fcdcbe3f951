import { moduleLine, OTHER_PS, PN, PS, TIER, tschg } from "../screens.ts";
import { each } from "../support.ts";
import { plus, rows } from "./row.ts";

// Today is 15 June 2020.
const investor = rows(tschg);
const partnership = rows(tschg, { type: "P" });
const multiple = rows(tschg, { type: "M" });
const keyCase = rows(tschg, {
  items: "05-20211231S,",
  keyTin: OTHER_PS.tin,
  keyMft: "06",
  keyPeriod: "201612",
});
const oneYear = rows(tschg, { items: "05-20211231S,", keyTin: "S" });
const nonTefra = rows(tschg, {
  items: "05-22222222$700T.5,",
  keyTin: "S",
  partner: { tefra: false },
});

/** `item("06", ".5 1.0")` is two variants. `_` is a blank. */
const item = (number, values) =>
  each("items", values.split(" ").map((value) => `${number}-${value},`).join(" "));
/** One variant for each number, whose message has that number. */
const numbered = (numbers, value, text) =>
  numbers.split(" ").map((number) => ({
    items: `${number}-${value},`,
    text: text.replace("NN", number),
  }));
const invalid = (number, values) =>
  plus(item(number, values), { text: `ITEM NO. ${number} HAS INVALID ENTRY` });
const tooLong = (numbers, length) =>
  numbered(numbers, "1".repeat(length + 1), "ITEM NO. NN EXCEEDS MAXIMUM LENGTH");
const long = (numbers, length) =>
  numbered(numbers, "A".repeat(length), "").map(({ items }) => ({ items }));

const DATED = { linkage: { oneYearDate: "20210101", closingCode: "S" } };
const MONTHS = { tables: { "mft-months": { "05": ["12"] } } };
const ZIPS = { tables: { "state-zips": { MD: ["206-219"] } } };
const TMP = { tables: { "tmp-items": ["16"] }, items: "16-20200601," };

export default [
  partnership("CC-DEFINER NOT VALID WITH TSCHG", each("definer", "M S 1"), { definer: "T" }),
  partnership(
    "INVALID CONTROL/KEY CASE TIN, F/S",
    each("psTin", "~ 111111111 11-111111 11-11111111 11-1111111X 11-1111111* 11-111111A"),
  ),
  keyCase("INVALID CONTROL/KEY CASE TIN, F/S", each("keyTin", "22-222222 X")),
  partnership("INVALID CONTROL MFT", [
    each("psMft", "~ 6 AB 01 30 20"),
    plus(each("psMft", "01 03 10 11 16"), { psPeriod: "201611" }),
  ], [
    each("psMft", "02 05"),
    plus(each("psMft", "21 31 35"), { psTin: "11-1111111N" }),
  ]),
  partnership(
    "INVALID CONTROL TAX PERIOD",
    each("psPeriod", "~ 201600 201613 20161 2016AB 189912 2016121"),
    each("psPeriod", "190001 209912"),
  ),
  partnership("CONTROL FS/MFT INCONSISTENT", [
    each("psTin", "11-1111111N 11-1111111P 123-45-6789"),
    { psMft: "35" },
  ]),
  partnership(
    "CONTROL MFT/TAX PERIOD INCONSISTENT",
    { ...MONTHS, psMft: "05", psPeriod: "201611" },
    [{ ...MONTHS, psMft: "05" }, { ...MONTHS, psPeriod: "201611" }],
  ),
  partnership("INVALID TYPE RECORD", each("type", "~ X 1")),
  partnership("DATA ON LINE 2, TYPE-REC IS P", [{ line2: moduleLine(PN) }, {
    line2: "X".padStart(70),
  }]),
  keyCase("INVALID KEY CASE MFT", [{ keyMft: "" }, each("keyMft", "30 A6"), {
    keyMft: "10",
    keyPeriod: "201606",
  }]),
  keyCase("INVALID KEY CASE TAXPRD", each("keyPeriod", "~ 201613 2016")),
  keyCase("KEY CASE FS/MFT INCONSISTENT", [{ keyMft: "35" }, { keyTin: "22-2222222N" }]),
  keyCase("KEY CASE MFT/TAX PERIOD INCONSISTENT", [
    { ...MONTHS, keyMft: "05", keyPeriod: "201606" },
  ]),
  keyCase("KEY CASE RECORD NOT ON PICF", [{ keyTin: "99-9999999" }, { keyPeriod: "201512" }]),
  investor(
    "KEY CASE INFORMATION MUST BE ENTERED WITH ITEM 05",
    item("05", "20211231S T 11111111$5T.1"),
  ),
  investor("INVALID RELATED TIN", each("tin", "~ 123456789 123-45-678 123-45-6789P 123-45-6789X"), {
    tin: "123-45-6789*",
  }),
  multiple("INVALID RELATED TIN", { tin: "123-45-678A" }),
  investor("INVALID RELATED MFT", [each("mft", "~ 3 01 29 XX"), {
    ...TIER,
    mft: "03",
    taxPeriod: "201701",
  }], [
    plus(each("mft", "02 05 06"), TIER),
    plus(each("mft", "21 31 35"), { tin: "44-4444444N" }),
    plus(each("mft", "20 53"), { tin: "123-45-6789N" }),
    { mft: "52", tin: "123-45-6789V" },
  ]),
  investor("INVALID RELATED TAX PERIOD", each("taxPeriod", "~ 201600 201613 1612")),
  investor("RELATED TIN/MFT INCONSISTENT", [
    each("tin", "44-4444444 123-45-6789V 123-45-6789N"),
    each("mft", "06 20 52"),
  ]),
  investor("RELATED MFT/TAX PERIOD INCONSISTENT", [
    { ...MONTHS, ...TIER, mft: "05", taxPeriod: "201706" },
  ]),
  investor(
    "RELATED/CONTROL TAX PRD INCONSISTENT",
    each("taxPeriod", "201712 201801"),
    each("taxPeriod", "201711 201512"),
  ),
  investor("DO NOT ENTER CNTRL PRTNRSH ON LINE 2", PS),
  multiple("THERE MUST BE AT LEAST ONE INVESTOR", [
    { tin: "", mft: "", taxPeriod: "" },
    each("mark", "DR BY"),
  ]),
  multiple("CORRECT ERROR, REMOVE ** AND RE-TRANSMIT, OR REPLACE ** WITH DR TO BYPASS", [{
    mark: "**",
  }, { mark: "**", items: "07*NOTE," }]),

  investor("PARTNERSHIP RECORD NOT ON PICF", { partnership: null }),
  partnership("PARTNERSHIP RECORD NOT ON PICF", { partnership: null }),
  partnership("PS TIN CHANGED TO 55-5555555", { partnership: { newTin: "55-5555555" } }),
  investor("PARTNER RECORD NOT ON PICF", { partner: null }),
  multiple("PARTNER RECORD NOT ON PICF", { partner: null }),
  investor("PN TIN CHANGED TO 555-55-5555*", { partner: { newTin: "555-55-5555*" } }),
  investor("PARTNER NOT LINKED TO PARTNERSHIP", [{ linkage: null }, {
    linkage: null,
    otherLinkage: {},
  }, { linkage: { deleted: true } }]),

  investor("NO CHANGE REQUESTED", { items: "" }),
  investor("NO UPDATE OCCURRED", each("items", "07*NOTE, 06*2,07*NOTE,"), {
    items: "06*2,07-NOTE,",
  }),
  investor(
    "INVALID ITEM NUMBER",
    each("items", "7-NOTE, 00-X, 36-X, AB-X, 07-A,_02-B, 07-A,, _07-A,"),
  ),
  investor("CHAR AFTER ITEM 07 NOT A -", each("items", "07_NOTE, 07NOTE, 07=NOTE, 07, 07")),
  investor("NO COMMA INPUT AFTER ITEM NO. 07", [each("items", "07-NOTE 06-.5,07-NOTE; 07-"), {
    items: `${"07-NOTE".padEnd(80)}06-.5,`,
  }], { items: `${"07-NOTE,".padEnd(80)}06-.5,` }),
  investor("ITEM NO. 07-NO CHANGE DATA ENTERED", each("items", "07-, 07-___,")),
  investor("ITEM NO. 07 DUPLICATED ON INPUT SCREEN", each("items", "07-A,07-B, 07-A,06-.5,07-A,"), {
    items: "07*A,07*B,07-C,",
  }),
  partnership(
    "ITEM NO. NN/REC TYPE P INCONSISTENT",
    numbered(
      "01 02 03 04 05 06 17 19 21 22 26 27 29 34 35",
      "D",
      "ITEM NO. NN/REC TYPE P INCONSISTENT",
    ),
  ),
  investor(
    "ITEM NO. NN/REC TYPE I INCONSISTENT",
    numbered(
      "08 10 13 14 15 16 17 18 19 20 23 24 25 28 31 32 33",
      "D",
      "ITEM NO. NN/REC TYPE I INCONSISTENT",
    ),
  ),
  multiple("ITEM NO. NN/REC TYPE M INCONSISTENT", [
    numbered(
      "01 02 03 04 06 08 09 10 13 17 21 22 26 29 34 35",
      "D",
      "ITEM NO. NN/REC TYPE M INCONSISTENT",
    ),
    { items: "07-NOTE,30-B,", text: "ITEM NO. 30/REC TYPE M INCONSISTENT" },
  ], each("items", "05-20211231S, 11-20210101, 12-20210101, 27-20200615, 30-O, 30*X,30-B,")),
  partnership("ITEM NO. 07/PS MFT INCONSISTENT", { tables: { "item-mfts": { "07": ["02-05"] } } }, {
    tables: { "item-mfts": { "07": ["06"], "08": ["02"] } },
  }),
  partnership(
    "TMP NAME &/OR ADDRESS NOT PRESENT",
    [TMP, { ...TMP, partnership: { tmpName: "A" } }],
    { ...TMP, items: "16-20200601,20-A,24-1 B ST,25-C  MD  20001," },
  ),

  investor("ITEM NO. NN EXCEEDS MAXIMUM LENGTH", [
    tooLong("01 02 04", 35),
    tooLong("03", 38),
    tooLong("05", 28),
    tooLong("06", 6),
    tooLong("07", 70),
    tooLong("11 12 21 26 27", 8),
    tooLong("09 22 29 30 34 35", 1),
  ], [
    long("02 04", 35),
    long("07", 70),
    item("01", `A;${"B".repeat(33)}`),
    item("03", `${"A".repeat(27)}__MD__20001`),
  ]),
  partnership("ITEM NO. NN EXCEEDS MAXIMUM LENGTH", [
    tooLong("08 18", 12),
    tooLong("10", 6),
    tooLong("13 16", 8),
    tooLong("14", 1),
    tooLong("15 20 23 24 31 32", 35),
    tooLong("25 33", 38),
    tooLong("28", 9),
  ], [
    long("15 20 23 24 31 32", 35),
    item("08", "999999999999- 0 NC"),
    item("18", "999999999999 -5"),
  ]),
  oneYear(
    "ITEM NO. 05 EXCEEDS MAXIMUM LENGTH",
    item("05", "11111111$1234567890123T.1"),
    item("05", "11111111$123456789012-T999.9"),
  ),
  investor("ITEM NO. NN HAS INVALID ENTRY", [
    invalid("06", "1.0001 1.1 45 1"),
    invalid("09", "X N"),
    invalid("11", "20210229 20211301 2021011 00000000"),
    invalid("22", "X N"),
    invalid("26", "20190229"),
    invalid("29", "X"),
    invalid("30", "D X"),
    invalid("35", "Y"),
  ], [
    item("06", "1.0 1. .00001 0.0 1.0000 D"),
    item("22", "A B C M R S D"),
    item("26", "20200229"),
    item("29", "B D"),
    item("30", "B O"),
    item("09", "T D"),
  ]),
  partnership("ITEM NO. NN HAS INVALID ENTRY", [
    invalid("14", "B"),
    invalid("13", "20200431"),
    invalid("16", "2020"),
  ], [item("14", "P A X D"), item("13", "19850101")]),
  oneYear(
    "ITEM NO. 05 HAS INVALID ENTRY",
    item(
      "05",
      "20210230S 2021 20211231SS 33333333 20211231$5T.1 11111111$T.1 11111111$ 11111111S$5T.1 55555555 55555555S",
    ),
  ),
  multiple(
    "ITEM NO. 05 HAS INVALID ENTRY",
    plus(item("05", "D 20211231"), DATED),
    plus(item("05", "T"), DATED),
  ),
  investor("INPUT NOT NUMERIC. INVALID", [
    item("06", ".45_1 A.5 . -.5 .4.5"),
    item("11", "2021010A NEXT"),
    item("26", "EXTEND"),
    item("21", "2020-6-1"),
  ]),
  partnership("INPUT NOT NUMERIC. INVALID", [
    item("08", "12A 1.50 - -5- $5"),
    item("18", "NC"),
    item("13", "X"),
  ]),
  oneYear(
    "INPUT NOT NUMERIC. INVALID",
    item("05", "2021123XS X 11111111$2A0T.1 11111111$2.50T.1 11111111$-5T.1"),
  ),

  investor("BAD NAME FORMAT", [item("01", "JON_DOE VAN_DER_BERG;JAN ;JON"), {
    items: "01-ESTATE OF DOE,",
    ...TIER,
    mft: "05",
  }, plus(each("mft", "20 53"), { items: "01-DOE,", tin: "123-45-6789N" })], [
    item("01", "DOE;JON_E PUBLIC_III;JON_Q D"),
    { items: "01-SOME MORE TAXES LP,", ...TIER },
  ]),
  investor("CSZALL ERROR-ADDRESS-DATA", [
    item("02", "1_MAIN_ST! $5_ROAD"),
    item("04", "1_@_ST"),
    item(
      "03",
      "TOWN_MD_20001 TOWN__MD_20001 TOWN___MD__20001 TOWN__MD__2000 TOWN__MD__200011 TOWN__M1__20001 TOWN__MD TOWN __MD__20001 ENGLAND_. ENGLAND___. ENGLAND__.__20001",
    ),
    plus(item("03", "TOWN__MD__90210 TOWN__QQ__20601"), ZIPS),
  ], [
    item("02", "12_1/2_O'HARA_ST._#4-B D"),
    item("03", "ST._LOUIS__MO__63101 TOWN__MD__200011234 TOWN__MD__200011234567 ENGLAND__. D"),
    plus(item("03", "TOWN__MD__21901 TOWN__VA__22001 ENGLAND__."), ZIPS),
    { items: "03-TOWN  QQ  20601,", tables: { "state-zips": { QQ: ["206"] } } },
  ]),
  partnership("CSZALL ERROR-ADDRESS-DATA", [
    item("24", "1_ST!"),
    item("32", "$"),
    item("25", "ENGLAND__. TOWN_MD_20001"),
    item("33", "ENGLAND__."),
    plus([...item("25", "TOWN__QQ__20601"), ...item("33", "TOWN__ZZ__20601")], ZIPS),
    each("items", "31-1_$T,32-LONDON,33-ENGLAND___., 23-1_ST!,24-LONDON,25-ENGLAND___.,"),
    { items: "31-$,", partnership: { cityStateZip: "ENGLAND   ." } },
    { items: "23-$,", partnership: { tmpCityStateZip: "ENGLAND   ." } },
    { items: "33-ENGLAND   .,", partnership: { secondName: "$ FUND" } },
  ], [
    each(
      "items",
      "31-$_FUND,33-TOWN__MD__20001, 31-$_FUND,25-ENGLAND___., 31-1_HIGH_ST,33-ENGLAND___.,",
    ),
    { items: "31-D,33-ENGLAND   .,", partnership: { secondName: "$ FUND" } },
    item("25", "ENGLAND___."),
    item("33", "NEW_ZEALAND___."),
  ]),
  partnership(
    "DOCKET-NUM FORMAT IS nnn-nn, nnn-nnS, nnnn-nn, nnnn-nnS, nnnnn-nn, nnnnn-nnS",
    item("28", "12-34 123456-78 123-4 123-456 123-45T 12345"),
    item("28", "123-45 123-45S 1234-56 12345-67S D"),
  ),
  partnership("PROMOTER NUMBER IS A REQUIRED INPUT AND CANNOT BE DELETED", item("10", "D")),
  partnership(
    "PROMOTER NUMBER MUST BE TTS, TNTS, NTTS, OTHER, OR NNNNAA",
    item("10", "TT 1234A 123ABC 123456"),
    item("10", "TTS TNTS NTTS OTHER 1234AB"),
  ),
  partnership(
    "LAST TWO CHARACTERS OF PROMOTER NUMBER NOT VALID WITH FIRST DIGIT",
    plus(item("10", "1234AD"), { tables: { "promoter-suffixes": { 1: ["AA-AC"] } } }),
    plus(item("10", "1234AC 2234AD TTS"), { tables: { "promoter-suffixes": { 1: ["AA-AC"] } } }),
  ),
  partnership("ITEM NO. LESS THAN SYSTEMS DATE", [item("11", "20200614"), item("12", "19991231")], [
    item("11", "20200615"),
    item("12", "20200615"),
  ]),
  partnership("NO DATE PRESENT TO EXTEND/DELETE", [
    item("11", "EXTEND D"),
    item("12", "EXTEND D"),
    item("13", "D"),
    item("16", "D"),
  ], plus(item("11", "EXTEND D"), { partnership: { dropDate: "2019-01-01" } })),
  oneYear(
    "NO DATE PRESENT TO EXTEND/DELETE",
    [item("05", "T D"), item("21", "D"), item("26", "D")],
    [plus(item("05", "T D"), DATED), { items: "05-D,", linkage: { assessmentAmount: 5 } }],
  ),
  partnership(
    "ITEM NO. 14/CURRENTLY=P ; ENTER ITEM 14-D TO DELETE THEN RE-ENTER NEW VALUE.",
    plus(item("14", "A P"), { partnership: { penaltyCode: "P" } }),
    { items: "14-D,", partnership: { penaltyCode: "P" } },
  ),
  investor(
    "PARTNER HAS MULTIPLE LINKAGES. USE TSDEL TO DELETE LINKAGE(S)",
    plus(item("12", "20210101 EXTEND"), { otherLinkage: {}, partner: { purgeDate: "2020-12-01" } }),
    [{ items: "12-20210101,", otherLinkage: { deleted: true } }, {
      items: "12-D,",
      otherLinkage: {},
      partner: { purgeDate: "2020-12-01" },
    }, { items: "11-20210101,", otherLinkage: {} }],
  ),
  investor("PS MUST BE TEFRA TO ALLOW TEFRA INVESTOR", {
    items: "09-T,",
    partnership: { tefra: false },
  }, [{ items: "09-D,", partnership: { tefra: false } }, {
    type: "P",
    items: "09-T,",
    partnership: { tefra: false },
  }]),
  investor("PS MUST BE TEFRA FOR INPUT OF ITEM 21", {
    items: "21-20200615,",
    partnership: { tefra: false },
  }),
  investor(
    "SETTLEMENT DATE NOT WITHIN VALID RANGE",
    item("21", "20200531 20200616"),
    item("21", "20200601 20200615"),
  ),
  investor(
    "ITEM NO. 27 IS REQUIRED WITH INPUT OF 22-Y",
    each("items", "22-Y, 22-Y,27*20200101,"),
    each("items", "22-Y,27-20200101, 27-20200101,22-Y,"),
  ),
  investor(
    'ITEM NO. 27 INPUT NOT ALLOWED WITHOUT ITEM "22-Y"',
    each("items", "27-20200101, 22-A,27-20200101,"),
  ),
  investor("ITEM NO. 27 DATE EXCEEDS CURRENT DATE", { items: "22-Y,27-20200616," }, {
    items: "22-Y,27-20200615,",
  }),
  multiple("PACKAGE-RECEIVED-DATE IS REQUIRED INPUT AND CANNOT BE DELETED", [item("27", "D"), {
    type: "I",
    items: "27-D,",
  }]),
  investor("REPORT-PACKAGE-IND IS CURRENTLY SET TO Y DELETE BEFORE CHANGING.", [
    plus([...each("items", "22-A, 22-Y,27-20200101,"), { type: "M", items: "27-20200101," }], {
      linkage: { reportPackage: "Y" },
    }),
    {
      items: "22-B,",
      linkage: { reportPackage: "A" },
      text: "REPORT-PACKAGE-IND IS CURRENTLY SET TO A DELETE BEFORE CHANGING.",
    },
  ], { items: "22-D,", linkage: { reportPackage: "Y" } }),
  investor("INPUT OF X ONLY VALID WITH MFT 06, 35, 02, 31, 05 OR 21", item("35", "X"), [
    plus(each("mft", "06 02 05"), { ...TIER, items: "35-X," }),
    plus(each("mft", "35 31 21"), { tin: "44-4444444N", items: "35-X," }),
  ]),
  investor("PN-TIER-IND ALREADY SET ON PICF, CANNOT OVERLAY", {
    ...TIER,
    items: "35-X,",
    partner: { tier: true },
  }),
  investor("ONLY PN-TIER-IND EQUAL TO X MAY BE DELETED", { ...TIER, items: "35-D," }, {
    ...TIER,
    items: "35-D,",
    partner: { tier: true },
  }),
  investor("NO OYD PRESENT - PN-CLOSING-CD CANNOT BE INPUT/CHANGED", item("34", "S D"), [
    plus(item("34", "S B C J N A O"), DATED),
    { items: "34-D,", linkage: { closingCode: "S" } },
  ]),
  investor(
    "THERE IS A ONE-YEAR-ASSMT-DT ON LN-REC. PN-CLOSING-CD CANNOT BE DELETED",
    plus(item("34", "D"), DATED),
  ),

  oneYear("INVALID PN-CLOSING-CD. VALID ENTRIES ARE S, D, B, C, N, A or O", [
    item("05", "20211231X 202112311 11111111P"),
    plus(item("34", "X P"), DATED),
    { type: "M", keyTin: undefined, items: "05-20211231P," },
  ], item("05", "20211231D 20211231B 20211231C 20211231J 20211231N 20211231A 20211231O")),
  oneYear(
    "NO PN-CLOSING-CD ON SYSTEM. PLEASE ENTER A VALID CODE AFTER THE DATE",
    item("05", "20211231 20211231P"),
    plus(item("05", "20211231 20211231P"), DATED),
  ),
  oneYear(
    "ONE-YR-ASSMT-DT GREATER THAN 32 MONTHS",
    item("05", "20230216S 99991231S"),
    item("05", "20230215S"),
  ),
  oneYear(
    "VERIFY INPUT DATA; IF CORRECT RETRANSMIT, AND NOTIFY CTF",
    item("05", "20200814S 20200615S 19910630S"),
    item("05", "20200815S"),
  ),
  oneYear(
    "INVESTOR IS TEFRA, INPUT OF 2'S NOT ALLOWED",
    item("05", "22222222 22222222$700T.5"),
    item("05", "11111111 11111111$700T.5"),
  ),
  nonTefra(
    "INVESTOR IS NON-TEFRA, INPUT OF 1'S NOT ALLOWED",
    item("05", "11111111 11111111$700T.5"),
    item("05", "22222222"),
  ),
  nonTefra(
    "INVALID ONE-YR-ASSMT-DT FOR A NON-TEFRA INVESTOR",
    item("05", "20211231S 55555555J"),
    plus(item("05", "T D"), { linkage: { oneYearDate: "22222222" } }),
  ),
  oneYear(
    "MUST ENTER CLOSING INFORMATION BEFORE ENTERING 5'S",
    [
      item("05", "55555555J"),
      plus(item("05", "55555555J"), DATED),
      { items: "05-55555555J,", linkage: { oneYearDate: "11111111" } },
      { items: "05-55555555J,", linkage: { oneYearDate: "20210101", assessmentAmount: 5 } },
    ],
    [{ assessmentAmount: 0 }, { assessmentCode: "NC" }].map((assessment) => ({
      items: "05-55555555J,",
      linkage: { oneYearDate: "11111111", ...assessment },
    })),
  ),
  oneYear(
    "ONE-YR-ASSMT-DATE ON FILE INCONSISTENT WITH INPUT",
    plus(item("05", "20211231 11111111$5T.1 55555555J"), {
      linkage: { oneYearDate: "55555555", closingCode: "J" },
    }),
    plus(item("05", "20211231C T"), { linkage: { oneYearDate: "55555555", closingCode: "J" } }),
  ),
  oneYear(
    "TEFRA-ASSMT-TIME IS INVALID",
    item(
      "05",
      "11111111$5T 11111111$5T2 11111111$5T2. 11111111$5T2.25 11111111$5T1000.0 11111111$5T0.0 11111111$CNCT.0 11111111$TIERT0.0 11111111$NCTO.1 11111111$5T1.1.1",
    ),
    item(
      "05",
      "11111111$250T222.2 11111111$175-T.5 11111111$NCT0.1 11111111$NCT0.0 11111111$TIERT.2 11111111$CNCT9.9",
    ),
  ),
  oneYear(
    "TIME MUST BE INPUT WITH TEFRA-ASSMT-AMT",
    [item("05", "11111111$250 11111111$NC 11111111$TIER"), {
      items: "05-11111111$250,",
      aims: { status: "79" },
    }],
    plus([{ partner: { appeals: true } }, { aims: { status: "80" } }, { aims: { status: "89" } }], {
      items: "05-11111111$250,",
    }),
  ),
  multiple("INPUT OF CLOSING DATA NOT ALLOWED", [
    item("05", "11111111$250T2.0 11111111 22222222 55555555 55555555J"),
    { items: "05-55555555J,", linkage: { oneYearDate: "11111111", assessmentAmount: 5 } },
  ]),
];

/** Accepted screens whose messages are more than the usual completion. */
export const TSCHG_NOTICES = [
  [tschg(), ["REQUEST COMPLETED/UPDATES 0001"]],
  [tschg({ definer: "Z" }), ["UPDATE-COUNTER INITIALIZED/UPDATES 0000"]],
  [tschg({ items: "05-11111111$5T.1,", keyTin: "S", otherLinkage: {} }), [
    "REQUEST COMPLETED/UPDATES 0001",
    "WARNING: PN REC HAS > 1 KEY CASE LINKS. ENSURE TAX IS PROPERLY SPLIT BETWEEN KEY CASES",
  ]],
  [tschg({ items: "05-11111111$5T.1,", keyTin: "S", otherLinkage: { keyCase: PS } }), [
    "REQUEST COMPLETED/UPDATES 0001",
  ]],
  [
    tschg({
      ...TIER,
      ...DATED,
      mft: "02",
      items: "05-20211231S,",
      keyTin: "S",
      partner: { tier: true },
    }),
    [
      "REQUEST COMPLETED/UPDATES 0001",
      "WARNING: PS RECORD HAS TIERING - TRANSACTION COMPLETED",
    ],
  ],
  [tschg({ ...TIER, ...DATED, items: "05-20211231S,", keyTin: "S" }), [
    "REQUEST COMPLETED/UPDATES 0001",
    "WARNING: PS RECORD HAS TIERING - TRANSACTION COMPLETED",
  ]],
  [tschg({ ...DATED, items: "05-20211231S,", keyTin: "S", partners: [PS] }), [
    "REQUEST COMPLETED/UPDATES 0001",
    "WARNING: PS RECORD HAS TIERING - TRANSACTION COMPLETED",
  ]],
  [tschg({ ...TIER, items: "05-20211231S,", keyTin: "S", partner: { tier: true } }), [
    "REQUEST COMPLETED/UPDATES 0001",
  ]],
];
