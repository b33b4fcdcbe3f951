/** Carrying out a request once, however often it is sent. */
import type { Attempt, Receipt } from "../access/attempt.ts";
import type { Actor } from "../access/users.ts";
import { unlessGone } from "../access/waiting.ts";
import { StoreError } from "../base/errors.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { decodeEntries } from "../journal/entry.ts";
import { readHistory } from "./history.ts";

/** The attempts in progress, by their user and id. Each resolves when it has ended. */
const running = new WeakMap<Store, Map<string, Promise<void>>>();

/** An earlier attempt that was carried out. */
export interface Earlier {
  digest: string;
  /** Fetches its receipt from the journal. */
  read(): Receipt;
}

/**
 * Runs `work` once no other attempt of this user with this id is in progress. It is given the
 * earlier one that was carried out, if there is one.
 */
export async function asOnlyAttempt<Result>(
  store: Store,
  actor: Actor,
  attempt: Attempt,
  work: (earlier: Earlier | undefined) => Promise<Result>,
): Promise<Result> {
  const attempts = running.get(store) ?? new Map<string, Promise<void>>();
  running.set(store, attempts);
  const { name } = actor.user;
  const place = `${name} ${attempt.id}`;
  while (attempts.has(place)) await unlessGone(actor, attempts.get(place)!);
  store.requireKnown(actor.user);

  const { promise, resolve } = Promise.withResolvers<void>();
  attempts.set(place, promise);
  try {
    const found = internalsOf(store).catalog.receipts.find(name, attempt.id, store.now());
    return await work(
      found &&
        { digest: found.digest, read: () => readReceipt(store, name, attempt, found.position) },
    );
  } finally {
    attempts.delete(place);
    resolve();
  }
}

/**
 * Keeps a reply that was made after the change. If the disk refuses it, the receipt that came with
 * the change still prevents a repetition.
 */
export async function keepReply(
  store: Store,
  { user, via, origin }: Actor,
  attempt: Attempt,
  reply: unknown,
): Promise<void> {
  // A user's receipts go with the user, so none may follow its removal into the journal.
  if (!store.knows(user) || internalsOf(store).tokens.ending?.name === user.name) return;
  const receipt = attempt.receipt({ reply });
  const entry = { timeMs: store.now(), user: user.name, via, origin, changes: [], receipt };
  try {
    store.refuseIfUnwritable();
    await internalsOf(store).journal.append(entry);
  } catch (error) {
    store.log(`The reply to a request with a key was not kept. ${(error as Error).message}`);
  }
}

function readReceipt(
  store: Store,
  name: string,
  attempt: Attempt,
  position: number,
): Receipt {
  const entries = [...decodeEntries(readHistory(store, position, position + 1).entries)];
  const entry = entries.findLast(({ user, receipt }) =>
    user === name && receipt?.id === attempt.id
  );
  if (entry) {
    attempt.keptWith = entry.event ? "event" : "transaction";
    return entry.receipt!;
  }
  throw new StoreError(
    "damaged",
    "The request has been carried out, but the part of the journal with its reply is damaged.",
  );
}
