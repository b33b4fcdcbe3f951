/** DuckDB's parse trees and plans, as the JSON in which it gives and takes them. */
import type { DuckDBConnection } from "@duckdb/node-api";
import { MAX_DECIMAL_DIGITS, MAX_INT64_DIGITS } from "../../transfer/mod.ts";
import { type Decimal, decimalText, widthOf } from "../base/decimal.ts";
import { invalidSql } from "../base/errors.ts";

/** Its properties depend on its `class` and `type`, of which DuckDB has some hundred. */
// deno-lint-ignore no-explicit-any
export type Node = Record<string, any>;

const { rawJSON, isRawJSON } = JSON as unknown as {
  rawJSON(text: string): unknown;
  isRawJSON(value: unknown): boolean;
};

export class Parser {
  constructor(readonly connection: DuckDBConnection) {}

  /** Returns the tree of one SELECT, and refuses anything else. */
  async parse(sql: string): Promise<Node> {
    if (sql.includes("\0")) throw invalidSql("The SQL holds a NUL character.");
    const { error_type: kind, error_message: message, position, statements } = parseExactly(
      await this.#call("json_serialize_sql($1::VARCHAR)", sql),
      () => {
        throw invalidSql("A number in the SQL is out of range.");
      },
    );
    if (kind === "parser") {
      const line = [...sql].slice(0, Number(position ?? 0)).filter((c) => c === "\n").length + 1;
      throw invalidSql(`Line ${line} of the SQL: ${message}.`);
    }
    if (statements?.length === 1) return statements[0];
    throw invalidSql(
      statements
        ? `The SQL has ${statements.length} statements, and must be one SELECT.`
        : "The SQL must be one SELECT, and a PIVOT must list its values with IN. To change a " +
          "file, give a step of a job an `into`.",
    );
  }

  print(statement: Node): Promise<string> {
    const json = JSON.stringify({ error: false, statements: [statement] });
    return this.#call("json_deserialize_sql($1::JSON)", json);
  }

  /** Returns the statement with every type known, before it is optimized. Nothing is run. */
  async plan(sql: string): Promise<Node> {
    const call = "json_serialize_plan($1::VARCHAR, optimize := false, skip_null := true)";
    const { plans, error_message: message } = parseExactly(
      await this.#call(call, sql),
      () => "null",
    );
    if (plans) return plans[0];
    throw invalidSql(String(message).replace(/\s*\n\s*/g, " ").slice(0, 1000));
  }

  async #call(call: string, text: string): Promise<string> {
    const result = await this.connection.runAndReadAll(`SELECT ${call}`, [text]);
    return result.value(0, 0) as string;
  }
}

/**
 * A number that JavaScript would change keeps its text. `unreal` gives what stands for an Infinity or
 * a NaN, which DuckDB writes although JSON has none.
 */
function parseExactly(json: string, unreal: () => string): Node {
  const strict = json.replace(
    /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN/g,
    (token) => token.startsWith('"') ? token : unreal(),
  );
  return JSON.parse(strict, (_, value, context?: { source: string }) => {
    const changes = typeof value === "number" && String(value) !== context!.source;
    return changes ? rawJSON(context!.source) : value;
  });
}

export function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null && !isRawJSON(value);
}

/** Every node, each after those within it, with the nearest expression around it. */
export function nodesIn(root: Node): { node: Node; parent?: Node }[] {
  const found: { node: Node; parent?: Node }[] = [];
  const visit = (node: Node, parent?: Node): void => {
    const around = node.class || node.expression_class ? node : parent;
    for (const value of Object.values(node)) if (isNode(value)) visit(value, around);
    if (!Array.isArray(node)) found.push({ node, parent });
  };
  visit(root);
  return found;
}

/** Puts what `wrap` makes of a copy of an expression in that expression's place. */
export function replace(node: Node, wrap: (old: Node) => Node): void {
  const made = { ...wrap({ ...node, alias: "" }), alias: node.alias };
  for (const key of Object.keys(node)) delete node[key];
  Object.assign(node, made);
}

export function callOf(name: string, ...children: Node[]): Node {
  return {
    class: "FUNCTION",
    type: "FUNCTION",
    function_name: name,
    children,
    order_bys: { type: "ORDER_MODIFIER", orders: [] },
    is_operator: !/\w/.test(name),
  };
}

export function textConstant(text: string): Node {
  const value = { type: { id: "VARCHAR" }, is_null: false, value: text };
  return { class: "CONSTANT", type: "VALUE_CONSTANT", value };
}

export function castOf(child: Node, type: Node): Node {
  return { class: "CAST", type: "OPERATOR_CAST", child, cast_type: type, try_cast: false };
}

export function decimalType(width: number, scale: number): Node {
  return { id: "DECIMAL", type_info: { type: "DECIMAL_TYPE_INFO", width, scale } };
}

/** The narrowest type of its kind that holds a number. */
export function typeFor(number: Decimal): Node {
  const width = widthOf(number);
  if (width > MAX_DECIMAL_DIGITS) {
    const shown = decimalText(number).slice(0, 60);
    throw invalidSql(`The number ${shown} has more than ${MAX_DECIMAL_DIGITS} digits.`);
  }
  if (number.scale > 0) return decimalType(width, number.scale);
  return { id: width <= 9 ? "INTEGER" : width <= MAX_INT64_DIGITS ? "BIGINT" : "HUGEINT" };
}
