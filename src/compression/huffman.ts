/** Canonical Huffman codes. A model gives one as a string: each symbol's length as a hex digit. */
import type { BitReader, BitWriter } from "./bits.ts";

export const MAX_CODE_BITS = 15;
/** Codes up to this length are read by one look-up, in a table that stays in the cache. */
const TABLE_BITS = 9;

export class HuffmanCode {
  readonly lengths: Uint8Array;
  readonly #codes: Uint16Array;
  readonly #tableBits: number;
  /** An entry is a symbol times 16 plus its length, or 0 where the code is longer. */
  readonly #table: Uint16Array;
  /** The symbols in the order of their codes. */
  readonly #sorted: Uint16Array;
  /** For each length: the code after its last one, and what turns a code into a sorted place. */
  readonly #limits = new Int32Array(MAX_CODE_BITS + 1);
  readonly #shifts = new Int32Array(MAX_CODE_BITS + 1);

  /** The lengths must pass `isComplete`. */
  constructor(digits: string) {
    const lengths = this.lengths = Uint8Array.from(digits, (digit) => parseInt(digit, 16));
    const tableBits = this.#tableBits = Math.min(TABLE_BITS, Math.max(...lengths));
    this.#codes = new Uint16Array(lengths.length);
    this.#table = new Uint16Array(1 << tableBits);
    this.#sorted = Uint16Array.from(lengths.keys()).sort((a, b) =>
      lengths[a]! - lengths[b]! || a - b
    );
    for (let length = 1, code = 0, place = 0; length <= MAX_CODE_BITS; length++, code <<= 1) {
      this.#shifts[length] = place - code;
      for (; place < lengths.length && lengths[this.#sorted[place]!] === length; place++, code++) {
        const symbol = this.#sorted[place]!;
        const spare = tableBits - length;
        this.#codes[symbol] = code;
        if (spare >= 0) this.#table.fill(symbol << 4 | length, code << spare, (code + 1) << spare);
      }
      this.#limits[length] = code;
    }
  }

  write(writer: BitWriter, symbol: number): void {
    writer.write(this.#codes[symbol]!, this.lengths[symbol]!);
  }

  read(reader: BitReader): number {
    if (this.#tableBits === 0) return 0;
    const entry = this.#table[reader.peek(this.#tableBits)]!;
    if (entry === 0) return this.#readLong(reader);
    reader.skip(entry & 15);
    return entry >> 4;
  }

  #readLong(reader: BitReader): number {
    let length = TABLE_BITS + 1;
    while (reader.peek(length) >= this.#limits[length]!) length++;
    const code = reader.peek(length);
    reader.skip(length);
    return this.#sorted[code + this.#shifts[length]!]!;
  }
}

/** Whether every run of bits starts with exactly one code. A lone symbol has the length 0. */
export function isComplete(digits: string): boolean {
  return [...digits].reduce((sum, digit) => sum + 2 ** -parseInt(digit, 16), 0) === 1;
}

/** The lengths of the shortest code for symbols of these positive weights. */
export function codeLengths(weights: number[]): string {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  // Raising the smallest weights flattens the tree until no code is too long.
  for (let floor = total / 2 ** (MAX_CODE_BITS + 1);; floor *= 2) {
    const depths = treeDepths(weights.map((weight) => Math.max(weight, floor)));
    if (depths.every((depth) => depth <= MAX_CODE_BITS)) {
      return depths.map((depth) => depth.toString(16)).join("");
    }
  }
}

/** Joined nodes are made in order of weight, so two queues do the work of a heap. */
function treeDepths(weights: number[]): number[] {
  const count = weights.length;
  const leaves = [...weights.keys()].sort((a, b) => weights[a]! - weights[b]! || a - b);
  const nodes = [...weights];
  const fathers = new Int32Array(2 * count - 1);
  let leaf = 0;
  let joined = count;
  const lightest = () =>
    leaf < count && (joined === nodes.length || nodes[leaves[leaf]!]! <= nodes[joined]!)
      ? leaves[leaf++]!
      : joined++;
  while (nodes.length < fathers.length) {
    const [a, b] = [lightest(), lightest()];
    fathers[a] = fathers[b] = nodes.length;
    nodes.push(nodes[a]! + nodes[b]!);
  }
  const depths = nodes.map(() => 0);
  for (let node = nodes.length - 2; node >= 0; node--) depths[node] = depths[fathers[node]!]! + 1;
  return depths.slice(0, count);
}
