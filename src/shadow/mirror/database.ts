/** `shadow.db`, on the one connection that writes to it. */
import { rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Client, createClient, type InStatement, type InValue } from "@libsql/client/sqlite3";
import { type Query, type SQL, sql } from "drizzle-orm";
import type { LibSQLDatabase } from "drizzle-orm/libsql";
import { migrate } from "drizzle-orm/libsql/migrator";
import { drizzle } from "drizzle-orm/libsql/sqlite3";
import { readMigrationFiles } from "drizzle-orm/migrator";
import { countBlobs } from "../base/garbage.ts";
import { ShadowError } from "../base/protocol.ts";
import { markClosed, markOpen, wasOpenAtReboot } from "./open-mark.ts";

const MIGRATIONS = {
  migrationsFolder: fileURLToPath(new URL("../../migrations", import.meta.url)),
};
/** How long to wait for a program that is writing to the database behind our back. */
const BUSY_TIMEOUT_MS = 1000;

const SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = OFF;
  PRAGMA cache_size = -32000;
  PRAGMA temp_store = FILE;
  PRAGMA wal_autocheckpoint = 16000;
  PRAGMA journal_size_limit = 67108864;`;

export type Statement = InStatement | { toSQL(): Query };

export class Database {
  readonly client: Client;
  readonly orm: LibSQLDatabase;
  readonly #inode: number;
  #dataVersion: unknown;

  private constructor(readonly path: string) {
    const url = pathToFileURL(path).href;
    this.client = createClient({ url, concurrency: 1, timeout: BUSY_TIMEOUT_MS });
    this.orm = drizzle({ client: this.client });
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
    all.forEach(countBlobs);
    return all as Values[];
  }

  /** The steps of SQLite's plan for a SELECT. */
  async plan(select: SQL): Promise<string[]> {
    const steps = await this.values(sql`EXPLAIN QUERY PLAN ${select}`);
    return steps.map((step) => String(step.at(-1)));
  }

  /** Runs the statements as one transaction. */
  async write(statements: Statement[]): Promise<void> {
    await this.client.batch(
      statements.map((statement) => {
        if (typeof statement === "string" || !("toSQL" in statement)) return statement;
        const { sql, params } = statement.toSQL();
        return { sql, args: params as InValue[] };
      }),
      "write",
    );
  }

  /**
   * Runs the statements for one batch of rows as one transaction. SQLite copies each page that they
   * change, and those few copies may stay in memory. What a new index sorts has no such bound.
   */
  async writeRows(statements: Statement[]): Promise<void> {
    await this.client.executeMultiple("PRAGMA temp_store = MEMORY");
    await this.write(statements);
    await this.client.executeMultiple("PRAGMA temp_store = FILE");
  }
}
