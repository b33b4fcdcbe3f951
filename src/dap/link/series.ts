/** An operation on each of several files, with its Name messages and its recovery (5.2.20). */
import { DIRECTORY, VOLUME } from "../files/names.ts";
import { CMPFUNC, CONFUNC, NAMETYPE } from "../wire/codes.ts";
import { CONTINUE_GRACE_MS } from "../wire/limits.ts";
import { type Incoming, outOfTurn } from "../wire/messages.ts";
import { MACCODE } from "../wire/status.ts";
import { type Link, LinkEnded } from "./link.ts";

/** The client has ended the series, with an Access Complete or by starting another access. */
export class SeriesEnded extends Error {}

export class Series {
  #begun = false;
  #hadError = false;
  /** True while the client may still answer the last status, though the next Name has been sent. */
  #inDoubt = false;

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
   * Go/No-Go: names a file, and returns whether the client wants the operation done to it. If the
   * client stays silent, an error that `foresee` throws follows the Name, as in 5.2.20.2.
   */
  async confirm(name: string, foresee: () => void): Promise<boolean> {
    const { link } = this;
    // An error used up an answer, so any that were sent ahead are no longer in step.
    while (this.#hadError && link.poll()?.type === "continue") link.take();
    this.announce(name);
    if (this.#inDoubt) return await this.#askInDoubt();
    if (!await link.peek(false, CONTINUE_GRACE_MS)) {
      try {
        foresee();
      } catch (error) {
        return await this.#recoverUnasked(error);
      }
    }
    return await this.#ask(CONFUNC.resume);
  }

  /** Reports a file's error, and returns whether the client wants it tried again. */
  async recover(error: unknown, phase: number = MACCODE.open): Promise<boolean> {
    this.#report(error, phase);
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

  #report(error: unknown, phase: number): void {
    this.#hadError = true;
    this.link.refuse(error, phase);
    this.link.dropRestOfBuffer();
  }

  /**
   * Reports an error before the client has answered the file's Name. The two may cross, and a Skip
   * does not say which of them it answers.
   */
  async #recoverUnasked(error: unknown): Promise<boolean> {
    const { link } = this;
    this.#report(error, MACCODE.open);
    const first = await link.peek();
    const crossed = first?.type === "continue" && first.confunc === CONFUNC.resume;
    if (await this.#ask(CONFUNC.tryAgain)) return true;
    this.#inDoubt = !crossed && (await link.peek(false, CONTINUE_GRACE_MS))?.type !== "continue";
    return false;
  }

  /**
   * Waits for the answer to a Name while a status may still be answered too. Only a Resume is
   * surely meant for the Name, and a wrong guess would erase a file that was to stay.
   */
  async #askInDoubt(): Promise<true> {
    if (await this.#ask(CONFUNC.resume)) {
      this.#inDoubt = false;
      return true;
    }
    this.link.end(
      "refused",
      "This Skip may be for the last file's error. Start the series again.",
    );
    throw new LinkEnded();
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
      else if (message.confunc === CONFUNC.tryAgain && !this.#inDoubt) {
        link.refuse(outOfTurn(message), MACCODE.open);
      }
    }
  }
}

/**
 * Whether a message starts a new access. Clients that know nothing of Continue Transfer give up at
 * an error, and later use the link again.
 */
function startsAccess({ type }: Incoming): boolean {
  return type === "attributes" || type === "access";
}
