/** Finds the numbers and dates in a field, and the ranges that hold them. */
import { bitLength, MAX_NUMBER_BITS } from "../bits.ts";
import { MAX_PATTERN_BYTES, type RangeModel, type WayModel } from "../model.ts";
import { Pattern } from "../pattern.ts";
import { Range } from "../range.ts";
import type { Cell, Offer } from "./cell.ts";
import type { Piece } from "./cuts.ts";
import { cheapest, groupBy, sum } from "./tally.ts";

const MAX_OUTLINES = 6;
/** Patterns are compared on this many cells, and only the best is fitted to all. */
const TRIAL_CELLS = 64;
/** Last digits that never vary in this many cells, such as whole dollars' cents, are constants. */
const CELLS_FOR_CONSTANT = 12;
/** A number outside its range takes a spare way, which costs about this much more than its digits. */
const MISS_BITS = 12;
const DATE_ORDERS = ["YYYYMMDD", "MMDDYYYY", "DDMMYYYY", "YYMMDD", "MMDDYY", "DDMMYY"];
const CALENDARS = [
  ...DATE_ORDERS.flatMap((order) => [`${order}HHIISS`, `${order}HHII`, order]),
  "HHIISS",
];

/**
 * Returns an offer for each common outline, and spare ways that take any digits in those outlines.
 * `backs` are the distances to earlier fields from which a difference may be taken.
 */
export function offerNumbers(
  cells: Cell[],
  type: Piece["type"],
  backs: number[],
): { offers: Offer[]; spares: WayModel[] } {
  if (cells[0]!.bytes.length > MAX_PATTERN_BYTES) return { offers: [], spares: [] };
  const outlines = groupBy(cells, (cell) => outlineOf(cell, type))
    .filter(([, some]) => some.length > 1 || cells.length === 1).slice(0, MAX_OUTLINES);
  return {
    offers: outlines.map(([outline, some]) => {
      const trial = some.slice(0, TRIAL_CELLS);
      const { text, back } = cheapest(
        patternsFor(outline, some).flatMap((text) => {
          const pattern = new Pattern(text);
          const fitting = trial.filter(({ bytes }) => pattern.parse(bytes, 0) >= 0);
          if (fitting.length < 0.9 * trial.length) return [];
          return [0, ...backs].map((back) => ({ ...fitNumber(pattern, back, trial), text, back }));
        }),
      );
      const pattern = new Pattern(text);
      const { model } = fitNumber(pattern, back, some);
      const range = new Range(model);
      return {
        way: { kind: "number", pattern: text, ...model, ...back > 0 && { back } },
        cost: ({ record, at }) =>
          range.cost(pattern.difference(record, at, back)) + pattern.looseBits,
      };
    }),
    spares: outlines.slice(0, 2).map(([outline]) => {
      const pattern = outline.replaceAll("N", "R").replaceAll("X", "Z");
      return { kind: "number", pattern, base: 0, bits: 0, open: false };
    }),
  };
}

/**
 * The range that stores `values` best, leaving room for those that the sample missed. If all numbers
 * are known to lie from 0 to below `limit`, no room is needed beyond that.
 */
export function fitRange(
  values: number[],
  missBits: number,
  limit?: number,
): { model: RangeModel; bits: number } {
  const sorted = Float64Array.from(values).sort();
  const count = sorted.length;
  const ranges: RangeModel[] = limit ? [{ base: 0, bits: bitLength(limit - 1), open: false }] : [];
  for (const outliers of new Set([0, count >> 5])) {
    const [low, high] = [sorted[outliers] ?? 0, sorted[count - 1 - outliers] ?? 0];
    const floor = low < 0 ? -(2 ** MAX_NUMBER_BITS) : 0;
    const bits = Math.min(
      MAX_NUMBER_BITS,
      bitLength(Math.ceil((high - low) * (1 + 3 / (count + 1)))),
    );
    const slack = Math.max(0, 2 ** bits - 1 - (high - low));
    ranges.push({ base: Math.max(floor, low - Math.floor(slack / 2)), bits, open: false });
    if (high < 2 ** bits && low >= 0) ranges.push({ base: 0, bits, open: false });

    const spread = (sorted[count >> 1] ?? 0) - low;
    const base = Math.max(floor, low - Math.ceil(4 * spread / (count + 1)));
    for (const more of [-2, -1, 0, 1]) {
      const bits = Math.min(MAX_NUMBER_BITS, Math.max(0, bitLength(spread) + more));
      ranges.push({ base, bits, open: true });
    }
  }
  return cheapest(ranges.map((model) => {
    const range = new Range(model);
    const bits = sum(values.map((value) => range.has(value) ? range.cost(value) : missBits));
    return { model, bits };
  }));
}

