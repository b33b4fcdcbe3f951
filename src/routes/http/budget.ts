/**
 * The memory that large bodies and replies may take while they are on their way. Each request has a
 * share of it. When little is free, a body goes to the disk, a page ends sooner, and work waits; only
 * what can do none of these is refused.
 */
import { type Actor, MIB, unlessGone } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";

/** A body or a reply of up to this size is not counted, since the number of connections bounds it. */
export const SMALL_BYTES = 64 * 1024;
const BUDGET_BYTES = 128 * MIB;
/** The items of a page stop this far short of 16 MiB, which leaves room for the longest `next`. */
const MAX_PAGE_ITEM_BYTES = 15.5 * MIB;

/**
 * How much each use must leave free. Those that a slow client can drag out leave the most, so the
 * parsing of a body that has arrived always finds room.
 */
const LEAVE_BYTES = { receiving: 96 * MIB, paging: 64 * MIB, working: 24 * MIB, parsing: 0 };
/**
 * The store and the shadow take many times a body's size to apply it, so the bodies that are being
 * worked on may hold only this much together. That is one of the largest, and half of another.
 */
const MAX_PARSING_BYTES = 36 * MIB;
type Use = keyof typeof LEAVE_BYTES;

export class Budget {
  freeBytes = BUDGET_BYTES;
  parsingBytes = 0;
  /** Pages that have been given a size, and are not yet counted. */
  openPages = 0;
  /** Each is called when bytes come free, in the order of their arrival. */
  readonly waiters = new Set<() => void>();

  get heldBytes(): number {
    return BUDGET_BYTES - this.freeBytes;
  }

  wake(): void {
    for (const waiter of this.waiters) waiter();
  }
}

/** What one request holds of the budget. */
export class Share {
  heldBytes = 0;
  #paging = false;
  #parsingBytes = 0;

  constructor(readonly budget: Budget) {}

  /** Makes the share this large, whether or not there is room. */
  hold(bytes: number): void {
    const { budget } = this;
    const freed = this.heldBytes - bytes;
    budget.freeBytes += freed;
    this.heldBytes = bytes;
    if (bytes < this.#parsingBytes) this.#setParsing(bytes);
    if (freed > 0) budget.wake();
  }

  /** Makes the share at least this large, if there is room. */
  tryHold(bytes: number, use: Use): boolean {
    if (bytes <= SMALL_BYTES || bytes <= this.heldBytes) return true;
    const { freeBytes, parsingBytes } = this.budget;
    if (freeBytes - (bytes - this.heldBytes) < LEAVE_BYTES[use]) return false;
    if (use === "parsing") {
      if (parsingBytes + bytes > MAX_PARSING_BYTES) return false;
      this.#setParsing(bytes);
    }
    this.hold(bytes);
    return true;
  }

  /** Makes the share at least this large for work that cannot wait, or else refuses the request. */
  require(bytes: number): void {
    if (!this.tryHold(bytes, "working")) throw busy();
  }

  /** Waits for room. The request is refused if `signal` fires first. */
  async waitFor(bytes: number, use: Use, signal: AbortSignal): Promise<void> {
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const waiter = (): void => {
      if (signal.aborted) reject(busy());
      else if (this.tryHold(bytes, use)) resolve();
      else return;
      this.budget.waiters.delete(waiter);
      signal.removeEventListener("abort", waiter);
    };
    this.budget.waiters.add(waiter);
    signal.addEventListener("abort", waiter);
    waiter();
    await promise;
  }

  /** How many bytes the items of this request's page may take. A page always has one item. */
  pageBytes(): number {
    const { budget } = this;
    if (!this.#paging) budget.openPages++;
    this.#paging = true;
    const fair = (budget.freeBytes - LEAVE_BYTES.paging) / 4 / budget.openPages;
    return Math.floor(Math.max(SMALL_BYTES, Math.min(MAX_PAGE_ITEM_BYTES, fair)));
  }

  /** The reply is made. From here on, the request holds only what that keeps in memory. */
  settle(replyBytes: number): void {
    if (this.#paging) this.budget.openPages--;
    this.#paging = false;
    const parsed = this.#parsingBytes > 0;
    this.#setParsing(0);
    this.hold(replyBytes);
    if (parsed) this.budget.wake();
  }

  #setParsing(bytes: number): void {
    this.budget.parsingBytes += bytes - this.#parsingBytes;
    this.#parsingBytes = bytes;
  }
}

/** Makes a request's share this large. It waits for room until `giveUp` fires or its client goes. */
export async function awaitRoom(
  { actor, share }: { actor: Actor; share: Share },
  bytes: number,
  use: Use,
  giveUp: () => AbortSignal,
): Promise<void> {
  if (share.tryHold(bytes, use)) return;
  const signal = AbortSignal.any([giveUp(), ...actor.signal ? [actor.signal] : []]);
  await unlessGone(actor, share.waitFor(bytes, use, signal));
}

function busy(): RequestError {
  return new RequestError(
    "server-busy",
    `Other large requests and replies fill the ${BUDGET_BYTES / MIB} MiB that they share. ` +
      "Nothing was changed. Try again shortly, or ask for less at a time.",
  );
}
