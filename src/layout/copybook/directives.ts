/** Compiler directives: conditional compilation, and the constants that it tests. */
import { CopybookError, type Position, quote } from "../base/errors.ts";
import { QUOTED, unquote } from "./literal.ts";
import type { Line } from "./source.ts";

/** This maps each defined name, in capitals, to its literal. */
export type Defined = Map<string, string>;

const DIRECTIVE = /^(?:>>\s*|\$(?=[A-Z]{2}))([A-Z-]+)(.*)$/is;
const LITERAL = /'[^']*'|"[^"]*"|[<>=]+|[^\s'"()<>=]+/g;
const LEVEL_78 = /^78\s+(\S+)\s+VALUE\s+(?:IS\s+)?('[^']*'|"[^"]*"|\d+)\s*\./i;
const NOISE = /^(IS|AS|THAN|TO|OVERRIDE)$/i;

/** An IF or EVALUATE that has not ended. */
interface Branching {
  /** It is reading its chosen branch, is still seeking one, or is done. */
  state: "reading" | "seeking" | "done";
  verb: string;
  /** What an EVALUATE compares with each WHEN. */
  subject: string;
  at: Position;
}

/** Returns the lines that the directives select. Directives of other kinds are passed over. */
export function applyDirectives(lines: Line[], defined: Defined): Line[] {
  const kept: Line[] = [];
  const open: Branching[] = [];
  for (const line of lines) {
    const { at } = line;
    const text = line.text.trim();
    const [, verb = "", rest = ""] = text.match(DIRECTIVE) ?? [];
    const words = (rest.match(LITERAL) ?? []).filter((word) => !NOISE.test(word));
    const innermost = open.at(-1);
    const reading = !innermost || innermost.state === "reading";
    const test = (): Branching["state"] => {
      const conditions = /^WHEN$/i.test(verb) ? conditionsOf(innermost!.subject, words) : [words];
      return conditions.every((each) => holds(each, defined, at)) ? "reading" : "seeking";
    };

    if (/^(IF|EVALUATE)$/i.test(verb)) {
      const state = !reading ? "done" : /^IF$/i.test(verb) ? test() : "seeking";
      open.push({ state, verb: verb.toUpperCase(), subject: words.join(" "), at });
    } else if (/^(ELSE|ELIF|ELSE-IF|WHEN|END|END-IF|END-EVALUATE)$/i.test(verb)) {
      const opener = /WHEN|EVALUATE/i.test(verb) ? "EVALUATE" : "IF";
      if (innermost?.verb !== opener) {
        throw new CopybookError(at, `the directive ${verb} has no ${opener}`);
      }
      if (/^END/i.test(verb)) open.pop();
      else if (innermost.state !== "seeking") innermost.state = "done";
      else innermost.state = /^ELSE$/i.test(verb) ? "reading" : test();
    } else if (reading && !verb) {
      const [, name, literal] = text.match(LEVEL_78) ?? [];
      if (name) defined.set(name.toUpperCase(), literal!);
      kept.push(line);
    } else if (reading) {
      const isConstant = /^CONSTANT$/i.test(words[0] ?? "");
      const [name, literal] = words.slice(Number(isConstant));
      if (!name || !literal || !(/^DEFINE$/i.test(verb) || isConstant)) continue;
      if (/^(OFF|PARAMETER)$/i.test(literal)) defined.delete(name.toUpperCase());
      else {
        defined.set(name.toUpperCase(), literal);
        kept.push({ text: `78 ${name} VALUE ${literal}.`, at });
      }
    }
  }
  if (!open[0]) return kept;
  const { at, verb } = open[0];
  throw new CopybookError(at, `the directive ${verb} has no END-${verb}`);
}

/** Returns the conditions that must all hold for a WHEN to be chosen. */
function conditionsOf(subject: string, words: string[]): string[][] {
  const [first = "", range = "", last = ""] = words;
  if (/^OTHER$/i.test(first)) return [];
  if (/^TRUE$/i.test(subject)) return [words];
  if (/^THR(U|OUGH)$/i.test(range)) return [[subject, ">=", first], [subject, "<=", last]];
  return [[subject, "=", ...words]];
}

export function isDirective({ text }: Line): boolean {
  return DIRECTIVE.test(text.trim());
}

function holds(words: string[], defined: Defined, at: Position): boolean {
  const negated = words.some((word) => /^NOT$/i.test(word));
  const [left = "", ...rest] = words.filter((word) => !/^NOT$/i.test(word));
  if (rest.length === 1 && /^(DEFINED|SET)$/i.test(rest[0]!)) {
    return defined.has(left.toUpperCase()) !== negated;
  }
  const relation = rest.slice(0, -1).join("").toUpperCase()
    .replace("GREATER", ">").replace("LESS", "<").replace(/(OR)?EQUALS?/, "=");
  if (!/^([<>]=?|=|<>)$/.test(relation)) {
    throw new CopybookError(at, `the condition ${quote(words.join(" "))} is not supported`);
  }
  const [a, b] = [left, rest.at(-1)!].map((word) => {
    const literal = defined.get(word.toUpperCase()) ?? word;
    return QUOTED.test(literal) ? unquote(literal) : Number(literal);
  }) as [string | number, string | number];
  // A name that is not defined is NaN here, and so satisfies no relation.
  const order = a === b ? "=" : a < b ? "<" : a > b ? ">" : "none";
  return relation.includes(order) !== negated;
}
