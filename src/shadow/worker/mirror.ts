/**
 * The shadow's tables, and how far they have come. A file's rows are loaded from the live file
 * while its changes are applied too: a change only ever sets a row to its after-image, so the two
 * agree once the journal has reached the last batch.
 */
import { Buffer } from "node:buffer";
import { eq, sql } from "drizzle-orm";
import type { Definition, Rule } from "../../store/mod.ts";
import { type RecordBatch, recordsOf } from "../record-batch.ts";
import { ShadowError } from "../thread.ts";
import type { Database, Statement } from "./database.ts";
import { files, state } from "./schema.ts";
import { identifier, Table } from "./table.ts";

/** Goes up when a record would be decoded into other values. A shadow of another is rebuilt. */
const ROW_FORMAT = 1;

export type State = typeof state.$inferSelect;
type FileState = typeof files.$inferSelect;

export interface Progress extends State {
  /** Whether the tables, views and indexes are those of the catalog that it was last given. */
  arranged: boolean;
  loads: { fileId: number; after?: Uint8Array; count: number }[];
}

export interface CatalogFile {
  id: number;
  definition: Definition;
  rules?: Rule[];
}

/** What it holds in memory runs ahead of the database, so after a failed write it must be dropped. */
export class Mirror {
  arranged = false;
  readonly files: Map<number, FileState>;
  #catalog: CatalogFile[] = [];
  readonly #tables = new Map<number, Table>();

  private constructor(readonly database: Database, readonly state: State, known: FileState[]) {
    this.files = new Map(known.map((file) => [file.id, file]));
  }

  static async open(database: Database, journal: string): Promise<Mirror> {
    const { orm } = database;
    await database.prepare();
    const [found] = await orm.select().from(state);
    const [own] = found
      ? [found]
      : await orm.insert(state).values({ journal, rowFormat: ROW_FORMAT }).returning();
    if (own!.journal !== journal) throw new ShadowError("damaged", "it is another directory's");
    if (own!.rowFormat !== ROW_FORMAT) throw new ShadowError("damaged", "another release wrote it");
    return new Mirror(database, own!, await orm.select().from(files));
  }

  get progress(): Progress {
    const loads = [...this.files.values()].filter(({ rows }) => rows === "loading").map((file) => ({
      fileId: file.id,
      after: file.loadedTo ? new Uint8Array(file.loadedTo) : undefined,
      count: file.loadedCount,
    }));
    return { ...this.state, arranged: this.arranged, loads };
  }

  /** The table that a file's changes go to, if it has one. */
  tableOf(id: number): Table | undefined {
    const file = this.files.get(id);
    if (!file || file.rows === "none") return undefined;
    if (!this.#tables.has(id)) this.#tables.set(id, new Table(id, file.definition));
    return this.#tables.get(id);
  }

  /** The table of a file whose rows are whole, and of one moment. */
  readyTable(id: number): Table {
    const file = this.files.get(id);
    if (this.arranged && file?.rows === "loaded" && file.readySeq <= this.state.seq) {
      return this.tableOf(id)!;
    }
    throw new ShadowError("behind", "the file's rows are not ready");
  }

  idOf(name: string): number | undefined {
    return this.#catalog.find(({ definition }) => definition.name === name)?.id;
  }

  /** Changes what is known of a file, and gives the statement that saves it. */
  change(id: number, change: Partial<FileState>): Statement {
    const blank = { id, rows: "none", loadedTo: null, loadedCount: 0, readySeq: 0 };
    const file = { ...blank, ...this.files.get(id), ...change } as FileState;
    const { orm } = this.database;
    const known = this.files.has(id);
    this.files.set(id, file);
    if (change.rows) this.arranged = false;
    return known
      ? orm.update(files).set(change).where(eq(files.id, id))
      : orm.insert(files).values(file);
  }

  /** Makes the database's objects those that the catalog calls for, whatever they are now. */
  async arrange(catalog: CatalogFile[] = this.#catalog): Promise<void> {
    this.#catalog = catalog;
    const existing = await this.database.values<[string, string, string]>(sql`
      SELECT name, type, sql FROM sqlite_schema
      WHERE type = 'view' AND sql GLOB '* FROM _records_*' OR name GLOB '_records_*'`);
    const sound = new Set(existing.map(([, , statement]) => statement));
    const statements: Statement[] = [];
    const wanted = new Map<string, string>();
    const stale = new Set<string>();

    this.#tables.clear();
    for (const { id, definition, rules } of catalog) {
      const table = new Table(id, definition, rules);
      const file = this.files.get(id);
      this.#tables.set(id, table);
      if (!file || file.rows === "none" || !sound.has(table.objects(false)[0]![1])) {
        stale.add(table.name);
        statements.push(
          this.change(id, { definition, rows: "loading", loadedTo: null, loadedCount: 0 }),
        );
      } else if (JSON.stringify(file.definition) !== JSON.stringify(definition)) {
        statements.push(this.change(id, { definition }));
      }
      for (const [name, statement] of table.objects(this.files.get(id)!.rows === "loaded")) {
        wanted.set(name, statement);
      }
    }
    for (const { id, rows } of this.files.values()) {
      if (rows !== "none" && !this.#tables.has(id)) {
        statements.push(this.change(id, { rows: "none" }));
      }
    }
    for (const [name, type, statement] of existing) {
      if (wanted.get(name) === statement && !stale.has(name)) wanted.delete(name);
      else statements.push(`DROP ${type} IF EXISTS ${identifier(name)}`);
    }
    if (statements.length + wanted.size > 0) {
      await this.database.write([...statements, ...wanted.values()]);
    }
    this.arranged = true;
  }

  async load(id: number, batch: RecordBatch): Promise<void> {
    const records = recordsOf(batch);
    const { loadedCount, readySeq } = this.files.get(id)!;
    await this.database.writeRows([
      ...this.tableOf(id)!.put(records),
      this.change(id, {
        loadedCount: loadedCount + records.length,
        readySeq: Math.max(readySeq, batch.seq),
        ...batch.last ? { loadedTo: Buffer.from(batch.last) } : { rows: "loaded" },
      }),
    ]);
    // A load goes in key order, and does not come back to the pages that it would leave in the cache.
    await this.database.orm.run(sql`PRAGMA shrink_memory`);
    if (!this.arranged) await this.arrange();
  }
}
