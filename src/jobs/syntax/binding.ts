/** A statement together with its plan, which has the type of each expression and the casts between. */
import { type Node, nodesIn, type Parser } from "./tree.ts";

const INTEGERS = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM)$/;

export class Binding {
  /** The plan's expressions, each after those within it. */
  readonly expressions: Node[];
  readonly #operands = new Map<Node | undefined, Node[]>();
  readonly #written: Map<number, { node: Node; parent?: Node }[]>;

  private constructor(readonly sql: string, readonly statement: Node, plan: Node) {
    const bound = nodesIn(plan).filter(({ node }) => node.expression_class);
    this.expressions = bound.map(({ node }) => node);
    for (const [parent, entries] of Map.groupBy(bound, ({ parent }) => parent)) {
      this.#operands.set(parent, entries.map(({ node }) => node));
    }
    const written = nodesIn(statement)
      .filter(({ node }) => node.class && typeof node.query_location === "number");
    this.#written = Map.groupBy(written, ({ node }) => node.query_location);
  }

  /** The tree is parsed anew from its own text, so that its places are those of the plan. */
  static async of(parser: Parser, statement: Node): Promise<Binding> {
    const sql = await parser.print(statement);
    return new Binding(sql, await parser.parse(sql), await parser.plan(sql));
  }

  operandsOf(expression: Node): Node[] {
    return this.#operands.get(expression) ?? [];
  }

  /** What the statement has at the place of an expression of the plan. A cast has its operand's. */
  writtenAt(expression: Node): { node: Node; parent?: Node } | undefined {
    return this.#written.get(expression.query_location)?.at(-1);
  }

  /** Whether an expression is a cast that DuckDB has put in, and that the statement does not have. */
  isImplicitCast(expression: Node): boolean {
    if (expression.expression_class !== "BOUND_CAST") return false;
    const wanted = innermost(expression.return_type);
    return !this.#written.get(expression.query_location)?.some(({ node }) => {
      if (node.function_name === "cast_to_type") return true;
      if (node.class !== "CAST") return false;
      const given = innermost(node.cast_type);
      return given.id === "UNBOUND" ||
        (given.id === wanted.id && scaleOf(given) === scaleOf(wanted));
    });
  }
}

export function typeOf(expression: Node): Node {
  return expression.return_type ?? expression.value?.type ?? { id: "BOOLEAN" };
}

/** The type of a list's entries, or else the type itself. */
function innermost(type: Node): Node {
  return type.type_info?.child_type ? innermost(type.type_info.child_type) : type;
}

export function isFloat(type: Node): boolean {
  return ["FLOAT", "DOUBLE"].includes(innermost(type).id);
}

/** The decimal places of an exact number, or of those in a list. It is undefined for any other type. */
export function scaleOf(type: Node): number | undefined {
  const { id, type_info: info } = innermost(type);
  return id === "DECIMAL" ? info?.scale ?? 0 : INTEGERS.test(id) ? 0 : undefined;
}

/** Whether a cast gives an exact number fewer decimal places than it has. */
export function rounds(cast: Node): boolean {
  return scaleOf(cast.return_type)! < scaleOf(typeOf(cast.child))!;
}
