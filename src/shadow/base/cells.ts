/**
 * Many rows as one SELECT. Binding a value costs libSQL more than storing it, so the rows travel in
 * one blob, from which SQLite cuts them. The blob has the texts and bytes of all rows, and then a
 * line of digits for each row, with its numbers and the places of its other values.
 */
import { TextBuffer } from "../../layout/mod.ts";
import type { Stored } from "./kinds.ts";

/** SQLite keeps a copy of each page that a statement changes, and a row can change one. */
const MAX_ROWS = 400;
const MAX_CELLS = 8192;
const MAX_VALUES_BYTES = 256 * 1024;
/** SQLite allows no more columns. */
const MAX_ROW_CELLS = 2000;

/** A line gives a number this many bytes: a sign and up to 16 digits. */
const NUMBER_WIDTH = 17;
/** It gives an offset or a length at least this many, so that most statements have the same text. */
const MIN_PLACE_WIDTH = 6;
const [BLANK, MINUS, ZERO] = [0x20, 0x2d, 0x30];
/** In place of a length, this marks a cell that is null. */
const NULL = -1;

export interface BoundStatement {
  sql: string;
  args: unknown[];
}

/** What the cells of one column have in common. Whatever they share stays out of the lines. */
class Column {
  /** It is undefined while every cell is null. */
  type: "INTEGER" | "TEXT" | "BLOB" | undefined = undefined;
  hasNull = false;
  varies = false;
  /** The value of its last cell, if that was null, a number or a string. */
  last: Stored | null | undefined = undefined;
  /** The length of its first value, and whether another has a different one. */
  length = 0;
  lengthVaries = false;
}

/** Gathers rows, a cell at a time. A column's values must be of one type, or null. */
export class Cells {
  /** The texts and bytes. Text can be written straight into it, and then given to `addText`. */
  readonly values = new TextBuffer(2 * MAX_VALUES_BYTES);
  /** Each cell's number, or else its offset in `values`. */
  readonly #numbers = new Float64Array(MAX_CELLS + MAX_ROW_CELLS);
  readonly #lengths = new Int32Array(MAX_CELLS + MAX_ROW_CELLS);
  #columns: Column[] = [];
  #rowCount = 0;
  #count = 0;
  /** The index of the present row's first cell. */
  #rowAt = 0;

  get isEmpty(): boolean {
    return this.#rowCount === 0;
  }

  get isFull(): boolean {
    return this.#rowCount >= MAX_ROWS || this.#count >= MAX_CELLS ||
      this.values.length >= MAX_VALUES_BYTES;
  }

  add(value: Stored | null): void {
    const column = this.#nextColumn();
    const { values, values: { length: start } } = this;
    if (typeof value === "object" && value !== null) {
      values.reserve(value.length);
      values.bytes.set(value, start);
      values.length += value.length;
      return this.#addOwn(column, "BLOB", start);
    }
    if (value === column.last) {
      const above = this.#count - this.#columns.length;
      return this.#addCell(this.#numbers[above]!, this.#lengths[above]!);
    }
    column.varies ||= this.#rowCount > 0;
    column.last = value;
    if (value === null) {
      column.hasNull = true;
      this.#addCell(0, NULL);
    } else if (typeof value === "number") {
      column.type = "INTEGER";
      this.#addCell(value, 0);
    } else {
      values.add(value);
      this.#addPlace(column, "TEXT", start);
    }
  }

  addAll(row: (Stored | null)[]): void {
    for (const value of row) this.add(value);
  }

  /** Adds the text that was written into `values` from `start` on. */
  addText(start: number): void {
    this.#addOwn(this.#nextColumn(), "TEXT", start);
  }

  endRow(): void {
    this.#rowCount++;
    this.#rowAt = this.#count;
  }

  /** Takes back the cells of the present row. */
  restartRow(): void {
    for (const column of this.#columns.slice(0, this.#count - this.#rowAt)) {
      column.varies = true;
      column.last = undefined;
    }
    this.#count = this.#rowAt;
  }

  clear(): void {
    this.#columns = [];
    this.#rowCount =
      this.#count =
      this.#rowAt =
      this.values.length =
        0;
  }

