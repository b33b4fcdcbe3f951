/**
 * The requests that were answered with "verify and retransmit". They are kept in memory only, so
 * that a refusal changes no file; after a restart the operator is asked once more.
 */
import type { Actor, Store } from "../../store/mod.ts";
import type { Command } from "./command.ts";

/**
 * The most terminals that can wait to verify. Beyond it, the one that has waited longest is
 * forgotten, and so is asked again.
 */
const MAX_WAITING_TERMINALS = 10_000;

const byStore = new WeakMap<Store, Verifications>();

export class Verifications {
  readonly #waiting = new Map<string, string>();

  static of(store: Store): Verifications {
    if (!byStore.has(store)) byStore.set(store, new Verifications());
    return byStore.get(store)!;
  }

  expect(actor: Actor, command: Command): void {
    this.#waiting.set(actor.origin!, identify(actor, command));
    if (this.#waiting.size > MAX_WAITING_TERMINALS) {
      this.#waiting.delete(this.#waiting.keys().next().value!);
    }
  }

  /**
   * Whether this is the request that the terminal was asked to verify. Any request ends the wait.
   */
  take(actor: Actor, command: Command): boolean {
    const expected = this.#waiting.get(actor.origin!);
    return this.#waiting.delete(actor.origin!) && expected === identify(actor, command);
  }

  /** Ends the wait of one terminal, or of all. */
  clear(terminal?: string): void {
    if (terminal === undefined) this.#waiting.clear();
    else this.#waiting.delete(terminal);
  }
}

function identify({ user }: Actor, { input }: Command): string {
  return JSON.stringify([user.name, input]);
}
