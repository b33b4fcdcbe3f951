/** What a PICTURE string says of a field. */
import { CopybookError, type Position } from "../base/errors.ts";
import { MAX_DIGITS, MAX_LAYOUT_BYTES, MAX_NUMBER_LENGTH } from "../base/limits.ts";

export interface Picture {
  /** `wide` text has two bytes a character, and `exponent` is a number such as `+9.99E+99`. */
  kind: "text" | "wide" | "number" | "edited" | "exponent";
  /**
   * A number's picture with every repetition written out, `.` as its point and `$` as its currency.
   * For text, which can be very long, the counts are left out instead.
   */
  symbols: string;
  /** How many symbols it has, with every repetition. */
  length: number;
  /** How many digits are stored; the value is their number divided by 10 to the `scale`. */
  digits: number;
  scale: number;
  signed: boolean;
  notation: Notation;
}

/** The characters that stand in the copybook and in the data for the point and the currency. */
export interface Notation {
  decimalComma: boolean;
  currency?: string;
}

const REPETITION = /(.)\((\d+)\)/g;
const PLAIN = /^S?(9*V?9*|V?P+9+|9+P+V?)$/;
const EDITED = /^[S+-]?[9Z*$+\-,B0/P]*([.V][9Z*$+\-,B0/P]*)?(CR|DB)?$/;
const EXPONENT = /^([+-]?9*[.V]?9*)E[+-]?9{1,4}$/;

export function parsePicture(text: string, at: Position, given: Notation): Picture {
  const refuse = (reason: string): CopybookError =>
    new CopybookError(at, `the picture ${text.slice(0, 40)} ${reason}`);
  let length = text.length;
  const once = text.replace(REPETITION, (whole, symbol: string, count: string) => {
    length += Number(count) < 1 ? Infinity : Number(count) - whole.length;
    return symbol;
  });
  if (length > MAX_LAYOUT_BYTES) throw refuse(`must have 1 to ${MAX_LAYOUT_BYTES} positions`);
  const asText = (kind: "text" | "wide"): Picture => (
    { kind, symbols: once, length, digits: 0, scale: 0, signed: false, notation: given }
  );
  const textKind = textKindOf(once);
  if (textKind) return asText(textKind);
  // An edited picture can be longer than any number, and its characters are then shown as they are.
  const mayBeText = /^[9Z*$+\-,.B0/]+(CR|DB)?$/.test(once) && /[^9]/.test(once);
  if (length > MAX_NUMBER_LENGTH) {
    if (mayBeText) return asText("text");
    throw refuse(`is no text, and has over ${MAX_NUMBER_LENGTH} positions`);
  }

  const written = text.replace(REPETITION, (_, symbol, count) => symbol.repeat(count));
  const currency = [given.currency, ..."£€¥"].find((sign) => sign && written.includes(sign));
  const notation = { decimalComma: given.decimalComma, currency };
  const symbols = translate(written, notation);
  const mantissa = symbols.match(EXPONENT)?.[1] ?? symbols;
  if (!EDITED.test(mantissa)) {
    const other = given.decimalComma ? "period" : "comma";
    const fitsOther = EDITED.test(translate(symbols, { decimalComma: true }));
    throw refuse(fitsOther ? `needs "decimalPoint": "${other}"` : "is not supported");
  }
  const places = [...mantissa].map((_, at) => isDigitPlace(mantissa, at));
  const countFrom = (at: number): number => places.slice(at).filter(Boolean).length;
  const digits = countFrom(0);
  const scaling = symbols.split("P").length - 1;
  if (digits > MAX_DIGITS && mayBeText) return asText("text");
  if (digits < 1 || digits + scaling > MAX_DIGITS) {
    throw refuse(`has ${digits + scaling} digits, not 1 to ${MAX_DIGITS}`);
  }

  const point = symbols.search(/[.V]/);
  const scale = scaling > 0
    ? (countFrom(symbols.indexOf("P")) > 0 ? scaling + digits : -scaling)
    : (point < 0 ? 0 : countFrom(point));
  const kind = mantissa !== symbols ? "exponent" : PLAIN.test(symbols) ? "number" : "edited";
  const signed = /[S+-]|CR|DB/.test(mantissa);
  return { kind, symbols, length, digits, scale, signed, notation };
}

function textKindOf(symbols: string): "text" | "wide" | undefined {
  if (/^1+$/.test(symbols) || (/^[XA9B0/]+$/.test(symbols) && /[XA]/.test(symbols))) return "text";
  return /^([NB0/]+|[GB]+)$/.test(symbols) && /[NG]/.test(symbols) ? "wide" : undefined;
}

/** Turns text in a notation into the usual one, or back: the swaps are their own inverse. */
export function translate(text: string, { decimalComma, currency }: Notation): string {
  if (!decimalComma && !currency) return text;
  return text.replace(/./gs, (character) => {
    if (currency && character === currency) return "$";
    if (currency && character === "$") return currency;
    return !decimalComma
      ? character
      : character === "."
      ? ","
      : character === ","
      ? "."
      : character;
  });
}

/** The first `$`, `+` or `-` only holds its symbol. Those that repeat it hold digits. */
export function isDigitPlace(symbols: string, at: number): boolean {
  const symbol = symbols[at]!;
  return "9Z*".includes(symbol) || ("$+-".includes(symbol) && symbols.indexOf(symbol) < at);
}
