/** `shadow.db`, on one connection. */
import { rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Client, createClient, type InStatement, type InValue } from "@libsql/client/sqlite3";
import { type Query, type SQL, sql } from "drizzle-orm";
import type { LibSQLDatabase } from "drizzle-orm/libsql";
import { migrate } from "drizzle-orm/libsql/migrator";
import { drizzle } from "drizzle-orm/libsql/sqlite3";
import { readMigrationFiles } from "drizzle-orm/migrator";
import type { Row } from "../columns.ts";
import { ShadowError } from "../thread.ts";

const MIGRATIONS = {
  migrationsFolder: fileURLToPath(new URL("../../migrations", import.meta.url)),
};
const MAX_PARAMETERS = 32_766;
/** How long to wait for a program that is writing to the database behind our back. */
const BUSY_TIMEOUT_MS = 1000;

// A power cut may cost the last batches, which the journal has, but never soundness.
const SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  PRAGMA cache_size = -32000;
  PRAGMA temp_store = FILE;
  PRAGMA wal_autocheckpoint = 16000;
  PRAGMA journal_size_limit = 67108864;`;

export class Database {
  readonly client: Client;
  readonly orm: LibSQLDatabase;
  readonly #inode: number;

  /** `fresh` starts from nothing. An outside reader keeps the old file until it opens the new. */
  constructor(readonly path: string, fresh: boolean) {
    if (fresh || !statSync(path, { throwIfNoEntry: false })) {
      for (const suffix of ["-wal", "-shm", ""]) rmSync(path + suffix, { force: true });
      // It holds every record, so it is as private as the images. Its other files follow suit.
      writeFileSync(path, "", { mode: 0o600 });
    }
    const url = pathToFileURL(path).href;
    this.client = createClient({ url, concurrency: 1, timeout: BUSY_TIMEOUT_MS });
    this.orm = drizzle({ client: this.client });
    this.#inode = statSync(path).ino;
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

  /** Rows as arrays, with blobs as bytes. */
  async values<Values extends unknown[] = unknown[]>(query: SQL): Promise<Values[]> {
    const { rows } = await this.orm.run(query);
    return rows.map((row) =>
      Array.from(row, (value) => value instanceof ArrayBuffer ? new Uint8Array(value) : value)
    ) as Values[];
  }

  /** All of them, or none. */
  async write(statements: (InStatement | { toSQL(): Query })[]): Promise<void> {
    await this.client.batch(
      statements.map((statement) => {
        if (typeof statement === "string" || !("toSQL" in statement)) return statement;
        const { sql, params } = statement.toSQL();
        return { sql, args: params as InValue[] };
      }),
      "write",
    );
  }
}

/** Statements of many rows each, which libSQL runs several times faster than one for every row. */
export function withRows(before: string, rows: Row[], after = ""): InStatement[] {
  const width = rows[0]?.length ?? 1;
  const tuple = `(${"?,".repeat(width - 1)}?)`;
  const statements: InStatement[] = [];
  for (let at = 0, count = Math.floor(MAX_PARAMETERS / width); at < rows.length; at += count) {
    const some = rows.slice(at, at + count);
    const args: InValue[] = [];
    for (const row of some) for (const value of row) args.push(value);
    statements.push({ sql: `${before} VALUES ${some.map(() => tuple).join()}${after}`, args });
  }
  return statements;
}
