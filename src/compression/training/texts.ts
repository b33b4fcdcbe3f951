/** Trains Huffman codes for text. */
import { codePage } from "../../layout/mod.ts";
import { BitWriter } from "../bits.ts";
import { codeLengths } from "../huffman.ts";
import { MAX_RIVAL_TOKENS, MAX_TOKEN_BYTES, MAX_TOKENS, type TextModel } from "../model.ts";
import { END, FIRST_TOKEN, LITERAL, RUN } from "../symbols.ts";
import { endOfText, Lexicon, TextCode } from "../text.ts";
import { groupBy, sum } from "./tally.ts";

/** A code learns from no more text than this. */
const MAX_TEXT_BYTES = 24 * 1024;
/** Each round can double the length of a token. */
const JOINING_ROUNDS = 5;
const MAX_JOINED_TOKENS = MAX_TOKENS - 256;
/** A token that is seen fewer times, or saves fewer bits in the sample, is likely to be chance. */
const MIN_TOKEN_USES = 4;
const MIN_TOKEN_GAIN_BITS = 24;
/** Where counts are blended with what was expected, the expectation weighs as much as this many. */
const PRIOR_WEIGHT = 24;

/**
 * The kinds of character, each with the commonest in English first. A symbol leads to the state of
 * the kind of its last character.
 */
const KINDS = [
  { characters: "eaoiuy", state: 1 },
  { characters: "tnrslhdcmpgbfkwvzjxq", state: 2 },
  { characters: "AEOIUY", state: 1 },
  { characters: "STRNLCMDHBPGKWFJVZQX", state: 2 },
  { characters: "0123456789", state: 3 },
  { characters: " -.,'/", state: 0 },
];
const STATE_COUNT = 4;

const scratch = new BitWriter();

export function textBits(code: TextCode, bytes: Uint8Array): number {
  scratch.position = 0;
  code.write(scratch, bytes, 0, bytes.length);
  return scratch.position;
}

/**
 * A small sample lacks many characters that later records have. The trainer therefore expects the
 * other characters of each kind that it sees, for which it must know ASCII from EBCDIC.
 */
export class TextTrainer {
  readonly #blank: number;
  /** For each byte, its kind's index or -1, and its share of that kind. */
  readonly #kinds = new Int8Array(256).fill(-1);
  readonly #shares = new Float64Array(256);

  constructor(records: Uint8Array[]) {
    const plain = (page: ReturnType<typeof codePage>) => {
      const common = new Set(page.encode(" 0123456789AEIOaeio"));
      return sum(records.slice(0, 32).map((data) => data.filter((b) => common.has(b)).length));
    };
    const [ascii, ebcdic] = [codePage("utf8"), codePage("cp037")];
    const page = plain(ascii) > plain(ebcdic) ? ascii : ebcdic;
    this.#blank = page.blank;
    KINDS.forEach(({ characters }, kind) => {
      const weights = [...characters].map((each, rank) => /\d/.test(each) ? 1 : 0.86 ** rank);
      page.encode(characters).forEach((byte, rank) => {
        this.#kinds[byte] = kind;
        this.#shares[byte] = weights[rank]! / sum(weights);
      });
    });
  }

