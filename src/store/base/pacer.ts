import { setTimeout } from "node:timers/promises";

/** A pause costs a millisecond or two, so slices are short only while requests are coming. */
const BUSY_SLICE_MS = 2;
const QUIET_SLICE_MS = 12;
const BUSY_FOR_MS = 200;

let busyUntilMs = 0;

export function noteRequest(): void {
  busyUntilMs = performance.now() + BUSY_FOR_MS;
}

function sliceEnd(): number {
  const nowMs = performance.now();
  return nowMs + (nowMs < busyUntilMs ? BUSY_SLICE_MS : QUIET_SLICE_MS);
}

/** Lets long work share the thread: `if (pacer.due) await pacer.pause()` in each of its loops. */
export class Pacer {
  #sliceEnd = sliceEnd();

  /** `signal` ends the work at its next pause. */
  constructor(readonly signal?: AbortSignal) {}

  get due(): boolean {
    return performance.now() > this.#sliceEnd;
  }

  async pause(): Promise<void> {
    // Only a timer lets the runtime look at its sockets; it does that on few busy turns.
    await setTimeout(0);
    this.signal?.throwIfAborted();
    this.#sliceEnd = sliceEnd();
  }
}
