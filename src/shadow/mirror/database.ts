/** `shadow.db`, on the one connection that writes to it. */
import { rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Client, ConnectionPool, Sqlite3Client } from "@libsql/client/sqlite3";
import { type Query, type SQL, sql } from "drizzle-orm";
import type { LibSQLDatabase } from "drizzle-orm/libsql";
import { migrate } from "drizzle-orm/libsql/migrator";
import { drizzle } from "drizzle-orm/libsql/sqlite3";
import { readMigrationFiles } from "drizzle-orm/migrator";
import type { BoundStatement } from "../base/cells.ts";
import { countGarbage, heldBytes } from "../base/garbage.ts";
import { ShadowError } from "../base/protocol.ts";
import { LogCopier } from "./log-copier.ts";
import { markClosed, markOpen, wasOpenAtReboot } from "./open-mark.ts";

const MIGRATIONS = {
  migrationsFolder: fileURLToPath(new URL("../../migrations", import.meta.url)),
};
/** How long to wait for a program that is writing to the database behind our back. */
const BUSY_TIMEOUT_MS = 1000;

/** Each statement that is kept holds on to its last blob. */
const MAX_KEPT_STATEMENTS = 24;

/** A larger cache saves nothing: rows are written in key order, and the system caches the file too. */
const SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = OFF;
  PRAGMA cache_size = -4000;
  PRAGMA temp_store = FILE;
  PRAGMA wal_autocheckpoint = 16000;
  PRAGMA journal_size_limit = 67108864;`;

/** SQL as text, a query of drizzle's, or the statements of `withRows`. */
export type Statement = string | { toSQL(): Query } | Iterable<BoundStatement>;

/** The connection beneath the client, and one of its prepared statements. */
type Handle = ReturnType<ConnectionPool["acquireSync"]>;
type Prepared = ReturnType<Handle["prepare"]>;

export class Database {
  readonly client: Client;
  readonly orm: LibSQLDatabase;
  /**
   * The client prepares each statement anew, and that keeps a copy of its values until V8 collects
   * it. Rows therefore go through the client's own connection, with statements that are used again.
   */
  readonly #handle: Handle;
  /** By their text, the least recently used first. */
  readonly #kept = new Map<string, { prepared: Prepared; sizeBytes: number }>();
  readonly #logCopier: LogCopier;
  readonly #inode: number;
  #dataVersion: unknown;

  private constructor(readonly path: string) {
    const pool = new ConnectionPool(resolve(path), { timeout: BUSY_TIMEOUT_MS }, 1);
    pool.release(this.#handle = pool.acquireSync());
    this.client = new Sqlite3Client(pool, "number");
    this.orm = drizzle({ client: this.client });
    this.#logCopier = new LogCopier(resolve(path));
    this.#inode = statSync(path).ino;
  }

  /**
   * Opens the database, or with `fresh` replaces it by an empty one. An outside reader keeps the old
   * file until it opens the new.
   */
  static async open(path: string, fresh: boolean): Promise<Database> {
    if (!fresh && wasOpenAtReboot(path)) {
      throw new ShadowError("damaged", "it was open when the machine went down");
    }
    if (fresh || !statSync(path, { throwIfNoEntry: false })) {
      for (const suffix of ["-wal", "-shm", ""]) rmSync(path + suffix, { force: true });
      // It holds every record, so it is as private as the images. Its other files follow suit.
      writeFileSync(path, "", { mode: 0o600 });
    }
    await markOpen(path);
    return new Database(path);
  }

  async close(): Promise<void> {
    this.#kept.clear();
    await this.#logCopier.close();
    // libSQL ends its connection only with its last statement, so the log is emptied first.
    await this.client.executeMultiple("PRAGMA wal_checkpoint(TRUNCATE)").finally(() =>
      this.client.close()
    );
    await markClosed(this.path);
  }

  async prepare(): Promise<void> {
    await this.client.executeMultiple(SETTINGS);
    const [[verdict] = []] = await this.values(sql`PRAGMA quick_check(1)`);
    if (verdict !== "ok") throw new ShadowError("damaged", `its check found: ${verdict}`);
    await migrate(this.orm, MIGRATIONS);
    const [[count] = []] = await this.values(sql`SELECT count(*) FROM __drizzle_migrations`);
    if (count !== readMigrationFiles(MIGRATIONS).length) {
      throw new ShadowError("damaged", "a newer release wrote it");
    }
  }

  refuseIfGone(): void {
    if (statSync(this.path, { throwIfNoEntry: false })?.ino === this.#inode) return;
    throw new ShadowError("damaged", "its file was removed or replaced");
  }

  /** Whether another program has written to the database since this was last asked. */
  async changedByOthers(): Promise<boolean> {
    const before = this.#dataVersion;
    const [[now] = []] = await this.values(sql`PRAGMA data_version`);
    this.#dataVersion = now;
    return now !== before;
  }

  /** Runs a query. Its rows come as arrays, with blobs as bytes. */
  async values<Values extends unknown[] = unknown[]>(query: SQL): Promise<Values[]> {
    const { rows } = await this.orm.run(query);
    const all = rows.map((row) =>
      Array.from(row, (value) => value instanceof ArrayBuffer ? new Uint8Array(value) : value)
    );
    countGarbage(heldBytes(all));
    return all as Values[];
  }

  /** The steps of SQLite's plan for a SELECT. */
  async plan(select: SQL): Promise<string[]> {
    const steps = await this.values(sql`EXPLAIN QUERY PLAN ${select}`);
    return steps.map((step) => String(step.at(-1)));
  }

  /** Runs the SELECTs of `withRows`, and returns the rows of all. */
  valuesOfAll<Values extends unknown[]>(selects: Iterable<BoundStatement>): Values[] {
    const rows: unknown[] = [];
    for (const select of selects) rows.push(...this.#prepared(select).raw().all(select.args));
    return rows as Values[];
  }

  /** Runs the statements as one transaction. */
  write(statements: Statement[]): void {
    const handle = this.#handle;
    handle.exec("BEGIN IMMEDIATE");
    try {
      for (const statement of statements) {
        if (typeof statement === "string") handle.exec(statement);
        else for (const each of bound(statement)) this.#prepared(each).run(each.args);
      }
      handle.exec("COMMIT");
    } finally {
      if (handle.inTransaction) handle.exec("ROLLBACK");
    }
  }

  /**
   * Runs the statements for one batch of rows as one transaction. SQLite copies each page that they
   * change, and those few copies may stay in memory. What a new index sorts has no such bound.
   */
  writeRows(statements: Statement[]): void {
    this.#handle.exec("PRAGMA temp_store = MEMORY");
    this.write(statements);
    this.#handle.exec("PRAGMA temp_store = FILE");
  }

  /** A load goes in key order, and so never comes back to the pages that it has just written. */
  endLoadStep(goesOn: boolean): void {
    this.#handle.exec("PRAGMA shrink_memory");
    if (goesOn) this.#logCopier.start();
  }

  #prepared({ sql, args }: BoundStatement): Prepared {
    const kept = this.#kept;
    const prepared = kept.get(sql)?.prepared ?? this.#handle.prepare(sql);
    kept.delete(sql);
    kept.set(sql, { prepared, sizeBytes: heldBytes([[sql], args]) });
    if (kept.size > MAX_KEPT_STATEMENTS) {
      const [text, oldest] = kept.entries().next().value!;
      kept.delete(text);
      countGarbage(oldest.sizeBytes);
    }
    return prepared;
  }
}

function bound(statement: Exclude<Statement, string>): Iterable<BoundStatement> {
  if (!("toSQL" in statement)) return statement;
  const { sql, params } = statement.toSQL();
  return [{ sql, args: params }];
}
