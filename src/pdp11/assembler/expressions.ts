/** Expressions. PAL-11R works them out from left to right, with no precedence, in 16 bits. */
import { haveSameBase, type Pass, type Value } from "./pass.ts";
import type { Scanner } from "./scanner.ts";

const OPERATOR = /[-+*/&!]/y;
const NUMBER = /\d+\.?/y;

const OPERATIONS: Record<string, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": Math.imul,
  "/": (left, right) => Math.trunc(signed(left) / signed(right)),
  "&": (left, right) => left & right,
  "!": (left, right) => left | right,
};

export function signed(word: number): number {
  return word << 16 >> 16;
}

export function expression(pass: Pass, scanner: Scanner): Value {
  let value = term(pass, scanner);
  for (let operator; (operator = scanner.match(OPERATOR));) {
    value = combine(pass, value, operator, term(pass, scanner));
  }
  return value;
}

/** Reads an expression that must not be a register. */
export function plainExpression(pass: Pass, scanner: Scanner): Value {
  return withoutRegister(pass, expression(pass, scanner));
}

export function withoutRegister(pass: Pass, value: Value): Value {
  if (value.isRegister) pass.flag("R", "a register stands where a value should");
  return value;
}

/** Reads an expression whose value must not depend on the linker. */
export function absoluteExpression(pass: Pass, scanner: Scanner): number {
  const { word, base } = plainExpression(pass, scanner);
  if (base) pass.flag("A", "the value must be absolute, but only the linker will know it");
  return word;
}

function term(pass: Pass, scanner: Scanner): Value {
  const prefixes = scanner.match(/[-+%\s]*/y)!;
  let value = bareTerm(pass, scanner);
  const isNegated = prefixes.split("-").length % 2 === 0;
  if (isNegated) value = combine(pass, { word: 0 }, "-", value);
  return prefixes.includes("%") ? { ...value, isRegister: true } : value;
}

function bareTerm(pass: Pass, scanner: Scanner): Value {
  if (scanner.take("'")) return { word: scanner.characters(1)[0]! };
  if (scanner.take('"')) {
    const [low, high] = scanner.characters(2);
    return { word: low! | high! << 8 };
  }
  const digits = scanner.match(NUMBER);
  if (digits) return { word: numberOf(pass, digits) };
  const name = scanner.symbol();
  if (!name) throw scanner.unexpected("a value");
  return pass.valueOf(name);
}

/** A number is octal unless it ends in a point. */
function numberOf(pass: Pass, digits: string): number {
  const isDecimal = /[89.]/.test(digits);
  if (isDecimal && !digits.endsWith(".")) {
    pass.flag("N", `${digits} is not octal; a decimal number ends in a point`);
  }
  const number = parseInt(digits, isDecimal ? 10 : 8);
  if (number > 0xffff) pass.flag("T", `${digits} does not fit in a word`);
  return number & 0xffff;
}

/** The linker can add one address to a word, so no other use of an address has a value. */
function combine(pass: Pass, left: Value, operator: string, right: Value): Value {
  const isUnknown = left.isUnknown || right.isUnknown;
  let base = left.base ?? right.base;
  if (operator === "-" && haveSameBase(left, right)) base = undefined;
  else if (
    base && !(operator === "+" ? !left.base || !right.base : operator === "-" && !right.base)
  ) {
    if (!isUnknown) pass.flag("A", `"${operator}" cannot be applied to this relocatable address`);
    base = undefined;
  }
  if (operator === "/" && right.word === 0 && !isUnknown) pass.flag("A", "it divides by zero");
  const word = OPERATIONS[operator]!(left.word, right.word) & 0xffff;
  return { word, base, isUnknown, isRegister: left.isRegister || right.isRegister };
}
