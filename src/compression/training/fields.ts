/** Chooses how one field is coded, by weighing each choice's bits against its room in the model. */
import { Buffer } from "node:buffer";
import { compare } from "../field.ts";
import { shorten } from "../hex.ts";
import { codeLengths } from "../huffman.ts";
import { type FieldModel, MAX_VALUES, type TextModel, type WayModel } from "../model.ts";
import { TextCode } from "../text.ts";
import type { Cell, Offer } from "./cell.ts";
import { endOf, type Piece, type Span } from "./cuts.ts";
import { offerNumbers } from "./numbers.ts";
import { cheapest, groupBy, jsonBytes, sum } from "./tally.ts";
import { textBits, type TextTrainer } from "./texts.ts";

/** What it costs to list a field as odd, and to name its spare way. */
const ODD_BITS = 12;
const MAX_COPIES = 4;
/** Copies are sought in this many cells, and no farther back than this. */
const COPY_SEARCH_CELLS = 48;
const COPY_SEARCH_BYTES = 2048;
/** A field with fewer texts than this says too little for a code of its own. */
const MIN_TEXTS = 6;

export interface Context {
  /** The bits that a byte of the model must save in the sample to earn its place. */
  price: number;
  key: Span | undefined;
  texts: TextTrainer;
  general: TextCode;
}

export interface TrainedField {
  /** The text code `OWN_TEXT` is `text`, until the model gives that its number. */
  model: FieldModel;
  text?: TextModel;
  /** The bits that the cells take, with the price of the model. */
  bits: number;
}

export const OWN_TEXT = -1;
const GENERAL_TEXT: WayModel = { kind: "text", text: 0 };

/** The usual choices that serve some of a field's cells, and the cells that they leave. */
interface Plan {
  values: string[];
  ways: WayModel[];
  /** How many cells take each value, and then each way. */
  uses: number[];
  bits: number;
  left: Cell[];
}

/** `backs` are the distances to some earlier fields of the same length. */
export function trainField(
  piece: Piece,
  cells: Cell[],
  backs: number[],
  context: Context,
): TrainedField {
  const { length, type } = piece;
  const only = (way: WayModel, spares: WayModel[]) => ({
    model: { length, values: [], ways: [way], code: "0", spares },
    bits: 0,
  });
  if (type === "key") return only({ kind: "key", offset: 0 }, []);
  if (cells.length === 0) return only(GENERAL_TEXT, []);

  const fallback = bestFallback(cells, context);
  const numbers = offerNumbers(cells, type, backs);
  const copies = offerCopies(cells, context.key);
  const worthOf = (offers: Offer[]) => (cell: Cell) =>
    offers.reduce((bits, { cost }) => Math.min(bits, cost(cell)), fallback.cost(cell));

  // Each family of choices can help or hurt, since every further choice lengthens the others' codes.
  const groups = groupBy(cells, ({ hex }) => hex);
  const families = [[], numbers.offers, copies, [...copies, ...numbers.offers]]
    .filter((offers, i, all) => all.findIndex((other) => same(offers, other)) === i);
  const { plan, bits } = cheapest(families.flatMap((offers) => {
    const tabled = withValues(groups, cells.length, worthOf(offers), context.price);
    const bare = { values: [], ways: [], uses: [], bits: 0, left: cells };
    return (tabled.values.length > 0 ? [tabled, bare] : [bare]).flatMap((start) =>
      endings(withOffers(start, offers, fallback, context.price), fallback, context.price)
    );
  }));

  const own = plan.ways.includes(fallback.way) ? fallback.train?.() : undefined;
  const spares = [...numbers.spares, ...plan.ways.includes(fallback.way) ? [] : [GENERAL_TEXT]];
  const { values, ways, uses } = plan;
  return { model: { length, values, ways, code: codeLengths(uses), spares }, text: own, bits };
}

function same(a: Offer[], b: Offer[]): boolean {
  return a.length === b.length && a.every((offer, i) => offer === b[i]);
}

/** The way for cells that nothing better fits. */
interface Fallback extends Offer {
  modelBytes: number;
  /** The cost of a cell if it is odd instead, and so has only the general code. */
  oddCost(cell: Cell): number;
  /** Trains the field's own code on all of its texts, if it takes one. */
  train?(): TextModel;
}

