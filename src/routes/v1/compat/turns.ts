import { RequestError } from "../../http/problem.ts";

/** Lets a few pieces of work run at once, and a limited number wait for their turn. */
export class Turns {
  #running = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(readonly maxRunning: number, readonly maxWaiting: number) {}

  /** Runs `work` when its turn comes, unless `signal` has fired by then. */
  async take<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    if (this.#running < this.maxRunning) this.#running++;
    else if (this.#waiting.length < this.maxWaiting) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    } else {
      throw new RequestError(
        "server-busy",
        `${this.maxRunning} transcripts are being worked on, and ${this.maxWaiting} wait. Try again shortly.`,
      );
    }
    try {
      signal.throwIfAborted();
      return await work();
    } finally {
      // The place goes straight to the next in line, so that no newcomer takes it.
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
