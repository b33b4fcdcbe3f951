/** Assembles an instruction: its first word, and the further word of each operand that has one. */
import {
  absoluteExpression,
  expression,
  plainExpression,
  signed,
  withoutRegister,
} from "./expressions.ts";
import type { Instruction, OperandKind } from "./instructions.ts";
import { haveSameBase, type Pass, type Value } from "./pass.ts";
import type { Scanner } from "./scanner.ts";

const PC = 7;
/** The addressing modes, as the upper digit of an operand. An `@` adds `deferred` to any other. */
const MODE = { register: 0, deferred: 0o10, increment: 0o20, decrement: 0o40, index: 0o60 };

export function assembleInstruction(
  pass: Pass,
  scanner: Scanner,
  { opcode, operands }: Instruction,
): void {
  pass.requireEven();
  pass.line.isInstruction = true;
  // A dot in an operand means the instruction's own address, so nothing is emitted until the end.
  const further: FurtherWord[] = [];
  let word = opcode;
  for (const [index, kind] of operands.entries()) {
    if (index > 0) scanner.expect(",");
    // EMT and TRAP may stand alone.
    if (kind === "8 bits" && scanner.done) break;
    word |= operand(pass, scanner, kind, further) << (kind.endsWith("High") ? 6 : 0);
  }
  pass.emit(2, { word });
  for (const { value, relative } of further) {
    if (relative && haveSameBase(value, pass.dot)) {
      pass.emit(2, { word: value.word - pass.dot.word - 2 & 0xffff });
    } else pass.emit(2, value, relative);
  }
}

interface FurtherWord {
  value: Value;
  relative?: true;
}

function operand(pass: Pass, scanner: Scanner, kind: OperandKind, further: FurtherWord[]): number {
  switch (kind) {
    case "general":
    case "generalHigh":
      return general(pass, scanner, further);
    case "register":
    case "registerHigh":
      return registerOf(pass, expression(pass, scanner));
    case "accumulatorHigh":
      return registerOf(pass, expression(pass, scanner), 3);
    case "branch":
      return distance(pass, scanner, -128, 127) & 0xff;
    case "loop":
      return -distance(pass, scanner, -63, 0);
    default: {
      const number = absoluteExpression(pass, scanner);
      const most = (1 << parseInt(kind)) - 1;
      if (number > most) pass.flag("T", `the operand does not fit in ${kind}`);
      return number & most;
    }
  }
}

/** Reads an operand of any addressing mode, and returns its six bits. */
function general(pass: Pass, scanner: Scanner, further: FurtherWord[]): number {
  const deferred = scanner.take("@") ? MODE.deferred : 0;
  const closedRegister = (): number => {
    const register = registerOf(pass, expression(pass, scanner));
    scanner.expect(")");
    return register;
  };
  if (scanner.take("#")) {
    further.push({ value: plainExpression(pass, scanner) });
    return MODE.increment | deferred | PC;
  }
  if (scanner.match(/-\s*\(/y)) return MODE.decrement | deferred | closedRegister();
  if (scanner.take("(")) {
    const register = closedRegister();
    if (scanner.take("+")) return MODE.increment | deferred | register;
    if (!deferred) return MODE.deferred | register;
    // The machine has no mode for @(R), which is short for @0(R).
    further.push({ value: { word: 0 } });
    return MODE.index | deferred | register;
  }
  const value = expression(pass, scanner);
  if (scanner.take("(")) {
    further.push({ value: withoutRegister(pass, value) });
    return MODE.index | deferred | closedRegister();
  }
  if (value.isRegister) return MODE.register | deferred | registerOf(pass, value);
  further.push({ value, relative: true });
  return MODE.index | deferred | PC;
}

function registerOf(pass: Pass, { word, base, isRegister, isUnknown }: Value, last = PC): number {
  if (!isUnknown && (!isRegister || base || word > last)) {
    pass.flag("R", `a register from %0 to %${last} is needed`);
  }
  return word & last;
}

/** Reads a branch's target, and returns how many words it lies after the next instruction. */
function distance(pass: Pass, scanner: Scanner, least: number, most: number): number {
  const target = plainExpression(pass, scanner);
  const words = signed(target.word - pass.dot.word - 2) / 2;
  if (target.isUnknown) return 0;
  if (!haveSameBase(target, pass.dot)) pass.flag("A", "a branch cannot leave its section");
  else if (!Number.isInteger(words)) pass.flag("A", "the branch leads to an odd address");
  else if (words < least || words > most) {
    pass.flag("A", `the branch goes ${words} words, but can go only ${least} to ${most}`);
  } else return words;
  return 0;
}
