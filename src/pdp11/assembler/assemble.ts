/** The cross-assembler. A first pass finds the symbols, and a second makes the code. */
import { ABSOLUTE, type ObjectModule } from "../base/object-module.ts";
import { DIRECTIVES, words } from "./directives.ts";
import { expression } from "./expressions.ts";
import { INSTRUCTIONS } from "./instructions.ts";
import { assembleInstruction } from "./operands.ts";
import { haveSameBase, Pass, placeOf } from "./pass.ts";
import { Scanner, SyntaxFault } from "./scanner.ts";

export interface Assembly {
  /** The module, which is fit to be linked only if there are no errors. */
  module: ObjectModule;
  /** One message for each fault, which starts with the source's name and the line's number. */
  errors: string[];
  /** The last pass, from which a listing is made. */
  pass: Pass;
}

export function assemble(source: string, name: string): Assembly {
  const texts = source.replace(/\r?\n$/, "").split(/\r?\n/);
  const pass = readAll(texts, new Pass(readAll(texts, new Pass())));
  const errors = pass.lines.flatMap(({ number, faults }) =>
    faults.map(({ flag, message }) => `${name}:${number}: ${flag}: ${message}`)
  );
  return { module: moduleOf(pass), errors, pass };
}

function readAll(texts: string[], pass: Pass): Pass {
  for (const [index, text] of texts.entries()) {
    const scanner = new Scanner(text);
    if (pass.ended && scanner.done) continue;
    pass.lines.push({ number: index + 1, text, items: [], faults: [] });
    if (pass.ended) {
      pass.flag("Q", "a statement follows .END; give each module a file of its own");
      break;
    }
    try {
      if (pass.conditions.includes(false)) skip(pass, scanner);
      else statement(pass, scanner);
    } catch (fault) {
      if (!(fault instanceof SyntaxFault)) throw fault;
      pass.flag(fault.flag, fault.message);
    }
  }
  if (pass.conditions.length > 0) pass.flag("Q", "a conditional lacks its .ENDC");
  return pass;
}

/** Reads a line that a conditional leaves out, in which only other conditionals count. */
function skip({ conditions }: Pass, scanner: Scanner): void {
  while (scanner.symbolBefore(":"));
  const name = scanner.symbol() ?? "";
  if (name === ".ENDC") conditions.pop();
  else if (name.startsWith(".IF") && name in DIRECTIVES) conditions.push(false);
}

function statement(pass: Pass, scanner: Scanner): void {
  for (let label; (label = scanner.symbolBefore(":"));) {
    if (label === ".") throw new SyntaxFault("Q", "the location counter cannot be a label");
    pass.define(label, pass.dot, true);
    pass.line.shown = pass.dot.word;
  }
  if (scanner.done) return;
  const assigned = scanner.symbolBefore("=");
  if (assigned) assign(pass, scanner, assigned);
  else operation(pass, scanner);
  if (!scanner.done) throw scanner.unexpected("the end of the line");
}

function assign(pass: Pass, scanner: Scanner, name: string): void {
  const value = expression(pass, scanner);
  pass.line.shown = value.word;
  if (name !== ".") pass.define(name, value, false);
  else if (haveSameBase(value, pass.dot) && !value.isRegister) pass.moveTo(value.word);
  else pass.flag("A", "the location counter cannot leave its section; use .ASECT for an address");
}

/** A statement that starts with neither a directive nor an instruction is a list of words. */
function operation(pass: Pass, scanner: Scanner): void {
  const { at } = scanner;
  const name = scanner.symbol() ?? "";
  if (name in DIRECTIVES) return DIRECTIVES[name]!(pass, scanner);
  const instruction = INSTRUCTIONS.get(name);
  // Instructions that are joined, as in CLC!CLV, are an expression.
  if (instruction && !scanner.match(/!/y)) return assembleInstruction(pass, scanner, instruction);
  scanner.at = at;
  words(pass, scanner);
  // The operands of a misspelled instruction would only add a second complaint.
  if (pass.line.faults.length > 0) scanner.rest();
}

function moduleOf({ title, sections, globals, symbols, lines, transfer }: Pass): ObjectModule {
  return {
    title,
    sections: [...sections].filter(([name]) => name !== ABSOLUTE)
      .map(([name, { sizeBytes }]) => ({ name, sizeBytes })),
    entries: [...globals].flatMap((name) => {
      const definition = symbols.get(name);
      const place = definition && placeOf(definition.value);
      return place ? [{ name, ...place }] : [];
    }),
    items: lines.flatMap(({ items }) => items),
    transfer,
  };
}
