/**
 * A field's bytes straight into text. Each printer knows the usual values of one kind of field, and
 * leaves every other to the field's codec, so the text is always that of the codec's value.
 */
import { type Codec, type Form, Invalid, type Scalar } from "../codecs/codec.ts";
import { isNegative, MAX_EXACT_DIGITS, UNSIGNED } from "../codecs/decimal.ts";
import type { Picture } from "../copybook/picture.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Item } from "../tree/item.ts";
import type { TextBuffer } from "../base/text-buffer.ts";

/** How a format writes values. A string that needs quotation marks must stand in double ones. */
export interface Notation {
  /** `isText` is false for the value of a numeric field, even if that is a string. */
  show(value: Scalar, isText: boolean): string;
  /** Text that starts with such a character, after any blanks, may be shown with more before it. */
  guardedStart?: RegExp;
}

const [QUOTE, MINUS, POINT, ZERO] = [0x22, 0x2d, 0x2e, 0x30];

/** The printer of the rare kinds of field, and what the other printers fall back on. */
export class Printer {
  readonly codec: Codec;
  readonly size: number;

  /** A whole number is padded with zeros to `minDigits`. */
  constructor({ codec }: Item, readonly notation: Notation, readonly minDigits: number) {
    this.codec = codec!;
    this.size = codec!.size;
  }

  /** Returns false if the field is invalid, or if its value could not be written back. */
  print(bytes: Uint8Array, at: number, out: TextBuffer): boolean {
    const { codec, minDigits } = this;
    const value = codec.read(bytes, at);
    if (value instanceof Invalid) return false;
    if (value !== null && codec.takes?.(value, bytes, at) === false) return false;
    const padded = value !== null && minDigits > 1 ? String(value).padStart(minDigits, "0") : value;
    out.add(this.notation.show(padded, codec.type === "text"));
    return true;
  }
}

export function printerOf(item: Item, page: CodePage, notation: Notation, minDigits = 1): Printer {
  const { form } = item.codec!;
  switch (form?.kind) {
    case "text":
      return new TextPrinter(item, page, notation, form);
    case "zoned":
      return new ZonedPrinter(item, page, notation, minDigits, form);
    case "packed":
      return new PackedPrinter(item, notation, minDigits, form);
    case "binary":
      return new BinaryPrinter(item, notation, minDigits, form);
    default:
      return new Printer(item, notation, minDigits);
  }
}

/** These marks stand above the low byte of an entry in `Alphabet.codes`. */
const NEEDS_QUOTES = 0x100;
const IS_RESPELLED = 0x200;
const IS_NO_CHARACTER = 0x400;
/** An escape such as `\u001f` is the longest spelling. */
const MAX_SPELLING_BYTES = 6;

/** How a notation writes each character that has a byte of its own in a code page. */
class Alphabet {
  static readonly #known = new WeakMap<Notation, Map<CodePage, Alphabet>>();

  /** For each byte, its marks, and the one byte that spells it unless it is respelled. */
  readonly codes = new Uint16Array(256).fill(IS_NO_CHARACTER);
  readonly spellings: Uint8Array[] = [];
  readonly isGuarded = new Uint8Array(256);
  readonly alwaysQuotes: boolean;

  private constructor(page: CodePage, { show, guardedStart }: Notation) {
    const encoder = new TextEncoder();
    this.alwaysQuotes = show("a", true) !== "a";
    for (let byte = 0; byte < 256; byte++) {
      const character = page.decode(Uint8Array.of(byte)) ?? "";
      const shown = show(`a${character}a`, true);
      const isQuoted = shown.startsWith('"');
      const spelling = encoder.encode(isQuoted ? shown.slice(2, -2) : shown.slice(1, -1));
      this.spellings.push(spelling);
      if (!character) continue;
      this.codes[byte] = (spelling.length === 1 ? spelling[0]! : IS_RESPELLED) |
        (isQuoted && !this.alwaysQuotes ? NEEDS_QUOTES : 0);
      this.isGuarded[byte] = Number(guardedStart?.test(character) ?? false);
    }
  }

