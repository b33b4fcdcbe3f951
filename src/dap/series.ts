/** An operation on each of several files, with its Name messages and its recovery (5.2.20). */
import { CMPFUNC, CONFUNC, NAMETYPE } from "./codes.ts";
import { CONTINUE_GRACE_MS } from "./limits.ts";
import type { Link } from "./link.ts";
import { type Incoming, outOfTurn } from "./messages.ts";
import { DIRECTORY, VOLUME } from "./names.ts";
import { MACCODE } from "./status.ts";

/** The client has ended the series, with an Access Complete or by starting another access. */
export class SeriesEnded extends Error {}

export class Series {
  #begun = false;

  /** While files are being opened, Close means the one file. Otherwise it means the series. */
  constructor(readonly link: Link, readonly opensFiles = false) {}

  announce(namespec: string): void {
    const { link } = this;
    if (!this.#begun) {
      link.send({ type: "name", nametype: NAMETYPE.volume, namespec: VOLUME });
      link.send({ type: "name", nametype: NAMETYPE.directory, namespec: DIRECTORY });
    }
    this.#begun = true;
    link.send({ type: "name", nametype: NAMETYPE.file, namespec });
  }

  /**
   * Go/No-Go: whether the client wants the operation done to the file just announced. An error that
   * `foresee` throws follows the Name, as in 5.2.20.2, but only if the client has not answered: an
   * answer that crossed the status would put each later one against the wrong file.
   */
  async confirm(foresee: () => void): Promise<boolean> {
    const { link } = this;
    const answered = await link.peek(false, CONTINUE_GRACE_MS);
    try {
      if (!answered) foresee();
    } catch (error) {
      if (await this.recover(error)) return true;
      // If that Skip was for the Name after all, the one for the status is close behind.
      if ((await link.peek(false, CONTINUE_GRACE_MS))?.type === "continue") link.take();
      return false;
    }
    return await this.#ask(CONFUNC.resume);
  }

  /** Reports a file's error, and returns whether the client wants it tried again. */
  async recover(error: unknown, phase: number = MACCODE.open): Promise<boolean> {
    this.link.refuse(error, phase);
    this.link.dropRestOfBuffer();
    return await this.#ask(CONFUNC.tryAgain);
  }

  /** Runs `work` until it succeeds, or until the client skips the file. */
  async attempt<Result>(
    work: () => Promise<Result>,
    beforeError?: () => void,
  ): Promise<Result | undefined> {
    for (let first = true;; first = false) {
      try {
        return await work();
      } catch (error) {
        if (first) beforeError?.();
        if (!await this.recover(error)) return undefined;
      }
    }
  }

  /** Waits for a Continue Transfer that says `yes`, or for Skip. */
  async #ask(yes: number): Promise<boolean> {
    const { link } = this;
    for (;;) {
      if (startsAccess((await link.peek())!)) throw new SeriesEnded();
      const message = await link.next();
      if (message.type === "configuration") link.configure(message);
      else if (message.type === "complete" && message.cmpfunc !== CMPFUNC.response) {
        if (this.opensFiles || message.cmpfunc === CMPFUNC.skip) return false;
        link.respond();
        throw new SeriesEnded();
      } else if (message.type !== "continue") {
        link.refuse(message.type === "bad" ? message.refusal : outOfTurn(message), MACCODE.open);
      } else if (message.confunc === yes) return true;
      else if (message.confunc === CONFUNC.skip) return false;
      else if (message.confunc === CONFUNC.tryAgain) link.refuse(outOfTurn(message), MACCODE.open);
    }
  }
}

/** Clients that know nothing of Continue Transfer give up at an error, and later use the link again. */
function startsAccess({ type }: Incoming): boolean {
  return type === "attributes" || type === "access";
}
