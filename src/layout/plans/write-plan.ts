/** The steps that write new records of one shape, as the plain encoder has shown them. */
import { allocateBytes, copyBytes } from "../base/bytes.ts";
import type { Scalar } from "../codecs/codec.ts";
import type { Writer } from "./writers.ts";

export interface WriteStep {
  /** The place of its value in a row, or -1 for a count that the encoder has supplied. */
  index: number;
  /** That count. */
  constant: Scalar;
  at: number;
  size: number;
  write: Writer;
  nullByte: number | undefined;
  /** An earlier step has written its bytes through another view, and the two must agree. */
  isEcho: boolean;
}

export class WritePlan {
  /**
   * `template` is a record of this shape, and so has the FILLER, padding and empty values of all.
   * `typeBytes` are the places that tell its record types, which the steps must leave as they are.
   */
  constructor(
    readonly template: Uint8Array,
    readonly steps: WriteStep[],
    readonly typeBytes: number[],
  ) {}

  /** Returns undefined if some value needs the plain encoder, if only to be refused. */
  write(values: Scalar[]): Uint8Array | undefined {
    const { template } = this;
    const bytes = copyBytes(template);
    for (const step of this.steps) {
      const { index, at, nullByte } = step;
      const value = index < 0 ? step.constant : values[index] as Scalar;
      if (value === null) {
        if (nullByte === undefined) return undefined;
        bytes.fill(nullByte, at, at + step.size);
      } else if (!(step.isEcho ? echoes(step, value, bytes) : step.write(value, bytes, at))) {
        return undefined;
      }
    }
    for (const at of this.typeBytes) if (bytes[at] !== template[at]) return undefined;
    return bytes;
  }
}

function echoes(
  { write, at, size }: WriteStep,
  value: string | number,
  bytes: Uint8Array,
): boolean {
  const own = allocateBytes(size);
  if (!write(value, own, 0)) return false;
  for (let i = 0; i < size; i++) if (own[i] !== bytes[at + i]) return false;
  return true;
}
