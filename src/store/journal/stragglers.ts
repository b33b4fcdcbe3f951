/** Fewer writers than this are never made to wait for each other. */
const LEAST_WRITERS = 4;
/** A batch waits for no longer than this many commits would take, nor than `MAX_WAIT_MS`. */
const WAIT_COMMITS = 2;
const MAX_WAIT_MS = 10;

/**
 * Holds a batch back for the writers that the last commit has just answered, since most will write
 * again. Otherwise busy writers fall into two groups that commit in turn, and a commit to a shared
 * log costs as much as a dozen writes.
 */
export class Stragglers {
  #arrived = 0;
  #expected = 0;
  #dueMs = 0;
  #wake: (() => void) | undefined;

  /** Counts an entry of the batch that is gathering. */
  arrive(): void {
    if (++this.#arrived === this.#expected) this.#wake?.();
  }

  /** Resolves when the batch has as many entries as there were writers, or its time is up. */
  async gather(): Promise<void> {
    const waitMs = this.#dueMs - performance.now();
    if (this.#expected < LEAST_WRITERS || this.#arrived >= this.#expected || waitMs <= 0) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, waitMs);
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }

  /** Watches the commit of what has arrived, and learns from it what to expect of the next batch. */
  async watch(commit: Promise<void>): Promise<void> {
    const count = this.#arrived;
    const startMs = performance.now();
    this.#arrived = 0;
    await commit;
    const endMs = performance.now();
    this.#expected = count + this.#arrived;
    this.#dueMs = endMs + Math.min(MAX_WAIT_MS, WAIT_COMMITS * (endMs - startMs));
  }
}
