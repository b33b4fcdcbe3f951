/** The changes to a statement that need no types: its literals, its parameters and its divisors. */
import { Buffer } from "node:buffer";
import { type Decimal, decimalText, parseDecimal } from "../base/decimal.ts";
import type { Params } from "../base/job.ts";
import {
  callOf,
  castOf,
  type Node,
  nodesIn,
  type Parser,
  replace,
  textConstant,
  typeFor,
} from "./tree.ts";

/** Text that is given to one of these, and is a number, is taken as that number. */
const ARITHMETIC = ["+", "-", "*", "/", "//", "%", "mod", "abs", "round", "trunc", "floor", "ceil"];
const LITERAL = /^[-\s(]*([\d_]*\.?[\d_]*(?:e[+-]?[\d_]+)?)/i;

/** Names each column that has no name by its expression, as it is before any change. */
export async function nameColumns(parser: Parser, statement: Node): Promise<void> {
  const blank = await parser.parse("SELECT 1");
  const names = new Map<Node, string>();
  for (const item of nodesIn(statement).flatMap(({ node }) => node.select_list ?? [])) {
    const isNamed = item.alias || ["COLUMN_REF", "POSITIONAL_REFERENCE"].includes(item.class) ||
      nodesIn(item).some(({ node }) => node.class === "STAR");
    if (isNamed) continue;
    blank.node.select_list = [item];
    names.set(item, (await parser.print(blank)).slice("SELECT ".length));
  }
  for (const [item, name] of names) item.alias = name;
}

/** `sql` is the text that the statement was parsed from. Each parameter is a variable of its name. */
export function rewriteLiterals(statement: Node, sql: string, params: Params): void {
  const source = Buffer.from(sql);
  for (const { node, parent } of nodesIn(statement)) {
    if (node.class === "PARAMETER") {
      replace(node, (old) => callOf("getvariable", textConstant(old.identifier.toLowerCase())));
    }
    // DuckDB reads 1e3, and a number that seems too long for a decimal, as a float.
    if (node.class === "CONSTANT" && node.value.type.id === "DOUBLE" && !isFloatCast(parent)) {
      const digits = LITERAL.exec(source.toString("utf8", node.query_location))![1]!;
      const sign = JSON.stringify(node.value.value).startsWith("-") ? "-" : "";
      const number = parseDecimal(sign + digits.replaceAll("_", "")) ?? TOO_LONG;
      replace(node, () => castOf(textConstant(decimalText(number)), typeFor(number)));
    }
    if (node.class !== "FUNCTION" || !ARITHMETIC.includes(node.function_name)) continue;
    for (const operand of node.children) {
      const number = numberInText(operand, params);
      if (number) replace(operand, (old) => castOf(old, typeFor(number)));
    }
    // DuckDB answers null where these divide by zero.
    const divisor = ["//", "%", "mod"].includes(node.function_name) && node.children[1];
    if (divisor && !(divisor.class === "CONSTANT" && divisor.value.value > 0)) {
      replace(divisor, (old) => callOf("ksam_nonzero", old));
    }
  }
}

/** Stands for a literal whose exponent has too many digits to read. */
const TOO_LONG: Decimal = { units: 10n ** 999n, scale: 0 };

/** The number that a string literal, or a parameter that is a string, spells. */
export function numberInText(node: Node, params: Params): Decimal | undefined {
  const value = node.function_name === "getvariable"
    ? params[node.children[0].value.value]
    : node.class === "CONSTANT" && node.value.value;
  return typeof value === "string" ? parseDecimal(value.trim()) : undefined;
}

function isFloatCast(node: Node | undefined): boolean {
  return node?.class === "CAST" && ["FLOAT", "DOUBLE"].includes(node.cast_type.id);
}