  /** The code for whatever has none of its own. It expects a little of every kind. */
  general(texts: Uint8Array[]): TextModel {
    const alphabet = Uint8Array.from(this.#kinds.keys()).filter((byte) => this.#kinds[byte]! >= 0);
    return this.#fit([alphabet, ...limited(texts)], this.#blank, [], 1);
  }

  /**
   * Candidate codes for one field, from plain to rich. Each is judged by the mean bits that it takes
   * for texts that it did not see, and `refit` trains it on all of them.
   */
  candidates(all: Uint8Array[]): { trial: TextModel; bits: number; refit(): TextModel }[] {
    const texts = limited(all);
    const [last, ending] = groupBy(texts, (text) => text.at(-1))[0]!;
    const pad = 2 * ending.length > texts.length ? last : this.#blank;
    const [seen, unseen] = [
      texts.filter((_, i) => i % 3 !== 0),
      texts.filter((_, i) => i % 3 === 0),
    ];
    const joined = joinTokens(seen, pad);
    const plans = [[false, 1], [false, STATE_COUNT], [true, 1], [true, STATE_COUNT]] as const;
    return plans.filter(([joins]) => !joins || joined.length > 0).map(([joins, states]) => {
      const trial = this.#fit(seen, pad, joins ? joined : [], states);
      const code = new TextCode(trial);
      return {
        trial,
        bits: sum(unseen.map((text) => textBits(code, text))) / unseen.length,
        refit: () => this.#fit(texts, pad, joins ? joinTokens(texts, pad) : [], states),
      };
    });
  }

  #fit(texts: Uint8Array[], pad: number, joined: string[], stateCount: number): TextModel {
    const present = bytesIn(texts, pad);
    const kinds = new Set(present.map((byte) => this.#kinds[byte]!).filter((kind) => kind >= 0));
    const singles = [...this.#kinds.keys()].filter((byte) =>
      kinds.has(this.#kinds[byte]!) || present.includes(byte)
    );
    const tokens = [...singles.map(hexOfByte), ...joined];
    const states = tokens.map((token) =>
      stateCount === 1 ? 0 : KINDS[this.#kinds[parseInt(token.slice(-2), 16)]!]?.state ?? 0
    );
    const counts = Array.from({ length: stateCount }, () => zeros(FIRST_TOKEN + tokens.length));
    walk(new Lexicon(tokens), texts, pad, (symbol, previous) => {
      counts[previous < FIRST_TOKEN ? 0 : states[previous - FIRST_TOKEN]!]![symbol]!++;
    });

    // A state's counts are blended with what its kinds of character suggest, and a little with the
    // counts of all states.
    const kindOf = [-1, -1, -1, ...singles.map((byte) => this.#kinds[byte]!)];
    const overall = counts[0]!.map((_, symbol) => sum(counts.map((own) => own[symbol]!)));
    const byKind = (own: number[]) =>
      KINDS.map((_, kind) => sum(own.filter((_, symbol) => kindOf[symbol] === kind)));
    const [total, overallKinds] = [sum(overall) + 1, byKind(overall)];
    const codes = counts.map((own) => {
      const [ownTotal, ownKinds] = [sum(own) + 1, byKind(own)];
      return codeLengths(own.map((count, symbol) => {
        const kind = kindOf[symbol] ?? -1;
        const anywhere = (overall[symbol]! + (symbol === LITERAL ? 2 : 0.2)) / total;
        if (kind < 0) return count * (1 + PRIOR_WEIGHT / ownTotal) + 2 * anywhere;
        const expected = PRIOR_WEIGHT * this.#shares[singles[symbol - FIRST_TOKEN]!]!;
        const share = (overall[symbol]! + expected) / (overallKinds[kind]! + PRIOR_WEIGHT);
        const trust = ownKinds[kind]! / (ownKinds[kind]! + PRIOR_WEIGHT);
        const blend = trust * count + (1 - trust) * ownKinds[kind]! * share;
        return blend * (1 + PRIOR_WEIGHT / ownTotal) + 2 * anywhere;
      }));
    });
    return { pad: hexOfByte(pad), tokens, states: states.join(""), codes };
  }
}

/** Finds strings that deserve a symbol, by joining symbols that follow each other beyond chance. */
function joinTokens(texts: Uint8Array[], pad: number): string[] {
  const singles = bytesIn(texts, pad).map(hexOfByte);
  let joined: string[] = [];
  for (let round = 0;; round++) {
    const tokens = [...singles, ...joined];
    const uses = zeros(tokens.length);
    const pairs = new Map<number, number>();
    walk(new Lexicon(tokens), texts, pad, (symbol, previous) => {
      if (symbol < FIRST_TOKEN) return;
      uses[symbol - FIRST_TOKEN]!++;
      if (previous < FIRST_TOKEN) return;
      const pair = (previous - FIRST_TOKEN) * tokens.length + symbol - FIRST_TOKEN;
      pairs.set(pair, (pairs.get(pair) ?? 0) + 1);
    });
    joined = joined.filter((_, i) => uses[singles.length + i]! >= MIN_TOKEN_USES);
    if (round === JOINING_ROUNDS) return joined;

    const total = sum(uses);
    const offers = [...pairs].filter(([, count]) => count >= MIN_TOKEN_USES).map(
      ([pair, count]) => {
        const [a, b] = [Math.floor(pair / tokens.length), pair % tokens.length];
        const gain = count * (Math.log2(count * total / (uses[a]! * uses[b]!)) - 1);
        return { token: tokens[a]! + tokens[b]!, gain };
      },
    ).filter(({ token, gain }) =>
      gain >= MIN_TOKEN_GAIN_BITS && token.length <= 2 * MAX_TOKEN_BYTES
    );
    if (offers.length === 0) return joined;
    const best = offers.sort((a, b) => b.gain - a.gain).slice(0, MAX_JOINED_TOKENS / 4);
    const all = [...new Set([...joined, ...best.map(({ token }) => token)])];
    // The single byte is one of the rivals too.
    joined = groupBy(all.slice(0, MAX_JOINED_TOKENS), (token) => token.slice(0, 2))
      .flatMap(([, rivals]) => rivals.slice(0, MAX_RIVAL_TOKENS - 1));
  }
}

/** Visits the symbols that the texts would be coded as. */
function walk(
  lexicon: Lexicon,
  texts: Uint8Array[],
  pad: number,
  visit: (symbol: number, previous: number) => void,
): void {
  for (const text of texts) {
    const end = endOfText(text, 0, text.length, pad);
    let previous = RUN;
    for (let at = 0; at < end; at += lexicon.matched) {
      const symbol = lexicon.match(text, 0, at, end);
      visit(symbol, previous);
      previous = symbol;
    }
    if (end < text.length) visit(END, previous);
  }
}

/** The distinct bytes in the texts, apart from their padding. */
function bytesIn(texts: Uint8Array[], pad: number): number[] {
  const present = new Uint8Array(256);
  for (const text of texts) {
    for (let i = endOfText(text, 0, text.length, pad) - 1; i >= 0; i--) present[text[i]!] = 1;
  }
  return [...present.keys()].filter((byte) => present[byte]);
}

function limited(texts: Uint8Array[]): Uint8Array[] {
  let bytes = 0;
  return texts.filter((text, i) =>
    (bytes += endOfText(text, 0, text.length, text.at(-1)!) + 1) <= MAX_TEXT_BYTES || i < 3
  );
}

function zeros(length: number): number[] {
  return new Array(length).fill(0);
}

function hexOfByte(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}
