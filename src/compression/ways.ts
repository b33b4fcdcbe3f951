/** The ways in which one field's bytes can be stored. */
import type { BitReader, BitWriter } from "./bits.ts";
import { miscoded } from "./errors.ts";
import type { WayModel } from "./model.ts";
import { Pattern } from "./pattern.ts";
import { Range } from "./range.ts";
import type { TextCode } from "./text.ts";

export interface Way {
  /** What the field must hold before `read`: these bytes, or this byte throughout. */
  readonly ground: Uint8Array | number | undefined;
  /** Returns false if this way cannot store the field. It may have written bits by then. */
  write(writer: BitWriter, key: Uint8Array, data: Uint8Array, at: number): boolean;
  read(reader: BitReader, key: Uint8Array, out: Uint8Array, at: number): void;
}

export function buildWay(model: WayModel, length: number, texts: TextCode[]): Way {
  switch (model.kind) {
    case "key":
      return new KeyWay(model.offset, length);
    case "copy":
      return new CopyWay(model.back, length);
    case "number":
      return new NumberWay(new Pattern(model.pattern), new Range(model), model.back ?? 0);
    case "text":
      return new TextWay(texts[model.text]!, length);
    case "raw":
      return new RawWay(length);
  }
}

/** The field repeats a part of the key. A key goes on with zeros, as it does when keys compare. */
class KeyWay implements Way {
  readonly ground = 0;

  constructor(readonly offset: number, readonly length: number) {}

  write(_: BitWriter, key: Uint8Array, data: Uint8Array, at: number): boolean {
    for (let i = 0, from = this.offset; i < this.length; i++, from++) {
      if (data[at + i] !== (from < key.length ? key[from] : 0)) return false;
    }
    return true;
  }

  read(_: BitReader, key: Uint8Array, out: Uint8Array, at: number): void {
    const end = Math.min(key.length, this.offset + this.length);
    for (let from = this.offset; from < end; from++) out[at++] = key[from]!;
  }
}

/** The field repeats the bytes that start `back` bytes before it. */
class CopyWay implements Way {
  readonly ground = undefined;

  constructor(readonly back: number, readonly length: number) {}

  write(_: BitWriter, _key: Uint8Array, data: Uint8Array, at: number): boolean {
    if (at < this.back) return false;
    for (let i = at; i < at + this.length; i++) if (data[i] !== data[i - this.back]) return false;
    return true;
  }

  read(_: BitReader, _key: Uint8Array, out: Uint8Array, at: number): void {
    if (at < this.back) throw miscoded("a field copies what lies before the record");
    out.copyWithin(at, at - this.back, at - this.back + this.length);
  }
}

/** The field is a number or a date. With `back`, its difference from an earlier one is stored. */
class NumberWay implements Way {
  readonly ground: Uint8Array;

  constructor(readonly pattern: Pattern, readonly range: Range, readonly back: number) {
    this.ground = pattern.template;
  }

  write(writer: BitWriter, _: Uint8Array, data: Uint8Array, at: number): boolean {
    const value = this.pattern.difference(data, at, this.back);
    if (!this.range.has(value)) return false;
    this.range.write(writer, value);
    this.pattern.writeLoose(writer, data, at);
    return true;
  }

  read(reader: BitReader, _: Uint8Array, out: Uint8Array, at: number): void {
    const origin = this.pattern.origin(out, at, this.back);
    if (origin < 0) throw miscoded("a difference has no number to start from");
    this.pattern.fill(origin + this.range.read(reader), reader, out, at);
  }
}

class TextWay implements Way {
  readonly ground: number;

  constructor(readonly code: TextCode, readonly length: number) {
    this.ground = code.pad;
  }

  /** Bytes that the code does not expect take about 20 bits each, so too many of them are refused. */
  write(writer: BitWriter, _: Uint8Array, data: Uint8Array, at: number): boolean {
    const limit = writer.position + 8 * this.length + 16;
    this.code.write(writer, data, at, at + this.length);
    return writer.position <= limit;
  }

  read(reader: BitReader, _: Uint8Array, out: Uint8Array, at: number): void {
    this.code.read(reader, out, at, at + this.length);
  }
}

export class RawWay implements Way {
  readonly ground = undefined;

  constructor(readonly length: number) {}

  write(writer: BitWriter, _: Uint8Array, data: Uint8Array, at: number): boolean {
    for (let i = at; i < at + this.length; i++) writer.write(data[i]!, 8);
    return true;
  }

  read(reader: BitReader, _: Uint8Array, out: Uint8Array, at: number): void {
    for (let i = at; i < at + this.length; i++) out[i] = reader.read(8);
  }
}
