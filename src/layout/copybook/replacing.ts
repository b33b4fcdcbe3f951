/** The substitutions of COPY ... REPLACING and of REPLACE. */
import { CopybookError } from "../base/errors.ts";
import type { Cursor } from "./cursor.ts";
import { QUOTED } from "./literal.ts";
import type { Piece } from "./words.ts";

export interface Replacement {
  /** LEADING and TRAILING replace one end of a word. Otherwise whole pieces are replaced. */
  part?: "LEADING" | "TRAILING";
  from: string[];
  to: Piece[];
}

/** Counts work, and throws once there has been too much of it. */
export type Meter = (piece: Piece, steps: number) => void;

/** Reads pairs of operands, and the period that ends them. */
export function readReplacements(cursor: Cursor<Piece>): Replacement[] {
  const replacements: Replacement[] = [];
  do {
    const { at } = cursor;
    const part = (["LEADING", "TRAILING"] as const).find((word) => cursor.accept(word));
    const from = readOperand(cursor).map(comparable);
    if (from.length === 0) throw new CopybookError(at, "the text to be replaced is empty");
    cursor.expect(/^BY$/i, "BY");
    replacements.push({ part: from.length > 1 ? undefined : part, from, to: readOperand(cursor) });
  } while (!cursor.accept(".") && !cursor.ended);
  return replacements;
}

/** An operand is pseudo-text between `==`, or a literal, or a name with its qualifiers. */
function readOperand(cursor: Cursor<Piece>): Piece[] {
  if (cursor.accept("==")) return cursor.takeThrough("==");
  const start = cursor.index;
  do {
    cursor.take("a word, a literal or ==text==");
    while (cursor.words[cursor.index]?.touches) cursor.index++;
  } while (cursor.accept("OF", "IN"));
  return cursor.words.slice(start, cursor.index);
}

/** Letter case counts only within a literal, whichever quotes it has. */
function comparable({ text }: Piece): string {
  return QUOTED.test(text) ? text.replaceAll('"', "'") : text.toUpperCase();
}

/** The first replacement that matches at a piece is made, and its result is not looked at again. */
export function replace(pieces: Piece[], replacements: Replacement[], meter: Meter): Piece[] {
  if (replacements.length === 0) return pieces;
  const texts = pieces.map(comparable);
  const out: Piece[] = [];
  // A piece that was replaced by nothing leaves the blank before it to the next piece.
  let apart = false;
  for (let index = 0; index < pieces.length;) {
    const piece = pieces[index]!;
    const text = texts[index]!;
    const found = replacements.find(({ part, from }) => {
      meter(piece, 1);
      if (part) return part === "LEADING" ? text.startsWith(from[0]!) : text.endsWith(from[0]!);
      return from.every((wanted, i) => wanted === texts[index + i] && (meter(piece, 1), true));
    });
    const results = !found ? [piece] : found.part ? replacePart(piece, found) : found.to;
    const touches: boolean = piece.touches && !apart;
    results.forEach((result, i) => {
      meter(piece, result.text.length);
      const isPeriod = found && result.text === ".";
      out.push({ ...result, at: piece.at, touches: i > 0 ? result.touches : touches && !isPeriod });
    });
    apart = results.length === 0 && !touches;
    index += found?.from.length ?? 1;
  }
  return out;
}

function replacePart(piece: Piece, { part, from, to }: Replacement): Piece[] {
  const { length } = from[0]!;
  const added = to.map(({ text }) => text).join("");
  const text = part === "LEADING"
    ? added + piece.text.slice(length)
    : piece.text.slice(0, -length) + added;
  return text ? [{ ...piece, text }] : [];
}
