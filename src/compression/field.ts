/**
 * How one field is coded. Its usual choices are its common values and then its ways, and a Huffman
 * code says which was taken. A field that none of them fits is odd, and takes a spare way.
 */
import { bitLength, type BitReader, type BitWriter } from "./bits.ts";
import { miscoded } from "./errors.ts";
import { stretch } from "./hex.ts";
import { HuffmanCode } from "./huffman.ts";
import type { FieldModel } from "./model.ts";
import type { TextCode } from "./text.ts";
import { buildWay, RawWay, type Way } from "./ways.ts";

export class FieldCode {
  readonly length: number;
  /** A constant takes no bits, and is in place already in a record made from its shape's template. */
  readonly isConstant: boolean;
  readonly #values: Uint8Array[];
  /** The indexes of the values, in the order of their bytes. */
  readonly #sorted: number[];
  readonly #ways: Way[];
  readonly #spares: Way[];
  readonly #code: HuffmanCode;
  /** What a shape's template holds for the field: the likeliest value, or that way's `ground`. */
  readonly #usualGround: Way["ground"];

  constructor({ length, values, ways, code, spares }: FieldModel, texts: TextCode[]) {
    this.length = length;
    this.isConstant = values.length === 1 && ways.length === 0;
    this.#values = values.map((hex) => stretch(hex, length));
    this.#sorted = [...values.keys()].sort((a, b) =>
      compare(this.#values[a]!, this.#values[b]!, 0)
    );
    this.#ways = ways.map((way) => buildWay(way, length, texts));
    this.#spares = [...spares.map((way) => buildWay(way, length, texts)), new RawWay(length)];
    this.#code = new HuffmanCode(code);
    const likeliest = this.#code.lengths.indexOf(Math.min(...this.#code.lengths));
    this.#usualGround = this.#values[likeliest] ?? this.#ways[likeliest - values.length]!.ground;
  }

  layTemplate(template: Uint8Array, at: number): void {
    this.#lay(this.#usualGround, template, at, false);
  }

  /** Writes the first usual choice that fits. Returns false, and writes nothing, if none does. */
  write(writer: BitWriter, key: Uint8Array, data: Uint8Array, at: number): boolean {
    const value = this.#findValue(data, at);
    if (value >= 0) {
      this.#code.write(writer, value);
      return true;
    }
    const start = writer.position;
    for (let i = 0; i < this.#ways.length; i++) {
      this.#code.write(writer, this.#values.length + i);
      if (this.#ways[i]!.write(writer, key, data, at)) return true;
      writer.position = start;
    }
    return false;
  }

  /** Writes the first spare way that fits. The last is raw, so one does. */
  writeOdd(writer: BitWriter, key: Uint8Array, data: Uint8Array, at: number): void {
    const start = writer.position;
    for (let i = 0;; i++) {
      writer.write(i, bitLength(this.#spares.length - 1));
      if (this.#spares[i]!.write(writer, key, data, at)) return;
      writer.position = start;
    }
  }

  /** `laid` says that the field holds what `layTemplate` puts there. */
  read(reader: BitReader, key: Uint8Array, out: Uint8Array, at: number, laid: boolean): void {
    const choice = this.#code.read(reader);
    if (choice < this.#values.length) return this.#lay(this.#values[choice], out, at, laid);
    const way = this.#ways[choice - this.#values.length]!;
    this.#lay(way.ground, out, at, laid);
    way.read(reader, key, out, at);
  }

  readOdd(reader: BitReader, key: Uint8Array, out: Uint8Array, at: number): void {
    const way = this.#spares[reader.read(bitLength(this.#spares.length - 1))];
    if (!way) throw miscoded("a field takes a spare way that it does not have");
    this.#lay(way.ground, out, at, false);
    way.read(reader, key, out, at);
  }

  #lay(ground: Way["ground"], out: Uint8Array, at: number, laid: boolean): void {
    if (ground === undefined || (laid && ground === this.#usualGround)) return;
    if (typeof ground === "number") out.fill(ground, at, at + this.length);
    else if (ground.length > 16) out.set(ground, at);
    else for (let i = 0; i < ground.length; i++) out[at + i] = ground[i]!;
  }

  #findValue(data: Uint8Array, at: number): number {
    for (let low = 0, high = this.#sorted.length; low < high;) {
      const middle = (low + high) >> 1;
      const order = compare(this.#values[this.#sorted[middle]!]!, data, at);
      if (order === 0) return this.#sorted[middle]!;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

/** Compares `value` with as many bytes of `data`. */
export function compare(value: Uint8Array, data: Uint8Array, at: number): number {
  for (let i = 0; i < value.length; i++) {
    if (value[i] !== data[at + i]) return value[i]! - data[at + i]!;
  }
  return 0;
}
