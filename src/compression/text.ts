/**
 * Huffman codes for text. As in Mulford and Ridall's codes, a symbol can stand for several
 * characters, one symbol ends the field, and the last symbol chooses the code for the next.
 */
import type { BitReader, BitWriter } from "./bits.ts";
import { miscoded } from "./errors.ts";
import { fromHex } from "./hex.ts";
import { HuffmanCode } from "./huffman.ts";
import type { TextModel } from "./model.ts";
import { END, FIRST_TOKEN, LITERAL, RUN } from "./symbols.ts";

export const MIN_RUN = 6;

/** Cuts text into symbols. A token is a string of bytes that has a symbol of its own. */
export class Lexicon {
  /** The count of bytes that the symbol from the last `match` covers. */
  matched = 0;
  /** The tokens' bytes end to end. A symbol's lie from its start to the next symbol's. */
  readonly bytes: Uint8Array;
  readonly starts: Uint16Array;
  /** Tokens with one first byte form a chain, the longest first, that ends in `LITERAL`. */
  readonly #heads = new Uint16Array(256).fill(LITERAL);
  readonly #links: Uint16Array;

  constructor(tokens: string[]) {
    this.bytes = fromHex(tokens.join(""));
    const starts = this.starts = new Uint16Array(FIRST_TOKEN + tokens.length + 1);
    this.#links = new Uint16Array(starts.length);
    const symbols = tokens.map((token, i) => {
      starts[FIRST_TOKEN + i + 1] = starts[FIRST_TOKEN + i]! + token.length / 2;
      return FIRST_TOKEN + i;
    });
    const lengthOf = (symbol: number) => starts[symbol + 1]! - starts[symbol]!;
    for (const symbol of symbols.sort((a, b) => lengthOf(a) - lengthOf(b))) {
      const first = this.bytes[starts[symbol]!]!;
      this.#links[symbol] = this.#heads[first]!;
      this.#heads[first] = symbol;
    }
  }

  /** The symbol at `at`, in a text that lies from `start` to `end`. */
  match(text: Uint8Array, start: number, at: number, end: number): number {
    const byte = text[at]!;
    if (at > start && text[at - 1] === byte) {
      let run = 1;
      while (at + run < end && text[at + run] === byte) run++;
      this.matched = run;
      if (run >= MIN_RUN) return RUN;
    }
    const { bytes, starts } = this;
    for (let symbol = this.#heads[byte]!; symbol !== LITERAL; symbol = this.#links[symbol]!) {
      const from = starts[symbol]!;
      const length = starts[symbol + 1]! - from;
      if (at + length > end) continue;
      let same = 1;
      while (same < length && text[at + same] === bytes[from + same]) same++;
      this.matched = length;
      if (same === length) return symbol;
    }
    this.matched = 1;
    return LITERAL;
  }
}

/** Where a field's text ends and its padding starts. */
export function endOfText(bytes: Uint8Array, start: number, end: number, pad: number): number {
  while (end > start && bytes[end - 1] === pad) end--;
  return end;
}

export class TextCode {
  readonly pad: number;
  readonly #lexicon: Lexicon;
  /** There is a code for each state, and each symbol leads to a state. */
  readonly #codes: HuffmanCode[];
  readonly #states: Uint8Array;

  constructor({ pad, tokens, states, codes }: TextModel) {
    this.pad = parseInt(pad, 16);
    this.#lexicon = new Lexicon(tokens);
    this.#codes = codes.map((digits) => new HuffmanCode(digits));
    this.#states = Uint8Array.from("0".repeat(FIRST_TOKEN) + states, Number);
  }

  write(writer: BitWriter, bytes: Uint8Array, start: number, end: number): void {
    const lexicon = this.#lexicon;
    const textEnd = endOfText(bytes, start, end, this.pad);
    let code = this.#codes[0]!;
    for (let at = start; at < textEnd; at += lexicon.matched) {
      const symbol = lexicon.match(bytes, start, at, textEnd);
      code.write(writer, symbol);
      if (symbol === LITERAL) writer.write(bytes[at]!, 8);
      else if (symbol === RUN) writer.writeGamma(lexicon.matched - MIN_RUN + 1);
      code = this.#codes[this.#states[symbol]!]!;
    }
    if (textEnd < end) code.write(writer, END);
  }

  /** The field must be full of padding before. */
  read(reader: BitReader, out: Uint8Array, start: number, end: number): void {
    const { bytes, starts } = this.#lexicon;
    let code = this.#codes[0]!;
    for (let at = start; at < end;) {
      const symbol = code.read(reader);
      if (symbol >= FIRST_TOKEN) {
        let from = starts[symbol]!;
        const to = starts[symbol + 1]!;
        if (at + to - from > end) throw miscoded("a text is longer than its field");
        while (from < to) out[at++] = bytes[from++]!;
      } else if (symbol === END) {
        return;
      } else if (symbol === LITERAL) {
        out[at++] = reader.read(8);
      } else {
        const runEnd = at + reader.readGamma() + MIN_RUN - 1;
        if (at === start || runEnd > end) throw miscoded("a run does not fit its field");
        out.fill(out[at - 1]!, at, runEnd);
        at = runEnd;
      }
      code = this.#codes[this.#states[symbol]!]!;
    }
  }
}
