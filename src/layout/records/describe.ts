/** A layout as lists: its fields, its columns, and the values of one record with their places. */
import type { FieldType } from "../codecs/codec.ts";
import type { Item, Tree } from "../tree/item.ts";
import { labelOf, type Steps, stepsOf } from "../tree/names.ts";
import type { Place } from "./decode.ts";

export interface TableInfo {
  min: number;
  max: number;
  dependingOn?: string;
}

export interface FieldInfo {
  name: string;
  path: string;
  level: number;
  /** The offset of its first occurrence, with every table full. */
  offset: number;
  /** The length of one occurrence. */
  length: number;
  type: FieldType | "group";
  picture?: string;
  digits?: number;
  scale?: number;
  signed?: boolean;
  occurs?: TableInfo;
  /** The tables with no name that make its value a list, outermost first, with their entry sizes. */
  lists?: (TableInfo & { stride: number })[];
  redefines?: string;
  /** It is shown only in a record whose `field` has one of these values, or with `otherwise` none. */
  shownFor?: { field: string; values: string[]; otherwise?: boolean };
  conditions?: { name?: string; values?: string[] }[];
}

/** One elementary value of a record, such as `TABLE(2).AMOUNT`. */
export interface Column {
  label: string;
  /** The names and indexes that lead to it in `fields`. */
  steps: Steps;
  type: FieldType;
  offset: number;
  size: number;
  /** These three are those of a number's picture. */
  digits?: number;
  scale?: number;
  signed?: boolean;
  /** It lies in a view or in a DEPENDING ON table, so a record can do without it. */
  optional: boolean;
}

export interface Span extends Pick<Column, "steps" | "type" | "offset"> {
  field: string;
  length: number;
}

export function fieldsOf({ items }: Tree): FieldInfo[] {
  return items.filter(({ name }) => name).map((item) => {
    const { entry, conditions, lineage } = item;
    const unnamed = lineage.slice(1, lineage.findIndex((each, i) => i > 0 && each.name));
    const lists = unnamed.filter(({ occurs }) => occurs).reverse()
      .map((table) => ({ ...tableOf(table), stride: table.size }));
    return {
      name: item.name!,
      path: item.path,
      level: entry.level,
      offset: item.offset,
      length: item.size,
      type: item.codec?.type ?? "group",
      picture: entry.picture,
      ...digitsOf(item),
      occurs: item.occurs && tableOf(item),
      ...(lists.length > 0 && { lists }),
      redefines: entry.redefines,
      ...(item.typedView && { shownFor: shownFor(item.typedView) }),
      conditions: conditions.length > 0
        ? conditions.map(({ name, value }) => ({ name, values: value }))
        : undefined,
    };
  });
}

function tableOf({ occurs, counter }: Item): TableInfo {
  return { ...occurs!, dependingOn: counter?.path };
}

function digitsOf({ picture, codec }: Item): Pick<Column, "digits" | "scale" | "signed"> {
  if (!picture || codec!.type === "text" || codec!.type === "float") return {};
  return { digits: picture.digits, scale: picture.scale, signed: picture.signed };
}

function shownFor(view: Item): FieldInfo["shownFor"] {
  const { field, types, otherwise } = view.choice!;
  const values = types.flatMap(({ shown, value }) => shown.has(view) ? value ?? [] : []);
  return { field: field.path, values, ...(otherwise?.shown.has(view) && { otherwise: true }) };
}

/** Lists every value that a record can have, but for those of the views that `hides` names. */
export function columnsOf({ root }: Tree, hides: (view: Item) => boolean): Column[] {
  const columns: Column[] = [];
  const walk = (item: Item, outer: number[], shift: number, optional: boolean): void => {
    if (
      item.typedView && (item.renamed ?? item).lineage.some((each) => each.choice && hides(each))
    ) {
      return;
    }
    optional ||= Boolean(item.isView || item.counter || item.runsToEnd || item.choice);
    for (let i = 0; i < (item.occurs?.max ?? 1); i++, shift += item.size) {
      const indexes = item.occurs ? [...outer, i] : outer;
      for (const child of item.children) walk(child, indexes, shift, optional);
      if (!item.codec || !item.name) continue;
      const steps = stepsOf(item, indexes);
      const { type, size } = item.codec;
      const offset = item.offset + shift;
      columns.push({
        label: labelOf(steps),
        steps,
        type,
        offset,
        size,
        ...digitsOf(item),
        optional,
      });
    }
  };
  walk(root, [], 0, false);
  return columns;
}

export function spansOf(group: Item, { children }: Place, outer: number[] = []): Span[] {
  return group.children.flatMap((item, index) =>
    (children[index] ?? []).flatMap((place, i): Span | Span[] => {
      const indexes = item.occurs ? [...outer, i] : outer;
      if (!item.codec) return spansOf(item, place, indexes);
      if (!item.name) return [];
      const steps = stepsOf(item, indexes);
      const { type, size: length } = item.codec;
      return { field: labelOf(steps), steps, type, offset: place.at, length };
    })
  );
}
