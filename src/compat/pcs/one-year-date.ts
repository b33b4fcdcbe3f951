/** Item 05: a linkage's one-year assessment date, and the assessment that closes the linkage. */
import { AIMS, PICF } from "../aims/files.ts";
import { isClosed, isInAppeals } from "../aims/record.ts";
import { declareMessage, type Message } from "../commands/messages.ts";
import type { Rule } from "../commands/rules.ts";
import { AMOUNT_DIGITS } from "../storage/fields.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { codes, isNumeric } from "../values/codes.ts";
import { addMonths, daysBetween, isDay } from "../values/dates.ts";
import { keyOf, moduleOf } from "../values/module.ts";
import {
  badClosingCodeIf,
  type Change,
  DELETE,
  type Entry,
  invalidIf,
  type Item,
  type ItemKind,
  itemRule,
  noDateIf,
  notNumericIf,
  tooLongIf,
} from "./change.ts";
import {
  CLOSED_DATES,
  CLOSING_CODES,
  FIVES,
  type Linkage,
  liveLinkages,
  ONES,
  PARTNERS,
  PARTNERSHIPS,
  TWOS,
} from "./files.ts";

export const ONE_YEAR_ITEM = "05";
const MAX_MONTHS_AHEAD = 32;
const VERIFY_WITHIN_DAYS = 60;
/**
 * The value that deletes the date and the closing code, whereas D deletes the date and the
 * assessment.
 */
const TAKE_OUT = "T";
const PENALTY = "P";
/**
 * The MFTs of a partnership's return. An investor that files one is a tier, whatever else is known
 * of it.
 */
const TIER_MFTS = codes("06 35");
const ASSESSMENT_CODES = ["NC", "CNC", "TIER"];

/**
 * Splits a value into a date, then either a suffix, or $, an amount, T and a time. Any text
 * matches.
 */
const FORM = /^([^$]{0,8})([^$]*)(?:\$(TIER|[^T]*)(?:T(.*))?(.*))?$/;

interface Parts {
  deletes: boolean;
  /** The one-year date, or "" if the value deletes it. */
  date: string;
  suffix: string;
  amount?: string;
  time?: string;
}

function partsOf({ value }: Item): Parts {
  if (value === DELETE || value === TAKE_OUT) return { deletes: true, date: "", suffix: "" };
  const [, date, suffix, amount, time, rest] = FORM.exec(value)!;
  return { deletes: false, date: date!, suffix: suffix!, amount: amount && amount + rest, time };
}

/** Lets a rule speak of the value's parts. */
function parts<Subject extends Entry>(
  broken: (parts: Parts, subject: Subject) => unknown,
): (subject: Subject) => unknown {
  return (subject) => broken(partsOf(subject), subject);
}

const closes = (date: string): boolean => date === ONES || date === TWOS;
const digitsOf = (amount: string): string => amount.replace(/-$/, "");
const isAssessed = (linkage: Linkage): boolean =>
  linkage.assessmentAmount !== "" || linkage.assessmentCode !== "";

