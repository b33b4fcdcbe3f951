/** FLOAT-DECIMAL-16 and -34: IEEE 754's decimal floats, with the coefficient as a binary integer. */
import type { ByteOrder } from "../base/dialect.ts";
import { Misfit } from "../base/errors.ts";
import { readUnsigned, writeUnsigned } from "./binary.ts";
import { type Codec, Invalid } from "./codec.ts";
import { scientificOf, scientificValue } from "./decimal.ts";

const FORMATS = {
  8: { digits: 16, exponentBits: 10, bias: 398 },
  16: { digits: 34, exponentBits: 14, bias: 6176 },
};

export function decimalFloatCodec(size: 8 | 16, order: ByteOrder): Codec {
  const { digits: maxDigits, exponentBits, bias } = FORMATS[size];
  const signBit = 8 * size - 1;
  // A coefficient too long for these bits begins with 100, which the two bits 11 then stand for.
  const shortBits = signBit - exponentBits;
  const longMark = 3n << BigInt(signBit - 2);
  return {
    type: "float",
    size,
    read(bytes, at) {
      const bits = readUnsigned(bytes, at, size, order);
      const isLong = (bits & longMark) === longMark;
      const width = isLong ? shortBits - 2 : shortBits;
      const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(width)));
      const digits = String(BigInt.asUintN(width, bits) + (isLong ? 4n << BigInt(width) : 0n));
      if (exponent >> exponentBits - 2 === 3 || digits.length > maxDigits) {
        return new Invalid("it is not a finite decimal float");
      }
      const negative = bits >> BigInt(signBit) === 1n;
      return scientificValue({ negative, digits, power: exponent - bias }) ??
        new Invalid("it is beyond the range of a JSON number");
    },
    write(value, bytes, at) {
      const number = scientificOf(value);
      if (number.digits.length > maxDigits) throw new Misfit(`has over ${maxDigits} digits`);
      if (scientificValue(number) === undefined) throw new Misfit("is out of range");
      const coefficient = BigInt(number.digits);
      const isLong = coefficient >> BigInt(shortBits) > 0n;
      const width = isLong ? shortBits - 2 : shortBits;
      const bits = BigInt(number.negative) << BigInt(signBit) | (isLong ? longMark : 0n) |
        BigInt(number.power + bias) << BigInt(width) | BigInt.asUintN(width, coefficient);
      writeUnsigned(bits, bytes, at, size, order);
    },
  };
}
