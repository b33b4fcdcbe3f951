/** A field as a query, an index or a rule names it: `ACCT-ID`, `ORDER.QTY` or `LINE(2).QTY`. */
import type { Codec, Scalar } from "../codecs/codec.ts";
import type { Fields, FieldValue } from "./decode.ts";
import { LayoutError, quote } from "../base/errors.ts";
import { type Item, matching } from "../tree/items.ts";

const MAX_SUGGESTIONS = 30;

/** A field's values in one record: a scalar, in an array for each table around it. */
export type Values = Scalar | Values[];

export class Field {
  readonly path: string;
  readonly type: Codec["type"] | "group";
  /** The most digits that a value can have, decimal places included, and those places. */
  readonly digits: number;
  readonly scale: number;
  /** The sizes of the tables that it lies in, outermost first. */
  readonly tables: number[];
  readonly #names: string[];

  constructor(item: Item) {
    const { digits = 0, scale = 0 } = item.picture ?? {};
    this.path = item.path;
    this.type = item.codec?.type ?? "group";
    // A binary field holds whatever its bits can, whatever its picture says.
    const stored = this.type === "binary" ? Math.ceil(item.size * Math.log10(256)) : digits;
    this.digits = stored + Math.max(0, -scale);
    this.scale = Math.max(0, scale);
    this.tables = item.lineage.flatMap(({ entry }) => entry.occurs?.max ?? []).reverse();
    this.#names = this.path.split(".");
  }

  valuesIn(fields: Fields): Values {
    return this.#descend(fields, 0);
  }

  #descend(value: FieldValue, depth: number): Values {
    if (Array.isArray(value)) return value.map((entry) => this.#descend(entry, depth));
    if (depth === this.#names.length) return value as Scalar;
    return this.#descend((value as Fields)[this.#names[depth]!]!, depth + 1);
  }
}

/** A name is a dotted path, or as much of it as is unique. Case does not matter. */
export function findItem(items: Item[], name: string): Item {
  const all = matching(items, name.split(".").reverse());
  const [item, other] = all.length > 1
    ? all.filter(({ path }) => path.toUpperCase() === name.toUpperCase())
    : all;
  if (item && !other) return item;
  const candidates = all.length > 0 ? all : items.filter(({ entry }) => entry.name);
  const paths = candidates.slice(0, MAX_SUGGESTIONS).map(({ path }) => path).join(", ");
  throw new LayoutError(
    "unknown-field",
    `The name ${quote(name)} must name one field, such as ${paths}.`,
  );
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
