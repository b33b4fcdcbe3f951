/**
 * The tables, indexes and views that the files have in the database, and the statements that change
 * them.
 *
 * For each CREATE and DROP, SQLite reads the whole of `sqlite_schema` and walks every table that it
 * has parsed, so making the objects of many files would take quadratic time. Two things avoid that.
 * Views, which only outside readers use, are written straight into `sqlite_schema`, each under the
 * rowid that is minus its file's id. And while many tables are made at once, the other rows of
 * `sqlite_schema` are set aside, within the one transaction.
 */
import { sql } from "drizzle-orm";
import { withRows } from "../base/cells.ts";
import { ShadowError } from "../base/protocol.ts";
import type { Database, Statement } from "./database.ts";
import { identifier, NO_ROWS, type SchemaObject } from "./table.ts";

/** From this many new tables on, setting the schema's rows aside costs less than reading them. */
const MANY_TABLES = 100;
const TABLES_AT_ONCE = 50;

/**
 * Another connection notices a new view only once the schema's version has changed, and only a real
 * CREATE or DROP changes that without making ours parse the whole schema again. If there is no other
 * to be done, this index, which has no entries, is created or dropped.
 */
const MARKER = "_views_changed";

const FILES_ROWS = "rowid < 0 OR tbl_name GLOB '_records_*'";
const SET_ASIDE = [
  `INSERT INTO _aside SELECT iif(rowid < 0, rowid, NULL), * FROM sqlite_schema WHERE ${FILES_ROWS} ORDER BY rowid`,
  `DELETE FROM sqlite_schema WHERE ${FILES_ROWS}`,
];
/** Makes our connection forget the schema that it has parsed. */
const PARSE_AGAIN = ["PRAGMA writable_schema = RESET", "PRAGMA writable_schema = ON"];
const INTO_SCHEMA = "INTO sqlite_schema (rowid, type, name, tbl_name, rootpage, sql)";

type SchemaRow = [rowid: number, type: string, name: string, table: string, sql: string | null];

/** A file's table with its indexes. */
interface Stored {
  table: SchemaObject;
  indexes: SchemaObject[];
}

/** What the database will have: a change is noted here at once, and `takeStatements` makes it. */
export class Objects {
  readonly #stored = new Map<number, Stored>();
  readonly #views = new Map<number, SchemaObject>();
  /** The id of the file whose view has each name. */
  readonly #viewOwners = new Map<string, number>();
  /** The names, in lower case, of all that belongs to no file. */
  readonly #otherNames = new Set<string>();
  #hasMarker = false;

  #drops: string[] = [];
  /** The CREATEs of each new table and its indexes, by its file's id. */
  readonly #newTables = new Map<number, string[]>();
  /** The CREATEs of indexes on tables that exist already. */
  #newIndexes: string[] = [];
  /** The view to write under each rowid, or undefined if the row is to go. */
  readonly #viewRows = new Map<number, SchemaObject | undefined>();

  static async read(database: Database): Promise<Objects> {
    const objects = new Objects();
    const rows = await database.values<SchemaRow>(
      sql`SELECT rowid, type, name, tbl_name, sql FROM sqlite_schema ORDER BY type DESC`,
    );
    for (const row of rows) objects.#note(row);
    return objects;
  }

