import { setTimeout } from "node:timers/promises";

/**
 * While requests are coming, a pause lasts a millisecond or two, so that several are served in it.
 * Otherwise it is one turn of the event loop, and a new request is noticed within three of those.
 */
const BUSY_SLICE_MS = 2;
const QUIET_SLICE_MS = 5;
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
  /** It is set at the start of a slice, so that it is already due at the end. */
  #timer: Promise<void> | undefined;

  /** `signal` ends the work at its next pause. */
  constructor(readonly signal?: AbortSignal) {}

  get due(): boolean {
    return performance.now() > this.#sliceEnd;
  }

  async pause(): Promise<void> {
    // Only a timer lets the runtime look at its sockets; it does that on few busy turns.
    await this.#timer;
    if (!this.#timer || performance.now() < busyUntilMs) await setTimeout(0);
    this.signal?.throwIfAborted();
    this.#timer = performance.now() < busyUntilMs ? undefined : setTimeout(0);
    this.#sliceEnd = sliceEnd();
  }
}
