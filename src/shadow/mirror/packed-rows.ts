/**
 * Many rows as one SELECT. Binding a value costs libSQL more than storing it, so the rows travel in
 * one blob, from which SQLite cuts them. The blob has a line of digits for each row, with its
 * numbers and the places of its other values, and then those values.
 */
import { Buffer } from "node:buffer";
import type { InStatement, InValue } from "@libsql/client/sqlite3";
import { writeUtf8 } from "../../layout/mod.ts";
import type { Row } from "../base/columns.ts";
import { countBlobs } from "../base/garbage.ts";

const OFFSET_WIDTH = 10;
const LENGTH_WIDTH = 7;
/** A cell has a value's offset and length, or else a number: a sign and up to 16 digits. */
const CELL_WIDTH = OFFSET_WIDTH + LENGTH_WIDTH;
const BLANK = 0x20;

/**
 * Makes a statement of a SELECT of `rows`, with the text `before` and `after` it. A column's values
 * must be of one type, or null. For no rows there is no statement.
 */
export function withRows(before: string, rows: Row[], after = ""): InStatement[] {
  if (rows.length === 0) return [];
  const args: InValue[] = [null];
  const packed: number[] = [];
  const columns = rows[0]!.map((first, column) => {
    if (rows.every((row) => row[column] === first)) return `?${args.push(first)}`;
    const at = (packed.push(column) - 1) * CELL_WIDTH;
    const cell = (skip: number, width: number): string => `substr(?1, at + ${at + skip}, ${width})`;
    const sample = rows.find((row) => row[column] !== null)![column];
    const bytes = `substr(?1, ${cell(0, OFFSET_WIDTH)}, ${cell(OFFSET_WIDTH, LENGTH_WIDTH)})`;
    const value = typeof sample === "number"
      ? `CAST(${cell(0, CELL_WIDTH)} AS INTEGER)`
      : typeof sample === "string"
      ? `CAST(${bytes} AS TEXT)`
      : bytes;
    // A cell ends in a digit, unless it is null.
    return rows.some((row) => row[column] === null)
      ? `iif(${cell(CELL_WIDTH - 1, 1)} = x'20', NULL, ${value})`
      : value;
  });
  args[0] = pack(rows, packed);
  countBlobs(args);
  const width = packed.length * CELL_WIDTH;
  const lines =
    `WITH RECURSIVE line(at) AS (SELECT 1 UNION ALL SELECT at + ${width} FROM line LIMIT ${rows.length})`;
  return [{ sql: `${before} ${lines} SELECT ${columns.join(", ")} FROM line${after}`, args }];
}

function pack(rows: Row[], columns: number[]): Uint8Array {
  const linesBytes = rows.length * columns.length * CELL_WIDTH;
  let size = linesBytes;
  for (const row of rows) {
    for (const column of columns) {
      const value = row[column]!;
      if (value !== null && typeof value !== "number") {
        size += typeof value === "string" ? 3 * value.length : value.length;
      }
    }
  }
  const blob = Buffer.allocUnsafe(size).fill(BLANK, 0, linesBytes);
  let [at, end] = [0, linesBytes];
  for (const row of rows) {
    for (const column of columns) {
      const value = row[column]!;
      at += CELL_WIDTH;
      if (typeof value === "number") putDigits(blob, at, value);
      else if (value !== null) {
        const length = typeof value === "string"
          ? writeUtf8(value, blob, end)
          : (blob.set(value, end), value.length);
        putDigits(blob, at - LENGTH_WIDTH, end + 1);
        putDigits(blob, at, length);
        end += length;
      }
    }
  }
  return blob.subarray(0, end);
}

/** Writes a whole number so that it ends before `end`. */
function putDigits(blob: Buffer, end: number, number: number): void {
  let rest = Math.abs(number);
  do {
    const next = Math.floor(rest / 10);
    blob[--end] = 0x30 + (rest - next * 10);
    rest = next;
  } while (rest > 0);
  if (number < 0) blob[end - 1] = 0x2d;
}
