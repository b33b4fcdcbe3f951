import type { Actor } from "./users.ts";

/** Waits for `until`, but throws the reason of the actor's signal as soon as its client has gone. */
export function unlessGone({ signal }: Actor, until: Promise<void>): Promise<void> {
  if (!signal) return until;
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(signal.reason);
    until.then(resolve, reject).finally(() => signal.removeEventListener("abort", leave));
    if (signal.aborted) leave();
    else signal.addEventListener("abort", leave);
  });
}
