import { setTimeout } from "node:timers/promises";

const SLICE_MS = 8;

/** Lets long work share the thread: `if (pacer.due) await pacer.pause()` in each of its loops. */
export class Pacer {
  #sliceEnd = performance.now() + SLICE_MS;

  /** `signal` ends the work at its next pause. */
  constructor(readonly signal?: AbortSignal) {}

  get due(): boolean {
    return performance.now() > this.#sliceEnd;
  }

  async pause(): Promise<void> {
    // Only a timer lets the runtime look at its sockets; it does that on few busy turns.
    await setTimeout(0);
    this.signal?.throwIfAborted();
    this.#sliceEnd = performance.now() + SLICE_MS;
  }
}
