/**
 * The files of the Partnership Information Control File (PICF), and of the records that TSCLS sends
 * on. A layout that has been released must not change.
 */
import { z } from "zod";
import {
  amount,
  choice,
  code,
  count,
  date,
  flag,
  hours,
  taxModule,
  text,
  tin,
} from "../storage/fields.ts";
import { RecordFile, type RecordOf } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { isDay } from "../values/dates.ts";

/** What a one-year date holds once a TEFRA or another linkage is closed, or waits for a court. */
export const ONES = "11111111";
export const TWOS = "22222222";
export const FIVES = "55555555";
export const CLOSED_DATES = [ONES, TWOS, FIVES];

export const CLOSING_CODES: [string, ...string[]] = ["S", "D", "B", "C", "J", "N", "A", "O"];

const oneYearDateSchema = z.string().refine(
  (day) => isDay(day) || CLOSED_DATES.includes(day),
  `must be a date as YYYYMMDD, or ${ONES}, ${TWOS} or ${FIVES}`,
);

export const PARTNERSHIPS = new RecordFile({
  name: "pcs.partnerships",
  recordName: "PS-REC",
  key: ["module"],
  fields: {
    module: taxModule("PS-KEY", "PS-"),
    newTin: tin("PS-NEW-TIN"),
    tefra: flag("PS-TEFRA-CD", "T", ""),
    specialMessage: text("USER-SPECIAL-MSG", 70),
    adjustmentAmount: amount("PS-ADJUSTMENT-AMT"),
    adjustmentNoChange: flag("PS-ADJUSTMENT-NC-IND"),
    promoterNumber: text("PS-PROMOTER-NUM", 6),
    dropDate: date("424-DROP-DATE"),
    purgeDate: date("PURGE-DATE"),
    day120Date: date("PS-120-DAY-DATE"),
    penaltyCode: choice("PS-TEFRA-PENALTY-CD", ["P", "A", "X"]),
    dbaName: text("PS-DBA-NAME", 35),
    day60Date: date("PS-60-DAY-DATE"),
    assessmentAmount: amount("PS-ASSMT-AMT"),
    tmpName: text("PS-TMP-NAME", 35),
    tmpSecondName: text("PS-TMP-SECOND-NAME-LINE", 35),
    tmpStreet: text("PS-TMP-STREET-ADDRESS", 35),
    tmpCityStateZip: text("PS-TMP-CTY-STATE-ZIP", 38),
    docketNumber: text("PS-DOCKET-NUMBER", 9),
    ctf: choice("CTF-IND", ["B", "O"]),
    secondName: text("PS-NAME-LINE-2", 35),
    street: text("PS-STREET-ADDR", 35),
    cityStateZip: text("PS-CTY-ST-ZIP", 38),
  },
  length: 510,
});

export const PARTNERS = new RecordFile({
  name: "pcs.partners",
  recordName: "PN-REC",
  key: ["module"],
  fields: {
    module: taxModule("PN-KEY", "PN-"),
    newTin: tin("PN-NEW-TIN"),
    tefra: flag("PN-TEFRA-CD", "T", ""),
    pbc: code("PN-PBC", 3),
    appeals: flag("PN-APPEALS-IND"),
    closed: flag("PN-SUM-CLOSED-IND"),
    k1Name: text("PN-K1-NAME", 35),
    k1Street: text("PN-K1-STREET-ADDR", 35),
    k1CityStateZip: text("PN-K1-CTY-STATE-ZIP", 38),
    k1AdditionalAddress: text("PN-K1-ADDTNL-ADDR-LINE", 35),
    specialMessage: text("USER-SPECIAL-MSG", 70),
    dropDate: date("424-DROP-DATE"),
    purgeDate: date("PURGE-DATE"),
    bankruptcyDate: date("PN-BANKRUPTCY-DATE"),
    bankruptcy: flag("PN-BANKRUPTCY-IND", "B", ""),
    ctf: choice("CTF-IND", ["B", "O"]),
    tier: flag("PN-TIER-IND", "X", ""),
  },
  length: 320,
  indexes: ["PN-PBC"],
});

export const LINKAGES = new RecordFile({
  name: "pcs.linkages",
  recordName: "LN-REC",
  key: ["partner", "partnership"],
  fields: {
    partner: taxModule("PN-KEY", "PN-"),
    partnership: taxModule("PS-KEY", "PS-"),
    keyCase: taxModule("KEY-CASE", "KC-"),
    loadedOn: date("TSLOD-DATE"),
    deleted: flag("TSDEL-IND"),
    closed: flag("PN-CLSD-PTRSH-IND"),
    oneYearDate: text("PN-1YR-ASSMT-DATE", 8, oneYearDateSchema),
    oneYearKeyCase: taxModule("OYD-KEY-CASE", "OYD-KC-"),
    closingCode: choice("PN-CLOSING-CD", CLOSING_CODES),
    penalty: flag("PN-PENALTY-IND", "P", ""),
    assessmentAmount: amount("ASSESSMENT-AMOUNT"),
    assessmentCode: choice("ASSESSMENT-CD", ["NC", "CNC", "TIER"]),
    assessmentTime: hours("ASSESSMENT-TIME"),
    lossPercentage: text("PN-K1-LOSS-PCT", 6),
    settlementDate: date("SETTLEMENT-DATE"),
    reportPackage: choice("REPORT-PACKAGE-IND", ["A", "B", "C", "M", "R", "S", "Y"]),
    packageReceivedDate: date("PACKAGE-RECEIVED-DATE"),
  },
  length: 180,
  rules: [
    { kind: "references", field: "PN-KEY", file: PARTNERS.name },
    { kind: "references", field: "PS-KEY", file: PARTNERSHIPS.name },
    { kind: "references", field: "KEY-CASE", file: PARTNERSHIPS.name },
  ],
  indexes: ["PS-TIN", "PN-1YR-ASSMT-DATE"],
});

/** The linkages' keys again, with the partnership first. */
export const INVESTORS = new RecordFile({
  name: "pcs.investors",
  recordName: "PS-LN-REC",
  key: ["partnership", "partner"],
  fields: { partnership: taxModule("PS-KEY", "PS-"), partner: taxModule("PN-KEY", "PN-") },
  length: 40,
});

export const GENDATA = new RecordFile({
  name: "pcs.gendata",
  recordName: "GENDATA-REC",
  key: ["module", "sequence"],
  fields: {
    module: taxModule("PN-KEY", "PN-"),
    sequence: count("SEQUENCE-NUM", 6),
    type: text("RECORD-TYPE", 10),
    date: date("INPUT-DATE"),
    definer: text("CC-DEFINER", 1),
    pbc: code("PN-PBC", 3),
  },
  length: 60,
});

export type Partnership = RecordOf<typeof PARTNERSHIPS>;
export type Partner = RecordOf<typeof PARTNERS>;
export type Linkage = RecordOf<typeof LINKAGES>;

/** A partner's linkages, without those that were deleted today. */
export function liveLinkages(files: ReservedFiles, partner: string): Linkage[] {
  return files.all(LINKAGES, partner).filter(({ deleted }) => !deleted);
}
