import { mix } from "../check.ts";

const MAX_RECORDS = 1024;
const MAX_BYTES = 512 * 1024;

/**
 * A bounded sample of a file. Each record's number is hashed to a rank, and the lowest ranks are
 * kept, so that every record has the same chance wherever it lies, and a run can be repeated.
 */
export class Sample {
  /** The count of records that were offered. */
  seen = 0;
  #kept: { rank: number; data: Uint8Array }[] = [];
  #bytes = 0;
  #rankLimit = Infinity;

  add(data: Uint8Array): void {
    const rank = mix(++this.seen);
    if (rank >= this.#rankLimit) return;
    this.#kept.push({ rank, data: new Uint8Array(data) });
    this.#bytes += data.length;
    if (this.#kept.length <= MAX_RECORDS && this.#bytes <= MAX_BYTES) return;
    this.#sort();
    while (this.#kept.length > 0.9 * MAX_RECORDS || this.#bytes > 0.9 * MAX_BYTES) {
      const dropped = this.#kept.pop()!;
      this.#bytes -= dropped.data.length;
      this.#rankLimit = dropped.rank;
    }
  }

  /** The records are shuffled, so the first few of them are a fair sample too. */
  get records(): Uint8Array[] {
    this.#sort();
    return this.#kept.map(({ data }) => data);
  }

  #sort(): void {
    this.#kept.sort((a, b) => a.rank - b.rank);
  }
}
