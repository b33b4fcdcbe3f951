/** The ways in which a copybook suggests cutting a record into fields. */
import type { Layout } from "../../layout/mod.ts";

type FieldInfo = Layout["fields"][number];

export interface Span {
  offset: number;
  length: number;
}

export interface Piece extends Span {
  type: FieldInfo["type"] | "filler" | "key";
  /** Pieces of one name, such as a table's elements, are trained together and share a code. */
  name: string;
}

/** Pieces that lie end to end. Those from `tailOffset` on move with the record's end. */
export interface Cut {
  pieces: Piece[];
  tailOffset: number;
}

const MAX_VIEWS = 16;
/** Tables are unrolled until a copybook has this many elements. The others are left as filler. */
const MAX_ELEMENTS = 4096;

export class Cutter {
  /** Each view is a list of elements that do not overlap, in the order of their offsets. */
  readonly #views: Piece[][];
  readonly #key: Piece[];
  readonly #length: number;
  /** Where the last DEPENDING ON table ends, if there is one. */
  readonly #tableEnd: number | undefined;

  constructor(fields: FieldInfo[], key: Span | undefined) {
    const extent = ({ offset, length, occurs }: FieldInfo) => offset + length * (occurs?.max ?? 1);
    const furthest = (some: FieldInfo[]) => some.reduce((end, f) => Math.max(end, extent(f)), 0);
    this.#length = furthest(fields);
    this.#tableEnd = furthest(fields.filter(({ occurs }) => occurs?.dependingOn)) || undefined;
    this.#key = key ? [{ offset: key.offset, length: key.length, type: "key", name: "key" }] : [];

    // A field that starts before the last one ends belongs to a REDEFINES or another 01 level. It
    // starts a view, in which it and the later fields go before the earlier ones.
    const leaves = unroll(fields);
    const starts = [...leaves.keys()].filter((i) =>
      i === 0 || leaves[i]![0]!.offset < endOf(leaves[i - 1]![0]!)
    );
    this.#views = (starts.length > 0 ? starts : [0]).slice(0, MAX_VIEWS).map((start) =>
      withoutOverlaps([...leaves.slice(start), ...leaves.slice(0, start)].flat())
    );
  }

  /** The elements of every view. One of them may tell the record types apart. */
  get elements(): Piece[] {
    return this.#views.flat();
  }

  /** Each cut has at most `maxPieces` pieces. */
  cutsFor(records: Uint8Array[], maxPieces: number): Cut[] {
    const lengths = records.map(({ length }) => length).sort((a, b) => a - b);
    const length = Math.max(
      lengths[lengths.length >> 1] ?? 0,
      Math.min(this.#length, lengths.at(-1) ?? this.#length),
    );
    return this.#views.flatMap((view) => {
      const cutTo = (length: number) =>
        coarsen(fillGaps(overlay(view, this.#key), length), maxPieces)
          .flatMap((piece) => splitSign(piece, records));
      const cuts = [{ pieces: cutTo(length), tailOffset: Infinity }];
      if (this.#tableEnd && this.#tableEnd < this.#length && lengths[0]! < this.#length) {
        cuts.push({ pieces: cutTo(this.#length), tailOffset: this.#tableEnd });
      }
      return cuts;
    });
  }
}

export function endOf({ offset, length }: Span): number {
  return offset + length;
}

/** Lists each elementary field as its elements, of which there are several if it is in a table. */
function unroll(fields: FieldInfo[]): Piece[][] {
  const leaves: Piece[][] = [];
  const groups: { field: FieldInfo; shifts: number[] }[] = [];
  let room = MAX_ELEMENTS;
  for (const [index, field] of fields.entries()) {
    const { offset, length, type, level, occurs } = field;
    const holds = (group: FieldInfo) =>
      group.level < level && group.offset <= offset && endOf(field) <= endOf(group);
    while (groups.length > 0 && !holds(groups.at(-1)!.field)) groups.pop();
    const shifts = (groups.at(-1)?.shifts ?? [0]).flatMap((shift) =>
      Array.from({ length: occurs?.max ?? 1 }, (_, i) => shift + i * length)
    ).slice(0, Math.max(1, room >> 2));
    if (type === "group") groups.push({ field, shifts });
    else if (length > 0 && shifts.length > 0) {
      leaves.push(
        shifts.map((shift) => ({ offset: offset + shift, length, type, name: `${index}` })),
      );
      room -= shifts.length;
    }
  }
  return leaves;
}

/** Of pieces that overlap, the first is kept. */
function withoutOverlaps(pieces: Piece[]): Piece[] {
  const taken = new Uint8Array(pieces.reduce((end, piece) => Math.max(end, endOf(piece)), 0));
  return pieces.filter((piece) => {
    const bytes = taken.subarray(piece.offset, endOf(piece));
    return !bytes.includes(1) && bytes.fill(1);
  }).sort((a, b) => a.offset - b.offset);
}

function overlay(view: Piece[], key: Piece[]): Piece[] {
  return withoutOverlaps([...key, ...view]);
}

function filler(offset: number, end: number, name = `${offset}-${end}`): Piece {
  return { offset, length: end - offset, type: "filler", name };
}

/** Makes the pieces cover exactly `length` bytes. */
function fillGaps(pieces: Piece[], length: number): Piece[] {
  const all: Piece[] = [];
  let at = 0;
  for (const piece of pieces.filter((piece) => endOf(piece) <= length)) {
    // A gap is named for the piece behind it, so that a table's filler is trained as one.
    if (at < piece.offset) all.push(filler(at, piece.offset, `${piece.offset - at}<${piece.name}`));
    all.push(piece);
    at = endOf(piece);
  }
  return at < length ? [...all, filler(at, length)] : all;
}

/** Joins neighbours, but not the key, until there are few enough pieces. */
function coarsen(pieces: Piece[], maxPieces: number): Piece[] {
  if (pieces.length <= maxPieces) return pieces;
  const joined: Piece[] = [];
  for (let i = 0; i < pieces.length; i++) {
    const [piece, next] = [pieces[i]!, pieces[i + 1]];
    if (!next || piece.type === "key" || next.type === "key") joined.push(piece);
    else joined.push(filler(piece.offset, endOf(next), `${piece.name}+${pieces[++i]!.name}`));
  }
  return coarsen(joined, maxPieces);
}

/** In ASCII a sign turns the last digit into a letter, which is coded best as a field of its own. */
function splitSign(piece: Piece, records: Uint8Array[]): Piece[] {
  const last = endOf(piece) - 1;
  const hasLetter = (data: Uint8Array) =>
    data[last - 1]! >> 4 === 3 && data[last]! > 0x40 && data[last]! <= 0x7d;
  if (piece.type !== "zoned" || piece.length < 2 || !records.some(hasLetter)) return [piece];
  return [
    { ...piece, length: piece.length - 1, name: `${piece.name} digits` },
    { offset: last, length: 1, type: "text", name: `${piece.name} sign` },
  ];
}
