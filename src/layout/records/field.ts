/** A field as a query, an index or a rule names it: `ACCT-ID`, `ORDER.QTY` or `LINE(2).QTY`. */
import type { FieldType, Scalar } from "../codecs/codec.ts";
import { type Fields, type FieldValue, memberOf } from "./decode.ts";
import { LayoutError, Misfit } from "../base/errors.ts";
import type { Item } from "../tree/item.ts";

/** A field's values in one record: a scalar, in an array for each table around it. */
export type Values = Scalar | Values[];

export class Field {
  readonly path: string;
  readonly type: FieldType | "group";
  /** The most digits that a value can have, decimal places included, and those places. */
  readonly digits: number;
  readonly scale: number;
  /** The sizes of the tables that it lies in, outermost first. */
  readonly tables: number[];
  /** The innermost view around it that a record type picks. Other records lack the field. */
  readonly view?: number;
  /** It is a float of decimal digits, which no binary float holds exactly. */
  readonly isDecimalFloat: boolean;
  /** It is outside any table, counts none, and shares its bytes with no other view. */
  readonly standsAlone: boolean;
  readonly #item: Item;
  readonly #names: string[];

  constructor(item: Item) {
    const { digits = 0, scale = 0 } = item.picture ?? {};
    this.path = item.path;
    this.type = item.codec?.type ?? "group";
    // A binary field holds whatever its bits can, whatever its picture says.
    const stored = this.type === "binary" ? Math.ceil(item.size * Math.log10(256)) : digits;
    this.digits = stored + Math.max(0, -scale);
    this.scale = Math.max(0, scale);
    this.tables = item.tables.map(({ occurs }) => occurs!.max);
    this.view = item.typedView?.id;
    this.isDecimalFloat = this.type === "float" &&
      (item.picture?.kind === "exponent" ||
        /^decimal/.test(item.lineage.find(({ entry }) => entry.usage)?.entry.usage ?? ""));
    this.standsAlone = !!item.codec && !item.isCounter &&
      !item.lineage.some(({ occurs, family, renamed }) => occurs || family || renamed);
    this.#item = item;
    this.#names = this.path.split(".");
  }

  /** A field of a view that the record does not show is null. */
  valuesIn(fields: Fields): Values {
    return this.#descend(fields, 0);
  }

  /**
   * Writes a value into a whole record of a fixed layout, in which the field stands alone. Bytes that
   * already mean the value are kept. It returns false for null, and for a value that does not fit.
   */
  tryWrite(value: unknown, bytes: Uint8Array): boolean {
    if (typeof value !== "string" && typeof value !== "number") return false;
    const { codec, offset } = this.#item;
    try {
      if (codec!.read(bytes, offset) !== value) codec!.write(value, bytes, offset);
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  }

  #descend(value: FieldValue, depth: number): Values {
    if (Array.isArray(value)) return value.map((entry) => this.#descend(entry, depth));
    if (value === null || depth === this.#names.length) return value as Scalar;
    return this.#descend(memberOf(value as Fields, this.#names[depth]!), depth + 1);
  }
}

/** Takes the subscripts out of a name, wherever they stand. They count from 1. */
export function splitSubscripts(name: string): { bare: string; subscripts: number[] } {
  const subscripts: number[] = [];
  const bare = name.replace(/\(([\d, ]+)\)/g, (_, list: string) => {
    for (const digits of list.match(/\d+/g) ?? []) subscripts.push(Number(digits));
    return "";
  });
  return { bare, subscripts };
}

export function checkSubscripts({ path, tables }: Field, subscripts: number[]): void {
  const fit = subscripts.length === tables.length &&
    subscripts.every((subscript, i) => subscript >= 1 && subscript <= tables[i]!);
  if (fit || subscripts.length === 0) return;
  const wanted = tables.length > 0
    ? `none, or all of (${tables.map((size) => `1 to ${size}`).join(", ")})`
    : "none";
  throw new LayoutError(
    "unknown-field",
    `${path} has the subscripts (${subscripts.slice(0, 9).join(", ")}), and takes ${wanted}.`,
  );
}
