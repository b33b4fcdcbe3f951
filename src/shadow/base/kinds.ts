/**
 * How values are kept so that SQLite compares, orders and adds them exactly. It has only 64-bit
 * integers and floats, and a field may have 38 digits and more.
 */
import { Buffer } from "node:buffer";
import { DECIMAL, type Field, MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { quote, StoreError } from "../../store/mod.ts";

/** Sums go nine digits at a time, so that no count of records can overflow one. */
const PART_DIGITS = 9;
const PART = 10n ** BigInt(PART_DIGITS);
const MAX_NUMBER_TEXT = 400;
/** How many floats are added between two pauses. */
const TERMS_AT_ONCE = 1000;

export type Stored = string | number | Uint8Array;

/** A value to compare with. If not `exact`, it lies between `value` and the next that can be stored. */
export interface Operand {
  value: Stored;
  exact: boolean;
}

export interface Kind {
  type: "TEXT" | "INTEGER" | "BLOB";
  store(value: string | number): string | number;
  operand(literal: string | number): Operand;
  /** SQL for the value as people write it. */
  plain(sql: string): string;
  /**
   * How to add values up, if they are numbers. `total` is given the aggregate of each term over the
   * records.
   */
  sum?: {
    aggregate: "sum" | "group_concat";
    terms(sql: string): string[];
    /** A long sum calls `pause` now and then, and waits for what it returns. */
    total(parts: (string | null)[], pause: () => unknown): string | Promise<string>;
  };
}

export function kindOf({ type, digits, scale }: Field): Kind {
  if (type === "text") return TEXT;
  if (type === "float") return FLOAT;
  return digits <= MAX_EXACT_DIGITS ? integerKind(digits, scale) : wideKind(digits, scale);
}

/** Text is stored as it is. As in COBOL, its trailing blanks do not count. */
const TEXT: Kind = {
  type: "TEXT",
  store: (value) => value,
  operand(literal) {
    const text = String(literal);
    let end = text.length;
    while (text[end - 1] === " ") end--;
    return { value: text.slice(0, end), exact: true };
  },
  plain: (sql) => sql,
};

/** A number of up to 15 digits is stored as an integer, in the field's smallest unit. */
function integerKind(digits: number, scale: number): Kind {
  return {
    type: "INTEGER",
    store: (value) => typeof value === "number" ? value : Number(value.replace(".", "")),
    operand(literal) {
      const { units, exact } = unitsOf(literal, digits, scale);
      return { value: Number(units), exact };
    },
    plain: (sql) => scale === 0 ? sql : `${sql} / 1e${scale}`,
    sum: {
      aggregate: "sum",
      terms: (sql) => [`${sql} % ${PART}`, `${sql} / ${PART}`],
      total: (parts) => decimalText(joinParts(parts), scale),
    },
  };
}

/**
 * A longer number is stored as text: its units plus a bias, at a fixed width so that it sorts
 * rightly, and then the number as it is written.
 */
function wideKind(digits: number, scale: number): Kind {
  const bias = 10n ** BigInt(digits);
  const width = digits + 1;
  const stored = (units: bigint): string =>
    `${String(units + bias).padStart(width, "0")} ${decimalText(units, scale)}`;
  return {
    type: "TEXT",
    store: (value) => stored(BigInt(String(value).replace(".", ""))),
    operand(literal) {
      const { units, exact } = unitsOf(literal, digits, scale);
      return { value: stored(units), exact };
    },
    plain: (sql) => `substr(${sql}, ${width + 2})`,
    sum: {
      aggregate: "sum",
      terms: (sql) => [
        `${sql} IS NOT NULL`,
        ...Array.from({ length: Math.ceil(width / PART_DIGITS) }, (_, i) => {
          const end = width - i * PART_DIGITS;
          const length = Math.min(PART_DIGITS, end);
          return `CAST(substr(${sql}, ${end - length + 1}, ${length}) AS INTEGER)`;
        }),
      ],
      total: ([count, ...parts]) =>
        decimalText(joinParts(parts) - BigInt(count ?? 0) * bias, scale),
    },
  };
}

/**
 * A float is stored as text: its bits, changed so that they sort, and then the number as JSON
 * writes it.
 */
const FLOAT: Kind = {
  type: "TEXT",
  store(value) {
    const bits = Buffer.allocUnsafe(8);
    const number = Number(value) + 0 || 0;
    bits.writeDoubleBE(number);
    if (number < 0) bits.forEach((byte, i) => bits[i] = ~byte);
    else bits[0]! |= 0x80;
    return `${bits.toString("hex")} ${number}`;
  },
  operand(literal) {
    parseDecimal(literal);
    return { value: FLOAT.store(literal), exact: true };
  },
  plain: (sql) => `CAST(substr(${sql}, 18) AS REAL)`,
  sum: {
    aggregate: "group_concat",
    terms: (sql) => [`substr(${sql}, 18)`],
    async total([list], pause) {
      const unitsByScale = new Map<number, bigint>();
      let count = 0;
      for (const [text] of list?.matchAll(/[^,]+/g) ?? []) {
        const { units, scale } = parseDecimal(text);
        unitsByScale.set(scale, (unitsByScale.get(scale) ?? 0n) + units);
        if (++count % TERMS_AT_ONCE === 0) await pause();
      }
      const scale = Math.max(0, ...unitsByScale.keys());
      let sum = 0n;
      for (const [own, units] of unitsByScale) sum += units * 10n ** BigInt(scale - own);
      return decimalText(sum, scale);
    },
  },
};

function parseDecimal(literal: string | number): { units: bigint; scale: number } {
  const text = String(literal).trim();
  const [, sign, whole = "", fraction = "", exponent = "0"] =
    text.length <= MAX_NUMBER_TEXT && text.match(DECIMAL) || [];
  if (sign === undefined) throw new StoreError("invalid-query", `${quote(text)} is not a number.`);
  const units = BigInt(whole + fraction);
  return { units: sign === "-" ? -units : units, scale: fraction.length - Number(exponent) };
}

/** Rounds down to the field's unit, and keeps within one unit of what the field can hold. */
function unitsOf(
  literal: string | number,
  digits: number,
  scale: number,
): { units: bigint; exact: boolean } {
  const given = parseDecimal(literal);
  const significant = String(given.units).replace(/^-|0+$/g, "").length;
  if (
    typeof literal === "number" && !Number.isSafeInteger(literal) && digits > MAX_EXACT_DIGITS &&
    significant > MAX_EXACT_DIGITS
  ) {
    throw new StoreError(
      "invalid-query",
      `${literal} has more than the ${MAX_EXACT_DIGITS} digits that a JSON number keeps. Send it as a string.`,
    );
  }
  const shift = 10n ** BigInt(Math.abs(scale - given.scale));
  const rest = scale >= given.scale ? 0n : (given.units % shift + shift) % shift;
  const units = scale >= given.scale ? given.units * shift : (given.units - rest) / shift;
  const bound = 10n ** BigInt(digits);
  return { units: units > bound ? bound : units < -bound ? -bound : units, exact: rest === 0n };
}

function joinParts(parts: (string | null)[]): bigint {
  return parts.reduceRight((total, part) => total * PART + BigInt(part ?? 0), 0n);
}

function decimalText(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  const point = digits.length - scale;
  const fraction = scale ? `.${digits.slice(point)}` : "";
  return (units < 0n ? "-" : "") + digits.slice(0, point) + fraction;
}