function fitNumber(pattern: Pattern, back: number, cells: Cell[]): ReturnType<typeof fitRange> {
  const values = cells.map(({ record, at }) => pattern.difference(record, at, back)).filter((
    value,
  ) => !isNaN(value));
  const missBits = MISS_BITS + 4 * pattern.template.length + Math.log2(pattern.count);
  const { model, bits } = fitRange(values, missBits, back ? undefined : pattern.count);
  // A difference must clearly win, since it fails whenever the other field is odd.
  const others = cells.length * (pattern.looseBits + (back ? 1 : 0));
  return { model, bits: bits + others + (cells.length - values.length) * missBits };
}

/** A cell's outline is its hex with `N` for each decimal digit, or `X` for each binary nibble. */
function outlineOf({ hex, bytes }: Cell, type: Piece["type"]): string | undefined {
  if (type === "binary" || type === "float") {
    return (bytes[0] === 0xff && bytes.length > 1 ? "ff" : "").padEnd(hex.length, "X");
  }
  if (type === "packed") {
    return /^\d+[a-f]$/.test(hex) ? hex.at(-1)!.padStart(hex.length, "N") : undefined;
  }
  let outline = "";
  let digits = 0;
  for (let i = 0; i < bytes.length; i++) {
    const zone = bytes[i]! >> 4;
    const signed = type === "zoned" && (zone === 0xc || zone === 0xd || zone === 7);
    const isDigit = (zone === 3 || zone === 0xf || signed) && (bytes[i]! & 15) < 10;
    outline += hex[2 * i]! + (isDigit ? "N" : hex[2 * i + 1]);
    if (isDigit) digits++;
  }
  return digits > 0 ? outline : undefined;
}

/** The patterns that the cells of one outline may follow: a plain number, and dates and times. */
function patternsFor(outline: string, cells: Cell[]): string[] {
  const places = [...outline].flatMap((letter, i) => /[NX]/.test(letter) ? i : []);
  const [letter, loose, width] = outline.includes("X") ? ["X", "Z", 7] : ["N", "R", 9];
  const first = places.map((place) => cells[0]!.hex[place]!).join("");
  const varies = places.map((place, i) => cells.some(({ hex }) => hex[place] !== first[i]));
  const end = cells.length < CELLS_FOR_CONSTANT ? places.length : varies.lastIndexOf(true) + 1;

  // Digits before `start` are constants. After the letters, they are loose until `end`.
  const patternOf = (start: number, letters: string) => {
    const pattern = [...outline];
    places.forEach((place, i) => {
      pattern[place] = i < start ? first[i]! : letters[i - start] ?? (i < end ? loose : first[i]!);
    });
    return pattern.join("");
  };
  // The number takes in a digit above the highest that varies, where there is room to grow.
  const highest = varies.includes(true) ? varies.indexOf(true) : places.length;
  const numberEnd = end || places.length;
  const start = Math.max(0, Math.min(highest - 1, numberEnd - width));
  const patterns = [patternOf(start, letter.repeat(Math.min(width, numberEnd - start)))];
  if (letter === "X") return patterns;
  // A packed date has a zero in front, to fill its first byte.
  for (const start of highest > 0 && first[0] === "0" ? [0, 1] : [0]) {
    const calendars = CALENDARS.filter(({ length }) => start + length <= places.length);
    patterns.push(...calendars.map((calendar) => patternOf(start, calendar)));
  }
  return patterns;
}
