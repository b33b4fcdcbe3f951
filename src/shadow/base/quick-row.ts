/** A record's row, written from bytes to bytes, where a layout gives every field a fixed place. */
import type { Notation, TextBuffer } from "../../layout/mod.ts";
import type { StoredRecord } from "../../store/mod.ts";
import type { Cells } from "./cells.ts";
import { type Columns, MAX_FIELD_COLUMNS } from "./columns.ts";

const [MINUS, ZERO] = [0x2d, 0x30];
const BARE: Notation = { show: (value) => String(value ?? "") };

/** Adds a cell, or else returns false. */
type FieldWriter = (data: Uint8Array, cells: Cells) => boolean;

/**
 * Returns a function that adds the cells of what `columns.rowOf` gives. It leaves a record that is
 * invalid or short to `rowOf` itself, and so too every record of a layout with tables or types.
 */
export function rowWriterOf(columns: Columns): (record: StoredRecord, cells: Cells) => void {
  const { view, view: { layout }, leaves } = columns;
  const plainly = (record: StoredRecord, cells: Cells): void => cells.addAll(columns.rowOf(record));
  if (!layout?.isFlat || leaves.length > MAX_FIELD_COLUMNS) return plainly;
  const writers = leaves.map(({ field, kind }): FieldWriter => {
    const { printer, offset } = layout.printerOf(field.path, BARE);
    if (field.type === "text" || kind.type === "INTEGER") {
      return (data, cells) => {
        const { values, values: { length: start } } = cells;
        if (!printer.print(data, offset, values)) return false;
        if (field.type === "text") cells.addText(start);
        else cells.add(takeUnits(values, start));
        return true;
      };
    }
    const read = layout.quickReader(field.path)!;
    return (data, cells) => {
      const value = read(data);
      if (value !== undefined) cells.add(value === null ? null : kind.store(value));
      return value !== undefined;
    };
  });

  return (record, cells) => {
    const { key, data } = record;
    if (data.length < layout.maxLength) return plainly(record, cells);
    cells.add(key);
    cells.add(data);
    const start = cells.values.length;
    if (view.printKey(key, cells.values)) cells.addText(start);
    else cells.add(view.keyText(key) ?? null);
    // No field is invalid, or else the row is started again.
    cells.add(null);
    for (const write of writers) {
      if (write(data, cells)) continue;
      cells.restartRow();
      return plainly(record, cells);
    }
  };
}

/** Takes back the decimal that was written from `start` on, and returns it without its point. */
function takeUnits(text: TextBuffer, start: number): number | null {
  const { bytes, length: end } = text;
  text.length = start;
  if (start === end) return null;
  let units = 0;
  for (let i = start; i < end; i++) if (bytes[i]! >= ZERO) units = 10 * units + bytes[i]! - ZERO;
  return bytes[start] === MINUS ? -units : units;
}
