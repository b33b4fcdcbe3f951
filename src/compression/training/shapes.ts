/** Trains the shape of one type of record. Each `yield` is a chance for other work to run. */
import { toHex } from "../hex.ts";
import type { Cell } from "./cell.ts";
import { type Cut, endOf, type Piece } from "./cuts.ts";
import { type Context, type TrainedField, trainField } from "./fields.ts";
import { cheapest, groupBy, sum } from "./tally.ts";
import { textBits } from "./texts.ts";

/** Cuts are compared on this many records, and only the best is trained on all. */
const TRIAL_RECORDS = 48;
/** A table's elements are trained on no more cells than this. */
const MAX_CELLS = 2048;
/** A field may be stored as its difference from one of this many earlier ones. */
const MAX_ORIGINS = 3;

export interface TrainedShape {
  head: TrainedField[];
  tail: TrainedField[];
  bits: number;
}

export function* trainShape(
  records: Uint8Array[],
  cuts: Cut[],
  context: Context,
): Generator<void, TrainedShape> {
  const trials = [];
  if (cuts.length > 1) {
    const trial = records.slice(0, TRIAL_RECORDS);
    const price = context.price * trial.length / Math.max(1, records.length);
    const known = new Map<string, TrainedField>();
    for (const cut of cuts) {
      trials.push({ cut, bits: (yield* trainCut(trial, cut, { ...context, price }, known)).bits });
    }
  }
  return yield* trainCut(records, cuts.length > 1 ? cheapest(trials).cut : cuts[0]!, context);
}

/** `known` holds the fields that were trained on these records for other cuts. */
function* trainCut(
  records: Uint8Array[],
  { pieces, tailOffset }: Cut,
  context: Context,
  known = new Map<string, TrainedField>(),
): Generator<void, TrainedShape> {
  const head = pieces.filter(({ offset }) => offset < tailOffset);
  const tail = pieces.slice(head.length);
  const tailLength = sum(tail.map(({ length }) => length));
  const fullLength = sum(pieces.map(({ length }) => length));
  const headRoom = ({ length }: Uint8Array) => length < tailLength ? length : length - tailLength;
  const offsetIn = (record: Uint8Array, piece: Piece) => {
    if (piece.offset < tailOffset) return endOf(piece) <= headRoom(record) ? piece.offset : -1;
    return record.length < tailLength ? -1 : piece.offset + record.length - fullLength;
  };

  const fields = new Map<Piece, TrainedField>();
  let bits = 0;
  for (const [name, elements] of groupBy(pieces, ({ name }) => name)) {
    const last = elements.at(-1)!;
    const label = `${name} ${last.offset} ${elements.length} ${tailOffset}`;
    if (!known.has(label)) {
      const cells: Cell[] = [];
      let count = 0;
      for (const record of records) {
        const offsets = elements.map((piece) => offsetIn(record, piece)).filter((at) => at >= 0);
        count += offsets.length;
        for (const at of cells.length < MAX_CELLS ? offsets : []) {
          const bytes = record.subarray(at, at + last.length);
          cells.push({ record, at, bytes, hex: toHex(bytes) });
        }
      }
      const backs = pieces.filter(({ offset, length }) =>
        offset < last.offset && length === last.length
      )
        .slice(-MAX_ORIGINS).map(({ offset }) => last.offset - offset);
      const share = count > 0 ? cells.length / count : 1;
      const field = trainField(last, cells, backs, { ...context, price: context.price * share });
      known.set(label, { ...field, bits: field.bits / share });
      yield;
    }
    for (const piece of elements) fields.set(piece, known.get(label)!);
    bits += known.get(label)!.bits;
  }
  for (const record of records) {
    const last = head.findLast((piece) => endOf(piece) <= headRoom(record));
    bits += textBits(context.general, record.subarray(last ? endOf(last) : 0, headRoom(record)));
  }
  const trained = (some: Piece[]) => some.map((piece) => fields.get(piece)!);
  return { head: trained(head), tail: trained(tail), bits };
}
