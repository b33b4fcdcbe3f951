/** Binary floating point: IBM's hexadecimal floats, IEEE 754, and the VAX's F, D and G. */
import type { ByteOrder, Storage } from "../base/dialect.ts";
import { Misfit } from "../base/errors.ts";
import { type Codec, Invalid } from "./codec.ts";
import { DECIMAL, numberText } from "./decimal.ts";

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);
const IBM_BIAS = 64;

/** A format works on the scratch bytes, which hold a float with its high byte first. */
interface FloatFormat {
  get(): number;
  /** Stores the nearest float, and returns false if the value is too large for any. */
  set(value: number): boolean;
}

function ieeeFormat(size: number): FloatFormat {
  const get = (): number => size === 4 ? scratch.getFloat32(0) : scratch.getFloat64(0);
  return {
    get,
    set(value) {
      if (size === 4) scratch.setFloat32(0, value);
      else scratch.setFloat64(0, value);
      return Number.isFinite(get());
    },
  };
}

/** IBM's float is a sign bit, a power of 16 in seven bits, and a fraction below 1. */
function ibmFormat(size: number): FloatFormat {
  return {
    get() {
      const fraction = (scratch.getUint32(0) & 0xffffff) / 2 ** 24 +
        (size === 8 ? scratch.getUint32(4) / 2 ** 56 : 0);
      return (scratchBytes[0]! & 0x80 ? -fraction : fraction) *
        16 ** ((scratchBytes[0]! & 0x7f) - IBM_BIAS);
    },
    set(value) {
      const unit = 2 ** (8 * size - 8);
      const fractionAt = (power: number): number =>
        Math.round(Math.abs(value) / 16 ** (power - IBM_BIAS) * unit);
      let power = value === 0
        ? 0
        : Math.max(0, Math.floor(Math.log2(Math.abs(value)) / 4) + IBM_BIAS - 1);
      while (fractionAt(power) >= unit) power++;
      if (power > 0x7f) return false;
      scratch.setBigUint64(0, BigInt(fractionAt(power)) << BigInt(64 - 8 * size));
      scratchBytes[0] = power | (value < 0 ? 0x80 : 0);
      return true;
    },
  };
}

/**
 * A VAX float is a sign bit, a power of 2, and a fraction from a half to 1 whose first bit is not
 * stored. With an exponent of zero it is zero, or if the sign is set a reserved operand.
 */
function vaxFormat(size: number, exponentBits: number): FloatFormat {
  const stored = 8 * size - 1 - exponentBits;
  const unused = BigInt(64 - 8 * size);
  const bias = 2 ** (exponentBits - 1);
  const hidden = 1n << BigInt(stored);
  return {
    get() {
      const bits = scratch.getBigUint64(0) >> unused;
      const negative = scratchBytes[0]! >= 0x80;
      const exponent = Number(bits >> BigInt(stored)) % (2 * bias);
      if (exponent === 0) return negative ? NaN : 0;
      const fraction = Number(bits % hidden + hidden) / 2 ** (stored + 1);
      return (negative ? -fraction : fraction) * 2 ** (exponent - bias);
    },
    set(value) {
      const size = Math.abs(value);
      const fractionAt = (power: number): number =>
        Math.round(size / 2 ** power * 2 ** (stored + 1));
      let power = Math.max(-bias, Math.floor(Math.log2(size)) - 1);
      while (fractionAt(power) >= 2 ** (stored + 1)) power++;
      if (power >= bias) return false;
      const head = BigInt(power + bias + (value < 0 ? 2 * bias : 0));
      const bits = power === -bias ? 0n : head * hidden + BigInt(fractionAt(power)) - hidden;
      scratch.setBigUint64(0, bits << unused);
      return true;
    },
  };
}

/** `order` is that of an IEEE float. The other formats have an order of their own. */
export function floatCodec(size: 4 | 8, name: Storage["floats"], order: ByteOrder): Codec {
  const format = name === "ieee"
    ? ieeeFormat(size)
    : name === "ibm"
    ? ibmFormat(size)
    : vaxFormat(size, name === "vax-g" && size === 8 ? 11 : 8);
  // Stored byte `i` is scratch byte `i ^ swap`. A VAX keeps 16-bit words, each low byte first.
  const swap = name.startsWith("vax") ? 1 : name === "ieee" && order === "little" ? size - 1 : 0;
  const nearest = (value: number): number => format.set(value) ? format.get() : Infinity;
  /** Finds the shortest decimal that gives the same float, so that 0.1 reads back as 0.1. */
  const shortest = (exact: number): number => {
    for (let digits = 1; size === 4 && digits <= 9; digits++) {
      const candidate = Number(exact.toPrecision(digits));
      if (nearest(candidate) === exact) return candidate + 0;
    }
    return exact + 0;
  };
  const write: Codec["write"] = (value, bytes, at) => {
    const number = DECIMAL.test(numberText(value)) ? Number(value) : NaN;
    if (!Number.isFinite(number)) throw new Misfit("is not a number");
    const exact = nearest(number);
    if (!Number.isFinite(exact)) throw new Misfit("is too large");
    if (exact !== number && shortest(exact) !== number) {
      throw new Misfit(`would be rounded to ${shortest(exact)}`);
    }
    format.set(number);
    for (let i = 0; i < size; i++) bytes[at + i] = scratchBytes[i ^ swap]!;
  };
  return {
    type: "float",
    size,
    read(bytes, at) {
      for (let i = 0; i < size; i++) scratchBytes[i ^ swap] = bytes[at + i]!;
      const exact = format.get();
      if (Number.isFinite(exact)) return shortest(exact);
      return new Invalid(name === "ieee" ? `it is ${exact}` : "it is a reserved operand");
    },
    writeInitial: (value, bytes, at) => write(nearest(Number(value) || 0), bytes, at),
    write,
    // The very largest floats have more bits than a JSON number, and round up out of their range.
    takes: (value) => Math.abs(Number(value)) < 1e38 || format.set(Number(value)),
  };
}
