/**
 * Makes a statement's arithmetic exact to 38 digits, or refuses it. DuckDB by itself stops decimals
 * at 18 digits, rounds where two types meet, and passes to floats without a word.
 */
import { invalidSql } from "../base/errors.ts";
import type { Params } from "../base/job.ts";
import { Binding, isFloat, rounds, scaleOf, typeOf } from "./binding.ts";
import { numberInText } from "./literals.ts";
import {
  callOf,
  castOf,
  decimalType,
  isNode,
  type Node,
  nodesIn,
  type Parser,
  replace,
  textConstant,
  typeFor,
} from "./tree.ts";

/** One repair can call for another, as when a product that has been widened meets a finer number. */
const MAX_ROUNDS = 8;
/** From this width on, DuckDB lets a decimal grow to 38 digits. */
const WIDE_DECIMAL = decimalType(19, 0);
const INTERPOLATING = ["median", "quantile_cont", "mad"];
const DIVIDE = "divide(a, b, scale), which is exact and rounds half away from zero";
const WAYS_OUT: Record<string, string> = {
  "/": `Use ${DIVIDE}, or // for the whole quotient of integers`,
  "//": `Use ${DIVIDE}`,
  avg: `Use divide(sum(x), count(x), scale)`,
  mean: `Use divide(sum(x), count(x), scale)`,
  median: "Use quantile_disc(x, 0.5)",
  quantile_cont: "Use quantile_disc",
  printf: "Cast the number to VARCHAR",
  format: "Cast the number to VARCHAR",
};

/** Changes one operand of an expression, and leaves its value as it is. */
interface Repair {
  parent: Node;
  operand: Node;
  wrap(old: Node): Node;
}

/** Returns the text to run. */
export async function exactSql(parser: Parser, statement: Node, params: Params): Promise<string> {
  const settle = async (binding: Binding): Promise<Binding> => {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const repairs = binding.expressions.flatMap((each) => repairsOf(binding, each, params));
      if (repairs.length === 0) break;
      binding = await Binding.of(parser, repaired(binding.statement, repairs));
    }
    for (const expression of binding.expressions) refuseIfInexact(binding, expression);
    return binding;
  };
  const binding = await settle(await Binding.of(parser, statement));
  const widenings = binding.expressions.flatMap((each) => integerRepairsOf(binding, each));
  if (widenings.length === 0) return binding.sql;
  // Some functions take no wide integer. An overflow of a narrow one is then an error.
  return await Binding.of(parser, repaired(binding.statement, widenings)).then(settle)
    .then(({ sql }) => sql, () => binding.sql);
}

function plusZero(type: Node): Repair["wrap"] {
  return (old) => callOf("+", old, castOf(textConstant("0"), type));
}

function repairsOf(binding: Binding, expression: Node, params: Params): Repair[] {
  const { node, parent } = binding.writtenAt(expression) ?? {};
  if (!node) return [];
  const type = typeOf(expression);
  if (node.class === "FUNCTION" && node.function_name === expression.name) {
    const isCramped = expression.function_data?.check_overflow && type.type_info?.width <= 18;
    const roundsInteger = ["floor", "ceil", "ceiling"].includes(expression.name) &&
      isFloatOfExact(binding, expression.children[0]);
    if (!isCramped && !roundsInteger) return [];
    return [{ parent: node, operand: node.children[0], wrap: plusZero(WIDE_DECIMAL) }];
  }
  if (!parent || !binding.isImplicitCast(expression) || scaleOf(type) === undefined) return [];

  // Text that meets a number would be rounded to that number's type.
  const number = numberInText(node, params);
  if (number && (number.scale > 0 || type.id === "DECIMAL")) {
    return [{ parent, operand: node, wrap: (old) => castOf(old, typeFor(number)) }];
  }
  if (!rounds(expression)) return [];
  const scale = scaleOf(typeOf(expression.child))!;
  const wrap = plusZero(decimalType(scale, scale));
  return alternativesIn(parent).filter((operand) => operand !== node && !operand.value?.is_null)
    .map((operand) => ({ parent, operand, wrap }));
}