const VALUE_RULES: Rule<Entry>[] = [
  itemRule(
    "INPUT OF CLOSING DATA NOT ALLOWED",
    "Item 05 of type M holds 11111111, 22222222, 55555555 or an assessment.",
    parts(({ date, amount }, { input }) =>
      input.type === "M" && (CLOSED_DATES.includes(date) || amount !== undefined)
    ),
  ),
  invalidIf(({ value, input }) => input.type === "M" && value === DELETE),
  notNumericIf(parts(({ deletes, date }) => !deletes && !isNumeric(date))),
  invalidIf(
    parts(({ deletes, date }) => !(deletes || isDay(date) || closes(date) || date === FIVES)),
  ),
  invalidIf(parts(({ date, suffix }) => date === FIVES ? suffix !== "J" : suffix.length > 1)),
  invalidIf(
    parts(({ date, suffix, amount }) =>
      amount !== undefined && !(closes(date) && amount && !suffix)
    ),
  ),
  badClosingCodeIf(
    parts(({ date, suffix }, { input }) =>
      suffix === PENALTY
        ? closes(date) || input.type === "M"
        : suffix && !CLOSING_CODES.includes(suffix)
    ),
  ),
  notNumericIf(
    parts(({ amount }) =>
      amount && !ASSESSMENT_CODES.includes(amount) && !isNumeric(digitsOf(amount))
    ),
  ),
  tooLongIf(parts(({ amount }) => amount && digitsOf(amount).length > AMOUNT_DIGITS)),
  itemRule(
    "TEFRA-ASSMT-TIME IS INVALID",
    "The time after the T is not .n to nnn.n, or is zero with an amount other than NC.",
    parts(({ amount, time }) =>
      time !== undefined && (!/^\d{0,3}\.\d$/.test(time) || (Number(time) === 0 && amount !== "NC"))
    ),
  ),
  itemRule(
    "KEY CASE INFORMATION MUST BE ENTERED WITH ITEM 05",
    "Type I has item 05, and neither a key case in columns 34-55 nor S in column 34.",
    ({ input }) => input.type === "I" && !input.keyCase,
  ),
];

const STORED_RULES: Rule<Change>[] = [
  noDateIf(
    parts(({ deletes }, { value, linkage }: Change) =>
      deletes && !linkage.oneYearDate &&
      !(value === DELETE && isAssessed(linkage))
    ),
  ),
  itemRule(
    "INVESTOR IS TEFRA, INPUT OF 2'S NOT ALLOWED",
    "22222222 is given for a TEFRA investor.",
    parts(({ date }, { partner }) => partner.tefra && date === TWOS),
  ),
  itemRule(
    "INVESTOR IS NON-TEFRA, INPUT OF 1'S NOT ALLOWED",
    "11111111 is given for an investor that is not TEFRA.",
    parts(({ date }, { partner }) => !partner.tefra && date === ONES),
  ),
  itemRule(
    "INVALID ONE-YR-ASSMT-DT FOR A NON-TEFRA INVESTOR",
    "A date or 55555555 is given for an investor that is not TEFRA.",
    parts(({ date }, { partner }) => !partner.tefra && date && date !== TWOS),
  ),
  itemRule(
    "ONE-YR-ASSMT-DATE ON FILE INCONSISTENT WITH INPUT",
    "The linkage holds 55555555, and the input is neither a date with a closing code nor a deletion.",
    parts(({ deletes, date, suffix }, { linkage }) =>
      linkage.oneYearDate === FIVES && !deletes && !(isDay(date) && CLOSING_CODES.includes(suffix))
    ),
  ),
  itemRule(
    "MUST ENTER CLOSING INFORMATION BEFORE ENTERING 5'S",
    "55555555J is given, and the linkage does not hold 11111111 with an assessment.",
    parts(({ date }, { linkage }) =>
      date === FIVES && !(linkage.oneYearDate === ONES && isAssessed(linkage))
    ),
  ),
  itemRule(
    "ONE-YR-ASSMT-DT GREATER THAN 32 MONTHS",
    "The date is more than 32 months after today.",
    parts(({ date }, { terminal }) =>
      isDay(date) && date > addMonths(terminal.today, MAX_MONTHS_AHEAD)
    ),
  ),
  itemRule(
    "NO PN-CLOSING-CD ON SYSTEM. PLEASE ENTER A VALID CODE AFTER THE DATE",
    "A date has no closing code after it (P is none), and the linkage has none either.",
    parts(({ date, suffix }, { linkage }) =>
      isDay(date) && !CLOSING_CODES.includes(suffix) && !linkage.closingCode
    ),
  ),
  invalidIf(parts(({ date, suffix }, { input }: Change) => input.type === "M" && date && !suffix)),
  itemRule(
    "TIME MUST BE INPUT WITH TEFRA-ASSMT-AMT",
    "An amount has no time, and the investor is not in Appeals.",
    parts(({ amount, time }, change) => amount && time === undefined && !isWithAppeals(change)),
  ),
];

