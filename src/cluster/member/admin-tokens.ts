/** The admin's token of each node works on every node. Only the tokens' hashes are shared. */
export class AdminTokens {
  /** The hash of this node's own token, and then of those that its sign-in codes were traded for. */
  readonly #own = new Set<string>();
  #others = new Set<string>();
  /** The hashes that the open store accepts. */
  #accepted = new Set<string>();

  get own(): string[] {
    for (const hash of this.#accepted) if (!this.#others.has(hash)) this.#own.add(hash);
    return [...this.#own];
  }

  /** Takes over the hashes of a store that has just been opened. */
  attach(accepted: Set<string>): void {
    const earlier = this.own;
    for (const hash of [...accepted, ...earlier]) this.#own.add(hash);
    this.#accepted = accepted;
    this.setOthers([...this.#others]);
  }

  setOthers(hashes: string[]): void {
    const { own } = this;
    this.#others = new Set(hashes);
    this.#accepted.clear();
    for (const hash of [...own, ...hashes]) this.#accepted.add(hash);
  }
}
