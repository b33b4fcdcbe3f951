/** The steps that write new records of one shape, as the plain encoder has shown them. */
import { allocateBytes, copyBytes } from "../base/bytes.ts";
import type { Scalar } from "../codecs/codec.ts";
import type { Cells } from "./cells.ts";
import type { Writer } from "./writers.ts";

export interface WriteStep {
  /** The place of its value in a row, or -1 for a count that the encoder has supplied. */
  index: number;
  /** That count. */
  constant: Scalar;
  at: number;
  size: number;
  writer: Writer;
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
    const bytes = copyBytes(this.template);
    for (const step of this.steps) {
      if (!take(step, step.index < 0 ? step.constant : values[step.index] as Scalar, bytes)) return;
    }
    return this.#ifOfType(bytes);
  }

  /** Does the same from bytes to bytes, wherever a field has a quick way for that. */
  copy(cells: Cells): Uint8Array | undefined {
    const bytes = copyBytes(this.template);
    const { bytes: source, bounds } = cells;
    for (const step of this.steps) {
      const { index, writer: { copy } } = step;
      if (index >= 0 && copy && !step.isEcho) {
        const start = bounds[2 * index]!;
        const end = bounds[2 * index + 1]!;
        if (start < end && copy(source, start, end, bytes, step.at)) continue;
      }
      if (!take(step, index < 0 ? step.constant : cells.at(index), bytes)) return;
    }
    return this.#ifOfType(bytes);
  }

  #ifOfType(bytes: Uint8Array): Uint8Array | undefined {
    for (const at of this.typeBytes) if (bytes[at] !== this.template[at]) return undefined;
    return bytes;
  }
}

function take(step: WriteStep, value: Scalar, bytes: Uint8Array): boolean {
  const { writer, at, size, nullByte } = step;
  if (value === null) {
    if (nullByte !== undefined) bytes.fill(nullByte, at, at + size);
    return nullByte !== undefined;
  }
  if (!step.isEcho) return writer.write(value, bytes, at);
  const own = allocateBytes(size);
  if (!writer.write(value, own, 0)) return false;
  for (let i = 0; i < size; i++) if (own[i] !== bytes[at + i]) return false;
  return true;
}
