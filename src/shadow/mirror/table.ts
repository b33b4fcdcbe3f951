/** One file's table, with its indexes and the view that outside readers see. */
import { type SQL, sql } from "drizzle-orm";
import type { Definition, Rule, StoredRecord } from "../../store/mod.ts";
import { type BoundStatement, withRows, withRowsOf } from "../base/cells.ts";
import { type Column, Columns, MAX_FIELD_COLUMNS } from "../base/columns.ts";
import { rowWriterOf } from "../base/quick-row.ts";

/**
 * The longest data for which the table itself is ordered by key. With longer rows, as all with
 * fields are, each insert would shift rows through several pages. Those are appended instead,
 * beside an index of the keys.
 */
const MAX_CLUSTERED_BYTES = 256;

/** How the view of a file that has no table ends. */
export const NO_ROWS = "FROM _state WHERE 0";

/** A table, index or view, with the statement that creates it. */
export interface SchemaObject {
  name: string;
  statement: string;
}

export class Table {
  readonly name: string;
  /** What a question selects from, as text and for drizzle. */
  readonly source: string;
  readonly sql: SQL;
  readonly columns: Columns;
  /** The columns that have an index: those declared, and those that a rule says are unique. */
  readonly indexed: Column[];
  #addRow: ReturnType<typeof rowWriterOf> | undefined;

  /** A file has no table until it has a record. If `exists` is false, questions find no rows. */
  constructor(
    id: number,
    readonly definition: Definition,
    rules: Rule[],
    readonly exists: boolean,
  ) {
    this.name = `_records_${id}`;
    this.columns = new Columns(definition);
    const names = this.columns.declared.map(([name]) => name);
    this.source = exists ? this.name : `(${selectNothing(names)})`;
    this.sql = sql.raw(this.source);
    const unique = rules.flatMap(({ kind, field }) => kind === "unique" ? field : []);
    this.indexed = (exists ? [...definition.indexes ?? [], ...unique] : [])
      .map((name) => this.columns.named(name)).filter(({ subject }) => subject !== "key");
  }

  indexName({ label }: Column): string {
    return `${this.name} by ${label}`;
  }

  get table(): SchemaObject {
    const { name, columns } = this;
    const declared = columns.declared.map((column) => column.join(" ")).join(", ");
    const option = this.#isClustered ? " WITHOUT ROWID" : "";
    return { name, statement: `CREATE TABLE ${name} (${declared}, PRIMARY KEY (key))${option}` };
  }

  get indexes(): SchemaObject[] {
    return this.indexed.map((column) => {
      const name = this.indexName(column);
      const statement = `CREATE INDEX ${identifier(name)} ON ${this.name} (${column.sql}, key)`;
      return { name, statement };
    });
  }

  /** The view for outside readers. It has the same columns whether or not the table exists. */
  get view(): SchemaObject {
    // SQLite keeps the names that start with sqlite_, and a view would hide its table functions.
    const name = this.definition.name.replace(/^(sqlite_|json_(each|tree)$)/, "_$&");
    const columns = this.#plainColumns();
    const select = this.exists
      ? `SELECT ${columns.map((column) => column.join(" AS ")).join(", ")} FROM ${this.name}`
      : selectNothing(columns.map(([, name]) => name));
    return { name, statement: `CREATE VIEW ${identifier(name)} AS ${select}` };
  }

  put(records: StoredRecord[]): Iterable<BoundStatement> {
    this.#addRow ??= rowWriterOf(this.columns);
    // REPLACE costs less than an upsert, but in a table with rowids it would move the row to the end.
    if (this.#isClustered) return withRowsOf(`REPLACE INTO ${this.name}`, records, this.#addRow);
    const changes = this.columns.declared.slice(1).map(([name]) => `${name} = excluded.${name}`);
    const orUpdate = ` WHERE true ON CONFLICT (key) DO UPDATE SET ${changes.join(", ")}`;
    return withRowsOf(`INSERT INTO ${this.name}`, records, this.#addRow, orUpdate);
  }

  delete(keys: Uint8Array[]): Iterable<BoundStatement> {
    return withRows(`DELETE FROM ${this.name} WHERE key IN (`, keys.map((key) => [key]), ")");
  }

  /** Whether the table itself is ordered by key, and so has no rowids. */
  get #isClustered(): boolean {
    return !this.columns.view.layout && this.definition.maxDataLength <= MAX_CLUSTERED_BYTES;
  }

  #plainColumns(): [value: string, name: string][] {
    const { columns, columns: { leaves, keepsText, view } } = this;
    const whole = (name: "key" | "data"): [string, string] => [
      keepsText ? `coalesce(${columns.textOf(name)}, ${name})` : columns.textOf(name),
      name,
    ];
    if (!view.layout) return [whole("key"), whole("data")];

    const shortName = (path: string): string => path.slice(path.lastIndexOf(".") + 1);
    const sameNames = Map.groupBy(leaves, ({ field }) => shortName(field.path).toUpperCase());
    const fields = leaves.slice(0, MAX_FIELD_COLUMNS).map(
      ({ field: { path, tables }, kind, sql }): [string, string] => {
        const unique = sameNames.get(shortName(path).toUpperCase())!.length === 1;
        const entries = `SELECT json_group_array(${kind.plain("atom")}) FROM json_tree(${sql})`;
        const value = tables.length === 0 ? kind.plain(sql) : `(${entries} WHERE type <> 'array')`;
        return [value, identifier(unique ? shortName(path) : path)];
      },
    );
    return [whole("key"), ...fields];
  }
}

function selectNothing(names: string[]): string {
  return `SELECT ${names.map((name) => `NULL AS ${name}`).join(", ")} ${NO_ROWS}`;
}

/**
 * Quotes a name for SQL. The names of views and indexes come from a file's name and its copybook.
 */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