  static of(page: CodePage, notation: Notation): Alphabet {
    const known = Alphabet.#known.get(notation) ?? new Map<CodePage, Alphabet>();
    if (!known.has(page)) Alphabet.#known.set(notation, known.set(page, new this(page, notation)));
    return known.get(page)!;
  }
}

class TextPrinter extends Printer {
  readonly #alphabet: Alphabet;
  readonly #blank: number;
  readonly #justified: boolean;

  constructor(item: Item, page: CodePage, notation: Notation, form: Form & { kind: "text" }) {
    super(item, notation, 1);
    this.#alphabet = Alphabet.of(page, notation);
    this.#blank = page.blank;
    this.#justified = form.justified;
  }

  override print(bytes: Uint8Array, at: number, out: TextBuffer): boolean {
    const { codes, isGuarded, alwaysQuotes } = this.#alphabet;
    const blank = this.#blank;
    let start = at;
    let end = at + this.size;
    if (this.#justified) {
      while (start < end && (bytes[start] === blank || bytes[start] === 0)) start++;
    } else {
      // Most of a record is padding. A blank is a single bit, so one mask finds it and zero too.
      const mask = ~blank;
      while (
        end - 4 >= start &&
        ((bytes[end - 1]! | bytes[end - 2]! | bytes[end - 3]! | bytes[end - 4]!) & mask) === 0
      ) end -= 4;
      while (end > start && (bytes[end - 1]! & mask) === 0) end--;
    }
    let first = start;
    while (first < end && bytes[first] === blank) first++;
    if (first < end && isGuarded[bytes[first]!]) return super.print(bytes, at, out);

    // Nearly all text has one byte for each of its own, so that is tried first.
    out.reserve(MAX_SPELLING_BYTES * (end - start) + 2);
    const into = out.bytes;
    let to = out.length;
    if (alwaysQuotes) into[to++] = QUOTE;
    let marks = 0;
    for (let i = start; i < end; i++) marks |= into[to++] = codes[bytes[i]!]!;
    if (marks & IS_NO_CHARACTER) return super.print(bytes, at, out);
    const isQuoted = alwaysQuotes || (marks & NEEDS_QUOTES) !== 0;
    if (marks > 0xff) {
      to = out.length;
      if (isQuoted) into[to++] = QUOTE;
      to = this.#respell(bytes, start, end, into, to);
    }
    if (isQuoted) into[to++] = QUOTE;
    out.length = to;
    return true;
  }

  #respell(bytes: Uint8Array, start: number, end: number, into: Uint8Array, to: number): number {
    const { codes, spellings } = this.#alphabet;
    for (let i = start; i < end; i++) {
      const code = codes[bytes[i]!]!;
      if (!(code & IS_RESPELLED)) into[to++] = code;
      else for (const byte of spellings[bytes[i]!]!) into[to++] = byte;
    }
    return to;
  }
}

/** A number whose bytes each kind turns into `digits`, which are then written alike. */
abstract class NumberPrinter extends Printer {
  /** The values 0 to 9, the most significant first. */
  protected readonly digits: Uint8Array;
  protected readonly picture: Picture;
  readonly #quotesStrings: boolean;

  constructor(item: Item, notation: Notation, minDigits: number, places: number) {
    super(item, notation, minDigits);
    this.picture = item.picture!;
    this.digits = new Uint8Array(places);
    this.#quotesStrings = notation.show("1", false) !== "1";
  }

  /** Writes what `decimalValue` gives. Returns false for a number that its picture cannot hold. */
  protected printDigits(negative: boolean, out: TextBuffer): boolean {
    const { digits, picture } = this;
    const { scale } = picture;
    const count = digits.length;
    let first = 0;
    while (first < count && digits[first] === 0) first++;
    if (count - first > picture.digits || (negative && !picture.signed)) return false;

    out.reserve(count + this.minDigits + Math.abs(scale) + 5);
    const into = out.bytes;
    let to = out.length;
    const isQuoted = this.#quotesStrings &&
      (scale > 0 || picture.digits - scale > MAX_EXACT_DIGITS);
    if (isQuoted) into[to++] = QUOTE;
    if (negative && first < count) into[to++] = MINUS;
    // The point stands before the digit of this index, which may lie outside the stored digits.
    const point = first === count && scale < 0 ? count : count - scale;
    const end = Math.max(count, point);
    for (let i = Math.min(first, point - this.minDigits); i < end; i++) {
      if (i === point) into[to++] = POINT;
      into[to++] = i < first || i >= count ? ZERO : ZERO + digits[i]!;
    }
    if (isQuoted) into[to++] = QUOTE;
    out.length = to;
    return true;
  }
}

