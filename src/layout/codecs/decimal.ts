/** Exact decimals, as a sign and the stored digits. No value passes through a float. */
import { Misfit } from "../base/errors.ts";
import { MAX_NUMBER_LENGTH } from "../base/limits.ts";
import type { Picture } from "../copybook/picture.ts";

/** A JavaScript number holds this many digits exactly. */
export const MAX_EXACT_DIGITS = 15;
/** A number as it is written: its sign, whole part, fraction and exponent. */
export const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

/** These half-bytes are the signs of packed and zoned numbers. */
export const POSITIVE = 0xc;
export const NEGATIVE = 0xd;
export const UNSIGNED = 0xf;
export const isNegative = (nibble: number): boolean => nibble === NEGATIVE || nibble === 0xb;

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

/** Returns the digits that store `value`, padded to `count`. */
export function decimalDigits(
  { scale, signed, ...picture }: Picture,
  value: string | number,
  count: number = picture.digits,
): Digits {
  const { negative, digits: significant, power } = scientificOf(value);
  if (!significant) return { negative: false, digits: "0".repeat(count) };
  if (
    typeof value === "number" && !Number.isSafeInteger(value) &&
    significant.length > MAX_EXACT_DIGITS
  ) {
    throw new Misfit(
      `has more than the ${MAX_EXACT_DIGITS} digits that a JSON number keeps; send it as a string`,
    );
  }
  const zeros = scale + power;
  if (zeros < 0) {
    throw new Misfit(
      scale < 0
        ? `is not a multiple of 1${"0".repeat(-scale)}`
        : `has more than ${scale} decimal places`,
    );
  }
  if (significant.length + zeros > count) throw new Misfit("is too large");
  if (negative && !signed) throw new Misfit("is negative, and the field has no sign");
  return { negative, digits: (significant + "0".repeat(zeros)).padStart(count, "0") };
}

export function numberText(value: string | number): string {
  const text = String(value).trim();
  if (text.length > MAX_NUMBER_LENGTH) {
    throw new Misfit(`is over ${MAX_NUMBER_LENGTH} characters, too long for a number`);
  }
  return text;
}

/** A number as its digits, and the power of ten that multiplies them. */
export interface Scientific extends Digits {
  power: number;
}

/** The digits come without leading or trailing zeros, so zero has none. */
export function scientificOf(value: string | number): Scientific {
  const [, sign, whole = "", fraction = "", exponent = "0"] = numberText(value).match(DECIMAL) ??
    [];
  if (sign === undefined) throw new Misfit("is not a number");
  const all = (whole + fraction).replace(/^0+/, "");
  const digits = all.replace(/0+$/, "");
  const power = digits ? Number(exponent) - fraction.length + all.length - digits.length : 0;
  return { negative: sign === "-" && digits !== "", digits, power };
}

/** Returns a JSON number where one is exact, a string where not, and undefined past their range. */
export function scientificValue(
  { negative, digits: stored, power }: Scientific,
): string | number | undefined {
  const digits = stored.replace(/^0+/, "");
  if (!digits) return 0;
  const sign = negative ? "-" : "";
  if (Math.abs(power + digits.length) > 300) return undefined;
  if (digits.replace(/0+$/, "").length <= MAX_EXACT_DIGITS) {
    return Number(`${sign}${digits}e${power}`);
  }
  const point = digits.length + power;
  if (power > 0 || point < 1) return `${sign}${digits}e${power}`;
  return sign + digits.slice(0, point) + (power < 0 ? `.${digits.slice(point)}` : "");
}