function isWithAppeals({ partner, terminal }: Change): boolean {
  const record = terminal.files.find(AIMS, partner.module);
  return partner.appeals || (record !== undefined && isInAppeals(record) && !isClosed(record));
}

function apply(change: Change): void {
  const { linkage, partner, value, input: { keyCase } } = change;
  const { date, suffix, amount, time = "" } = partsOf(change);
  linkage.oneYearDate = date;
  if (keyCase || !date) {
    linkage.oneYearKeyCase = !date ? "" : keyCase === "S" ? linkage.partnership : keyOf(keyCase!);
  }
  // A closing leaves the penalty of the date that it replaces.
  if (!date || isDay(date)) linkage.penalty = suffix === PENALTY;
  if (value === TAKE_OUT || CLOSING_CODES.includes(suffix)) linkage.closingCode = suffix;
  if (value === DELETE || amount) {
    const [digits, sign = ""] = /^(\d+)(-)?$/.exec(amount ?? "")?.slice(1) ?? [];
    linkage.assessmentAmount = digits ? sign + digits : "";
    linkage.assessmentCode = digits ? "" : amount ?? "";
    linkage.assessmentTime = time;
  }
  if (date !== FIVES) linkage.closed = closes(date);
  if (!linkage.closed) partner.closed = false;
}

export const ONE_YEAR_DATE: ItemKind = {
  types: "IM",
  maxLength: 28,
  valueRules: VALUE_RULES,
  storedRules: STORED_RULES,
  apply,
};

/** Takes back what TSCLS did on AIMS, if item 05 has left the linkage open. */
export function reopenOnAims(files: ReservedFiles, linkage: Linkage): void {
  const record = linkage.closed ? undefined : files.find(AIMS, linkage.partner);
  if (record?.picfCode === PICF.closed) files.put(AIMS, { ...record, picfCode: PICF.linked });
}

export const VERIFY = declareMessage(
  "TSCHG",
  "VERIFY INPUT DATA; IF CORRECT RETRANSMIT, AND NOTIFY CTF",
  "The date of item 05 is past, or at most 60 days ahead. The same screen, sent next, is accepted.",
);

export function needsVerifying(item: Item, today: string): boolean {
  const { date } = partsOf(item);
  return isDay(date) && daysBetween(today, date) <= VERIFY_WITHIN_DAYS;
}

export const KEY_CASES_WARNING = declareMessage(
  "TSCHG",
  "WARNING: PN REC HAS > 1 KEY CASE LINKS. ENSURE TAX IS PROPERLY SPLIT BETWEEN KEY CASES",
  "Item 05 was set for an investor whose linkages lead to more than one key case.",
);
const TIERING_WARNING = declareMessage(
  "TSCHG",
  "WARNING: PS RECORD HAS TIERING - TRANSACTION COMPLETED",
  "Item 05 replaced a one-year date, and the investor is a tier or a partnership, or the partnership is an investor.",
);

/** The warnings that a change calls for. Ask before the change is applied. */
export function warningsOf(change: Change): Message[] {
  if (partsOf(change).deletes) return [];
  const { linkage, partner, terminal: { files } } = change;
  const linkages = liveLinkages(files, partner.module);
  const tiered = partner.tier || TIER_MFTS.has(moduleOf(partner.module).mft) ||
    files.find(PARTNERSHIPS, partner.module) ||
    files.find(PARTNERS, linkage.partnership);
  return [
    ...linkages.some(({ keyCase }) => keyCase !== linkage.keyCase) ? [KEY_CASES_WARNING] : [],
    ...linkage.oneYearDate && tiered ? [TIERING_WARNING] : [],
  ];
}
