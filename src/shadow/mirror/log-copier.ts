/**
 * Copies pages from SQLite's write-ahead log into the database, on one of libSQL's own threads. The
 * writer does that by itself whenever the log is full, but in a long load it is a fifth of its work.
 */
import driver from "libsql/promise";

/** The connection is closed when it has had nothing to do for this long. */
const IDLE_MS = 1000;

export class LogCopier {
  #handle: InstanceType<typeof driver> | undefined;
  #running: Promise<void> | undefined;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly path: string) {}

  /** Starts to copy what has been committed, unless it is still busy with what was before. */
  start(): void {
    // After a failure the writer copies the pages itself, and so meets the fault and reports it.
    this.#running ??= this.#copy().catch(() => {}).then(() => {
      this.#running = undefined;
      this.#idleTimer = setTimeout(() => this.close(), IDLE_MS);
    });
  }

  async close(): Promise<void> {
    while (this.#running) await this.#running;
    clearTimeout(this.#idleTimer);
    this.#handle?.close();
    this.#handle = undefined;
  }

  async #copy(): Promise<void> {
    clearTimeout(this.#idleTimer);
    this.#handle ??= new driver(this.path, {});
    await this.#handle.exec("PRAGMA synchronous = OFF; PRAGMA wal_checkpoint(PASSIVE)");
  }
}
