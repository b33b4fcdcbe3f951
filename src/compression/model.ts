/** A model is plain JSON, and holds all that decoding needs. Anyone can post one, so it is checked. */
import { z } from "zod";
import { MAX_NUMBER_BITS, MAX_RECORD_BYTES } from "./bits.ts";
import { shorten } from "./hex.ts";
import { isComplete } from "./huffman.ts";
import { faultOfPattern, PATTERN_SYNTAX } from "./pattern.ts";
import { FIRST_TOKEN } from "./symbols.ts";

/** The limit on a model's JSON, written without white space. */
export const MAX_MODEL_BYTES = 64 * 1024;
/** The limit on all the tables of values at their full length, which a coder keeps in memory. */
const MAX_TABLE_BYTES = 1024 * 1024;
export const MAX_SHAPES = 16;
/** The limit on a shape's head, on its tail, and on the model's list of fields. */
export const MAX_FIELDS = 1024;
export const MAX_VALUES = 256;
export const MAX_TEXTS = 64;
export const MAX_TOKENS = 512;
/** The limit on tokens with one first byte, all of which the encoder may try at each place. */
export const MAX_RIVAL_TOKENS = 48;
export const MAX_TOKEN_BYTES = 32;
export const MAX_PATTERN_BYTES = 64;
export const MIN_CHECK_BYTES = 2;
export const MAX_CHECK_BYTES = 4;
const MAX_WAYS = 16;
const MAX_STATES = 8;

const whole = (min: number, max: number) => z.int().min(min).max(max);
const hex = (maxBytes: number) =>
  z.string().max(2 * maxBytes).regex(
    /^(?:[0-9a-f]{2})+$/,
    "Bytes are pairs of lower-case hex digits.",
  );
const code = z.string().regex(/^[0-9a-f]+$/, "A code is one lower-case hex digit for each symbol.")
  .refine(isComplete, "These lengths make no complete Huffman code.");
const range = {
  base: whole(-(2 ** MAX_NUMBER_BITS), 2 ** MAX_NUMBER_BITS),
  bits: whole(0, MAX_NUMBER_BITS),
  open: z.boolean(),
};

const textSchema = z.strictObject({
  pad: hex(1),
  tokens: z.array(hex(MAX_TOKEN_BYTES)).max(MAX_TOKENS),
  states: z.string().regex(/^\d*$/, "The states are one digit for each token."),
  codes: z.array(code).min(1).max(MAX_STATES),
});

const waySchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("key"), offset: whole(0, 254) }),
  z.strictObject({ kind: z.literal("copy"), back: whole(1, MAX_RECORD_BYTES) }),
  z.strictObject({
    kind: z.literal("number"),
    pattern: z.string().max(2 * MAX_PATTERN_BYTES)
      .regex(PATTERN_SYNTAX, "A pattern has two of 0-9, a-f and YMDHISNXRZ for each byte."),
    ...range,
    back: whole(1, MAX_RECORD_BYTES).optional(),
  }),
  z.strictObject({ kind: z.literal("text"), text: whole(0, MAX_TEXTS - 1) }),
  z.strictObject({ kind: z.literal("raw") }),
]);

const fieldSchema = z.strictObject({
  length: whole(1, MAX_RECORD_BYTES),
  values: z.array(hex(MAX_RECORD_BYTES)).max(MAX_VALUES),
  ways: z.array(waySchema).max(MAX_WAYS),
  code,
  spares: z.array(waySchema).max(MAX_WAYS),
});

const fieldList = z.array(whole(0, MAX_FIELDS - 1)).max(MAX_FIELDS);
const shapeSchema = z.strictObject({
  when: z.union([
    z.strictObject({ offset: whole(0, MAX_RECORD_BYTES), bytes: hex(MAX_TOKEN_BYTES) }),
    z.strictObject({ length: whole(0, MAX_RECORD_BYTES) }),
  ]).optional(),
  lengths: z.strictObject(range),
  head: fieldList,
  tail: fieldList,
});

const partsSchema = z.strictObject({
  version: z.literal(1, "This server reads only version 1 of the model."),
  checkBytes: whole(MIN_CHECK_BYTES, MAX_CHECK_BYTES),
  texts: z.array(textSchema).min(1).max(MAX_TEXTS),
  fields: z.array(fieldSchema).max(MAX_FIELDS),
  shapes: z.array(shapeSchema).min(1).max(MAX_SHAPES),
  code,
});

export type Model = z.infer<typeof partsSchema>;
export type TextModel = z.infer<typeof textSchema>;
export type WayModel = z.infer<typeof waySchema>;
export type FieldModel = z.infer<typeof fieldSchema>;
export type ShapeModel = z.infer<typeof shapeSchema>;
export type RangeModel = ShapeModel["lengths"];

