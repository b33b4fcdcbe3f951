/**
 * The files of the AIMS data base, of the master file's stand-in, and of the transactions sent to
 * the master file. A layout that has been released must not change.
 */
import { z } from "zod";
import {
  campus,
  choice,
  code,
  count,
  date,
  flag,
  taxModule,
  text,
  tin,
} from "../storage/fields.ts";
import { RecordFile, type RecordOf } from "../storage/record-file.ts";

/**
 * The codes for a record's link to the Partnership Information Control File. The manual gives only
 * the zero; the other two values are ours.
 */
export const PICF = { none: "0", linked: "1", closed: "2" };

export const AIMS = new RecordFile({
  name: "aims.records",
  recordName: "AIMS-REC",
  key: ["module", "planNumber"],
  fields: {
    module: taxModule("AIMS-KEY", ""),
    planNumber: code("PLAN-NUM", 3),
    kind: choice("RECORD-KIND", ["424", "full", "F1"]),
    newTin: tin("NEW-TIN"),
    nameControl: text("NAME-CONTROL", 4),
    checkDigits: text("CHECK-DIGITS", 2),
    source: code("SOURCE-CD", 2),
    pbc: code("PRIMARY-BUSINESS-CD", 3),
    sbc: code("SECONDARY-BUSINESS-CD", 5),
    egc: code("EMPLOYEE-GROUP-CD", 4),
    status: code("STATUS-CD", 2),
    campus: campus("SERVICE-CENTER-CD"),
    createdOn: date("OPENING-CREATION-DATE"),
    statusDate: date("STATUS-DATE"),
    closedOn: date("DISPOSAL-DATE"),
    picfCode: choice("PICF-CD", [PICF.none, PICF.linked, PICF.closed]),
    informationReport: flag("INFORMATION-REPORT-IND"),
    appealsCode: code("APPEALS-CD", 3),
    returnRequest: text("RETURN-REQUEST-IND", 1),
    projectCode: code("SPECIAL-PROJECT-CD", 4),
    agingReason: code("AGING-REASON-CD", 3),
    pushCode: code("PUSH-CD", 3),
    statuteDay: text("STATUTE-DAY", 2),
    flowthrough: text("FLOWTHRU-IND", 1),
    trackingCode: code("TRACKING-CD", 4),
    informantsClaim: text("INFORMANTS-CLAIM-IND", 1),
    specialDefiner: code("TEGE-SPECIAL-DEFINER-CD", 4),
    vcap: text("VCAP-IND", 1),
    lcc: text("LCC-CD", 1),
    planType: text("EP-PLAN-TYPE", 1),
    activityCode: code("ACTIVITY-CD", 3),
    claimAmount: count("AMOUNT-CLAIMED", 9),
    caseGrade: text("TEGE-OPEN-CASE-GRADE", 4),
    xrefTin: tin("XREF-TIN"),
    pod: code("AIMS-POD-CD", 3),
    tefraCode: text("TEFRA-CD", 1),
    technicalServices: code("TECHNICAL-SERVICES-CD", 3),
    tdc: code("TDC-CD", 3),
  },
  length: 180,
  rules: [{ kind: "oneOf", field: "RECORD-KIND", values: ["424", "full", "F1"] }],
});

export const MASTER_FILE = new RecordFile({
  name: "aims.master-file",
  recordName: "MF-REC",
  key: ["module", "planNumber"],
  fields: {
    module: taxModule("MF-KEY", ""),
    planNumber: code("PLAN-NUM", 3),
    nameControl: text("NAME-CONTROL", 4),
    checkDigits: text("CHECK-DIGITS", 2),
    tc150Posted: flag("TC150-POSTED-IND"),
    nameLineYear: text("NAME-LINE-YEAR", 4, z.string().regex(/^\d{4}$/, "must be YYYY, in quotes")),
    onRetention: flag("RETENTION-IND"),
  },
  length: 50,
});

/** Each kind of outgoing record. The manual names no record type for TC 420. */
export const TRANSACTION_KINDS = {
  open: { type: "TC424", recordCode: "FA" },
  reverse: { type: "TC421", recordCode: "F7" },
  sameDayDelete: { type: "DELETE", recordCode: "F#" },
  received: { type: "TC420", recordCode: "" },
};

export const TRANSACTIONS = new RecordFile({
  name: "aims.transactions",
  recordName: "TRANSACTION-REC",
  key: ["module", "sequence"],
  fields: {
    module: taxModule("AIMS-KEY", ""),
    sequence: count("SEQUENCE-NUM", 6),
    type: text("TRANSACTION-TYPE", 6),
    recordCode: text("RECORD-CD", 2),
    masterFile: text("MASTER-FILE", 4),
    planNumber: code("PLAN-NUM", 3),
    nameControl: text("NAME-CONTROL", 4),
    date: date("TRANSACTION-DATE"),
    source: code("SOURCE-CD", 2),
    pbc: code("PRIMARY-BUSINESS-CD", 3),
    sbc: code("SECONDARY-BUSINESS-CD", 5),
    egc: code("EMPLOYEE-GROUP-CD", 4),
    returnRequest: text("RETURN-REQUEST-IND", 1),
    projectCode: code("SPECIAL-PROJECT-CD", 4),
    pushCode: code("PUSH-CD", 3),
    disposalCode: code("DISPOSAL-CD", 2),
  },
  length: 90,
});

/** How many records each service center has deleted on the day that they were opened. */
export const SAME_DAY_DELETES = new RecordFile({
  name: "aims.same-day-deletes",
  recordName: "DELETE-COUNT-REC",
  key: ["date", "campus"],
  fields: {
    date: date("DELETE-DATE"),
    campus: campus("SERVICE-CENTER-CD"),
    deletes: count("DELETE-COUNT", 4),
  },
  length: 24,
});

export type AimsRecord = RecordOf<typeof AIMS>;
export type MasterModule = RecordOf<typeof MASTER_FILE>;
