/**
 * Lines as words. REPLACING works on pieces, which are finer: a colon or a parenthesis is a piece of
 * its own, so that `:TAG:` can be replaced within a name. Pieces that touch are then glued together.
 */
import type { Position } from "../base/errors.ts";
import { QUOTED, unquote } from "./literal.ts";
import type { Line } from "./source.ts";

export interface Word {
  text: string;
  at: Position;
}

export interface Piece extends Word {
  /** No blank or separator stands between this piece and the one before it. */
  touches: boolean;
}

const BREAK = String.raw`(?:\s|$|\*>|==)`;
const PIECE = new RegExp(
  [
    String.raw`(?<comment>\*>.*)`,
    `(?<separator>[.,](?=${BREAK})|;|==)`,
    `(?:[NB]X|NC|[A-Z])?(?:'(?:[^']|'')*'|"(?:[^"]|"")*")`,
    "[():&]",
    String.raw`[^\s'"():&;]+?(?=[.,]?${BREAK}|['"():&;])`,
    String.raw`\S`,
  ].join("|"),
  "gis",
);

export function piecesOf(lines: Line[]): Piece[] {
  const pieces: Piece[] = [];
  for (const { text, at } of lines) {
    // In free format, a hyphen after a literal continues it on the next line.
    const code = text.trimEnd().replace(/(?<=['"])-$/, " &");
    let end = -1;
    for (const { 0: piece, index, groups } of code.matchAll(PIECE)) {
      const { comment, separator } = groups!;
      if (comment) break;
      const stands = Boolean(separator) || piece === "&";
      if (separator !== "," && separator !== ";") {
        pieces.push({ text: piece, at, touches: index === end && !stands });
      }
      end = stands ? -1 : index + piece.length;
    }
  }
  return pieces;
}

export function glue(pieces: Piece[]): Word[] {
  // A quoted prefix, as in 'PFX'-NAME, is part of a name and loses its quotes.
  const textAt = (index: number): string => {
    const { text, touches } = pieces[index]!;
    const [before, after] = [pieces[index - 1], pieces[index + 1]];
    const inName = (after?.touches && /^[-_]/.test(after.text)) ||
      (touches && /.[-_]$/.test(before?.text.slice(-2) ?? ""));
    return inName && /^(['"])[\p{L}\d_$#@:-]+\1$/u.test(text) ? unquote(text) : text;
  };
  const words: Word[] = [];
  let afterLiteral = true;
  pieces.forEach(({ at, touches }, index) => {
    const text = textAt(index);
    const isLiteral = QUOTED.test(text);
    if (touches && !isLiteral && !afterLiteral) words.at(-1)!.text += text;
    else words.push({ text, at });
    afterLiteral = isLiteral;
  });
  return words.flatMap((word, index) => word.text.includes(",") ? split(words, index) : word);
}

/** A comma separates even with no blank after it, unless it is part of a picture or a number. */
function split(words: Word[], index: number): Word[] {
  const { text, at } = words[index]!;
  const before = /^IS$/i.test(words[index - 1]?.text ?? "") ? words[index - 2] : words[index - 1];
  const isWhole = /^PIC(TURE)?$/i.test(before?.text ?? "") || QUOTED.test(text) ||
    /^[+-]?\d*,\d+(E[+-]?\d+)?$/i.test(text);
  return (isWhole ? [text] : text.split(",").filter(Boolean)).map((text) => ({ text, at }));
}
