/**
 * A pattern describes a field with one character for each half byte (nibble). A hex digit stands
 * for itself, and a letter of `PARTS`, `R` or `Z` for a digit that varies. Zoned, packed and binary
 * numbers, dates and telephone numbers in any code page all have their digits in nibbles.
 */
import { type BitReader, type BitWriter, MAX_NUMBER_BITS } from "./bits.ts";
import { miscoded } from "./errors.ts";
import { fromHex } from "./hex.ts";

/** The parts of a pattern's number, the most significant first. Every month has 31 days. */
const PARTS = [
  { letter: "Y", radix: 10 },
  { letter: "M", radix: 10, first: 1, count: 12 },
  { letter: "D", radix: 10, first: 1, count: 31 },
  { letter: "H", radix: 10, count: 24 },
  { letter: "I", radix: 10, count: 60 },
  { letter: "S", radix: 10, count: 60 },
  { letter: "N", radix: 10 },
  { letter: "X", radix: 16 },
];
/** Digits outside the number are stored three at a time: `R` is decimal and `Z` is hex. */
const LOOSE_DIGITS = [{ letter: "R", radix: 10 }, { letter: "Z", radix: 16 }];
/** A part stays below this, so that its digits are found by 32-bit arithmetic. */
const MAX_PART_COUNT = 2 ** 30;

export const PATTERN_SYNTAX = /^(?:[0-9a-fYMDHISNXRZ]{2})+$/;

/** Some nibbles of a field that together hold one of `count` numbers, from `first` on. */
class Digits {
  readonly bits: number;
  readonly #nibbles: Uint8Array;

  constructor(
    nibbles: number[],
    readonly radix: number,
    readonly first = 0,
    readonly count = radix ** nibbles.length,
  ) {
    this.#nibbles = Uint8Array.from(nibbles);
    this.bits = 32 - Math.clz32(count - 1);
  }

  /** The number's distance from `first`, or -1 if the nibbles hold no such number. */
  get(bytes: Uint8Array, at: number): number {
    const nibbles = this.#nibbles;
    let value = 0;
    for (let i = 0; i < nibbles.length; i++) {
      const nibble = nibbles[i]!;
      const digit = bytes[at + (nibble >> 1)]! >> (nibble & 1 ? 0 : 4) & 15;
      if (digit >= this.radix) return -1;
      value = value * this.radix + digit;
    }
    value -= this.first;
    return value >= 0 && value < this.count ? value : -1;
  }

  /** The nibbles must be zero before. */
  put(distance: number, bytes: Uint8Array, at: number): void {
    const nibbles = this.#nibbles;
    const decimal = this.radix === 10;
    let value = (distance + this.first) | 0;
    for (let i = nibbles.length - 1; value > 0; i--) {
      const nibble = nibbles[i]!;
      const higher = decimal ? (value / 10) | 0 : value >> 4;
      bytes[at + (nibble >> 1)]! |= (value - higher * this.radix) << (nibble & 1 ? 0 : 4);
      value = higher;
    }
  }
}

export class Pattern {
  /** The field with zero in every nibble that varies. */
  readonly template: Uint8Array;
  /** The pattern's number is less than this. */
  readonly count: number;
  /** The bits that the digits outside the number take. */
  readonly looseBits: number;
  /** The bits of each byte that do not vary. */
  readonly #fixed: Uint8Array;
  readonly #parts: Digits[] = [];
  readonly #loose: Digits[] = [];

  constructor(text: string) {
    const nibblesOf = (letter: string) => [...text].flatMap((each, i) => each === letter ? i : []);
    this.template = fromHex(text.replace(/[A-Z]/g, "0"));
    this.#fixed = fromHex(text.replace(/[0-9a-f]/g, "f").replace(/[A-Z]/g, "0"));
    for (const { letter, radix, first, count } of PARTS) {
      if (text.includes(letter)) {
        this.#parts.push(new Digits(nibblesOf(letter), radix, first, count));
      }
    }
    for (const { letter, radix } of LOOSE_DIGITS) {
      const nibbles = nibblesOf(letter);
      while (nibbles.length > 0) this.#loose.push(new Digits(nibbles.splice(0, 3), radix));
    }
    this.count = this.#parts.reduce((product, { count }) => product * count, 1);
    this.looseBits = this.#loose.reduce((sum, { bits }) => sum + bits, 0);
  }

  /** The number that the field at `at` holds, or -1 if the field does not match. */
  parse(bytes: Uint8Array, at: number): number {
    const { template } = this;
    for (let i = 0; i < template.length; i++) {
      if ((bytes[at + i]! & this.#fixed[i]!) !== template[i]) return -1;
    }
    for (const digits of this.#loose) if (digits.get(bytes, at) < 0) return -1;
    let value = 0;
    for (const part of this.#parts) {
      const digits = part.get(bytes, at);
      if (digits < 0) return -1;
      value = value * part.count + digits;
    }
    return value;
  }

  /** That number less the one `back` bytes before it, unless `back` is 0. It is NaN if either fails to match. */
  difference(bytes: Uint8Array, at: number, back: number): number {
    const value = this.parse(bytes, at);
    const origin = this.origin(bytes, at, back);
    return value < 0 || origin < 0 ? NaN : value - origin;
  }

  /** The number that such a difference is taken from, or -1 if there is none. */
  origin(bytes: Uint8Array, at: number, back: number): number {
    if (back === 0) return 0;
    return at < back ? -1 : this.parse(bytes, at - back);
  }

  writeLoose(writer: BitWriter, bytes: Uint8Array, at: number): void {
    for (const digits of this.#loose) writer.write(digits.get(bytes, at), digits.bits);
  }

  /** Puts `value` and the loose digits into a field that holds the template. */
  fill(value: number, reader: BitReader, bytes: Uint8Array, at: number): void {
    if (value < 0 || value >= this.count) throw miscoded("a number does not fit its field");
    for (let i = this.#parts.length - 1; i >= 0; i--) {
      const part = this.#parts[i]!;
      const higher = i === 0 ? 0 : Math.floor(value / part.count);
      part.put(value - higher * part.count, bytes, at);
      value = higher;
    }
    for (const digits of this.#loose) {
      const loose = reader.read(digits.bits);
      if (loose >= digits.count) throw miscoded("a number does not fit its field");
      digits.put(loose, bytes, at);
    }
  }
}

/** What is wrong with a pattern that has the right syntax, if anything is. */
export function faultOfPattern(text: string): string | undefined {
  let product = 1;
  for (const { letter, radix, count } of PARTS) {
    const digits = text.split(letter).length - 1;
    if (digits === 0) continue;
    if (count && digits !== 2) return `has ${digits} of ${letter}, and needs two or none`;
    if (radix ** digits > MAX_PART_COUNT) return `has too many of ${letter}`;
    product *= count ?? radix ** digits;
  }
  if (product > 2 ** MAX_NUMBER_BITS) return `holds numbers of more than ${MAX_NUMBER_BITS} bits`;
}
