/** An operation on each of several files, with its Name messages and its recovery (5.2.20). */
import { CMPFUNC, CONFUNC, NAMETYPE } from "./codes.ts";
import type { Link } from "./link.ts";
import { type Incoming, outOfTurn } from "./messages.ts";
import { DIRECTORY, VOLUME } from "./names.ts";
import { MACCODE } from "./status.ts";

/** The client has ended the series, with an Access Complete or by starting another access. */
export class SeriesEnded extends Error {}

export class Series {
  #begun = false;
  #hadError = false;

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
   * Go/No-Go: names a file, and returns whether the client wants the operation done to it. Even an
   * error that can be foreseen waits for the answer: a Continue Transfer does not say what it
   * answers, so one that crossed a status would put each later one against the wrong file.
   */
  async confirm(name: string): Promise<boolean> {
    const { link } = this;
    // An error used up an answer, so any that were sent ahead are no longer in step.
    while (this.#hadError && link.poll()?.type === "continue") link.take();
    this.announce(name);
    return await this.#ask(CONFUNC.resume);
  }

  /** Reports a file's error, and returns whether the client wants it tried again. */
  async recover(error: unknown, phase: number = MACCODE.open): Promise<boolean> {
    this.#hadError = true;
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
