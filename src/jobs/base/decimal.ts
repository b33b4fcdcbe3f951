/** Exact numbers of any size, as an integer and a count of decimal places. */
import { DECIMAL } from "../../layout/mod.ts";

export interface Decimal {
  units: bigint;
  scale: number;
}

/** Returns undefined if the text is no number. */
export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = "", fraction = "", exponent = "0"] = text.match(DECIMAL) ?? [];
  if (sign === undefined) return undefined;
  const scale = fraction.length - Number(exponent);
  const units = BigInt(sign + whole + fraction);
  return scale < 0 ? { units: units * 10n ** BigInt(-scale), scale: 0 } : { units, scale };
}

export function decimalText({ units, scale }: Decimal): string {
  const digits = String(magnitudeOf(units)).padStart(scale + 1, "0");
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return units < 0n ? `-${text}` : text;
}

/** How many digits a type must have to hold the number. */
export function widthOf({ units, scale }: Decimal): number {
  return Math.max(String(magnitudeOf(units)).length, scale);
}

/** The quotient to `scale` places. A half is rounded away from zero. */
export function divide(a: Decimal, b: Decimal, scale: number): Decimal {
  const dividend = magnitudeOf(a.units) * 10n ** BigInt(b.scale + scale);
  const divisor = magnitudeOf(b.units) * 10n ** BigInt(a.scale);
  const units = (2n * dividend + divisor) / (2n * divisor);
  return { units: a.units < 0n === b.units < 0n ? units : -units, scale };
}

function magnitudeOf(units: bigint): bigint {
  return units < 0n ? -units : units;
}
