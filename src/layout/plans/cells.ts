import type { Scalar } from "../codecs/codec.ts";

/** A row of values that still lie in their line of ASCII text, so that none needs a string. */
export class Cells {
  text = "";
  /** The same line, a byte for each character. */
  bytes: Uint8Array = new Uint8Array(0);
  /** Where each value starts and ends, in turn. */
  readonly bounds: Int32Array;

  /** `empties` says for each value what an empty cell means. */
  constructor(readonly empties: ("" | null)[]) {
    this.bounds = new Int32Array(2 * empties.length);
  }

  at(index: number): Scalar {
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    return start < end ? this.text.slice(start, end) : this.empties[index] as Scalar;
  }
}
