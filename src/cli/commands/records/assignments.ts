/** Turns words such as `LINE(2).QTY=5` into the `fields` of a write. */
import {
  type Fields,
  type FieldValue,
  labelOf,
  type Layout,
  LayoutError,
  quote,
  type Steps,
} from "../../../layout/mod.ts";
import { Failure } from "../../failure.ts";

type Holder = Record<string | number, FieldValue | undefined>;

/**
 * The result has only the assigned fields, but for tables. A list is written whole, so its other
 * entries come from `stored`, or for a new record from the copybook's initial values.
 */
export function assignedFields(layout: Layout, words: string[], stored?: Fields): Fields {
  const fields: Fields = {};
  const base = stored ?? initialFields(layout);
  for (const word of words) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (!name) throw new Failure(`The file has fields, so give FIELD=VALUE, not ${quote(word)}.`);
    assign(fields, base, stepsTo(layout, name), value!);
  }
  return fields;
}

function assign(fields: Fields, base: Fields, steps: Steps, value: string): void {
  let holder: Holder = fields;
  let old: Holder | undefined = base;
  for (const [i, step] of steps.entries()) {
    if (Array.isArray(holder) && Number(step) > holder.length) {
      const next = labelOf([...steps.slice(0, i), holder.length]);
      throw new Failure(`${labelOf(steps)} would leave a gap in its table. Set ${next} first.`);
    }
    old = old?.[step] as Holder | undefined;
    if (i === steps.length - 1) holder[step] = value;
    else if (typeof steps[i + 1] === "string") holder[step] ??= {};
    else holder[step] ??= Array.isArray(old) ? structuredClone(old) : [];
    holder = holder[step] as Holder;
  }
}

function stepsTo(layout: Layout, name: string): Steps {
  try {
    const { field, subscripts } = layout.find(name);
    if (field.type === "group") throw new Failure(`${field.path} is a group. Name a field in it.`);
    if (subscripts.length < field.tables.length) {
      const ones = field.tables.map(() => 1).join(",");
      throw new Failure(`${field.path} lies in a table. Name an entry, as in ${name}(${ones}).`);
    }
    const wanted = [field.path, ...subscripts.map((subscript) => subscript - 1)].join();
    const column = layout.columns.find(({ steps }) => {
      const names = steps.filter((step) => typeof step === "string");
      return [names.join("."), ...steps.filter((step) => typeof step === "number")].join() ===
        wanted;
    });
    if (!column) throw new Failure(`${field.path} belongs to no record type of the file.`);
    return column.steps;
  } catch (error) {
    throw error instanceof LayoutError ? new Failure(error.message) : error;
  }
}

function initialFields(layout: Layout): Fields {
  // A record with types has no initial values until it has a type.
  return layout.isTyped ? {} : layout.decode(layout.encode({})).fields;
}