export const modelSchema = partsSchema.superRefine((model, context) => {
  if (context.issues.length > 0) return;
  const [fault] = faultsOfModel(model);
  if (fault) context.addIssue({ code: "custom", path: fault[0], message: fault[1] });
});

type Faults = Generator<[path: (string | number)[], message: string]>;

/** Finds where parts that are each well formed disagree. Later checks rely on earlier ones. */
function* faultsOfModel(model: Model): Faults {
  const { length } = JSON.stringify(model);
  if (length > MAX_MODEL_BYTES) {
    yield [[], `The model has ${length} bytes, and the limit is ${MAX_MODEL_BYTES}.`];
  }
  const tables = model.fields.reduce((sum, field) => sum + field.length * field.values.length, 0);
  if (tables > MAX_TABLE_BYTES) {
    yield [["fields"], `The values fill ${tables} bytes, and the limit is ${MAX_TABLE_BYTES}.`];
  }
  yield* faultsOfCode(["code"], model.code, model.shapes.length);
  for (const [i, text] of model.texts.entries()) yield* faultsOfText(["texts", i], text);
  for (const [i, field] of model.fields.entries()) {
    yield* faultsOfField(["fields", i], field, model);
  }
  for (const [i, shape] of model.shapes.entries()) {
    yield* faultsOfShape(["shapes", i], shape, model);
  }
  if (model.shapes.at(-1)!.when) {
    yield [["shapes"], "The last shape must take every record, so it cannot have `when`."];
  }
}

function* faultsOfCode(path: (string | number)[], code: string, symbols: number): Faults {
  if (code.length !== symbols) {
    yield [path, `The code has ${code.length} lengths for ${symbols} symbols.`];
  }
}

function* faultsOfText(path: (string | number)[], { tokens, states, codes }: TextModel): Faults {
  if (new Set(tokens).size < tokens.length) yield [[...path, "tokens"], "A token is listed twice."];
  const firsts = tokens.map((token) => token.slice(0, 2)).sort();
  if (firsts.some((first, i) => first === firsts[i + MAX_RIVAL_TOKENS])) {
    yield [[...path, "tokens"], `More than ${MAX_RIVAL_TOKENS} tokens start with the same byte.`];
  }
  if (states.length !== tokens.length) {
    yield [[...path, "states"], `There are ${states.length} states for ${tokens.length} tokens.`];
  }
  if ([...states].some((state) => Number(state) >= codes.length)) {
    yield [[...path, "states"], "A token leads to a state that has no code."];
  }
  for (const [i, code] of codes.entries()) {
    yield* faultsOfCode([...path, "codes", i], code, FIRST_TOKEN + tokens.length);
  }
}

function* faultsOfField(path: (string | number)[], field: FieldModel, { texts }: Model): Faults {
  const { length, values } = field;
  yield* faultsOfCode([...path, "code"], field.code, values.length + field.ways.length);
  if (values.some((value) => value.length > 2 * length)) {
    yield [[...path, "values"], `A value is longer than the field's ${length} bytes.`];
  }
  if (new Set(values.map(shorten)).size < values.length) {
    yield [[...path, "values"], "A value is listed twice."];
  }
  for (const list of ["ways", "spares"] as const) {
    if (field[list].filter(({ kind }) => kind === "text").length > 1) {
      yield [[...path, list], "Only one of these ways may be a text."];
    }
    for (const [i, way] of field[list].entries()) {
      const place = [...path, list, i];
      if ("back" in way && way.back! < length) {
        yield [place, `The bytes ${way.back} back overlap the field, which has ${length}.`];
      }
      if (way.kind === "text" && way.text >= texts.length) {
        yield [place, `The model has no text code ${way.text}.`];
      }
      if (way.kind !== "number") continue;
      if (way.pattern.length !== 2 * length) {
        yield [place, `The pattern has ${way.pattern.length / 2} bytes, and the field ${length}.`];
      }
      const fault = faultOfPattern(way.pattern);
      if (fault) yield [place, `The pattern ${fault}.`];
    }
  }
}

function* faultsOfShape(path: (string | number)[], shape: ShapeModel, { fields }: Model): Faults {
  const indexes = [...shape.head, ...shape.tail];
  const missing = indexes.find((index) => index >= fields.length);
  if (missing !== undefined) yield [path, `The model has no field ${missing}.`];
  const length = indexes.reduce((sum, index) => sum + fields[index]!.length, 0);
  if (length > MAX_RECORD_BYTES) {
    yield [path, `The fields have ${length} bytes, and a record at most ${MAX_RECORD_BYTES}.`];
  }
}
