/** Finds what tells a file's types of record apart: their length, or a short field. */
import { toHex } from "../hex.ts";
import { MAX_SHAPES, type ShapeModel } from "../model.ts";
import { endOf, type Span } from "./cuts.ts";
import { cheapest, groupBy, sum } from "./tally.ts";

export interface RecordType {
  when?: ShapeModel["when"];
  records: Uint8Array[];
}

/** A type with fewer sampled records than this is left to the last shape. */
const MIN_RECORDS = 8;
const MAX_SELECTOR_BYTES = 8;
const MAX_SELECTORS = 24;
/** Selectors are judged on this many records, by this many of their columns of bytes. */
const TRIAL_RECORDS = 256;
const TRIAL_COLUMNS = 128;
/** A split is tried only if it promises to leave less than this share of the bits. */
const PROMISING = 0.9;

/** The most promising split, if there is one. Its last type has no `when`, and takes the rest. */
export function findTypes(records: Uint8Array[], elements: Span[]): RecordType[] | undefined {
  const short = elements.filter(({ length }) => length <= MAX_SELECTOR_BYTES);
  const spans = new Map(short.map((span) => [`${span.offset}+${span.length}`, span]));
  const trial = records.slice(0, TRIAL_RECORDS);
  const selectors: (Span | "length")[] = [];
  for (const selector of ["length" as const, ...spans.values()]) {
    if (selectors.length < MAX_SELECTORS && split(trial, selector)) selectors.push(selector);
  }
  return cheapest([
    { bits: PROMISING * columnBits(trial), types: () => undefined },
    ...selectors.map((selector) => ({
      bits: sum(split(trial, selector)!.map((type) => columnBits(type.records))),
      types: () => split(records, selector),
    })),
  ]).types();
}

function split(records: Uint8Array[], selector: Span | "length"): RecordType[] | undefined {
  const labelOf = (data: Uint8Array) => {
    if (selector === "length") return data.length;
    if (endOf(selector) > data.length) return undefined;
    return toHex(data.subarray(selector.offset, endOf(selector)));
  };
  const common = groupBy(records, labelOf).filter(([, some]) => some.length >= MIN_RECORDS)
    .slice(0, MAX_SHAPES - 1);
  const typed = new Set(common.flatMap(([, some]) => some));
  if (common.length < 2 || 2 * typed.size < records.length) return undefined;
  const types: RecordType[] = common.map(([label, records]) => ({
    when: typeof label === "number"
      ? { length: label }
      : { offset: (selector as Span).offset, bytes: label },
    records,
  }));
  const others = records.filter((data) => !typed.has(data));
  return others.length >= MIN_RECORDS
    ? [...types, { records: others }]
    : [...types.slice(0, -1), { records: [...types.at(-1)!.records, ...others] }];
}

/** A quick estimate: the entropy of each column of bytes, with a charge for each distinct byte. */
function columnBits(records: Uint8Array[]): number {
  const counts = new Uint16Array(256);
  let bits = 0;
  for (let column = 0; column < TRIAL_COLUMNS; column++) {
    // The columns are dense at the start and sparse later, so that long records are covered too.
    const at = column + Math.floor(column ** 3 / 2048);
    let total = 0;
    for (const data of records) {
      if (at >= data.length) continue;
      counts[data[at]!]!++;
      total++;
    }
    for (const count of counts) if (count > 0) bits += count * Math.log2(total / count) + 3;
    counts.fill(0);
  }
  return bits;
}
