import { MIB } from "../../store/mod.ts";
import { type BoundStatement, Cells, withRows } from "./cells.ts";
import type { Row } from "./columns.ts";

/** Rows after this many bytes are not copied early, so that a huge transaction is not held twice. */
const MAX_MADE_BYTES = 4 * MIB;

let shared: Cells | undefined;

/**
 * Copies rows into statements as they come, so that the rows need not be kept as objects. Each
 * statement is the text `before`, and then a SELECT of some rows. All instances share one buffer, so
 * only the newest may be used.
 */
export class RowStatements {
  readonly #cells = shared ??= new Cells();
  readonly #made: { sql: string; blob: Uint8Array<ArrayBuffer>; rest: unknown[] }[] = [];
  #madeBytes = 0;
  readonly #waiting: Row[] = [];

  constructor(readonly before: string) {
    this.#cells.clear();
  }

  add(row: Row): void {
    if (this.#madeBytes > MAX_MADE_BYTES) return void this.#waiting.push(row);
    this.#cells.addAll(row);
    this.#cells.endRow();
    if (this.#cells.isFull) this.#makeStatement();
  }

  /** Each statement must be run before the next is taken, since its memory is then freed. */
  *take(): Generator<BoundStatement> {
    if (!this.#cells.isEmpty) this.#makeStatement();
    for (const { sql, blob, rest } of this.#made) {
      yield { sql: `${this.before} ${sql}`, args: [blob, ...rest] };
      blob.buffer.transfer(0);
    }
    yield* withRows(this.before, this.#waiting);
  }

  #makeStatement(): void {
    const { sql, args: [view, ...rest] } = this.#cells.select();
    const blob = new Uint8Array(view as Uint8Array);
    this.#made.push({ sql, blob, rest });
    this.#madeBytes += blob.length;
    this.#cells.clear();
  }
}
