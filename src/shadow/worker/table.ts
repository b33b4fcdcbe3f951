/** One file's table, with its indexes and the view that outside readers see. */
import type { InStatement } from "@libsql/client/sqlite3";
import { type SQL, sql } from "drizzle-orm";
import type { Definition, Rule, StoredRecord } from "../../store/mod.ts";
import { type Column, Columns, MAX_FIELD_COLUMNS } from "../columns.ts";
import { withRows } from "./packed-rows.ts";

/**
 * Longer rows, as all with fields are, would crowd a table that is ordered by key: each insert
 * would shift rows through several pages. Those are appended instead, beside an index of the keys.
 */
const MAX_CLUSTERED_BYTES = 256;

export class Table {
  readonly name: string;
  readonly sql: SQL;
  readonly columns: Columns;
  /** The columns that have an index: those declared, and those that a rule holds unique. */
  readonly indexed: Column[];

  constructor(id: number, readonly definition: Definition, readonly rules: Rule[] = []) {
    this.name = `_records_${id}`;
    this.sql = sql.raw(this.name);
    this.columns = new Columns(definition);
    const unique = rules.flatMap(({ kind, field }) => kind === "unique" ? field : []);
    this.indexed = [...definition.indexes ?? [], ...unique].map((name) => this.columns.named(name))
      .filter(({ subject }) => subject !== "key");
  }

  indexName({ label }: Column): string {
    return `${this.name} by ${label}`;
  }

  /** The statement that creates each of its objects, by name. Indexes are made after a load. */
  objects(loaded: boolean): [name: string, statement: string][] {
    const { name, columns, definition } = this;
    const clustered = !columns.view.layout && definition.maxDataLength <= MAX_CLUSTERED_BYTES;
    const declared = columns.declared.map((column) => column.join(" ")).join(", ");
    // SQLite keeps the names that start with sqlite_, and a view would hide its table functions.
    const viewName = definition.name.replace(/^(sqlite_|json_(each|tree)$)/, "_$&");
    return [
      [
        name,
        `CREATE TABLE ${name} (${declared}, PRIMARY KEY (key))${clustered ? " WITHOUT ROWID" : ""}`,
      ],
      [
        viewName,
        `CREATE VIEW ${identifier(viewName)} AS SELECT ${this.#plainColumns()} FROM ${name}`,
      ],
      ...(loaded ? this.indexed : []).map((column): [string, string] => [
        this.indexName(column),
        `CREATE INDEX ${identifier(this.indexName(column))} ON ${name} (${column.sql}, key)`,
      ]),
    ];
  }

  put(records: StoredRecord[]): InStatement[] {
    const rows = records.map((record) => this.columns.rowOf(record));
    const changes = this.columns.declared.slice(1).map(([name]) => `${name} = excluded.${name}`);
    const orUpdate = ` WHERE true ON CONFLICT (key) DO UPDATE SET ${changes.join(", ")}`;
    return withRows(`INSERT INTO ${this.name}`, rows, orUpdate);
  }

  delete(keys: Uint8Array[]): InStatement[] {
    return withRows(`DELETE FROM ${this.name} WHERE key IN (`, keys.map((key) => [key]), ")");
  }

  #plainColumns(): string {
    const { leaves, keepsText, view } = this.columns;
    const whole = (name: string): string =>
      `${keepsText ? `coalesce(${name}_text, ${name})` : `CAST(${name} AS TEXT)`} AS ${name}`;
    if (!view.layout) return `${whole("key")}, ${whole("data")}`;

    const shortName = (path: string): string => path.slice(path.lastIndexOf(".") + 1);
    const sameNames = Map.groupBy(leaves, ({ field }) => shortName(field.path).toUpperCase());
    const fields = leaves.slice(0, MAX_FIELD_COLUMNS).map(
      ({ field: { path, tables }, kind, sql }) => {
        const unique = sameNames.get(shortName(path).toUpperCase())!.length === 1;
        const entries = `SELECT json_group_array(${kind.plain("atom")}) FROM json_tree(${sql})`;
        const value = tables.length === 0 ? kind.plain(sql) : `(${entries} WHERE type <> 'array')`;
        return `${value} AS ${identifier(unique ? shortName(path) : path)}`;
      },
    );
    return [whole("key"), ...fields].join(", ");
  }
}

/** For the names of views and indexes, which come from a file's name and its parsed copybook. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
