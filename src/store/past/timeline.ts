/**
 * How far the history leads from one state of a file to another. Record changes can be followed in
 * both directions. A replacement of the whole file cannot, and nor can a gap in the history.
 */
import type { Store } from "../core/store.ts";
import { type ImageEvent, isMerge, numberEvents, type SingleEvent } from "../journal/events.ts";
import type { Definition } from "../schema/definition.ts";
import { changesOf, entriesFrom, Missing, type PastEntry } from "./entries.ts";

/** The state of the file with the id `source`, just after the change `seq`. */
export interface Point {
  source: number;
  seq: number;
}

/** Numbers across which the history does not lead: for one file, or with no `source` for all. */
export interface Break {
  source?: number;
  from: number;
  to: number;
  /** What happened there, as a refusal says it. */
  reason: string;
}

const REPLACEMENTS: Partial<Record<ImageEvent["op"], string>> = {
  "create": "created it",
  "import": "replaced its records",
  "upload": "uploaded an image",
  "redefine": "redefined it",
  "restore-generation": "restored a generation",
};

export class Timeline {
  readonly breaks: Break[] = [];
  /** The points at which an import shows the file to have had no records. */
  readonly empties: (Point & { definition: Definition })[] = [];
  readonly #amendments: (Point & { was: Definition; now: Definition })[] = [];

  private constructor(readonly store: Store, readonly sources: Set<number>) {}

  /** Reads the history of some files from a position on. All that lies before counts as a gap. */
  static async read(
    store: Store,
    sources: Set<number>,
    position: number,
    endSeq: number,
  ): Promise<Timeline> {
    const timeline = new Timeline(store, sources);
    let seq = 0;
    const reach = (next: number): void => {
      if (next === seq + 1) return;
      const reason = seq === 0
        ? `the history up to the change ${next - 1} is no longer kept`
        : `the history from the change ${seq + 1} to ${next - 1} is damaged`;
      timeline.breaks.push({ from: seq + 1, to: next - 1, reason });
    };
    for await (const batch of entriesFrom(store, position, endSeq)) {
      for (const entry of batch) {
        reach(entry.seq);
        seq = entry.lastSeq;
        if (!entry.event) continue;
        for (const { event } of numberEvents(entry.event, 0)) await timeline.#note(entry, event);
      }
    }
    reach(endSeq + 1);
    return timeline;
  }

  /** The breaks that lie between a point and another moment of the same file, in their order. */
  breaksBetween({ source, seq }: Point, moment: number): Break[] {
    const [low, high] = [Math.min(seq, moment), Math.max(seq, moment)];
    return this.breaks.filter((each) =>
      (each.source ?? source) === source && low < each.to && each.from <= high && low < high
    );
  }

  /** The earliest moment, from `first` on, to which the history leads from a point. */
  earliestFrom(point: Point, first: number): number {
    const last = this.breaksBetween(point, first).at(-1);
    if (!last) return first;
    return point.seq < first ? Infinity : Math.min(point.seq, last.to);
  }

  /** The definition at a moment, if it is not the one at a point that is joined to that moment. */
  definitionAt({ source, seq }: Point, moment: number): Definition | undefined {
    const own = this.#amendments.filter((each) => each.source === source);
    return moment < seq
      ? own.find((each) => moment < each.seq && each.seq <= seq)?.was
      : own.findLast((each) => seq < each.seq && each.seq <= moment)?.now;
  }

  async #note({ seq: from, lastSeq: to }: PastEntry, event: SingleEvent): Promise<void> {
    if (event.op === "set-indexes" && event.was && this.sources.has(event.fileId)) {
      const { fileId: source, was, indexes } = event;
      this.#amendments.push({ source, seq: to, was, now: { ...was, indexes } });
    }
    if (!("file" in event) || event.op === "keep-generation") return;
    const { op, was, supersedes, file: { id: source, definition } } = event;
    const add = (source: number, reason: string): void =>
      void this.breaks.push({ source, from, to, reason });
    if (supersedes && this.sources.has(supersedes.fileId)) {
      add(supersedes.fileId, `the change ${to} superseded it`);
    }
    if (!this.sources.has(source)) return;
    if (was) this.#amendments.push({ source, seq: to, was, now: definition });
    if (isMerge(event) && !event.changes) {
      this.empties.push({ source, seq: from - 1, definition: was ?? definition });
    }
    if (!event.changes && REPLACEMENTS[op]) add(source, `the change ${to} ${REPLACEMENTS[op]}`);
    if (event.changes && !await this.#hasAllChanges(event)) {
      add(source, `the history of the import ${to} is damaged`);
    }
  }

  async #hasAllChanges(event: ImageEvent): Promise<boolean> {
    const pacer = this.store.pacer();
    try {
      for (const _ of changesOf(this.store, event)) if (pacer.due) await pacer.pause();
      return true;
    } catch (error) {
      if (error instanceof Missing) return false;
      throw error;
    }
  }
}