  /** The ids of the files that have any object. */
  ids(): number[] {
    return [...this.#stored.keys(), ...this.#views.keys()];
  }

  /** The statement that made a file's table, if it has one. */
  tableStatement(id: number): string | undefined {
    return this.#stored.get(id)?.table.statement;
  }

  dropTable(id: number): void {
    const stored = this.#stored.get(id);
    if (stored) this.#drops.push(`DROP TABLE ${stored.table.name}`);
    this.#stored.delete(id);
  }

  /** Gives a file its table, unless it has one, and exactly these indexes. */
  setTable(id: number, table: SchemaObject, indexes: SchemaObject[]): void {
    const stored = this.#stored.get(id);
    if (!stored) this.#newTables.set(id, [table.statement]);
    const missing = new Set(indexes.map(({ statement }) => statement));
    for (const { name, statement } of stored?.indexes ?? []) {
      if (!missing.delete(statement)) this.#drops.push(`DROP INDEX ${identifier(name)}`);
    }
    (this.#newTables.get(id) ?? this.#newIndexes).push(...missing);
    const distinct = new Map(indexes.map((index) => [index.name, index]));
    this.#stored.set(id, { table, indexes: [...distinct.values()] });
  }

  /** Gives a file its view, or none. A file that had the view's name until now loses its own. */
  setView(id: number, view: SchemaObject | undefined): void {
    const old = this.#views.get(id);
    if (old?.statement === view?.statement) return;
    if (old) this.#viewOwners.delete(old.name);
    this.#views.delete(id);
    this.#viewRows.set(-id, view);
    if (!view) return;

    // SQLite does not check what is written into its schema, and cannot open one with a name twice.
    if (this.#otherNames.has(view.name.toLowerCase())) {
      throw new ShadowError("damaged", `another program has used the name ${view.name} in it`);
    }
    const owner = this.#viewOwners.get(view.name);
    if (owner !== undefined) this.setView(owner, undefined);
    this.#views.set(id, view);
    this.#viewOwners.set(view.name, id);
  }

  /** The statements that make the changes noted since the last call. Run them as one transaction. */
  takeStatements(): Statement[] {
    const changes = [...this.#drops, ...this.#newIndexes];
    const [tables, views] = [[...this.#newTables.values()], [...this.#viewRows]];
    [this.#drops, this.#newIndexes] = [[], []];
    this.#newTables.clear();
    this.#viewRows.clear();
    const many = tables.length >= MANY_TABLES;
    if (!many) changes.push(...tables.flat());
    if (!many && views.length === 0) return changes;
    if (!many && changes.length === 0) changes.push(this.#toggleMarker());

    const gone = views.flatMap(([rowid, view]) => view ? [] : [[rowid]]);
    const written = views.flatMap(([rowid, view]) =>
      view ? [[rowid, "view", view.name, view.name, 0, view.statement]] : []
    );
    return [
      ...changes,
      "PRAGMA writable_schema = ON",
      ...many ? withSchemaAside(tables) : [],
      withRows("DELETE FROM sqlite_schema WHERE rowid IN (", gone, ")"),
      withRows(`INSERT OR REPLACE ${INTO_SCHEMA}`, written),
      // The tables that were set aside are known again only once the schema is parsed anew.
      `PRAGMA writable_schema = ${many ? "RESET" : "OFF"}`,
    ];
  }

  #toggleMarker(): string {
    this.#hasMarker = !this.#hasMarker;
    return this.#hasMarker
      ? `CREATE INDEX ${MARKER} ON _state (seq) WHERE 0`
      : `DROP INDEX ${MARKER}`;
  }

  /** Takes in one row of the schema. A table must come before its indexes. */
  #note([rowid, type, name, table, statement]: SchemaRow): void {
    // The index of a primary key has no statement, and comes and goes with its table.
    if (statement === null) return;
    const id = Number(table.match(/^_records_(\d+)$/)?.[1]);
    if (type === "table" && id) this.#stored.set(id, { table: { name, statement }, indexes: [] });
    else if (type === "index" && id) this.#stored.get(id)!.indexes.push({ name, statement });
    else if (type === "view" && rowid < 0) {
      this.#views.set(-rowid, { name, statement });
      this.#viewOwners.set(name, -rowid);
    } else if (
      type === "view" && (statement.includes(" FROM _records_") || statement.endsWith(NO_ROWS))
    ) {
      // The first release made this view, or a VACUUM gave it another rowid. It is written anew.
      this.#viewRows.set(rowid, undefined);
    } else if (name === MARKER) this.#hasMarker = true;
    else this.#otherNames.add(name.toLowerCase());
  }
}

/** Makes many tables, a few at a time, in a schema that has no other file's objects meanwhile. */
function withSchemaAside(tables: string[][]): string[] {
  const statements = ["CREATE TABLE _aside (place, type, name, tbl_name, rootpage, sql)"];
  for (let at = 0; at < tables.length; at += TABLES_AT_ONCE) {
    statements.push(...SET_ASIDE, ...PARSE_AGAIN, ...tables.slice(at, at + TABLES_AT_ONCE).flat());
  }
  // The last rows go aside too, so that all come back in the order in which they were made.
  return [
    ...statements,
    ...SET_ASIDE,
    `INSERT ${INTO_SCHEMA} SELECT * FROM _aside ORDER BY rowid`,
    "DROP TABLE _aside",
  ];
}
