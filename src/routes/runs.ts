/** Requests are started in runs. Between two runs, the server looks at its sockets. */
import { setImmediate, setTimeout } from "node:timers/promises";
import { noteRequest } from "../store/mod.ts";

/** A run starts no more requests after this long, so a crowd of large ones cannot hold the thread. */
const RUN_MS = 25;
const GAP_MS = 2;

let gathering: Promise<void> | undefined;
let resting: Promise<void> | undefined;
let runEndMs = 0;

/**
 * Lets the requests that have already arrived be served in one run. Between two system calls our
 * code stays in the processor's caches, which gives a third more reads a second.
 */
export function gathered(): Promise<void> {
  return gathering ??= setImmediate().then(() => {
    gathering = undefined;
    startRun();
  });
}

export function isRunOver(): boolean {
  return performance.now() > runEndMs;
}

/** Waits for a run for the requests that the last one left over. */
export function nextRun(): Promise<void> {
  // The first timer can fire only after the last run's work, and the second is the gap.
  return resting ??= setTimeout(0).then(() => setTimeout(GAP_MS)).then(() => {
    resting = undefined;
    startRun();
  });
}

function startRun(): void {
  runEndMs = performance.now() + RUN_MS;
  noteRequest();
}
