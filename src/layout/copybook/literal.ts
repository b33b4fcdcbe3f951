/** The literals of COBOL: quoted text, numbers in any base, and figuratives such as SPACES. */
import { bytesOfHex } from "../base/bytes.ts";
import { MAX_NUMBER_LENGTH } from "../base/limits.ts";

export const QUOTED = /^(?:[A-Z]|[NB]X|NC)?(?:'.*'|".*")$/is;
const DECIMAL = /^[+-]?(\d+\.?|\d*[.,]\d+)(E[+-]?\d+)?$/i;
const FIGURATIVE = /^(SPACE|ZERO|ZEROE|QUOTE|NULL|LOW-VALUE|HIGH-VALUE)S?$/i;
/** Each pattern finds the digits of a number, which JavaScript reads with the prefix beside it. */
const BASES: [RegExp, string][] = [
  [/^(?:(?:H|BX)['"]([\dA-F]+)['"]|[HX]#([\dA-F]+))$/i, "0x"],
  [/^(?:O#|%)([0-7]+)$/i, "0o"],
  [/^(?:B['"]([01]+)['"]|B#([01]+))$/i, "0b"],
];

export function isLiteral(word: string): boolean {
  return QUOTED.test(word) || FIGURATIVE.test(word) || decimalOf(word) !== undefined;
}

/** Returns a numeric literal in decimal digits with a period as its point, if the word is one. */
export function decimalOf(word: string): string | undefined {
  if (word.length > MAX_NUMBER_LENGTH) return undefined;
  if (DECIMAL.test(word)) return word.replace(",", ".");
  if (/^ZERO(E?S)?$/i.test(word)) return "0";
  for (const [pattern, prefix] of BASES) {
    const match = word.match(pattern);
    if (match) return String(BigInt(prefix + (match[1] ?? match[2])));
  }
  return undefined;
}

/** Returns the characters between the quotes of a literal. */
export function unquote(literal: string): string {
  const quote = literal.at(-1)!;
  return literal.slice(literal.indexOf(quote) + 1, -1).replaceAll(quote + quote, quote);
}

/** A literal as a text field takes it. Each part is text, or bytes that no code page changes. */
export interface Characters {
  parts: (string | Uint8Array)[];
  /** The parts are repeated to fill the field. */
  repeats: boolean;
}

/** `words` are those of one literal, which may follow ALL and be joined to others by `&`. */
export function charactersOf(words: string[]): Characters {
  const literals = words.filter((word) => !/^(ALL|&)$/i.test(word));
  const parts: Characters["parts"] = [];
  for (const part of literals.map(partOf)) {
    if (typeof part === "string" && typeof parts.at(-1) === "string") {
      parts[parts.length - 1] += part;
    } else if (part.length > 0) parts.push(part);
  }
  const isFigurative = literals.length === 1 && FIGURATIVE.test(literals[0]!);
  return { parts, repeats: isFigurative || /^ALL$/i.test(words[0] ?? "") };
}

/** Counts a literal's characters and bytes. */
export function lengthOf(words: string[]): number {
  return charactersOf(words).parts.reduce((sum, { length }) => sum + length, 0);
}

function partOf(word: string): string | Uint8Array {
  if (QUOTED.test(word)) {
    if (/^(N?X|H)/i.test(word)) return bytesOfHex(unquote(word));
    return unquote(word) + (/^[ZL]/i.test(word) ? "\0" : "");
  }
  if (!FIGURATIVE.test(word)) return (decimalOf(word) ?? word).replace(/^[+-]/, "");
  const low = Uint8Array.of(0);
  const figuratives = { S: " ", Z: "0", Q: '"', L: low, N: low, H: Uint8Array.of(0xff) };
  return figuratives[word[0]!.toUpperCase() as keyof typeof figuratives];
}
