import type { Actor } from "./users.ts";

/** Waits for `until`, but throws the reason of the actor's signal as soon as its client has gone. */
export async function unlessGone(actor: Actor, until: Promise<void>): Promise<void> {
  const { signal } = actor;
  if (!signal) return await until;
  await new Promise((resolve, reject) => {
    const leave = (): void => reject(signal.reason);
    until.then(resolve, reject).finally(() => signal.removeEventListener("abort", leave));
    if (signal.aborted) leave();
    else signal.addEventListener("abort", leave);
  });
  if (hasGone(actor)) throw signal.reason;
}

/** A waiter asks this when its wait is over, just before it does its work. */
export function hasGone(actor: Actor): boolean {
  actor.look?.();
  return actor.signal?.aborted ?? false;
}
