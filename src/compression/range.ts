/** Whole numbers, coded as their distance above a base. */
import {
  type BitReader,
  type BitWriter,
  gammaBits,
  MAX_NUMBER_BITS,
  POWERS_OF_TWO,
} from "./bits.ts";
import type { RangeModel } from "./model.ts";

/** A closed range has 2^bits numbers. An open one goes on, and spends more bits on farther ones. */
export class Range {
  readonly #base: number;
  readonly #bits: number;
  readonly #open: boolean;
  readonly #step: number;

  constructor({ base, bits, open }: RangeModel) {
    this.#base = base;
    this.#bits = bits;
    this.#open = open;
    this.#step = POWERS_OF_TWO[bits]!;
  }

  has(value: number): boolean {
    const distance = value - this.#base;
    return distance >= 0 && distance < (this.#open ? 2 ** MAX_NUMBER_BITS : this.#step);
  }

  /** The bits that `write` takes, or infinity for a number outside the range. */
  cost(value: number): number {
    if (!this.has(value)) return Infinity;
    const steps = Math.floor((value - this.#base) / this.#step);
    return this.#bits + (this.#open ? gammaBits(steps + 1) : 0);
  }

  write(writer: BitWriter, value: number): void {
    const distance = value - this.#base;
    const steps = Math.floor(distance / this.#step);
    if (this.#open) writer.writeGamma(steps + 1);
    writer.write(distance - steps * this.#step, this.#bits);
  }

  read(reader: BitReader): number {
    const steps = this.#open ? reader.readGamma() - 1 : 0;
    return this.#base + steps * this.#step + reader.read(this.#bits);
  }
}
