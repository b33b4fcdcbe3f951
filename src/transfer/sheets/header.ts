/** A file's columns, and how a header row as people write it is matched to them. */
import type { Column } from "../../layout/mod.ts";
import { type Definition, layoutOf, quote } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";
import { RowLayout } from "./row-layout.ts";

/** How far down the header may be. */
export const MAX_TITLE_ROWS = 30;

/** KEY and DATA are reserved words in COBOL, so no field has their names. */
export type SheetColumn = Column | "key" | "data" | "encoding";

export const labelOf = (column: SheetColumn): string =>
  typeof column === "string" ? column : column.label;

/** `ACCT-ID`, `acct_id` and `Acct Id` are one spelling. Subscripts stay apart from names. */
function fold(name: string): string {
  return name.normalize().toLowerCase().replace(/[([]\s*(\d+)\s*[)\]]/g, "<$1>")
    .replace(/[^\p{L}\d<>]/gu, "");
}

export class Header {
  readonly fields: Column[];
  /** Absent for a file with no copybook. */
  readonly rowLayout: RowLayout | undefined;
  /** By full label, and by every ending of it, such as a field's own name. */
  readonly #byName = new Map<string, SheetColumn[]>();

  constructor(readonly definition: Definition, readonly options: TransferOptions) {
    const layout = layoutOf(definition);
    const { recordType } = options;
    if (recordType !== undefined && !layout) {
      throw invalid(`${definition.name} has no copybook, and so no record types.`);
    }
    this.fields = (recordType === undefined ? layout : layout!.recordType(recordType))?.columns ??
      [];
    this.rowLayout = layout && new RowLayout(definition, layout, this.fields);
    for (const column of ["key", "data", "encoding", ...this.fields] as SheetColumn[]) {
      const parts = labelOf(column).split(".");
      for (const name of new Set(parts.map((_, i) => fold(parts.slice(i).join("."))))) {
        if (this.#byName.get(name)?.push(column) === undefined) this.#byName.set(name, [column]);
      }
    }
  }

  countKnown(cells: string[]): number {
    return cells.filter((cell) => this.#byName.has(fold(cell))).length;
  }

  /** The column of each cell. It is undefined under a blank, and null where it is to be ignored. */
  match(cells: string[]): (SheetColumn | null | undefined)[] {
    const columns = cells.map((cell) => cell.trim() ? this.#columnOf(cell) : undefined);
    const given = new Set<SheetColumn | null | undefined>();
    for (const column of columns) {
      if (column && given.has(column)) throw invalid(`The column ${labelOf(column)} comes twice.`);
      given.add(column);
    }
    // The rows of an upsert or a replace stand for whole records.
    const whole = this.options.mode === "upsert" || this.options.mode === "replace";
    const wanted = whole ? this.fields : this.rowLayout?.keyColumns ?? [];
    const needed = this.fields.length === 0
      ? ["data" as const]
      : wanted.filter(({ optional }) => !optional);
    const missing = given.has("data") ? undefined : needed.find((column) => !given.has(column));
    if (missing) {
      const harm = whole ? ", and the stored records would lose its values" : "";
      throw invalid(`The column ${labelOf(missing)} is missing${harm}.`);
    }
    return columns;
  }

  notFound(unit: string, advice: string): Error {
    return invalid(
      `No header row was found in the first ${MAX_TITLE_ROWS} ${unit}. The columns are ${this.#describe()}. ${advice}`,
    );
  }

  #describe(): string {
    return this.fields.length > 0 ? this.fields.slice(0, 20).map(labelOf).join(", ") : "key, data";
  }

  #columnOf(cell: string): SheetColumn | null {
    const found = this.#byName.get(fold(cell)) ?? [];
    const exact = found.length === 1
      ? found[0]
      : found.findLast((column) => labelOf(column) === cell.trim());
    if (exact) return exact;
    if (found.length > 0) {
      const choices = found.slice(0, 5).map(labelOf).join(" or ");
      throw invalid(`The column ${quote(cell)} could be ${choices}. Write it in full.`);
    }
    if (this.options.ignoreUnknown) return null;
    throw invalid(
      `The column ${quote(cell)} is unknown. The columns are ${this.#describe()}. ` +
        "To leave it out, add ignoreUnknown=true.",
    );
  }
}
