/** COMP-1 and COMP-2, high byte first: IBM's hexadecimal floats, or IEEE 754. */
import { type Codec, Invalid } from "./codec.ts";
import { DECIMAL, numberText } from "./decimal.ts";
import { Misfit } from "../base/errors.ts";

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);
const EXPONENT_BIAS = 64;

/** Both work on the scratch bytes. */
interface FloatFormat {
  get(size: number): number;
  set(size: number, value: number): void;
}

const FORMATS: Record<"ibm" | "ieee", FloatFormat> = {
  ieee: {
    get: (size) => size === 4 ? scratch.getFloat32(0) : scratch.getFloat64(0),
    set: (size, value) => size === 4 ? scratch.setFloat32(0, value) : scratch.setFloat64(0, value),
  },
  // A sign bit, a power of 16 in seven bits, and a fraction below 1.
  ibm: {
    get(size) {
      const fraction = (scratch.getUint32(0) & 0xffffff) / 2 ** 24 +
        (size === 8 ? scratch.getUint32(4) / 2 ** 56 : 0);
      return (scratchBytes[0]! & 0x80 ? -fraction : fraction) *
        16 ** ((scratchBytes[0]! & 0x7f) - EXPONENT_BIAS);
    },
    set(size, value) {
      const unit = 2 ** (8 * size - 8);
      const fractionAt = (power: number): number =>
        Math.round(Math.abs(value) / 16 ** (power - EXPONENT_BIAS) * unit);
      let power = value === 0
        ? 0
        : Math.max(0, Math.floor(Math.log2(Math.abs(value)) / 4) + EXPONENT_BIAS - 1);
      while (fractionAt(power) >= unit) power++;
      if (power > 0x7f) throw new Misfit("is too large");
      scratch.setBigUint64(0, BigInt(fractionAt(power)) << BigInt(64 - 8 * size));
      scratchBytes[0] = power | (value < 0 ? 0x80 : 0);
    },
  },
};

export function floatCodec(size: 4 | 8, name: "ibm" | "ieee"): Codec {
  const format = FORMATS[name];
  const nearest = (value: number): number => (format.set(size, value), format.get(size));
  /** The shortest decimal that gives the same float, so that 0.1 reads back as 0.1. */
  const shortest = (exact: number): number => {
    for (let digits = 1; size === 4 && digits <= 9; digits++) {
      const candidate = Number(exact.toPrecision(digits));
      if (Math.abs(candidate) < 7.237e75 && nearest(candidate) === exact) return candidate + 0;
    }
    return exact + 0;
  };
  return {
    type: "float",
    size,
    read(bytes, at) {
      scratchBytes.set(bytes.subarray(at, at + size));
      const exact = format.get(size);
      return Number.isFinite(exact) ? shortest(exact) : new Invalid(`it is ${exact}`);
    },
    write(value, bytes, at) {
      const number = DECIMAL.test(numberText(value)) ? Number(value) : NaN;
      if (!Number.isFinite(number)) throw new Misfit("is not a number");
      const exact = nearest(number);
      if (!Number.isFinite(exact)) throw new Misfit("is too large");
      if (exact !== number && shortest(exact) !== number) {
        throw new Misfit(`would be rounded to ${shortest(exact)}`);
      }
      format.set(size, number);
      bytes.set(scratchBytes.subarray(0, size), at);
    },
  };
}