class ZonedPrinter extends NumberPrinter {
  readonly #form: Form & { kind: "zoned" };
  readonly #plus: number;
  readonly #minus: number;

  constructor(
    item: Item,
    page: CodePage,
    notation: Notation,
    minDigits: number,
    form: Form & { kind: "zoned" },
  ) {
    super(item, notation, minDigits, item.picture!.digits);
    const signs = page.encode("+-");
    this.#form = form;
    this.#plus = signs[0]!;
    this.#minus = signs[1]!;
  }

  override print(bytes: Uint8Array, at: number, out: TextBuffer): boolean {
    const { digits } = this;
    const { leading, separate, asEbcdic } = this.#form;
    const signAt = leading ? at : at + this.size - 1;
    const sign = bytes[signAt]!;
    const start = separate && leading ? at + 1 : at;
    let isUsual = separate ? sign === this.#plus || sign === this.#minus : asEbcdic[sign]! >= 0xa0;
    for (let i = 0; i < digits.length; i++) {
      const zoned = asEbcdic[bytes[start + i]!]!;
      digits[i] = zoned & 15;
      if ((zoned & 15) > 9 || (zoned >> 4 !== UNSIGNED && start + i !== signAt)) isUsual = false;
    }
    const negative = separate ? sign === this.#minus : isNegative(asEbcdic[sign]! >> 4);
    return (isUsual && this.printDigits(negative, out)) || super.print(bytes, at, out);
  }
}

class PackedPrinter extends NumberPrinter {
  readonly #hasSign: boolean;

  constructor(item: Item, notation: Notation, minDigits: number, form: Form & { kind: "packed" }) {
    super(item, notation, minDigits, 2 * item.size - Number(form.hasSign));
    this.#hasSign = form.hasSign;
  }

  override print(bytes: Uint8Array, at: number, out: TextBuffer): boolean {
    const { digits } = this;
    const sign = this.#hasSign ? bytes[at + this.size - 1]! & 15 : UNSIGNED;
    let isUsual = sign >= 0xa;
    for (let i = 0; i < digits.length; i++) {
      const nibble = bytes[at + (i >> 1)]! >> (i & 1 ? 0 : 4) & 15;
      digits[i] = nibble;
      if (nibble > 9) isUsual = false;
    }
    return (isUsual && this.printDigits(isNegative(sign), out)) || super.print(bytes, at, out);
  }
}

class BinaryPrinter extends NumberPrinter {
  readonly #isBigEndian: boolean;

  constructor(item: Item, notation: Notation, minDigits: number, form: Form & { kind: "binary" }) {
    super(item, notation, minDigits, Math.ceil(item.size * Math.log10(256)));
    this.#isBigEndian = form.order === "big";
  }

  override print(bytes: Uint8Array, at: number, out: TextBuffer): boolean {
    const { digits, size } = this;
    const step = this.#isBigEndian ? 1 : -1;
    let from = this.#isBigEndian ? at : at + size - 1;
    let number = this.picture.signed && bytes[from]! >= 0x80 ? -1 : 0;
    for (let i = 0; i < size; i++, from += step) number = number * 256 + bytes[from]!;
    if (!Number.isSafeInteger(number)) return super.print(bytes, at, out);
    for (let i = digits.length - 1, rest = Math.abs(number); i >= 0; i--) {
      const tenth = Math.floor(rest / 10);
      digits[i] = rest - 10 * tenth;
      rest = tenth;
    }
    return this.printDigits(number < 0, out) || super.print(bytes, at, out);
  }
}
