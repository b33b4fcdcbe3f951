/** The kinds of field of section 3.1: binary, extensible and image. Low bytes come first. */
import { fieldRefusal, MACCODE, type Refusal } from "./status.ts";

/** Reads a message's bytes, and knows which field a fault would be in. */
export class Reader {
  /** The message's type and the field's number, as Table 3 has them. */
  type = 0;
  field = 0;
  /** True if the sender speaks a later version of DAP, which may have more bits and fields. */
  later = false;

  constructor(readonly bytes: Uint8Array, public at = 0, public end = bytes.length) {}

  get done(): boolean {
    return this.at >= this.end;
  }

  byte(): number {
    if (this.done) throw this.fault();
    return this.bytes[this.at++]!;
  }

  take(length: number): Uint8Array {
    if (this.at + length > this.end) throw this.fault();
    return this.bytes.subarray(this.at, this.at += length);
  }

  fault(maccode: number = MACCODE.format): Refusal {
    return fieldRefusal(maccode, this.type, this.field);
  }
}

export interface Field<Value> {
  /** Reads the field's value. A number of no bytes is undefined. */
  read(reader: Reader): Value | undefined;
  /** Writes the field. It is called with an absent value only if a later field is present. */
  write(out: number[], value: Value | undefined): void;
  /** How many of Table 3's field numbers the field takes, if more than one. */
  span?: number;
}

export function numberOf(bytes: Uint8Array): number {
  return bytes.reduceRight((number, byte) => number * 256 + byte, 0);
}

/** As few bytes as hold the number, but at least `length`. */
export function bytesOf(number: number, length: number): number[] {
  const bytes = [];
  for (let rest = number; rest > 0 || bytes.length < length; rest = Math.floor(rest / 256)) {
    bytes.push(rest % 256);
  }
  return bytes;
}

function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

function codesOf(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

export const byte: Field<number> = {
  read: (reader) => reader.byte(),
  write: (out, value = 0) => void out.push(value),
};

export const word: Field<number> = {
  read: (reader) => reader.byte() | reader.byte() << 8,
  write: (out, value = 0) => void out.push(value & 0xff, value >> 8),
};

/**
 * An extensible field (EX-n) that is a bit map, of which the lowest `definedBits` have a meaning.
 */
export function bitMap(maxBytes: number, definedBits = 7 * maxBytes): Field<bigint> {
  return {
    read(reader): bigint {
      let map = 0n;
      for (let count = 0, more = true; more; count++) {
        if (count === maxBytes && !reader.later) throw reader.fault();
        const next = reader.byte();
        if (count < maxBytes) map |= BigInt(next & 0x7f) << BigInt(7 * count);
        more = next > 0x7f;
      }
      if (map >> BigInt(definedBits) && !reader.later) throw reader.fault(MACCODE.invalid);
      return BigInt.asUintN(definedBits, map);
    },
    write(out, value = 0n): void {
      for (; value > 0x7fn; value >>= 7n) out.push(Number(value & 0x7fn) | 0x80);
      out.push(Number(value));
    },
  };
}

/** An image field (I-n): a count, and then up to `maxBytes` bytes. */
export function image(maxBytes: number): Field<Uint8Array> {
  return {
    read(reader): Uint8Array {
      const length = reader.byte();
      if (length > maxBytes) throw reader.fault();
      return reader.take(length);
    },
    write: (out, value) => void out.push(value?.length ?? 0, ...value ?? []),
  };
}

export function imageNumber(maxBytes: number): Field<number> {
  const { read } = image(maxBytes);
  return {
    read(reader): number | undefined {
      const bytes = read(reader)!;
      return bytes.length > 0 ? numberOf(bytes) : undefined;
    },
    write(out, value): void {
      const bytes = value === undefined ? [] : bytesOf(value, 1);
      out.push(bytes.length, ...bytes);
    },
  };
}

export function imageText(maxBytes: number): Field<string> {
  const { read } = image(maxBytes);
  return {
    read: (reader) => textOf(read(reader)!),
    write: (out, value = "") => void out.push(value.length, ...codesOf(value)),
  };
}

export function fixedText(length: number): Field<string> {
  return {
    read: (reader) => textOf(reader.take(length)),
    write: (out, value = "") => void out.push(...codesOf(value.padEnd(length))),
  };
}

interface Segment {
  pos: number;
  siz: number;
}

const MAX_SEGMENTS = 8;

/** The segments of a key: their number (NSG), then a position (POS) and a size (SIZ) for each. */
export const segments: Field<Segment[]> = {
  span: 3,
  read(reader): Segment[] {
    const count = reader.byte();
    if (count > MAX_SEGMENTS) throw reader.fault(MACCODE.invalid);
    const first = reader.field;
    return Array.from({ length: count }, () => {
      reader.field = first + 1;
      const pos = word.read(reader)!;
      reader.field = first + 2;
      return { pos, siz: reader.byte() };
    });
  },
  write(out, value = []): void {
    out.push(value.length);
    for (const { pos, siz } of value) out.push(...bytesOf(pos, 2), siz);
  },
};

const accessEntry = imageText(80);

/**
 * An access control list: its count (ACLCNT), which is negative in the list's last message, then
 * that many entries.
 */
export const accessEntries: Field<{ last: boolean; entries: string[] }> = {
  span: 2,
  read(reader): { last: boolean; entries: string[] } {
    const count = reader.byte() << 24 >> 24;
    reader.field++;
    const entries = Array.from({ length: Math.abs(count) }, () => accessEntry.read(reader)!);
    return { last: count < 0, entries };
  },
  write(out, { last, entries } = { last: false, entries: [] }): void {
    out.push((last ? -entries.length : entries.length) & 0xff);
    for (const entry of entries) accessEntry.write(out, entry);
  },
};
