import { type BoundStatement, Cells } from "./cells.ts";
import type { Stored } from "./kinds.ts";

let shared: Cells | undefined;

/**
 * Makes statements of rows as they come, so that no row is kept as an object. Each is a SELECT of
 * some rows, with the text `before` it. Making a new instance ends the use of the one before.
 */
export class RowStatements {
  readonly #cells = shared ??= new Cells();
  readonly #made: { sql: string; blob: Uint8Array<ArrayBuffer>; rest: unknown[] }[] = [];

  constructor(readonly before: string) {
    this.#cells.clear();
  }

  add(row: (Stored | null)[]): void {
    this.#cells.addAll(row);
    this.#cells.endRow();
    if (this.#cells.isFull) this.#makeStatement();
  }

  /** Each must be run before the next is taken, since its memory is then freed. */
  *take(): Generator<BoundStatement> {
    if (!this.#cells.isEmpty) this.#makeStatement();
    for (const { sql, blob, rest } of this.#made.splice(0)) {
      yield { sql: `${this.before} ${sql}`, args: [blob, ...rest] };
      blob.buffer.transfer(0);
    }
  }

  #makeStatement(): void {
    const { sql, args: [blob, ...rest] } = this.#cells.select();
    this.#made.push({ sql, blob: new Uint8Array(blob as Uint8Array), rest });
    this.#cells.clear();
  }
}
