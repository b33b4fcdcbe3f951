/**
 * A read-only connection whose statements run on libSQL's own threads, and can be interrupted.
 * `@libsql/client` offers neither, so this uses the driver beneath it.
 */
import { type SQL, sql } from "drizzle-orm";
import { SQLiteSyncDialect } from "drizzle-orm/sqlite-core";
import driver from "libsql/promise";
import { MIB } from "../../store/mod.ts";
import { collectGarbage, countGarbage, heldBytes } from "../base/garbage.ts";

/** An interrupt is lost if it comes before the statement has started, so it is repeated. */
const INTERRUPT_EVERY_MS = 5;
const BUSY_TIMEOUT_MS = 1000;
/** A statement that has run is called spent. A connection frees those once they hold this much. */
const MAX_SPENT_BYTES = 2 * MIB;
const SETTINGS = "PRAGMA query_only = ON; PRAGMA cache_size = -8000; PRAGMA temp_store = FILE;";

/** The part of the driver that is used here. Its own declarations leave most of it untyped. */
interface Handle {
  prepare(sql: string): Promise<Prepared>;
  exec(sql: string): Promise<void>;
  interrupt(): void;
  close(): void;
  readonly inTransaction: boolean;
}

interface Prepared {
  raw(): Prepared;
  run(): void;
  get(): unknown;
  all(parameters: unknown[]): Promise<unknown[][]>;
}

const Driver = driver as unknown as new (path: string, options: { timeout: number }) => Handle;
const dialect = new SQLiteSyncDialect();

export class Connection {
  readonly #handle: Handle;
  readonly #own: Record<"begin" | "touch" | "end", Prepared>;
  /**
   * The driver frees a statement when V8 collects it, and waits for the connection to do so. During
   * a long statement, that would stop this whole thread, which could then not even interrupt it. So
   * spent statements are kept, and collected only while the connection runs none.
   */
  #spent: Prepared[] = [];
  #spentBytes = 0;

  private constructor(handle: Handle, [begin, touch, end]: Prepared[]) {
    this.#handle = handle;
    this.#own = { begin: begin!, touch: touch!, end: end! };
  }

  static async open(path: string): Promise<Connection> {
    const handle = new Driver(path, { timeout: BUSY_TIMEOUT_MS });
    try {
      await handle.exec(SETTINGS);
      const prepared: Prepared[] = [];
      for (const text of ["BEGIN", "PRAGMA data_version", "ROLLBACK"]) {
        prepared.push(await handle.prepare(text));
      }
      return new Connection(handle, prepared);
    } catch (error) {
      handle.close();
      throw error;
    }
  }

  /** From now until `end`, the connection sees the database as it is at this very moment. */
  begin(): void {
    this.#own.begin.run();
    // A transaction takes its snapshot at its first read. This one does not parse the schema.
    this.#own.touch.get();
  }

  end(): void {
    if (this.#handle.inTransaction) this.#own.end.run();
  }

  /** Runs a SELECT. If the signal fires, it throws the reason, once the statement has stopped. */
  values(select: SQL, signal: AbortSignal): Promise<unknown[][]> {
    // The driver finds only the first row off our thread. This way, all are found before the first.
    return this.#all(sql`WITH _answer AS MATERIALIZED (${select}) SELECT * FROM _answer`, signal);
  }

  /** The steps of SQLite's plan for a SELECT. */
  async plan(select: SQL, signal: AbortSignal): Promise<string[]> {
    const steps = await this.#all(sql`EXPLAIN QUERY PLAN ${select}`, signal);
    return steps.map((step) => String(step.at(-1)));
  }

  /** Frees the spent statements, the cached pages and the parsed schema. */
  async freeMemory(): Promise<void> {
    await this.#collectSpent();
    await this.#handle.exec("PRAGMA writable_schema = RESET; PRAGMA shrink_memory;");
  }

  close(): void {
    this.#spent = [];
    this.#handle.close();
  }

  async #collectSpent(): Promise<void> {
    if (this.#spent.length === 0) return;
    this.#spent = [];
    this.#spentBytes = 0;
    await collectGarbage();
  }

  async #all(text: SQL, signal: AbortSignal): Promise<unknown[][]> {
    if (this.#spentBytes >= MAX_SPENT_BYTES) await this.#collectSpent();
    signal.throwIfAborted();
    const query = dialect.sqlToQuery(text);
    const statement = await this.#handle.prepare(query.sql);
    this.#spent.push(statement);
    this.#spentBytes += heldBytes([[query.sql], query.params]);
    signal.throwIfAborted();

    let timer: ReturnType<typeof setInterval> | undefined;
    const interrupt = (): void => {
      this.#handle.interrupt();
      timer ??= setInterval(interrupt, INTERRUPT_EVERY_MS);
    };
    signal.addEventListener("abort", interrupt);
    try {
      const rows = await statement.raw().all(query.params);
      countGarbage(heldBytes(rows));
      return rows;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener("abort", interrupt);
      clearInterval(timer);
    }
  }
}
