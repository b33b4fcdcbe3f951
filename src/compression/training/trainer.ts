import type { Layout } from "../../layout/mod.ts";
import { MAX_RECORD_BYTES } from "../bits.ts";
import { codeLengths } from "../huffman.ts";
import {
  type FieldModel,
  MAX_CHECK_BYTES,
  MAX_FIELDS,
  MAX_TEXTS,
  MIN_CHECK_BYTES,
  type Model,
  modelSchema,
  type TextModel,
} from "../model.ts";
import { TextCode } from "../text.ts";
import { Cutter, type Span } from "./cuts.ts";
import { type Context, OWN_TEXT, type TrainedField } from "./fields.ts";
import { fitRange } from "./numbers.ts";
import { Sample } from "./sample.ts";
import { type TrainedShape, trainShape } from "./shapes.ts";
import { cheapest, sum } from "./tally.ts";
import { TextTrainer } from "./texts.ts";
import { findTypes, type RecordType } from "./types.ts";

/**
 * A byte of the model must pay for itself over the file's records. A small file is expected to grow,
 * and a large one is counted as smaller than it is, to keep its model small.
 */
const MIN_RECORDS_SERVED = 4096;
const MAX_RECORDS_SERVED = 16_384;
/** A file gets a further check byte for every so many bytes in its mean record. */
const BYTES_PER_CHECK_BYTE = 160;
/** What a length outside a shape's range costs. */
const ODD_LENGTH_BITS = 18;
/** The general code learns from this many records. */
const GENERAL_RECORDS = 64;
/** No cut has fewer pieces than the key and what lies on both sides of it. */
const MIN_PIECES = 3;

type Shapes = (RecordType & TrainedShape)[];

/** Learns a model from a file's records. The same records in the same order give the same model. */
export class Trainer {
  readonly #cutter: Cutter;
  readonly #key: Span | undefined;
  readonly #sample = new Sample();

  /** `keySpan` says where the key lies, if it lies inside the record. */
  constructor(layout: Pick<Layout, "fields">, keySpan: Span | undefined) {
    this.#cutter = new Cutter(layout.fields, keySpan);
    this.#key = keySpan;
  }

  /** The trainer keeps no reference to `data`. */
  add(data: Uint8Array): void {
    if (data.length <= MAX_RECORD_BYTES) this.#sample.add(data);
  }

  finish(): Model {
    const steps = this.steps();
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
    }
  }

  /** Does the work of `finish` a field at a time, so that a server can answer requests between. */
  *steps(): Generator<void, Model> {
    const { records, seen } = this.#sample;
    const texts = new TextTrainer(records);
    const general = texts.general(records.slice(0, GENERAL_RECORDS));
    const served = Math.min(MAX_RECORDS_SERVED, Math.max(MIN_RECORDS_SERVED, seen));
    const price = 8 * records.length / served;
    const context = { price, key: this.#key, texts, general: new TextCode(general) };
    yield;
    const types = findTypes(records, this.#cutter.elements);
    yield;

    // A model that passes a limit is trained again, with dearer bytes and fewer, longer fields.
    for (let maxPieces = MAX_FIELDS / 2;; maxPieces = Math.max(MIN_PIECES, maxPieces >> 1)) {
      const candidates = [yield* this.#trainShapes([{ records }], maxPieces, context)];
      if (types) candidates.push(yield* this.#trainShapes(types, maxPieces, context));
      const model = assemble(cheapest(candidates).shapes, general, checkBytesFor(records));
      if (modelSchema.safeParse(model).success) return model;
      if (maxPieces === MIN_PIECES) {
        return assemble([bareShape(records)], general, model.checkBytes);
      }
      context.price *= 2;
    }
  }

  *#trainShapes(
    types: RecordType[],
    maxPieces: number,
    context: Context,
  ): Generator<void, { shapes: Shapes; bits: number }> {
    const shapes: Shapes = [];
    const total = sum(types.map(({ records }) => records.length));
    let bits = 0;
    for (const type of types) {
      const { records } = type;
      const shape = yield* trainShape(records, this.#cutter.cutsFor(records, maxPieces), context);
      shapes.push({ ...type, ...shape });
      bits += shape.bits + fitLengths(records).bits;
      if (types.length > 1) bits += records.length * Math.max(1, Math.log2(total / records.length));
    }
    return { shapes, bits };
  }
}

/** A shape without fields, which codes the whole record as text. */
function bareShape(records: Uint8Array[]): Shapes[number] {
  return { records, head: [], tail: [], bits: 0 };
}

function fitLengths(records: Uint8Array[]): ReturnType<typeof fitRange> {
  return fitRange(records.map(({ length }) => length), ODD_LENGTH_BITS);
}

function checkBytesFor(records: Uint8Array[]): number {
  if (records.length === 0) return MAX_CHECK_BYTES;
  const meanLength = sum(records.map(({ length }) => length)) / records.length;
  return Math.min(MAX_CHECK_BYTES, MIN_CHECK_BYTES + Math.floor(meanLength / BYTES_PER_CHECK_BYTE));
}

/** Numbers the fields and text codes. Those that came out alike are listed once. */
function assemble(trained: Shapes, general: TextModel, checkBytes: number): Model {
  const texts = new Listing<TextModel>();
  const fields = new Listing<FieldModel>();
  texts.indexOf(general);
  const indexOf = ({ model, text }: TrainedField) => {
    const own = text && (texts.has(text) || texts.items.length < MAX_TEXTS)
      ? texts.indexOf(text)
      : 0;
    const ways = model.ways.map((way) =>
      way.kind === "text" && way.text === OWN_TEXT ? { ...way, text: own } : way
    );
    return fields.indexOf({ ...model, ways });
  };
  const shapes = trained.map(({ when, records, head, tail }) => ({
    ...when && { when },
    lengths: fitLengths(records).model,
    head: head.map(indexOf),
    tail: tail.map(indexOf),
  }));
  const code = codeLengths(trained.map(({ records }) => records.length + 1));
  return { version: 1, checkBytes, texts: texts.items, fields: fields.items, shapes, code };
}

/** A list without repeats. */
class Listing<Item> {
  readonly items: Item[] = [];
  readonly #indexes = new Map<string, number>();

  has(item: Item): boolean {
    return this.#indexes.has(JSON.stringify(item));
  }

  /** Adds the item if it is new. */
  indexOf(item: Item): number {
    const json = JSON.stringify(item);
    if (!this.#indexes.has(json)) this.#indexes.set(json, this.items.push(item) - 1);
    return this.#indexes.get(json)!;
  }
}
