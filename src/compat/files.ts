/** The reserved files as a whole: who may use them, and their making when they are first needed. */
import {
  type Actor,
  createFile,
  requireVisible,
  type Reservation,
  type Store,
} from "../store/mod.ts";
import { AIMS, MASTER_FILE, SAME_DAY_DELETES, TRANSACTIONS } from "./aims/files.ts";
import { GENDATA, INVESTORS, LINKAGES, PARTNERS, PARTNERSHIPS } from "./pcs/files.ts";
import type { RecordFile } from "./record-file.ts";
import { Records } from "./records.ts";
import { TABLE_ROWS } from "./tables.ts";
import { COUNTERS, TERMINALS } from "./terminal.ts";

/** What scenarios and commands have made. */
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
/** A file comes after those that its rules refer to. */
export const FILES: RecordFile[] = [...STATE_FILES, TERMINALS, TABLE_ROWS];

/** Only the command codes may change their files. */
export const RESERVED_NAMES: Reservation = {
  prefixes: ["pcs.", "aims."],
  via: "compat",
  owner: "the IRS command codes",
};

const making = new WeakMap<Store, Promise<void>>();

/** The same user, as the only way in that may change the reserved files. */
export function compatActor({ user }: Actor, terminal?: string): Actor {
  const actor = { user, via: RESERVED_NAMES.via, origin: terminal };
  if (user.files) FILES.forEach(({ name }) => requireVisible(actor, name));
  return actor;
}

/** No record is written until all of them exist. */
export function hasFiles(store: Store): boolean {
  return FILES.every(({ name }) => store.has(name));
}

/** Callers that race share one making. One that failed halfway is taken up by the next. */
export function makeFiles(store: Store, actor: Actor): Promise<void> {
  const make = async (): Promise<void> => {
    for (const file of FILES) {
      if (store.has(file.name)) continue;
      await createFile(store, actor, file.definition, { rules: file.rules });
    }
  };
  if (!making.has(store)) making.set(store, make().finally(() => making.delete(store)));
  return making.get(store)!;
}

/** One transaction, which makes the files first if need be. */
export async function change<Result>(
  store: Store,
  user: Actor,
  work: (records: Records) => Result,
): Promise<Result> {
  const actor = compatActor(user);
  if (!hasFiles(store)) await makeFiles(store, actor);
  return await store.transact(actor, (transaction) => work(new Records(transaction)));
}

/** Makes no files: without them, there is no result. */
export async function read<Result>(
  store: Store,
  user: Actor,
  work: (records: Records) => Result,
): Promise<Result | undefined> {
  const actor = compatActor(user);
  if (!hasFiles(store)) return undefined;
  return await store.transact(actor, (transaction) => work(new Records(transaction)));
}
