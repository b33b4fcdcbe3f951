/** Streams of bits, the high bit of each byte first. */
import { miscoded } from "./errors.ts";

export const MAX_RECORD_BYTES = 32_767;
/** No number in a stream is wider, so that sums of them are exact in a double. */
export const MAX_NUMBER_BITS = 48;
/** This many bits fit in a 32-bit word however they lie in their first byte. */
const WORD_BITS = 24;

export const POWERS_OF_TWO = Float64Array.from({ length: 64 }, (_, bits) => 2 ** bits);

/** The count of binary digits in a whole number, which is 0 for 0. */
export function bitLength(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 2 ** 32);
}

/** The length of a positive number in Elias's gamma code. */
export function gammaBits(value: number): number {
  return 2 * bitLength(value) - 1;
}

/** Bits beyond the longest record are counted but not kept, since such a record is escaped. */
export class BitWriter {
  readonly bytes = new Uint8Array(MAX_RECORD_BYTES + 4);
  /** The count of bits written. Lowering it takes the later ones back. */
  position = 0;
  readonly #view = new DataView(this.bytes.buffer);

  write(value: number, bits: number): void {
    if (bits > WORD_BITS) {
      this.write(Math.floor(value / 2 ** WORD_BITS), bits - WORD_BITS);
      return this.write(value % 2 ** WORD_BITS, WORD_BITS);
    }
    const at = this.position >>> 3;
    const used = this.position & 7;
    this.position += bits;
    if (bits === 0 || at > MAX_RECORD_BYTES) return;
    const kept = this.bytes[at]! & (0xff00 >> used);
    this.#view.setInt32(at, kept << 24 | value << (32 - used - bits));
  }

  /** A number of n binary digits is written after n - 1 zeros. It must be positive. */
  writeGamma(value: number): void {
    const bits = bitLength(value);
    this.write(0, bits - 1);
    this.write(value, bits);
  }
}

export class BitReader {
  /** The count of bits read. */
  position = 0;
  #end = 0;
  /** A copy of the input has room behind it, so that a word can be fetched at any position. */
  readonly #bytes = new Uint8Array(MAX_RECORD_BYTES + 4);
  readonly #view = new DataView(this.#bytes.buffer);

  /** `bytes` must not be longer than a record. */
  open(bytes: Uint8Array, start: number): void {
    this.#bytes.set(bytes);
    this.position = 8 * start;
    this.#end = 8 * bytes.length;
  }

  get bitsLeft(): number {
    return this.#end - this.position;
  }

  /** The next 1 to 24 bits. Those past the end are arbitrary, and `skip` refuses to take them. */
  peek(bits: number): number {
    const { position } = this;
    return this.#view.getInt32(position >>> 3) << (position & 7) >>> (32 - bits);
  }

  skip(bits: number): void {
    if ((this.position += bits) > this.#end) throw miscoded("it ends too soon");
  }

  read(bits: number): number {
    if (bits === 0) return 0;
    if (bits > WORD_BITS) {
      return this.read(bits - WORD_BITS) * 2 ** WORD_BITS + this.read(WORD_BITS);
    }
    const value = this.peek(bits);
    this.skip(bits);
    return value;
  }

  readGamma(): number {
    let zeros = 0;
    while (this.read(1) === 0) {
      if (++zeros > MAX_NUMBER_BITS) throw miscoded("a number is too long");
    }
    return POWERS_OF_TWO[zeros]! + this.read(zeros);
  }
}
