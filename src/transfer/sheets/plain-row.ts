/** The quick way from a line of CSV to its values, for the rows whose cells mean just what they say. */
import { Cells, type Column } from "../../layout/mod.ts";
import type { SimpleLine } from "./cells.ts";
import type { SheetColumn } from "./header.ts";

const [APOSTROPHE, MINUS, POINT, ZERO] = [..."'-.0"].map((character) => character.charCodeAt(0));

export class PlainRow {
  /** The values of the fields in the latest row that `take` accepted, and the text of its key. */
  readonly cells: Cells;
  key: string | undefined;
  readonly #roles: ("text" | "number" | "key" | "ignored" | "empty")[];

  /** `pointIsDecimal` says that a point in a number cannot be grouping its digits. */
  constructor(
    columns: (SheetColumn | null | undefined)[],
    fields: Column[],
    readonly pointIsDecimal: boolean,
  ) {
    this.cells = new Cells(fields.map(({ type }) => type === "text" ? "" : null));
    this.#roles = columns.map((column) => {
      if (column === null) return "ignored";
      if (typeof column !== "object") return column === "key" ? "key" : "empty";
      return column.type === "text" ? "text" : "number";
    });
  }

  /** Returns false if some cell has to be interpreted, as guarded text or a grouped number has. */
  take({ text, bytes, bounds }: SimpleLine): boolean {
    const { cells } = this;
    const roles = this.#roles;
    if (bounds.length !== 2 * roles.length) return false;
    this.key = undefined;
    for (let i = 0, count = 0; i < roles.length; i++) {
      const role = roles[i];
      const start = bounds[2 * i]!;
      const end = bounds[2 * i + 1]!;
      if (role === "ignored") continue;
      if (start < end) {
        if (role === "empty" || bytes[start] === APOSTROPHE) return false;
        if (role === "number" && !this.#isNumber(bytes, start, end)) return false;
        if (role === "key") this.key = text.slice(start, end);
      }
      if (role !== "text" && role !== "number") continue;
      cells.bounds[count++] = start;
      cells.bounds[count++] = end;
    }
    cells.text = text;
    cells.bytes = bytes;
    return true;
  }

  /** Whether the cell is one that `plainNumber` would leave as it is. */
  #isNumber(bytes: Uint8Array, start: number, end: number): boolean {
    if (bytes[start] === MINUS) start++;
    let mayHavePoint = this.pointIsDecimal;
    for (let at = start; at < end; at++) {
      if (bytes[at]! - ZERO! >>> 0 <= 9) continue;
      if (bytes[at] !== POINT || !mayHavePoint || at === start || at === end - 1) return false;
      mayHavePoint = false;
    }
    return start < end;
  }
}
