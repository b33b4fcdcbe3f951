/** The bytes of a record that no named field covers. Programs do keep data there. */
import { type CodePage, codePage, type Layout, type Span } from "../../layout/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { layoutOf } from "../schema/layouts.ts";

/** A run of bytes, from `start` up to `end`. */
export interface Gap {
  start: number;
  end: number;
}

/** The runs of a record of this length that lie outside all of the spans. */
export function gapsBetween(spans: Span[], length: number): Gap[] {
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
  readonly #spans: Span[] | undefined;
  #last: { length: number; gaps: Gap[] } | undefined;

  constructor(definition: Definition) {
    const layout = this.#layout = layoutOf(definition)!;
    this.page = codePage(definition.codePage);
    const varies = layout.isTyped || !layout.isFixed ||
      layout.columns.some(({ optional }) => optional);
    this.#spans = varies ? undefined : layout.spansIn(new Uint8Array(layout.maxLength));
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
