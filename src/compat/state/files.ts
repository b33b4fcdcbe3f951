/** The reserved files as a whole: who may use them, and their making when they are first needed. */
import {
  type Actor,
  createFile,
  requireVisible,
  type Reservation,
  type Store,
} from "../../store/mod.ts";
import { AIMS, MASTER_FILE, SAME_DAY_DELETES, TRANSACTIONS } from "../aims/files.ts";
import { GENDATA, INVESTORS, LINKAGES, PARTNERS, PARTNERSHIPS } from "../pcs/files.ts";
import type { RecordFile } from "../storage/record-file.ts";
import { ReservedFiles } from "../storage/reserved-files.ts";
import { TABLE_ROWS } from "../storage/tables.ts";
import { COUNTERS, TERMINALS } from "../storage/terminal.ts";

/** The files of the records that scenarios and commands make, as opposed to settings. */
export const STATE_FILES: RecordFile[] = [
  PARTNERSHIPS,
  PARTNERS,
  LINKAGES,
  INVESTORS,
  GENDATA,
  AIMS,
  MASTER_FILE,
  TRANSACTIONS,
  SAME_DAY_DELETES,
  COUNTERS,
];
/** All the reserved files. A file comes after those that its rules refer to. */
export const FILES: RecordFile[] = [...STATE_FILES, TERMINALS, TABLE_ROWS];

/** Only the command codes may change their files. */
export const RESERVED_NAMES: Reservation = {
  prefixes: ["pcs.", "aims."],
  via: "compat",
  owner: "the IRS command codes",
};

const making = new WeakMap<Store, Promise<void>>();

/** The same user, acting through the command codes, which alone may change the reserved files. */
export function compatActor(caller: Actor, terminal?: string): Actor {
  const { user, attempt } = caller;
  const actor = {
    user,
    via: RESERVED_NAMES.via,
    origin: terminal,
    attempt,
    // A request's signal is made only when it is asked for.
    get signal() {
      return caller.signal;
    },
  };
  if (user.files) FILES.forEach(({ name }) => requireVisible(actor, name));
  return actor;
}

/** Whether all the reserved files exist. No record is written until they do. */
export function hasFiles(store: Store): boolean {
  return FILES.every(({ name }) => store.has(name));
}

/**
 * Creates the reserved files that are missing. Callers that race share one attempt, and the next
 * call finishes an attempt that failed halfway.
 */
export function makeFiles(store: Store, { user, via, origin }: Actor): Promise<void> {
  // The files are not what the request is for, so they do not get its receipt.
  const actor = { user, via, origin };
  const make = async (): Promise<void> => {
    for (const file of FILES) {
      if (store.has(file.name)) continue;
      await createFile(store, actor, file.definition, { rules: file.rules });
    }
  };
  if (!making.has(store)) making.set(store, make().finally(() => making.delete(store)));
  return making.get(store)!;
}

/**
 * Runs `work` as one transaction, and first creates the reserved files if they are missing. Its
 * result is what a repetition of the request is answered with.
 */
export async function change<Result>(
  store: Store,
  user: Actor,
  work: (files: ReservedFiles) => Result,
): Promise<Result> {
  const actor = compatActor(user);
  if (!hasFiles(store)) await makeFiles(store, actor);
  return await store.transact(actor, (transaction) => {
    const result = work(new ReservedFiles(transaction));
    actor.attempt?.remember(result);
    return result;
  });
}

/**
 * Runs `work` as one transaction. If the reserved files do not exist, it returns undefined instead.
 */
export async function read<Result>(
  store: Store,
  user: Actor,
  work: (files: ReservedFiles) => Result,
): Promise<Result | undefined> {
  const actor = compatActor(user);
  if (!hasFiles(store)) return undefined;
  return await store.transact(actor, (transaction) => work(new ReservedFiles(transaction)));
}
