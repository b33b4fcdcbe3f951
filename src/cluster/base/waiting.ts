/** Two ways in which the cluster's loops and requests wait for each other. */

/** Wakes all who wait for something to change. */
export class Bell {
  readonly #waiters = new Set<() => void>();

  ring(): void {
    for (const wake of this.#waiters) wake();
  }

  /** Waits until `holds`, which is tested at each ring. It gives false if the time runs out. */
  until(holds: () => boolean, timeoutMs: number): Promise<boolean> {
    if (holds()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve(holds());
      };
      const wake = (): void => void (holds() && end());
      const timer = setTimeout(end, timeoutMs);
      this.#waiters.add(wake);
    });
  }
}

/** Each call waits for a run of `work` that begins after it. Calls that wait together share one. */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    if (next) return next;
    next = running.then(() => {
      next = undefined;
      return work();
    });
    running = next.catch(() => {});
    return next;
  };
}
