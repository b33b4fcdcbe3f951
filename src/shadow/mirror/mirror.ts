/**
 * The shadow's copy of the files, and how far it has come. A file's rows are loaded from the live
 * file while its changes are applied too: a change only ever sets a row to its after-image, so the
 * two agree once the journal has reached the last batch. Only the start looks at every file; all
 * later work is for the files that have changed.
 */
import { Buffer } from "node:buffer";
import { eq } from "drizzle-orm";
import { type Definition, isGenerationName, type Rule } from "../../store/mod.ts";
import { ShadowError } from "../base/protocol.ts";
import { MAX_BATCH_RECORDS, type RecordBatch, recordsOf } from "../base/record-batch.ts";
import type { Database, Statement } from "./database.ts";
import { Objects } from "./objects.ts";
import { files, state } from "./schema.ts";
import { Table } from "./table.ts";

/** Goes up when a record would be decoded into other values. A shadow with another is rebuilt. */
const ROW_FORMAT = 3;
/** The most `Table` objects that are kept. Each has its compiled copybook. */
const MAX_CACHED_TABLES = 500;

export type State = typeof state.$inferSelect;
type FileState = typeof files.$inferSelect;

/** How far the load of one file's rows has come. */
export interface Load {
  /** The last key that has been loaded, if any has. */
  after?: Uint8Array;
  count: number;
}

/** What the mirror tells the follower after each step. */
export interface Progress extends State {
  /** The ids of the files whose catalog entries `arrange` must be given, or "all". */
  unarranged: number[] | "all";
  /** The loads that have begun or advanced since the last report. One that has ended is undefined. */
  loads: Map<number, Load | undefined>;
}

export interface CatalogFile {
  id: number;
  definition: Definition;
  recordCount: number;
  rules?: Rule[];
}

/** Its fields run ahead of the database, so after a failed write it must not be used again. */
export class Mirror {
  readonly files: Map<number, FileState>;
  #objects: Objects;
  #unarranged: Set<number> | "all" = "all";
  readonly #rules = new Map<number, Rule[]>();
  readonly #tables = new Map<number, Table>();
  /** The files whose loads the next report tells of. */
  readonly #unreported = new Set<number>();

  private constructor(
    readonly database: Database,
    readonly state: State,
    known: FileState[],
    objects: Objects,
  ) {
    this.files = new Map(known.map((file) => [file.id, file]));
    this.#objects = objects;
    for (const { id, rows } of known) if (rows === "loading") this.#unreported.add(id);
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
    await database.changedByOthers();
    return new Mirror(database, own!, await orm.select().from(files), await Objects.read(database));
  }

  /** Says how far the mirror has come. Each change of a load is in one report only. */
  report(): Progress {
    const loads: Progress["loads"] = new Map();
    for (const id of this.#unreported) {
      const { rows, loadedTo, loadedCount: count } = this.files.get(id)!;
      const after = loadedTo ? new Uint8Array(loadedTo) : undefined;
      loads.set(id, rows === "loading" ? { after, count } : undefined);
    }
    this.#unreported.clear();
    const unarranged = this.#unarranged === "all" ? "all" : [...this.#unarranged];
    return { ...this.state, unarranged, loads };
  }

