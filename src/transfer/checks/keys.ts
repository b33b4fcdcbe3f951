/** Keys that differ from stored ones only by leading zeros, which a spreadsheet takes off. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import {
  type Definition,
  keySpanOf,
  layoutOf,
  type NewRecord,
  RecordView,
} from "../../store/mod.ts";
import type { Warning } from "../base/warning.ts";

/** Every number of zeros is tried until this many lookups are spent, and then only the full width. */
const LOOKUP_BUDGET = 20_000;
/** A key that has no fixed width is tried with zeros up to this length. */
const MAX_PADDED_LENGTH = 20;

interface Part {
  offset: number;
  /** Absent for a key that lies apart from the data, which is not padded. */
  length?: number;
}

export class ZeroCheck {
  warning: Warning | undefined;
  #lookups = 0;
  readonly #span: Required<Part> | undefined;
  /** The key's text fields. A numeric field gets its zeros back when it is written. */
  readonly #parts: Part[];
  readonly #zero: number;
  readonly #blank: number;

  constructor(readonly definition: Definition, readonly isStored: (key: Uint8Array) => boolean) {
    const page = codePage(definition.codePage);
    const span = this.#span = keySpanOf(definition);
    const fields = span &&
      layoutOf(definition)?.fields.filter(({ type, offset, length }) =>
        type === "text" && offset >= span.offset && offset + length <= span.offset + span.length
      );
    this.#parts = definition.key === "sequence"
      ? []
      : fields?.map(({ offset, length }) => ({ offset: offset - span!.offset, length })) ??
        [{ offset: 0, length: span?.length }];
    this.#zero = page.encode("0")[0]!;
    this.#blank = page.blank;
  }

  check({ key: given, data }: NewRecord, unit: string, place: number): void {
    if (this.warning || this.#parts.length === 0) return;
    const span = this.#span;
    const key = span ? data.subarray(span.offset, span.offset + span.length) : given;
    if (!key?.length || (span && key.length < span.length)) return;
    for (const part of this.#parts) {
      const twin = this.#storedTwin(key, part);
      if (!twin || this.isStored(key)) continue;
      const view = new RecordView(this.definition);
      const detail =
        `${unit} ${place} has the new key ${view.nameKey(key)}, which differs from the ` +
        `stored key ${view.nameKey(twin)} only by leading zeros. A spreadsheet drops those. If ` +
        "the two are one record, delete the one whose key is wrong, and import again with the " +
        "key's column kept as text, as format=xlsx keeps it.";
      this.warning = { code: "leading-zeros", detail };
      return;
    }
  }

  #storedTwin(key: Uint8Array, { offset, length }: Part): Uint8Array | undefined {
    const limit = offset + (length ?? key.length);
    let end = limit;
    while (length && end > offset && key[end - 1] === this.#blank) end--;
    const isThorough = this.#lookups < LOOKUP_BUDGET;
    const startsWithDigit = key[offset]! >= this.#zero && key[offset]! <= this.#zero + 9;
    if (!isThorough && (!length || end === limit || !startsWithDigit)) return undefined;

    // A number may also have been pushed to the right, behind blanks.
    let start = offset;
    while (start < end - 1 && (key[start] === this.#zero || key[start] === this.#blank)) start++;
    if (start >= end || (!startsWithDigit && start === offset)) return undefined;
    const width = length ?? Math.min(MAX_PADDED_LENGTH, this.definition.maxKeyLength);
    const mostZeros = width - (end - start);
    for (let zeros = mostZeros; zeros >= (isThorough ? 0 : mostZeros); zeros--) {
      const part = Buffer.alloc(length ?? zeros + end - start, this.#blank).fill(
        this.#zero,
        0,
        zeros,
      );
      part.set(key.subarray(start, end), zeros);
      const twin = Buffer.concat([key.subarray(0, offset), part, key.subarray(limit)]);
      if (twin.equals(key)) continue;
      this.#lookups++;
      if (this.isStored(twin)) return twin;
    }
    return undefined;
  }
}