  /** Returns a SELECT of the rows, whose columns are `c0`, `c1`, ... It is valid until `clear`. */
  select(): BoundStatement {
    const { values } = this;
    const placeWidth = Math.max(MIN_PLACE_WIDTH, String(values.length + 1).length);
    const args: unknown[] = [null, values.length + 1, this.#rowCount];
    const bind = (value: unknown): string => `?${args.push(value)}`;
    let lineBytes = 0;
    const cut = (width: number): string =>
      `substr(?1, at + ${(lineBytes += width) - width}, ${width})`;
    const ends: number[] = [];

    const results = this.#columns.map(({ type, varies, last, ...column }, i) => {
      if (!varies || !type) return bind(last ?? null);
      const bytes = type === "INTEGER"
        ? cut(NUMBER_WIDTH)
        : `substr(?1, ${cut(placeWidth)}, ${
          column.lengthVaries ? cut(placeWidth) : bind(column.length)
        })`;
      const value = type === "BLOB" ? bytes : `CAST(${bytes} AS ${type})`;
      ends[i] = lineBytes;
      // A cell ends in a digit, unless it is null.
      const isNull = `substr(?1, at + ${lineBytes - 1}, 1) = x'20'`;
      return column.hasNull ? `iif(${isNull}, NULL, ${value})` : value;
    });
    this.#writeLines(lineBytes, ends, placeWidth);
    args[0] = values.view();
    const lines =
      `SELECT CAST(?2 AS INTEGER) UNION ALL SELECT at + ${lineBytes} FROM line LIMIT ?3`;
    const named = results.map((result, i) => `${result} AS c${i}`).join(", ");
    return { sql: `WITH RECURSIVE line(at) AS (${lines}) SELECT ${named} FROM line`, args };
  }

  /** `ends` has the place in a line at which each column ends, unless the lines leave it out. */
  #writeLines(lineBytes: number, ends: number[], placeWidth: number): void {
    const { values, values: { length: start } } = this;
    const [numbers, lengths, step] = [this.#numbers, this.#lengths, this.#columns.length];
    values.reserve(this.#rowCount * lineBytes);
    values.length += this.#rowCount * lineBytes;
    const bytes = values.bytes.fill(BLANK, start, values.length);
    ends.forEach((end, first) => {
      const { type, lengthVaries } = this.#columns[first]!;
      for (let i = first, at = start + end; i < this.#count; i += step, at += lineBytes) {
        if (lengths[i] === NULL) continue;
        if (type === "INTEGER") putNumber(bytes, at, numbers[i]!);
        else {
          putDigits(bytes, lengthVaries ? at - placeWidth : at, numbers[i]! + 1 | 0);
          if (lengthVaries) putDigits(bytes, at, lengths[i]!);
        }
      }
    });
  }

  #nextColumn(): Column {
    return this.#columns[this.#count - this.#rowAt] ??= new Column();
  }

  /** Adds a value that is not compared with the one above it. */
  #addOwn(column: Column, type: "TEXT" | "BLOB", start: number): void {
    column.varies = true;
    column.last = undefined;
    this.#addPlace(column, type, start);
  }

  #addPlace(column: Column, type: "TEXT" | "BLOB", start: number): void {
    const length = this.values.length - start;
    if (column.type === undefined) column.length = length;
    else if (length !== column.length) column.lengthVaries = true;
    column.type = type;
    this.#addCell(start, length);
  }

  #addCell(number: number, length: number): void {
    this.#numbers[this.#count] = number;
    this.#lengths[this.#count++] = length;
  }
}

/** Writes a whole number so that it ends before `end`. Division is quick only within 32 bits. */
function putNumber(bytes: Uint8Array, end: number, number: number): void {
  const size = Math.abs(number);
  const billions = Math.floor(size / 1e9);
  if (billions > 0) bytes.fill(ZERO, end - 9, end);
  let start = putDigits(bytes, end, size - billions * 1e9 | 0);
  if (billions > 0) start = putDigits(bytes, end - 9, billions | 0);
  if (number < 0) bytes[start - 1] = MINUS;
}

/** Returns where the digits start. */
function putDigits(bytes: Uint8Array, end: number, number: number): number {
  do {
    const rest = number / 10 | 0;
    bytes[--end] = ZERO + number - rest * 10;
    number = rest;
  } while (number > 0);
  return end;
}

let shared: Cells | undefined;

/**
 * Yields statements that together cover the items. Each is a SELECT of some rows, with the text
 * `before` and `after` it. `addRow` adds the cells of one item. All statements share one blob, so
 * each must be run before any other is taken.
 */
export function* withRowsOf<Item>(
  before: string,
  items: Item[],
  addRow: (item: Item, cells: Cells) => void,
  after = "",
): Generator<BoundStatement> {
  const cells = shared ??= new Cells();
  for (let i = 0; i < items.length;) {
    cells.clear();
    while (i < items.length && !cells.isFull) {
      addRow(items[i++]!, cells);
      cells.endRow();
    }
    const { sql, args } = cells.select();
    yield { sql: `${before} ${sql}${after}`, args };
  }
}

/** The same, for rows that are arrays. */
export function withRows(
  before: string,
  rows: (Stored | null)[][],
  after = "",
): Generator<BoundStatement> {
  return withRowsOf(before, rows, (row, cells) => cells.addAll(row), after);
}
