/** Named constants, of level 78 or with the word CONSTANT, and the arithmetic that defines them. */
import { CopybookError, type Position, quote, TooLarge } from "../base/errors.ts";
import { MAX_COPYBOOK_BYTES, MAX_NESTING } from "../base/limits.ts";
import { Cursor } from "./cursor.ts";
import type { Reference } from "./entry.ts";
import { decimalOf, lengthOf, QUOTED } from "./literal.ts";
import type { Word } from "./words.ts";

/** Finds an item's place among the first `count` entries, or without a name where they end. */
export type Measure = (
  at: Position,
  reference: Reference | undefined,
  count?: number,
) => { offset: number; size: number };

interface Constant {
  words: Word[];
  /** How many entries came before it. */
  count?: number;
  /** Level 78 is worked out from left to right, where CONSTANT multiplies before it adds. */
  leftToRight?: boolean;
  value?: string[];
}

const OPERATORS: Record<string, [rank: number, apply: (a: number, b: number) => number]> = {
  "OR": [1, (a, b) => a | b],
  "AND": [1, (a, b) => a & b],
  "+": [1, (a, b) => a + b],
  "-": [1, (a, b) => a - b],
  "*": [2, (a, b) => a * b],
  "/": [2, (a, b) => Math.trunc(a / b)],
  "**": [3, (a, b) => a ** b],
  "^": [3, (a, b) => a ** b],
};
const MEASURES = ["LENGTH", "BYTE-LENGTH", "START", "NEXT"];
/** The most characters that may stand in for the names of constants, in all their uses. */
const MAX_SUBSTITUTED = 4 * MAX_COPYBOOK_BYTES;

/** A constant is worked out when it is first used, so one that no entry needs can never be a fault. */
export class Constants {
  readonly #byName = new Map<string, Constant>();
  #depth = 0;
  #substituted = 0;

  constructor(readonly measure: Measure) {}

  define(name: string, constant: Constant): void {
    const { words } = constant;
    // A constant that takes its value FROM a directive of the same name is that directive's.
    if (words.length === 1 && words[0]!.text.toUpperCase() === name.toUpperCase()) return;
    this.#byName.set(name.toUpperCase(), constant);
  }

  has(name: string): boolean {
    return this.#byName.has(name.toUpperCase());
  }

  /** Returns the words of the literal that a name stands for. Any other word stands for itself. */
  literalOf({ text, at }: Word): string[] {
    const constant = this.#byName.get(text.toUpperCase());
    if (!constant) return [text];
    const value = constant.value ??= this.#nested(at, () => this.evaluate(constant));
    for (const { length } of value) this.#substituted += length;
    if (this.#substituted <= MAX_SUBSTITUTED) return value;
    throw new TooLarge(at, `constants stand for over ${MAX_SUBSTITUTED} characters in all`);
  }

  /** Returns a whole number that is written out or named. */
  countOf(word: Word): number {
    const count = numberOf(this.literalOf(word).join(" "));
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw new CopybookError(word.at, `${quote(word.text)} is no count, nor a constant that is one`);
  }

  evaluate(constant: Constant): string[] {
    const { words } = constant;
    const isMeasure = MEASURES.includes(words[0]?.text.toUpperCase() ?? "");
    if (words.length === 1 && !isMeasure && !/^[^'"]*([(*/]|\d\+)/.test(words[0]!.text)) {
      return this.literalOf(words[0]!);
    }
    if (words.some(({ text }) => /^(&|ALL)$/i.test(text))) {
      return words.flatMap((word) => this.literalOf(word));
    }
    const cursor = new Cursor(
      words.flatMap(({ text, at }) =>
        QUOTED.test(text)
          ? { text, at }
          : text.split(/([()+/]|\*+|-(?<=^\d*-))/).flatMap((text) => text ? { text, at } : [])
      ),
    );
    const value = this.#expression(cursor, 1, constant);
    if (!cursor.ended) throw cursor.unexpected("an operator");
    return [String(value)];
  }

  #expression(cursor: Cursor, leastRank: number, constant: Constant): number {
    let value = this.#operand(cursor, constant);
    while (Object.hasOwn(OPERATORS, cursor.peek())) {
      const [usualRank, apply] = OPERATORS[cursor.peek()]!;
      const rank = constant.leftToRight ? 1 : usualRank;
      if (rank < leastRank) break;
      cursor.index++;
      value = apply(value, this.#expression(cursor, rank + 1, constant));
    }
    return value;
  }

  #operand(cursor: Cursor, constant: Constant): number {
    const { at } = cursor;
    if (cursor.accept("(")) {
      const value = this.#nested(at, () => this.#expression(cursor, 1, constant));
      cursor.expect(/^\)$/, "a closing parenthesis");
      return value;
    }
    if (cursor.accept("-")) return -this.#nested(at, () => this.#operand(cursor, constant));
    cursor.accept("+");
    if (cursor.accept("NEXT")) return this.measure(at, undefined, constant.count).size;
    if (cursor.phrase(["START"], "OF")) return this.measure(at, cursor.reference()).offset;
    if (cursor.phrase(["LENGTH", "BYTE-LENGTH"], "OF")) {
      if (QUOTED.test(cursor.peek())) return lengthOf([cursor.take("a literal").text]);
      return this.measure(at, cursor.reference()).size;
    }
    const word = cursor.take("a number");
    const value = numberOf(this.literalOf(word).join(" "));
    if (Number.isNaN(value)) throw new CopybookError(at, `${quote(word.text)} is not a number`);
    return value;
  }

  #nested<Result>(at: Position, work: () => Result): Result {
    if (++this.#depth > MAX_NESTING) {
      throw new CopybookError(at, `a constant refers to itself, or nests over ${MAX_NESTING} deep`);
    }
    const result = work();
    this.#depth--;
    return result;
  }
}

/** Arithmetic takes hexadecimal text as a number too. A word that is no number is NaN. */
function numberOf(literal: string): number {
  return Number(decimalOf(literal.replace(/^X(?=['"])/i, "H")));
}
