/**
 * The marks that a spreadsheet leaves on numbers. It drops leading zeros and keeps 15 digits, and
 * from 12 digits on it writes a number to CSV as it shows it, such as 4.12346E+15.
 */
import { type Cells, type Column, MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { quote } from "../../store/mod.ts";
import { invalid } from "../base/format.ts";
import type { Warn } from "../base/warning.ts";
import { significandOf } from "./cells.ts";

const SHORTENED = /^[+-]?\d(?:[.,](\d+))?E\+(\d{2,3})$/i;
/** Only a number with 16 whole digits, or with an exponent, can have lost some. */
const MAY_BE_LONG = /^[+-]?(?:0*[1-9]\d{15}|[\d.]*e)/i;
/** Longer text is not looked at, since no numeric field could hold it. */
const MAX_NUMBER_LENGTH = 100;
const FIRST_SHORTENED_EXPONENT = 11;
/** So many long numbers of one column must end in zeros before that is taken for a sign. */
const MIN_ZEROED_NUMBERS = 3;

/** From the plus sign to the 9, ASCII has only signs, decimal marks, the slash and digits. */
const [PLUS, ZERO, NINE, LOWER_E] = [0x2b, 0x30, 0x39, 0x65];

const ADVICE = "Take the values from their source again, into a column that is formatted as text.";

export function rounded(label: string, shown: string, reason: string): Error {
  return invalid(
    `Field ${label}: ${quote(shown)} ${reason}. ${ADVICE} If it is right as it is, add force=true.`,
  );
}

/** Only text that starts with a sign, a point or a digit can show any of the marks. */
export function mayBeNumber(value: string): boolean {
  const code = value.charCodeAt(0);
  return code >= PLUS && code <= NINE;
}

export class RoundingCheck {
  /** By column, how many numbers had only zeros after their 15th digit; -Infinity once one had not. */
  readonly #zeroed = new Map<string, number>();

  constructor(readonly warn: Warn) {}

  /** `value` is about to replace `stored`. A key that lies apart from the data has no column. */
  check(column: Column | undefined, value: string, stored: unknown): void {
    if (value === stored || value.length > MAX_NUMBER_LENGTH) return;
    const label = column?.label ?? "key";
    const isText = !column || column.type === "text";
    if (endsInExponent(value) && column?.type !== "float") {
      this.#checkShortened(label, value, isText ? column?.size ?? Infinity : undefined);
    }
    if (isText && typeof stored === "string" && hasLostZeros(value, stored)) {
      this.warn({
        code: "lost-zeros",
        detail:
          `${label} had ${quote(stored)} and now has ${quote(value)}, as when a spreadsheet ` +
          `drops leading zeros. ${ADVICE} If they are right as they are, add force=true.`,
      });
    }
    const storedText = stored === undefined ? "" : String(stored);
    if (value.length <= MAX_EXACT_DIGITS && storedText.length <= MAX_EXACT_DIGITS) return;
    if (storedText.length > MAX_EXACT_DIGITS && isRoundingOf(value, storedText)) {
      throw rounded(label, value, `is the stored ${stored} as a spreadsheet rounds it`);
    }
    const zeroed = this.#zeroed.get(label) ?? 0;
    if (zeroed === -Infinity || !MAY_BE_LONG.test(value)) return;
    const { digits, power } = significandOf(value);
    if (power <= MAX_EXACT_DIGITS || column?.type === "float") return;
    this.#zeroed.set(label, digits.length > MAX_EXACT_DIGITS ? -Infinity : zeroed + 1);
  }

  /** Checks the values of a new record. It makes a string only of one that `check` might heed. */
  checkCells(columns: Column[], cells: Cells): void {
    const { bytes, bounds } = cells;
    for (let index = 0; index < columns.length; index++) {
      const end = bounds[2 * index + 1]!;
      let at = bounds[2 * index]!;
      while (at < end && bytes[at]! >= PLUS && bytes[at]! <= ZERO) at++;
      const first = at;
      while (at < end && bytes[at]! >= ZERO && bytes[at]! <= NINE) at++;
      const isLong = at - first > MAX_EXACT_DIGITS;
      while (at < end && bytes[at]! >= PLUS && bytes[at]! <= NINE) at++;
      const mayHaveExponent = at < end && (bytes[at]! | 0x20) === LOWER_E;
      if (isLong || mayHaveExponent) {
        this.check(columns[index], cells.at(index) as string, undefined);
      }
    }
  }

  /** Warns of columns whose long numbers all end in zeros. It is called after the last row. */
  finish(): void {
    for (const [label, count] of this.#zeroed) {
      if (count < MIN_ZEROED_NUMBERS) continue;
      this.#tell(
        `All ${count} long numbers in ${label} have only zeros after their ${MAX_EXACT_DIGITS}th digit, as a spreadsheet leaves them.`,
      );
    }
  }

  /** `textSize` is absent for a numeric field. Text that is too short for the number never was one. */
  #checkShortened(label: string, value: string, textSize: number | undefined): void {
    const [, fraction = "", exponent] = value.match(SHORTENED) ?? [];
    const power = Number(exponent);
    if (!exponent || fraction.length >= power) return;
    if (power >= FIRST_SHORTENED_EXPONENT && power < (textSize ?? Infinity)) {
      throw rounded(label, value, "is a long number that a spreadsheet has rounded");
    }
    if (textSize !== undefined) return;
    this.#tell(`${label} has ${quote(value)}, which a spreadsheet may have rounded.`);
  }

  #tell(finding: string): void {
    this.warn({
      code: "rounded-numbers",
      detail: `${finding} ${ADVICE} If they are right as they are, add force=true.`,
    });
  }
}

/** A quick test that spares nearly every cell the match against `SHORTENED`. */
function endsInExponent(value: string): boolean {
  const { length } = value;
  return length > 4 && (value[length - 3] === "+" || value[length - 4] === "+");
}

function hasLostZeros(value: string, stored: string): boolean {
  return /^\d+$/.test(value) && value.padStart(stored.length, "0") === stored;
}

/** A spreadsheet cuts a typed number off after 15 digits, and rounds one that it has read. */
function isRoundingOf(value: string, stored: string): boolean {
  if (stored.length > MAX_NUMBER_LENGTH) return false;
  const [now, before] = [significandOf(value), significandOf(stored)];
  if (before.digits.length <= MAX_EXACT_DIGITS || now.digits.length > MAX_EXACT_DIGITS) {
    return false;
  }
  const cut = BigInt(before.digits.slice(0, MAX_EXACT_DIGITS));
  const nearest = before.digits[MAX_EXACT_DIGITS]! >= "5" ? cut + 1n : cut;
  return now.power === before.power && value.startsWith("-") === stored.startsWith("-") &&
    [cut, nearest].includes(BigInt(now.digits.padEnd(MAX_EXACT_DIGITS, "0")));
}