/** The operands of an expression that must all have one type. */
function alternativesIn(node: Node): Node[] {
  if (node.class === "CASE") {
    return [...node.case_checks.map((check: Node) => check.then_expr), node.else_expr];
  }
  const isChoice = ["OPERATOR_COALESCE", "COMPARE_IN", "COMPARE_NOT_IN"].includes(node.type) ||
    ["greatest", "least", "list_value"].includes(node.function_name);
  return isChoice ? node.children : [];
}

/** Gives 128 bits to a product of integers, and to a sum with a large literal. */
function integerRepairsOf(binding: Binding, expression: Node): Repair[] {
  const node = binding.writtenAt(expression)?.node;
  if (!node?.is_operator || node.function_name !== expression.name) return [];
  if (!["INTEGER", "BIGINT"].includes(typeOf(expression).id)) return [];
  const isLarge = ({ value }: Node): boolean => /\d{10}/.test(JSON.stringify(value?.value ?? 0));
  const mayOverflow = expression.name === "*" ||
    (["+", "-"].includes(expression.name) && node.children.some(isLarge));
  if (!mayOverflow) return [];
  return [{ parent: node, operand: node.children[0], wrap: plusZero({ id: "HUGEINT" }) }];
}

/**
 * Makes each repair wherever its expression is written. The plan has an expression of GROUP BY only
 * once, and DuckDB must still find the same one in the SELECT list.
 */
function repaired(statement: Node, repairs: Repair[]): Node {
  const numbers = new Map<string, number>();
  const known = new Map<Node, number>();
  const shapeOf = (node: Node): number => {
    if (known.has(node)) return known.get(node)!;
    const text = node.class === "COLUMN_REF"
      ? node.column_names.at(-1).toUpperCase()
      : JSON.stringify(
        Object.entries(node).filter(([key]) => key !== "alias" && key !== "query_location")
          .map(([, value]) => isNode(value) ? [shapeOf(value)] : value),
      );
    if (!numbers.has(text)) numbers.set(text, numbers.size);
    return known.set(node, numbers.get(text)!).get(node)!;
  };
  const placeOf = (parent: Node, operand: Node): string => `${shapeOf(parent)} ${shapeOf(operand)}`;
  const wraps = new Map(repairs.map((each) => [placeOf(each.parent, each.operand), each.wrap]));
  const changes = nodesIn(statement).map(({ node, parent }) => ({
    node,
    wrap: parent && node.class && wraps.get(placeOf(parent, node)),
  }));
  for (const { node, wrap } of changes) if (wrap) replace(node, wrap);
  return statement;
}

function isFloatOfExact(binding: Binding, operand: Node): boolean {
  return isFloat(typeOf(operand)) && binding.isImplicitCast(operand) &&
    !isFloat(typeOf(operand.child));
}

/** A float may come from a float, or from a cast that the user wrote, and from nothing else. */
function refuseIfInexact(binding: Binding, expression: Node): void {
  const type = typeOf(expression);
  if (expression.expression_class === "BOUND_CAST") {
    if (!binding.isImplicitCast(expression) || !rounds(expression)) return;
    throw invalidSql(
      `A number with ${scaleOf(typeOf(expression.child))} decimal places would be rounded to ` +
        `${scaleOf(type)}, where it meets another in a UNION, a join or a function. Round it ` +
        "with round(x, scale), or cast both to one DECIMAL(38, scale).",
    );
  }
  const operands = binding.operandsOf(expression);
  const converted = operands.filter((operand) => isFloatOfExact(binding, operand));
  const hasOwnFloat = operands.some((each) => isFloat(typeOf(each)) && !converted.includes(each));
  if (hasOwnFloat || type.id === "INTERVAL") return;
  const { name } = expression;
  const takesExact = operands.some((operand) => scaleOf(typeOf(operand)) !== undefined);
  const computes = name && (isFloat(type) || INTERPOLATING.includes(name)) &&
    !/extract|element|slice/.test(name);
  if (converted.length === 0 && !(takesExact && computes)) return;
  const wayOut = WAYS_OUT[name] ?? `For a quotient or an average, use ${DIVIDE}`;
  throw invalidSql(
    `${
      name ? `The ${expression.is_operator ? "operator" : "function"} ${name}` : "An expression"
    } ` +
      `would pass exact numbers through a float. ${wayOut}. If an approximate result will do, ` +
      "cast a number to DOUBLE.",
  );
}
