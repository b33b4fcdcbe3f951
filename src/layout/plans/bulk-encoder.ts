/**
 * Makes many new records, each exactly as `Layout.encode` would. Where a record's values go depends
 * only on its shape: which values are given, what its counters and record types are, and which of the
 * values in views and DEPENDING ON tables are empty. The plain encoder writes the first record of
 * each shape, and its changes become a plan for the others. Plans are data, and never code.
 */
import type { Scalar } from "../codecs/codec.ts";
import type { Trace } from "../records/encode.ts";
import type { Item, Tree } from "../tree/item.ts";
import { labelOf, type Steps, stepsOf } from "../tree/names.ts";
import type { Cells } from "./cells.ts";
import { WritePlan, type WriteStep } from "./write-plan.ts";
import { type Writer, writerOf } from "./writers.ts";

/** About how much memory the plans may take. Shapes that are met after that stay plain. */
const BUDGET_BYTES = 16 * 1024 * 1024;
const BYTES_PER_STEP = 100;
/** No copybook nests its groups and tables deeper. */
const MAX_DEPTH = 128;

export type PlainEncode = (fields: unknown, onTrace?: (trace: Trace) => void) => Uint8Array;

export interface RowsEncoder<Row> {
  encode(row: Row): Uint8Array;
  /** Returns undefined unless a plan that `encode` has made can write the record. */
  copy(cells: Cells): Uint8Array | undefined;
}

/** What a value has to do with its record's shape: nothing, whether it is empty, or what it is. */
type Bearing = "none" | "emptiness" | "value";

/** Records that give the same fields in the same order. Each is then a flat row of values. */
interface Family {
  /** The place in a row of each value, by its label in upper case. */
  indexes: Map<string, number>;
  bearings: Bearing[];
  /** The places of the values that have a bearing. */
  telling: number[];
  /** By shape. A shape that no plan can serve has null. */
  plans: Map<string, WritePlan | null>;
}

/** A node of the trie that leads from the names and brackets of some JSON to its family. */
interface Outline {
  next: Map<string | symbol, Outline>;
  family?: Family;
}

const [OBJECT, LIST, END, VALUE] = [Symbol(), Symbol(), Symbol(), Symbol()];

export class BulkEncoder {
  /** How many records a plan has written. */
  planned = 0;
  #leftBytes = BUDGET_BYTES;
  readonly #outlines: Outline = { next: new Map() };
  readonly #writers = new Map<Item, Writer>();
  readonly #bearings = new Map<string, Bearing>();

  constructor(readonly tree: Tree, readonly plain: PlainEncode) {
    const types = new Set(tree.choices.flatMap(({ field, twins }) => [field, ...twins]));
    const hasRenames = tree.items.some(({ renamed }) => renamed);
    for (const { name, codec, path, isCounter, lineage } of tree.items) {
      if (!name || !codec) continue;
      const steers = isCounter || lineage.some((item) => types.has(item));
      const isOptional = hasRenames ||
        lineage.some(({ family, choice, counter, runsToEnd }) =>
          family || choice || counter || runsToEnd
        );
      this.#bearings.set(path.toUpperCase(), steers ? "value" : isOptional ? "emptiness" : "none");
    }
  }

  /** Returns an encoder of rows with these columns. `fieldsOf` makes a row into nested fields. */
  ofRows<Row extends Scalar[]>(
    columns: Steps[],
    fieldsOf: (row: Row) => unknown,
  ): RowsEncoder<Row> {
    const family = this.#familyOf(columns);
    return {
      encode: (row) => this.#encode(family, row, () => fieldsOf(row)),
      copy: (cells) => {
        const bytes = family.plans.get(shapeOf(family, cells))?.copy(cells);
        if (bytes) this.planned++;
        return bytes;
      },
    };
  }

  /** `fields` must be plain data, as `JSON.parse` gives it. */
  encode(fields: unknown): Uint8Array {
    const row: Scalar[] = [];
    const outline = this.#flatten(fields, this.#outlines, row, 0);
    if (!outline) return this.plain(fields);
    outline.family ??= this.#familyOf(columnsIn(fields, []));
    return this.#encode(outline.family, row, () => fields);
  }

