/** The directives of section 2.2 of the XASM11 manual, and PAL-11R's conditionals. */
import { ABSOLUTE, UNNAMED } from "../base/object-module.ts";
import { fitsByte, roundUp } from "../base/words.ts";
import { absoluteExpression, plainExpression, signed } from "./expressions.ts";
import { type Pass, placeOf, type Value } from "./pass.ts";
import { type Scanner, SyntaxFault } from "./scanner.ts";

type Directive = (pass: Pass, scanner: Scanner) => void;

/** Radix-50 packs three of these forty characters into a word. Code 29 is not assigned. */
const RADIX_50 = " ABCDEFGHIJKLMNOPQRSTUVWXYZ$.\u{100}0123456789";
const TITLE_LENGTH = 6;
const MAX_BLANK_LINES = 60;

export const DIRECTIVES: Record<string, Directive> = {
  ".WORD": words,
  ".BYTE": (pass, scanner) =>
    eachValue(pass, scanner, ({ word, base }) => {
      if (base && !("global" in base)) pass.flag("A", "a relocatable address is no byte");
      else if (!fitsByte(word)) pass.flag("T", "the value does not fit in a byte");
      pass.emit(1, { word, base });
    }),
  ".ASCII": (pass, scanner) => scanner.delimited().forEach((word) => pass.emit(1, { word })),
  ".RAD50": radix50,
  ".EVEN": (pass) => pass.moveTo(roundUp(pass.place.offset, 2)),

  ".TITLE": (pass, scanner) => {
    pass.title = requireSymbol(scanner).slice(0, TITLE_LENGTH);
    scanner.rest();
  },
  ".GLOBL": (pass, scanner) => {
    do {
      const name = requireSymbol(scanner);
      const value = pass.earlier?.symbols.get(name)?.value;
      if (value?.isRegister) pass.flag("R", `${name} is a register, which cannot be global`);
      if (value && !placeOf(value)) pass.flag("A", `${name} rests on another module's global`);
      pass.globals.add(name);
    } while (scanner.take(","));
  },
  ".ASECT": (pass) => pass.enter(ABSOLUTE),
  ".CSECT": (pass, scanner) => pass.enter(scanner.symbol() ?? UNNAMED),
  ".LIMIT": (pass) => {
    pass.requireEven();
    for (const limit of ["low", "high"] as const) pass.emit(2, { word: 0, base: { limit } });
  },

  ".END": (pass, scanner) => {
    pass.ended = true;
    if (scanner.done) return;
    pass.transfer = placeOf(plainExpression(pass, scanner));
    if (!pass.transfer) pass.flag("A", "the transfer address must lie in this module");
  },
  ".EOT": () => {},
  ".SPACE": (pass, scanner) => {
    const count = scanner.done ? 1 : absoluteExpression(pass, scanner);
    pass.line.layout = { blankLines: Math.min(count, MAX_BLANK_LINES) };
  },
  ".EJECT": (pass) => pass.line.layout = { heading: undefined },
  ".HEAD": (pass, scanner) => pass.line.layout = { heading: scanner.rest() },

  ".IFZ": ifValue((value) => value === 0),
  ".IFNZ": ifValue((value) => value !== 0),
  ".IFL": ifValue((value) => value < 0),
  ".IFLE": ifValue((value) => value <= 0),
  ".IFG": ifValue((value) => value > 0),
  ".IFGE": ifValue((value) => value >= 0),
  ".IFDF": ifDefined(true),
  ".IFNDF": ifDefined(false),
  ".ENDC": (pass) => {
    if (pass.conditions.pop() === undefined) pass.flag("Q", "no conditional is open");
  },
};

export function words(pass: Pass, scanner: Scanner): void {
  pass.requireEven();
  eachValue(pass, scanner, (value) => pass.emit(2, value));
}

/** Reads values that commas keep apart. One that is left out is 0. */
function eachValue(pass: Pass, scanner: Scanner, take: (value: Value) => void): void {
  do {
    const isLeftOut = scanner.done || scanner.match(/(?=,)/y) !== undefined;
    take(isLeftOut ? { word: 0 } : plainExpression(pass, scanner));
  } while (scanner.take(","));
}

function radix50(pass: Pass, scanner: Scanner): void {
  pass.requireEven();
  const codes = scanner.delimited().map((code) => {
    const character = String.fromCharCode(code).toUpperCase();
    if (RADIX_50.includes(character)) return RADIX_50.indexOf(character);
    throw new SyntaxFault("I", `Radix-50 has no ${JSON.stringify(character)}`);
  });
  do {
    const [first = 0, second = 0, third = 0] = codes.splice(0, 3);
    pass.emit(2, { word: (first * 40 + second) * 40 + third });
  } while (codes.length > 0);
}

function requireSymbol(scanner: Scanner): string {
  const name = scanner.symbol();
  if (!name) throw scanner.unexpected("a symbol");
  return name;
}

function ifValue(holds: (value: number) => boolean): Directive {
  return (pass, scanner) => pass.conditions.push(holds(signed(absoluteExpression(pass, scanner))));
}

/** Only the lines above count, so that both passes decide alike. `&` and `!` join symbols. */
function ifDefined(wanted: boolean): Directive {
  return (pass, scanner) => {
    const next = (): boolean => pass.symbols.has(requireSymbol(scanner)) === wanted;
    let holds = next();
    for (let operator; (operator = scanner.match(/[&!]/y));) {
      holds = operator === "&" ? next() && holds : next() || holds;
    }
    pass.conditions.push(holds);
  };
}
