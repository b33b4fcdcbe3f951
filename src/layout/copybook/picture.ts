import { CopybookError } from "../base/errors.ts";

const MAX_DIGITS = 38;
/** Of a number as it is written, or of its picture. */
export const MAX_NUMBER_LENGTH = 128;
export const MAX_LAYOUT_BYTES = 32_767;

export interface Picture {
  kind: "text" | "number" | "edited";
  /** With every repetition written out. */
  symbols: string;
  /** How many digits are stored; the value is their number divided by 10 to the `scale`. */
  digits: number;
  scale: number;
  signed: boolean;
}

export function parsePicture(text: string, line: number): Picture {
  const refuse = (reason: string): CopybookError =>
    new CopybookError(line, `the picture ${text.slice(0, 40)} ${reason}`);
  let length = 0;
  const symbols = text.replace(/(.)\((\d+)\)/g, (_, symbol: string, count: string) => {
    length += Number(count);
    if (Number(count) < 1 || length > MAX_LAYOUT_BYTES) {
      throw refuse(`must have 1 to ${MAX_LAYOUT_BYTES} positions`);
    }
    return symbol.repeat(Number(count));
  });
  if (/^[XA9B0/]+$/.test(symbols) && /[XA]/.test(symbols)) {
    return { kind: "text", symbols, digits: 0, scale: 0, signed: false };
  }

  if (symbols.length > MAX_NUMBER_LENGTH) {
    throw refuse(`is no text, and has over ${MAX_NUMBER_LENGTH} positions`);
  }
  const plain = /^S?(9*V?9*|V?P+9+|9+P+V?)$/.test(symbols);
  if (!plain && !/^[S+-]?[9Z*$+\-,B0/P]*[.V]?[9Z*$+\-,B0/P]*(CR|DB)?$/.test(symbols)) {
    throw refuse("is not supported");
  }
  const places = [...symbols].map((_, at) => isDigitPlace(symbols, at));
  const countFrom = (at: number): number => places.slice(at).filter(Boolean).length;
  const digits = countFrom(0);
  const scaling = symbols.split("P").length - 1;
  if (digits < 1 || digits + scaling > MAX_DIGITS) {
    throw refuse(`has ${digits + scaling} digits, not 1 to ${MAX_DIGITS}`);
  }

  const point = symbols.search(/[.V]/);
  const scale = scaling > 0
    ? (countFrom(symbols.indexOf("P")) > 0 ? scaling + digits : -scaling)
    : (point < 0 ? 0 : countFrom(point));
  return {
    kind: plain ? "number" : "edited",
    symbols,
    digits,
    scale,
    signed: /[S+-]|CR|DB/.test(symbols),
  };
}

/** The first `$`, `+` or `-` only holds its symbol. Those that repeat it hold digits. */
export function isDigitPlace(symbols: string, at: number): boolean {
  const symbol = symbols[at]!;
  return "9Z*".includes(symbol) || ("$+-".includes(symbol) && symbols.indexOf(symbol) < at);
}
