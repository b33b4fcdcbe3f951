/** The bytes of a record that no named field covers. Programs do keep data there. */
import { type CodePage, codePage, type Layout, type Span } from "../../layout/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { layoutOf } from "../schema/layouts.ts";

type Place = Pick<Span, "offset" | "length">;

/** A run of bytes, from `start` up to `end`. */
export interface Gap {
  start: number;
  end: number;
}

/** The runs of a record of this length that lie outside all of the spans. */
export function gapsBetween(spans: Place[], length: number): Gap[] {
  const gaps: Gap[] = [];
  let start = 0;
  for (const span of spans.toSorted((a, b) => a.offset - b.offset)) {
    const end = Math.min(span.offset, length);
    if (end > start) gaps.push({ start, end });
    start = Math.max(start, span.offset + span.length);
  }
  return start < length ? [...gaps, { start, end: length }] : gaps;
}

export class Filler {
  readonly page: CodePage;
  readonly #layout: Layout;
  /** Present if the fields lie in the same places in every record. */
  readonly #spans: Place[] | undefined;
  #last: { length: number; gaps: Gap[] } | undefined;

  constructor(definition: Definition) {
    const layout = this.#layout = layoutOf(definition)!;
    this.page = codePage(definition.codePage);
    // The unused entries of a table that keeps its full size are no filler.
    this.#spans = layout.isFixed && !layout.isTyped
      ? layout.columns.map(({ offset, size }) => ({ offset, length: size }))
      : undefined;
  }

  gapsIn(data: Uint8Array): Gap[] {
    const { length } = data;
    if (!this.#spans) return gapsBetween(this.#layout.spansIn(data), length);
    if (this.#last?.length !== length) {
      this.#last = { length, gaps: gapsBetween(this.#spans, length) };
    }
    return this.#last.gaps;
  }

  /** A gap's bytes, without the blanks and zero bytes at their end. */
  contentOf(data: Uint8Array, { start, end }: Gap): Uint8Array {
    while (end > start && (data[end - 1] === this.page.blank || data[end - 1] === 0)) end--;
    return data.subarray(start, end);
  }
}
