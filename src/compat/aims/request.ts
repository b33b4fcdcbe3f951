/** What an AM424 of any modifier asks for, and the columns in which each modifier has it. */
import type { Overflow } from "../commands/overflow.ts";
import type { Columns } from "../commands/screen.ts";
import type { Terminal } from "../storage/terminal.ts";
import { EPMF_MFT } from "../values/module.ts";

export const MAX_ENTRIES = 11;
/** Typed in the place of a TIN, this stands for the TIN and name control of the entry before. */
export const REPEAT = "R";

/** The fields of line 1, which hold for every entry. */
export const BLANK_HEADER = {
  definer: "",
  source: "",
  pbc: "",
  sbc: "",
  egc: "",
  mft: "",
  status: "",
  returnRequest: "",
  projectCode: "",
  agingReason: "",
  planType: "",
  pushCode: "",
  statuteDay: "",
  flowthrough: "",
  trackingCode: "",
  informantsClaim: "",
  specialDefiner: "",
  vcap: "",
  lcc: "",
};

export const BLANK_ENTRY = {
  tin: "",
  /** A name control, or two blanks and the check digits. */
  nameControl: "",
  taxPeriod: "",
  activityCode: "",
  /** The amount of a claim, with its leading C. */
  claimAmount: "",
  /** The plan number of MFT 74, or the plan report number of another. */
  planNumber: "",
  caseGrade: "",
  xrefTin: "",
  pod: "",
  tefraCode: "",
  technicalServices: "",
  tdc: "",
  appealsCode: "",
  disposalCode: "",
  /**
   * The mark in columns 79-80: OK or DR to pass the entry over, AA to insist on its name control.
   */
  mark: "",
};

export type Header = typeof BLANK_HEADER;
export type Entry = typeof BLANK_ENTRY;

export interface Am424Input {
  header: Header;
  entries: Entry[];
  /** Input below the last line that is read. It counts as one more entry, which is at fault. */
  overflow?: Overflow;
}

/** What the rules of an entry are given. */
export interface Line {
  header: Header;
  entry: Entry;
  terminal: Terminal;
}

export interface Form {
  header: Columns<keyof Header>;
  entry: Columns<keyof Entry | "mft">;
  maxEntries: number;
}

const DEFINER = ["definer", 6, 6] as const;
const OFFICE: Form["header"] = [
  DEFINER,
  ["source", 7, 8],
  ["pbc", 10, 12],
  ["sbc", 14, 18],
  ["egc", 20, 23],
  ["mft", 25, 26],
  ["status", 28, 29],
  ["returnRequest", 31, 31],
  ["projectCode", 33, 36],
];
const TAXPAYER: Form["entry"] = [["tin", 1, 12], ["nameControl", 14, 17]];
/**
 * The columns of an entry for a return. The manual's exhibit for the EPMF ends at the case grade,
 * but the later fields are read there too, so that their rules can refuse them.
 */
const RETURN: Form["entry"] = [
  ...TAXPAYER,
  ["taxPeriod", 19, 24],
  ["activityCode", 26, 28],
  ["claimAmount", 29, 38],
  ["planNumber", 40, 42],
  ["caseGrade", 44, 47],
  ["xrefTin", 49, 60],
  ["pod", 62, 64],
  ["tefraCode", 66, 66],
  ["technicalServices", 68, 70],
  ["tdc", 72, 74],
];
const MFT_ONLY: Form["header"] = [DEFINER, ["mft", 15, 16]];
const DISPOSAL: Form["entry"] = [...TAXPAYER, ["taxPeriod", 19, 24], ["disposalCode", 26, 27]];

const OPEN: Form = {
  header: [
    ...OFFICE,
    ["agingReason", 38, 40],
    ["pushCode", 42, 44],
    ["statuteDay", 46, 47],
    ["flowthrough", 49, 49],
    ["trackingCode", 51, 54],
    ["informantsClaim", 56, 56],
    ["specialDefiner", 58, 61],
    ["vcap", 63, 63],
    ["lcc", 65, 65],
  ],
  entry: RETURN,
  maxEntries: MAX_ENTRIES,
};
const OPEN_PLAN: Form = {
  header: [
    ...OFFICE,
    ["planType", 38, 38],
    ["pushCode", 41, 43],
    ["trackingCode", 50, 53],
    ["informantsClaim", 55, 55],
    ["specialDefiner", 57, 60],
  ],
  entry: RETURN,
  maxEntries: MAX_ENTRIES,
};
const DELETE: Form = {
  header: MFT_ONLY,
  entry: [...DISPOSAL, ["planNumber", 30, 32]],
  maxEntries: MAX_ENTRIES,
};
const DELETE_PLAN: Form = {
  header: MFT_ONLY,
  entry: [...TAXPAYER, ["planNumber", 19, 21], ["taxPeriod", 23, 28]],
  maxEntries: MAX_ENTRIES,
};
const ACTIVITY: Form = { header: MFT_ONLY, entry: DISPOSAL, maxEntries: 1 };
const BARE: Form = { header: [DEFINER], entry: [], maxEntries: 0 };

/** AM424A has its MFT on line 2. Its plan number is whatever follows the last field, to be refused. */
const APPEALS_LINE: Columns<keyof Entry | "mft"> = [
  ["tin", 1, 12],
  ["mft", 14, 15],
  ["taxPeriod", 17, 22],
  ["nameControl", 24, 27],
  ["appealsCode", 29, 31],
  ["planNumber", 33, 76],
];
const APPEALS: Form = {
  header: [DEFINER, ["pushCode", 8, 10]],
  entry: APPEALS_LINE,
  maxEntries: 1,
};

export function formOf(definer: string, mft: string): Form {
  switch (definer) {
    case "":
      return mft === EPMF_MFT ? OPEN_PLAN : OPEN;
    case "A":
      return APPEALS;
    case "D":
      return mft === EPMF_MFT ? DELETE_PLAN : DELETE;
    case "M":
      return ACTIVITY;
    case "Z":
      return BARE;
    default:
      return { ...BARE, entry: TAXPAYER, maxEntries: MAX_ENTRIES };
  }
}

export function isPassedOver({ mark }: Pick<Entry, "mark">): boolean {
  return mark === "OK" || mark === "DR";
}

/** The entry's check digits, or "" if it has a name control instead. */
export function checkDigitsOf({ nameControl }: Entry): string {
  return nameControl.startsWith("  ") ? nameControl.slice(2) : "";
}

/** The entry's name control, or "" if it has check digits instead. */
export function nameControlOf({ nameControl }: Entry): string {
  return nameControl.startsWith(" ") ? "" : nameControl;
}
