/**
 * A shape cuts one type of record into fields. Its head lies at the record's start, and its tail at
 * the end, where a table of varying length leaves it. A short record does without the fields that
 * it has no room for, and the bytes between head and tail (the middle) are coded as text.
 */
import { allocateBytes } from "../layout/mod.ts";
import { bitLength, type BitReader, type BitWriter, MAX_RECORD_BYTES } from "./bits.ts";
import { miscoded } from "./errors.ts";
import { compare, type FieldCode } from "./field.ts";
import { fromHex } from "./hex.ts";
import type { ShapeModel } from "./model.ts";
import { Range } from "./range.ts";
import type { TextCode } from "./text.ts";

const LENGTH_BITS = bitLength(MAX_RECORD_BYTES);
/** The list of what is odd in a record counts its length as item 0, and the fields from 1. */
const LENGTH_ITEM = 0;
const NO_ITEM = -1;

export class Shape {
  readonly #when: { offset: number; bytes: Uint8Array } | number | undefined;
  readonly #lengths: Range;
  readonly #fields: FieldCode[];
  readonly #headCount: number;
  readonly #tailLength: number;
  readonly #middle: TextCode;
  /** A record of full length in which each field holds the ground of its likeliest choice. */
  readonly #template: Uint8Array;
  /** Where each field (or -1) and the middle lie in a record of `#placedLength` bytes. */
  readonly #offsets: Int32Array;
  #middleStart = 0;
  #middleEnd = 0;
  #placedLength = -1;
  /** The odd items of the record at hand, in order. `NO_ITEM` ends them. */
  readonly #odd: Int32Array;

  constructor({ when, lengths, head, tail }: ShapeModel, fields: FieldCode[], middle: TextCode) {
    const lengthOf = (indexes: number[]) => indexes.reduce((sum, i) => sum + fields[i]!.length, 0);
    this.#when = when && ("bytes" in when ? { ...when, bytes: fromHex(when.bytes) } : when.length);
    this.#lengths = new Range(lengths);
    this.#fields = [...head, ...tail].map((index) => fields[index]!);
    this.#headCount = head.length;
    this.#tailLength = lengthOf(tail);
    this.#middle = middle;
    this.#offsets = new Int32Array(this.#fields.length);
    this.#odd = new Int32Array(this.#fields.length + 2);
    this.#template = new Uint8Array(lengthOf(head) + this.#tailLength);
    this.#place(this.#template.length);
    this.#fields.forEach((field, i) => field.layTemplate(this.#template, this.#offsets[i]!));
  }

  /** Whether a record is of this shape's type. */
  takes(data: Uint8Array): boolean {
    const when = this.#when;
    if (when === undefined) return true;
    if (typeof when === "number") return data.length === when;
    return when.offset + when.bytes.length <= data.length &&
      compare(when.bytes, data, when.offset) === 0;
  }

  write(writer: BitWriter, key: Uint8Array, data: Uint8Array): void {
    // The list of odd items comes first, but is known last. Most records have none, so the record is
    // written on that guess, and again if the guess was wrong.
    const start = writer.position;
    writer.writeGamma(1);
    const count = this.#writeItems(writer, key, data);
    if (count === 0) return;
    writer.position = start;
    writer.writeGamma(count + 1);
    for (let i = 0; i < count; i++) writer.writeGamma(this.#odd[i]! - (i ? this.#odd[i - 1]! : -1));
    this.#writeItems(writer, key, data);
  }

  read(reader: BitReader, key: Uint8Array): Uint8Array {
    const odd = this.#readOddItems(reader);
    let next = odd[0] === LENGTH_ITEM ? 1 : 0;
    const length = next ? reader.read(LENGTH_BITS) : this.#lengths.read(reader);
    if (length < 0 || length > MAX_RECORD_BYTES) throw miscoded(`it claims ${length} bytes`);
    this.#place(length);
    const out = allocateBytes(length);
    const laid = length === this.#template.length;
    if (laid) out.set(this.#template);

    const fields = this.#fields;
    for (let i = 0; i <= fields.length; i++) {
      if (i === this.#headCount && this.#middleStart < this.#middleEnd) {
        out.fill(this.#middle.pad, this.#middleStart, this.#middleEnd);
        this.#middle.read(reader, out, this.#middleStart, this.#middleEnd);
      }
      const at = i < fields.length ? this.#offsets[i]! : -1;
      if (at < 0) continue;
      const field = fields[i]!;
      if (odd[next] === i + 1) {
        next++;
        field.readOdd(reader, key, out, at);
      } else if (!(laid && field.isConstant)) field.read(reader, key, out, at, laid);
    }
    if (odd[next] !== NO_ITEM) throw miscoded("it lists a field that it does not have");
    return out;
  }

  /** Returns the count of odd items, and leaves them in `#odd`. */
  #writeItems(writer: BitWriter, key: Uint8Array, data: Uint8Array): number {
    let count = 0;
    if (this.#lengths.has(data.length)) this.#lengths.write(writer, data.length);
    else {
      this.#odd[count++] = LENGTH_ITEM;
      writer.write(data.length, LENGTH_BITS);
    }
    this.#place(data.length);
    const fields = this.#fields;
    for (let i = 0; i <= fields.length; i++) {
      if (i === this.#headCount) {
        this.#middle.write(writer, data, this.#middleStart, this.#middleEnd);
      }
      const at = i < fields.length ? this.#offsets[i]! : -1;
      if (at < 0 || fields[i]!.write(writer, key, data, at)) continue;
      this.#odd[count++] = i + 1;
      fields[i]!.writeOdd(writer, key, data, at);
    }
    return count;
  }

  #readOddItems(reader: BitReader): Int32Array {
    const count = reader.readGamma() - 1;
    for (let i = 0, item = -1; i < count; i++) {
      item += reader.readGamma();
      if (item > this.#fields.length) throw miscoded("it lists a field that it does not have");
      this.#odd[i] = item;
    }
    this.#odd[count] = NO_ITEM;
    return this.#odd;
  }

  #place(length: number): void {
    if (length === this.#placedLength) return;
    this.#placedLength = length;
    const hasTail = length >= this.#tailLength;
    this.#middleEnd = hasTail ? length - this.#tailLength : length;
    this.#offsets.fill(-1);
    let at = 0;
    for (let i = 0; i < this.#headCount && at + this.#fields[i]!.length <= this.#middleEnd; i++) {
      this.#offsets[i] = at;
      at += this.#fields[i]!.length;
    }
    this.#middleStart = at;
    at = this.#middleEnd;
    for (let i = this.#headCount; hasTail && i < this.#fields.length; i++) {
      this.#offsets[i] = at;
      at += this.#fields[i]!.length;
    }
  }
}
