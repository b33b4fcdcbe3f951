/** The generations that have been asked about. The shadow has nothing of any other. */
import type { KeyedFile } from "../store/mod.ts";

/** A generation's rows are given up after this long without a question. */
const IDLE_MS = 60 * 60_000;

export class AskedGenerations {
  /** When each was last asked about, by its id, the longest ago first. */
  readonly #askedAtMs = new Map<number, number>();
  /** Those that have come or gone since `takeChanged`. */
  readonly #changed: number[] = [];

  constructor(readonly now: () => number) {}

  get ids(): number[] {
    return [...this.#askedAtMs.keys()];
  }

  /** Takes note of a question. It does nothing for a file that is no generation. */
  note({ id, generation }: KeyedFile): void {
    if (!generation) return;
    if (!this.#askedAtMs.delete(id)) this.#changed.push(id);
    this.#askedAtMs.set(id, this.now());
  }

  /** Whether the shadow is to have the rows of this file or generation. */
  wants({ id, generation }: KeyedFile): boolean {
    return !generation || this.#askedAtMs.has(id);
  }

  /** The ids of the generations whose tables are to be made or dropped. */
  takeChanged(): number[] {
    for (const [id, askedAtMs] of this.#askedAtMs) {
      if (this.now() - askedAtMs < IDLE_MS) break;
      this.#askedAtMs.delete(id);
      this.#changed.push(id);
    }
    return this.#changed.splice(0);
  }
}
