/** Exact decimals, as a sign and the stored digits. No value passes through a float. */
import { Misfit } from "../base/errors.ts";
import { MAX_NUMBER_LENGTH, type Picture } from "../copybook/picture.ts";

/** A JavaScript number holds this many digits exactly. */
export const MAX_EXACT_DIGITS = 15;
/** A number as it is written: its sign, whole part, fraction and exponent. */
export const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

export interface Digits {
  negative: boolean;
  digits: string;
}

export function decimalValue(
  { digits: count, scale }: Picture,
  negative: boolean,
  stored: string,
): string | number {
  const digits = stored.replace(/^0+/, "");
  const sign = negative && digits ? "-" : "";
  if (scale > 0) {
    const padded = digits.padStart(scale + 1, "0");
    return `${sign}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  }
  const whole = digits ? sign + digits + "0".repeat(-scale) : "0";
  return Math.max(count, digits.length) - scale <= MAX_EXACT_DIGITS ? Number(whole) : whole;
}

/** The digits that store `value`, padded to `count`. */
export function decimalDigits(
  { scale, signed, ...picture }: Picture,
  value: string | number,
  count: number = picture.digits,
): Digits {
  const [, sign, whole = "", fraction = "", exponent = "0"] = numberText(value).match(DECIMAL) ??
    [];
  if (sign === undefined) throw new Misfit("is not a number");
  const all = (whole + fraction).replace(/^0+/, "");
  const significant = all.slice(0, all.split("").findLastIndex((digit) => digit !== "0") + 1);
  if (!significant) return { negative: false, digits: "0".repeat(count) };
  if (
    typeof value === "number" && !Number.isSafeInteger(value) &&
    significant.length > MAX_EXACT_DIGITS
  ) {
    throw new Misfit(
      `has more than the ${MAX_EXACT_DIGITS} digits that a JSON number keeps; send it as a string`,
    );
  }
  const zeros = scale + Number(exponent) - fraction.length + all.length - significant.length;
  if (zeros < 0) {
    throw new Misfit(
      scale < 0
        ? `is not a multiple of 1${"0".repeat(-scale)}`
        : `has more than ${scale} decimal places`,
    );
  }
  if (significant.length + zeros > count) throw new Misfit("is too large");
  if (sign === "-" && !signed) throw new Misfit("is negative, and the field has no sign");
  return { negative: sign === "-", digits: (significant + "0".repeat(zeros)).padStart(count, "0") };
}

export function numberText(value: string | number): string {
  const text = String(value).trim();
  if (text.length > MAX_NUMBER_LENGTH) {
    throw new Misfit(`is over ${MAX_NUMBER_LENGTH} characters, too long for a number`);
  }
  return text;
}