  #encode(family: Family, row: Scalar[], fieldsOf: () => unknown): Uint8Array {
    const shape = shapeOf(family, row);
    const plan = family.plans.get(shape);
    const bytes = plan?.write(row);
    if (bytes) {
      this.planned++;
      return bytes;
    }
    if (plan !== undefined || this.#leftBytes <= 0) return this.plain(fieldsOf());

    let trace!: Trace;
    const first = this.plain(fieldsOf(), (given) => trace = given);
    family.plans.set(shape, this.#planOf(family, row, trace, first.slice()));
    this.#leftBytes -= 2 * shape.length + first.length +
      BYTES_PER_STEP * (trace.changes.length + 1);
    return first;
  }

  #planOf(family: Family, row: Scalar[], trace: Trace, template: Uint8Array): WritePlan | null {
    const steps: WriteStep[] = [];
    // These bytes are written anew for every record, by a value that is never null.
    const isWritten = new Uint8Array(template.length);
    let end = 0;
    for (const { item, indexes, at, value } of trace.changes) {
      const { size, nullByte } = item.codec!;
      let index = family.indexes.get(labelOf(stepsOf(item, indexes)).toUpperCase()) ?? -1;
      if (row[index] !== value) index = -1;
      if (index < 0 && !item.isCounter) return null;
      const isFree = family.bearings[index] === "none";
      if (value === null && !isFree) continue;

      const isEcho = at < end;
      if (at + size > Math.min(trace.end, template.length)) return null;
      if (isEcho && (isFree || isWritten.subarray(at, at + size).includes(0))) return null;
      if (!isFree) isWritten.fill(1, at, at + size);
      end = Math.max(end, at + size);
      steps.push({
        index,
        constant: value,
        at,
        size,
        writer: this.#writerOf(item),
        nullByte,
        isEcho,
      });
    }
    return new WritePlan(template, steps, trace.typeBytes);
  }

  #writerOf(item: Item): Writer {
    let writer = this.#writers.get(item);
    if (!writer) this.#writers.set(item, writer = writerOf(item, this.tree.page));
    return writer;
  }

  #familyOf(columns: Steps[]): Family {
    const bearings = columns.map((steps) => {
      const path = steps.filter((step) => typeof step === "string").join(".");
      return this.#bearings.get(path.toUpperCase()) ?? "value";
    });
    this.#leftBytes -= BYTES_PER_STEP * columns.length;
    return {
      indexes: new Map(columns.map((steps, index) => [labelOf(steps).toUpperCase(), index])),
      bearings,
      telling: bearings.flatMap((bearing, index) => bearing === "none" ? [] : index),
      plans: new Map(),
    };
  }

  /** Adds the values within `value` to `row`, and follows its outline from `from` to its end. */
  #flatten(value: unknown, from: Outline, row: Scalar[], depth: number): Outline | undefined {
    if (value === null || typeof value === "string" || typeof value === "number") {
      row.push(value);
      return this.#follow(from, VALUE);
    }
    if (typeof value !== "object" || depth > MAX_DEPTH) return undefined;
    let at = this.#follow(from, Array.isArray(value) ? LIST : OBJECT);
    if (Array.isArray(value)) {
      for (const entry of value) at &&= this.#flatten(entry, at, row, depth + 1);
    } else {
      for (const name in value) {
        at &&= this.#follow(at, name);
        at &&= this.#flatten(value[name as keyof object], at, row, depth + 1);
      }
    }
    return at && this.#follow(at, END);
  }

  #follow({ next }: Outline, token: string | symbol): Outline | undefined {
    let outline = next.get(token);
    if (outline || this.#leftBytes <= 0) return outline;
    this.#leftBytes -= 3 * BYTES_PER_STEP;
    next.set(token, outline = { next: new Map() });
    return outline;
  }
}

function shapeOf({ telling, bearings }: Family, row: Scalar[] | Cells): string {
  let shape = "";
  for (const index of telling) {
    const value = row.at(index);
    if (bearings[index] === "value") {
      shape += `${typeof value === "string" ? JSON.stringify(value) : value},`;
    } else shape += value === null ? "n" : value === "" ? "e" : "v";
  }
  return shape;
}

/** The steps to each value within some JSON, in the order in which `#flatten` meets them. */
function columnsIn(value: unknown, steps: Steps): Steps[] {
  if (typeof value !== "object" || !value) return [steps];
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return entries.flatMap(([step, inner]) => columnsIn(inner, [...steps, step]));
}
