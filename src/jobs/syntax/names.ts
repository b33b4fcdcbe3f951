/** What a statement names, and the refusal of whatever would reach beyond the user's files. */
import { foldName } from "../../store/mod.ts";
import { invalidSql } from "../base/errors.ts";
import type { Names } from "../base/protocol.ts";
import { isNode, type Node, nodesIn } from "./tree.ts";

/** These make rows from their arguments alone. Any other reads files, settings or more SQL. */
const TABLE_FUNCTIONS = ["unnest", "range", "generate_series", "json_each", "json_tree"];
const CLOSED_FUNCTIONS = /^(current_setting|getvariable|json_serialize_plan|write_log|ksam_.*)$/;

export interface Uses extends Names {
  /** Every word that may be a column's name, in upper case. */
  words: Set<string>;
  /** It uses columns without naming them, as `*` does. */
  usesAll: boolean;
}

/** Also turns a dotted name such as `pub.rates` into that of one table. */
export function usesOf(statement: Node): Uses {
  const tables = new Set<string>();
  findTables(statement, [], tables);
  const words = new Set<string>();
  const params = new Set<string>();
  const rowNames: string[] = [];
  const loneWords = new Set<string>();
  let usesAll = false;
  for (const { node } of nodesIn(statement)) {
    refuseIfClosed(node);
    for (const word of [...node.column_names ?? [], ...node.using_columns ?? []]) {
      if (typeof word === "string") words.add(word.toUpperCase());
    }
    if (node.type === "STRUCT_EXTRACT") {
      words.add(String(node.children[1].value?.value).toUpperCase());
    }
    if (node.column_names?.length === 1) loneWords.add(foldName(String(node.column_names[0])));
    if (node.class === "PARAMETER") params.add(node.identifier.toLowerCase());
    if (node.type === "BASE_TABLE") rowNames.push(foldName(node.alias || node.table_name));
    usesAll ||= ["STAR", "POSITIONAL_REFERENCE", "PIVOT", "SHOW_REF"].includes(node.type) ||
      node.ref_type === "NATURAL" ||
      (node.type === "BASE_TABLE" && node.column_name_alias.length > 0);
  }
  // A table's own name stands for its whole row.
  usesAll ||= rowNames.some((name) => loneWords.has(name));
  return { tables: [...tables], params: [...params], words, usesAll };
}

/** `defined` has the names that a WITH around the node has given another meaning. */
function findTables(node: Node, defined: string[], tables: Set<string>): void {
  for (const { key, value } of node.cte_map?.map ?? []) {
    findTables(value, defined, tables);
    defined = [...defined, foldName(key)];
  }
  if (node.type === "BASE_TABLE") {
    const name = [node.catalog_name, node.schema_name, node.table_name].filter(Boolean).join(".");
    if (node.schema_name === "recurring" && defined.includes(foldName(node.table_name))) return;
    if (node.schema_name) node.alias ||= node.table_name;
    Object.assign(node, { catalog_name: "", schema_name: "", table_name: name });
    if (!defined.includes(foldName(name))) tables.add(foldName(name));
  }
  for (const [key, value] of Object.entries(node)) {
    if (key === "cte_map" || !isNode(value)) continue;
    const recurs = node.type === "RECURSIVE_CTE_NODE" && key === "right";
    findTables(value, recurs ? [...defined, foldName(node.cte_name)] : defined, tables);
  }
}

function refuseIfClosed(node: Node): void {
  const called = node.type === "TABLE_FUNCTION" ? node.function : node;
  const name = String(called.function_name ?? "").toLowerCase();
  if (called === node ? CLOSED_FUNCTIONS.test(name) : !TABLE_FUNCTIONS.includes(name)) {
    throw invalidSql(
      `The function ${name} is not available. SQL reads only this server's files, each as a ` +
        `table of its name, and the table functions ${TABLE_FUNCTIONS.join(", ")}.`,
    );
  }
  if (node.type === "SHOW_REF" && !node.query) {
    throw invalidSql(
      "SHOW is not available. GET /v1/files lists the files, and DESCRIBE one's columns.",
    );
  }
}
