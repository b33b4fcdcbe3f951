/** A file's CSV columns, and how a header row as people write it is matched to them. */
import type { Column } from "../../layout/mod.ts";
import { type Definition, keySpanOf, layoutOf, quote } from "../../store/mod.ts";
import { invalid } from "../base/format.ts";

/** KEY and DATA are reserved words in COBOL, so no field has their names. */
export type CsvColumn = Column | "key" | "data" | "encoding";

export const labelOf = (column: CsvColumn): string =>
  typeof column === "string" ? column : column.label;

/** `ACCT-ID`, `acct_id` and `Acct Id` are one spelling. Subscripts stay apart from names. */
function fold(name: string): string {
  return name.toLowerCase().replace(/[([]\s*(\d+)\s*[)\]]/g, "<$1>").replace(/[^\p{L}\d<>]/gu, "");
}

export class Header {
  readonly fields: Column[];
  /** By full label, and by every ending of it, such as a field's own name. */
  readonly #byName = new Map<string, CsvColumn[]>();

  constructor(readonly definition: Definition) {
    this.fields = layoutOf(definition)?.columns ?? [];
    for (const column of ["key", "data", "encoding", ...this.fields] as CsvColumn[]) {
      const parts = labelOf(column).split(".");
      for (const name of new Set(parts.map((_, i) => fold(parts.slice(i).join("."))))) {
        if (this.#byName.get(name)?.push(column) === undefined) this.#byName.set(name, [column]);
      }
    }
  }

  countKnown(cells: string[]): number {
    return cells.filter((cell) => this.#byName.has(fold(cell))).length;
  }

  /** The column of each cell; undefined for a blank one. `whole` needs every field to be there. */
  match(cells: string[], whole: boolean): (CsvColumn | undefined)[] {
    const columns = cells.map((cell) => cell.trim() ? this.#columnOf(cell) : undefined);
    const given = new Set<CsvColumn | undefined>();
    for (const column of columns) {
      if (column && given.has(column)) throw invalid(`The column ${labelOf(column)} comes twice.`);
      given.add(column);
    }
    const span = keySpanOf(this.definition);
    const inKey = ({ offset }: Column): boolean =>
      Boolean(span && offset >= span.offset && offset < span.offset + span.length);
    const needed = this.fields.length === 0
      ? ["data" as const]
      : this.fields.filter((field) => !field.optional && (whole || inKey(field)));
    const missing = given.has("data") ? undefined : needed.find((column) => !given.has(column));
    if (missing) {
      const harm = whole ? ", and the stored records would lose its values" : "";
      throw invalid(
        `The column ${labelOf(missing)} is missing${harm}.`,
      );
    }
    return columns;
  }

  describe(): string {
    return this.fields.length > 0 ? this.fields.slice(0, 20).map(labelOf).join(", ") : "key, data";
  }

  #columnOf(cell: string): CsvColumn {
    const found = this.#byName.get(fold(cell)) ?? [];
    const exact = found.length === 1
      ? found[0]
      : found.findLast((column) => labelOf(column) === cell.trim());
    if (exact) return exact;
    const choices = found.slice(0, 5).map(labelOf).join(" or ");
    throw invalid(
      found.length > 0
        ? `The column ${quote(cell)} could be ${choices}. Write it in full.`
        : `The column ${quote(cell)} is unknown. The columns are ${this.describe()}.`,
    );
  }
}
