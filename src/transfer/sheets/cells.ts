/** Text and numbers as spreadsheets take and give them. */
import { DECIMAL, MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { quote } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";

/** A CSV file has only text. The other kinds come from a workbook. */
export type Cell =
  | string
  /** `zeros` is the width to which the cell's format pads the number. */
  | { number: number; zeros?: number }
  | { date: string }
  /** The cell has no value, for this reason. */
  | { fault: string };

/** A row of CSV that is one line of ASCII, and whose cells are plain slices of it. */
export interface SimpleLine {
  text: string;
  bytes: Uint8Array;
  /** Where each cell starts and ends, in turn. */
  bounds: number[];
}

export interface Row {
  /** A workbook's row has holes where its cells are empty. */
  cells: Cell[];
  place: number;
  /** Absent in a workbook. */
  delimiter?: string;
  simple?: SimpleLine;
}

export const isBlank = (cell: Cell | undefined): boolean =>
  cell === undefined || (typeof cell === "string" && cell.trim() === "");

/** What a spreadsheet would run, with any guards that it already has, so that guarding is undone exactly. */
const FORMULA = /^'*\s*[=+\-@]|^'*[\t\r]/;

/** Text is no formula unless its first character after any blanks is one of these. */
export const FORMULA_START = /['\s=+\-@]/;

export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

const WHOLE = /^-?\d+$/;
const WITH_POINT = /^-?\d+(\.\d+)?$/;
/** Digits in groups of three, or of two and then three as in India. No group leads with a zero. */
const GROUPED = /^[+-]?(?:[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})$/;

/** Whether a lone point surely marks decimals, and never thousands. */
export function isPointDecimal(
  delimiter: string | undefined,
  decimal: TransferOptions["decimal"],
): boolean {
  return decimal ? decimal === "point" : delimiter === ",";
}

/** A plain decimal, from one with a decimal comma, grouping, or its sign behind or as brackets. */
export function plainNumber(
  label: string,
  cell: string,
  delimiter: string | undefined,
  decimal: TransferOptions["decimal"],
): string | null {
  // Nearly every cell is already plain, and can be read in only one way.
  if ((isPointDecimal(delimiter, decimal) ? WITH_POINT : WHOLE).test(cell)) return cell;

  const narrow = cell.replace(/[\uff08-\uff19]/g, (wide) => wide.normalize("NFKC"));
  const text = narrow.trim().replace(/^'/, "").replace("\u2212", "-").replace(
    /^\((.*)\)$|^(.*\d)-$/,
    "-$1$2",
  );
  if (text === "") return null;
  if (WHOLE.test(text)) return text;
  const marks = text.match(/[.,]/g) ?? [];
  // One mark before three digits may group them. In a comma-separated file a point never does.
  const open = marks.length === 1 && /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text) &&
    !(marks[0] === "." && delimiter === ",");
  if (open && !decimal) {
    throw invalid(
      `Field ${label}: ${quote(cell)} has either decimals or thousands. ` +
        "Add decimal=point or decimal=comma.",
    );
  }
  const repeated = marks.length > 1 && marks[0] === marks.at(-1);
  const mark = decimal ? (decimal === "comma" ? "," : ".") : repeated ? undefined : marks.at(-1);
  const [whole = "", ...fractions] = mark ? text.split(mark) : [text];
  const grouped = GROUPED.test(whole);
  if (fractions.length > 1 || (!grouped && /[.,]/.test(whole))) {
    const reading = decimal ? ` under decimal=${decimal}` : "";
    throw invalid(`Field ${label}: ${quote(cell)} is not a number${reading}.`);
  }
  return [grouped ? whole.replace(/[^\d+-]/g, "") : whole, ...fractions].join(".");
}

/** A decimal as 0.`digits` times 10 to the `power`, with no zero at either end of the digits. */
export interface Significand {
  digits: string;
  power: number;
}

export function significandOf(decimal: string): Significand {
  const [, , whole = "", fraction = "", exponent = "0"] = decimal.match(DECIMAL) ?? [];
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { digits: "", power: 0 };
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return { digits: all.slice(first, end), power: whole.length - first + Number(exponent) };
}

/** Whether a spreadsheet's number cell holds the decimal exactly, and shows that it does. */
export function fitsNumberCell(decimal: string): boolean {
  const { digits, power } = significandOf(decimal);
  return Math.max(digits.length, power) <= MAX_EXACT_DIGITS;
}