function bestFallback(cells: Cell[], { general, texts, price }: Context): Fallback {
  const rawBits = 8 * cells[0]!.bytes.length;
  const costIn = (code: TextCode, scale = 1) => {
    const known = new Map<string, number>();
    return ({ hex, bytes }: Cell) =>
      known.get(hex) ?? known.set(hex, scale * textBits(code, bytes)).get(hex)!;
  };
  const generalCost = costIn(general);
  const oddCost = (cell: Cell) => ODD_BITS + Math.min(rawBits, generalCost(cell));
  const fallbacks: Fallback[] = [
    { way: { kind: "raw" }, cost: () => rawBits, modelBytes: 0, oddCost },
    { way: GENERAL_TEXT, cost: generalCost, modelBytes: 0, oddCost },
  ];

  // A code learns from each distinct text once. Repeats belong in the table of values, and would
  // make the code look better on unseen texts than it is.
  const distinct = (
    some: Cell[],
  ) => [...new Map(some.map(({ hex, bytes }) => [hex, bytes])).values()];
  const all = distinct(cells);
  if (all.length >= MIN_TEXTS && rawBits > 16) {
    const best = cheapest(
      texts.candidates(all).map((candidate) => ({
        ...candidate,
        meanBits: candidate.bits,
        bits: candidate.bits * all.length + price * jsonBytes(candidate.trial),
      })),
    );
    const code = new TextCode(best.trial);
    const optimism = best.meanBits * all.length / sum(all.map((bytes) => textBits(code, bytes)));
    fallbacks.push({
      way: { kind: "text", text: OWN_TEXT },
      cost: costIn(code, Math.max(1, optimism)),
      modelBytes: jsonBytes(best.trial),
      oddCost,
      train: best.refit,
    });
  }
  return cheapest(fallbacks.map((fallback) => ({
    ...fallback,
    bits: sum(cells.map(fallback.cost)) + price * fallback.modelBytes,
  })));
}

/**
 * Tables the values that earn their place. A value's first cell is charged as if it were not in the
 * table, because a later record's value is new about as often as a sampled one is the only one.
 */
function withValues(
  groups: [string, Cell[]][],
  cellCount: number,
  otherwise: (cell: Cell) => number,
  price: number,
): Plan {
  const plan: Plan = { values: [], ways: [], uses: [], bits: 0, left: [] };
  for (const [hex, cells] of groups) {
    const repeats = cells.length - 1;
    const value = repeats > 0 || groups.length === 1 ? shorten(hex) : "";
    const bits = price * (value.length + 4);
    const saving = repeats * (otherwise(cells[0]!) - Math.log2(cellCount / cells.length)) - bits;
    if (groups.length === 1 || (repeats > 0 && saving > 0 && plan.values.length < MAX_VALUES)) {
      plan.values.push(value);
      plan.uses.push(cells.length);
      plan.bits += bits + (repeats === 1 || repeats === 2 ? otherwise(cells[0]!) / repeats : 0);
    } else plan.left.push(...cells);
  }
  return plan;
}

/** Adds, in order, each offer that saves bits on the cells that are still left. */
function withOffers(plan: Plan, offers: Offer[], fallback: Fallback, price: number): Plan {
  for (const { way, cost } of offers) {
    const costs = plan.left.map(cost);
    const taken = plan.left.filter((_, i) => costs[i]! < Infinity);
    const bits = sum(costs.filter(isFinite)) + price * jsonBytes(way);
    if (taken.length === 0 || bits >= sum(taken.map(fallback.cost))) continue;
    plan = {
      values: plan.values,
      ways: [...plan.ways, way],
      uses: [...plan.uses, taken.length],
      bits: plan.bits + bits,
      left: plan.left.filter((_, i) => costs[i] === Infinity),
    };
  }
  return plan;
}

/** The cells that are left can be odd, or the fallback can be one more usual choice. */
function endings(plan: Plan, fallback: Fallback, price: number): { plan: Plan; bits: number }[] {
  const { left, uses } = plan;
  const choiceBits = (uses: number[]) =>
    sum([...codeLengths(uses)].map((length, i) => parseInt(length, 16) * uses[i]!));
  const usual = { ...plan, ways: [...plan.ways, fallback.way], uses: [...uses, left.length] };
  const usualBits = sum(left.map(fallback.cost)) + price * fallback.modelBytes;
  return [
    ...uses.length === 0
      ? []
      : [{ plan, bits: plan.bits + choiceBits(uses) + sum(left.map(fallback.oddCost)) }],
    ...left.length === 0
      ? []
      : [{ plan: usual, bits: plan.bits + choiceBits(usual.uses) + usualBits }],
  ];
}

/** Finds where the field's bytes often stand already: earlier in the record, or in its key. */
function offerCopies(cells: Cell[], key: Span | undefined): Offer[] {
  const { length } = cells[0]!.bytes;
  const places = cells.slice(0, COPY_SEARCH_CELLS).flatMap(({ record, at, bytes }) => {
    const part = (start: number, end: number) =>
      Buffer.from(record.buffer, record.byteOffset + start, end - start);
    const start = Math.max(0, at - COPY_SEARCH_BYTES);
    const before = part(start, at);
    const found = [before.lastIndexOf(bytes), before.indexOf(bytes)];
    // Copies of the key are told from others by being negative. They matter if the key lies behind.
    const inKey = key && key.offset > at && endOf(key) <= record.length
      ? part(key.offset, endOf(key)).indexOf(bytes)
      : -1;
    const backs = new Set(found.filter((index) => index >= 0).map((index) => at - start - index));
    return inKey < 0 ? [...backs] : [...backs, -1 - inKey];
  });
  const common = groupBy(places, (place) => place).filter(([, hits]) => hits.length > 2);
  return common.slice(0, MAX_COPIES).map(([place]) => ({
    way: place > 0 ? { kind: "copy", back: place } : { kind: "key", offset: -1 - place },
    cost({ record, at, bytes }) {
      const from = place > 0 ? at - place : key!.offset - 1 - place;
      const fits = from >= 0 && from + length <= record.length;
      return fits && compare(bytes, record, from) === 0 ? 0 : Infinity;
    },
  }));
}
