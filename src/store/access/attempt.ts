/** A request that its client may send again, and that must then not be carried out again. */

/** What the journal keeps of such a request, in the entry of the change that it made. */
export interface Receipt {
  /** The hash of the key that the client chose. */
  id: string;
  /** The hash of the request, by which a repetition is told from another request. */
  digest: string;
  /** Whatever the way in needs in order to answer again. */
  outcome?: unknown;
  /** The answer itself, if it was known only after the change. It has an entry of its own. */
  reply?: unknown;
}

export class Attempt {
  /** Whether the journal has a receipt for it, and if so, what kind of entry that came with. */
  keptWith: "transaction" | "event" | undefined;
  /** Gives the outcome to keep with an event. An import's has the count of its records. */
  outcomeOfEvent: ((imported: number | undefined) => unknown) | undefined;
  /** Set by work that failed but answers as if it had not. Its repetition is carried out anew. */
  failed = false;
  #remembered: Receipt | undefined;

  /** `digest` is first called when the whole request has been read. */
  constructor(readonly id: string, readonly digest: () => string) {}

  /** Call this in the work of the request's last transaction, which then carries the receipt. */
  remember(outcome: unknown): void {
    this.#remembered = this.receipt({ outcome });
  }

  /** What the work that has just run remembered, if anything. */
  takeRemembered(): Receipt | undefined {
    const receipt = this.#remembered;
    this.#remembered = undefined;
    return receipt;
  }

  receipt(answer: Pick<Receipt, "outcome" | "reply">): Receipt {
    return { id: this.id, digest: this.digest(), ...answer };
  }
}