  /** Notes that a file's catalog entry, or that of "all", may have changed. */
  touch(id: number | "all"): void {
    if (id === "all") this.#unarranged = id;
    else if (this.#unarranged !== "all") this.#unarranged.add(id);
  }

  /** The table of a file whose rows are whole, and of one moment. */
  readyTable(id: number): Table {
    const { rows, readySeq = 0 } = this.files.get(id) ?? {};
    if ((rows === "loaded" || rows === "empty") && readySeq <= this.state.seq) {
      return this.#tableOf(id);
    }
    throw new ShadowError("behind", "the file's rows are not ready");
  }

  /**
   * The table that a file's changes go to, unless the file is yet to be loaded or is gone. A file
   * gets its table with its first record, and `statements` then gains what that takes.
   */
  tableToWrite(id: number, statements: Statement[]): Table | undefined {
    const { rows = "none", loadedCount } = this.files.get(id) ?? {};
    if (rows === "none") return undefined;
    if (!this.#objects.tableStatement(id)) {
      if (rows === "loaded" || loadedCount) throw new ShadowError("damaged", "a table is missing");
      if (rows === "empty") statements.push(this.change(id, { rows: "loaded" }));
      this.#setTable(id, true);
      this.touch(id);
    }
    return this.#tableOf(id);
  }

  /** Changes what is known of a file, and returns the statement that saves it. */
  change(id: number, change: Partial<FileState>): Statement {
    const blank = { id, rows: "none", loadedTo: null, loadedCount: 0, readySeq: 0, earlier: [] };
    const known = this.files.get(id);
    const file = { ...blank, ...known, ...change } as FileState;
    const { orm } = this.database;
    this.files.set(id, file);
    if (change.definition) this.#tables.delete(id);
    if (file.rows === "loading" || known?.rows === "loading") this.#unreported.add(id);
    return known
      ? orm.update(files).set(change).where(eq(files.id, id))
      : orm.insert(files).values(file);
  }

  /** Writes a batch of rows, and first makes the tables that they need. */
  writeRows(statements: Statement[]): void {
    const objects = this.#objects.takeStatements();
    if (objects.length > 0) this.database.write([...objects, ...statements]);
    else this.database.writeRows(statements);
  }

  /**
   * Makes the objects of some files those that the catalog calls for, whatever they are now.
   * `entries` has an entry for each of the files `asked` for that still exists.
   */
  async arrange(entries: CatalogFile[], asked: Progress["unarranged"] = "all"): Promise<void> {
    if (await this.database.changedByOthers()) {
      this.#objects = await Objects.read(this.database);
      this.#unarranged = "all";
      if (asked !== "all") return;
    }
    const gone = new Set(asked === "all" ? [...this.files.keys(), ...this.#objects.ids()] : asked);
    for (const { id } of entries) gone.delete(id);
    const statements = [
      ...[...gone].flatMap((id) => this.#remove(id)),
      ...entries.flatMap((entry) => this.#arrangeFile(entry)),
      ...this.#objects.takeStatements(),
    ];
    if (statements.length > 0) this.database.write(statements);
    this.#unarranged = new Set();
  }

  /** Adds a batch of records to each of some files that are being loaded. */
  load(batches: RecordBatch[]): void {
    const statements: Statement[] = [];
    const finished: number[] = [];
    for (const batch of batches) {
      const { fileId: id, last, seq } = batch;
      const records = recordsOf(batch);
      const table = records.length > 0 ? this.tableToWrite(id, statements) : undefined;
      const rows = this.#objects.tableStatement(id) ? "loaded" : "empty";
      const { loadedCount, readySeq } = this.files.get(id)!;
      statements.push(
        table?.put(records) ?? [],
        this.change(id, {
          loadedCount: loadedCount + records.length,
          readySeq: Math.max(readySeq, seq),
          ...last ? { loadedTo: Buffer.from(last) } : { rows },
        }),
      );
      if (!last && rows === "loaded") finished.push(id);
    }
    this.writeRows(statements);
    this.database.endLoadStep(batches.some(({ last }) => last));

    for (const id of finished) this.#setTable(id, true);
    const indexes = this.#objects.takeStatements();
    if (indexes.length > 0) this.database.write(indexes);
  }

  #arrangeFile({ id, definition, recordCount, rules = [] }: CatalogFile): Statement[] {
    const known = this.files.get(id);
    const statements = JSON.stringify(known?.definition) === JSON.stringify(definition)
      ? []
      : [this.change(id, { definition })];
    if (rules.length > 0) this.#rules.set(id, rules);
    else this.#rules.delete(id);
    this.#tables.delete(id);

    const made = this.#objects.tableStatement(id);
    const { rows } = this.files.get(id)!;
    const sound = made
      ? made === this.#tableOf(id).table.statement && (rows === "loading" || rows === "loaded")
      : rows === "empty";
    if (!sound) {
      this.#objects.dropTable(id);
      this.#tables.delete(id);
      statements.push(this.change(id, { rows: "loading", loadedTo: null, loadedCount: 0 }));
    }
    // An index is sooner made after a long load than kept up during it.
    if (sound ? made : recordCount > 0) {
      this.#setTable(id, (sound && rows === "loaded") || recordCount <= MAX_BATCH_RECORDS);
    }
    if (!isGenerationName(definition.name)) this.#objects.setView(id, this.#tableOf(id).view);
    return statements;
  }

  /** The file's row in `_files` stays, since its history is read with its definition. */
  #remove(id: number): Statement[] {
    this.#objects.dropTable(id);
    this.#objects.setView(id, undefined);
    this.#rules.delete(id);
    this.#tables.delete(id);
    const { rows = "none" } = this.files.get(id) ?? {};
    return rows === "none" ? [] : [this.change(id, { rows: "none" })];
  }

  #setTable(id: number, withIndexes: boolean): void {
    const table = this.#tableOf(id, true);
    this.#objects.setTable(id, table.table, withIndexes ? table.indexes : []);
  }

  #tableOf(id: number, exists = this.#objects.tableStatement(id) !== undefined): Table {
    const cached = this.#tables.get(id);
    if (cached?.exists === exists) return cached;
    // A compiled copybook lives as long as its definition does, so the table gets a copy.
    const definition = cached?.definition ?? { ...this.files.get(id)!.definition };
    const table = new Table(id, definition, this.#rules.get(id) ?? [], exists);
    this.#tables.set(id, table);
    if (this.#tables.size > MAX_CACHED_TABLES) {
      this.#tables.delete(this.#tables.keys().next().value!);
    }
    return table;
  }
}
