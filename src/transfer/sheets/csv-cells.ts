/** Text and numbers as spreadsheets take and give them. */
import { quote } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";

/** What a spreadsheet would run, with any guards that it already has, so that guarding is undone exactly. */
const FORMULA = /^'*\s*[=+\-@]|^'*[\t\r]/;

export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** A plain decimal, from one with a decimal comma, grouping, or its sign behind or as brackets. */
export function plainNumber(
  label: string,
  cell: string,
  delimiter: string,
  decimal: TransferOptions["decimal"],
): string | null {
  const text = cell.trim().replace(/^'/, "").replace("\u2212", "-").replace(
    /^\((.*)\)$|^(.*\d)-$/,
    "-$1$2",
  );
  if (text === "") return null;
  if (/^-?\d+$/.test(text)) return text;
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
  const grouped = /^[+-]?\d{1,3}([.,'’\s]\d{3})+$/.test(whole);
  if (fractions.length > 1 || (!grouped && /[.,]/.test(whole))) {
    throw invalid(`Field ${label}: ${quote(cell)} is not a number.`);
  }
  return [grouped ? whole.replace(/[^\d+-]/g, "") : whole, ...fractions].join(".");
}
