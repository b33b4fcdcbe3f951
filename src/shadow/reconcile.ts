/**
 * Checks that the shadow agrees with a file. The file is read from a snapshot, so writes can go on.
 */
import { type Actor, explainOrThrow, MAX_PROBLEMS } from "../store/mod.ts";
import { readBatch } from "./base/record-batch.ts";
import type { Difference } from "./base/requests.ts";
import type { Shadow } from "./shadow.ts";

export async function reconcile(
  shadow: Shadow,
  actor: Actor,
  name: string,
): Promise<Partial<Difference>[]> {
  try {
    for (;;) {
      const differences = await compareSnapshot(shadow, actor, name);
      if (differences) return differences;
    }
  } catch (cause) {
    const error = explainOrThrow(cause, name);
    if (error.code !== "shadow-not-ready") throw error;
    return [{
      detail: `The file is sound, but was not compared with the shadow. ${error.message}`,
    }];
  }
}

/**
 * Returns the differences, or undefined if the file got other content meanwhile, as by an import,
 * whose changes have no entries of their own.
 */
async function compareSnapshot(
  shadow: Shadow,
  actor: Actor,
  name: string,
): Promise<Difference[] | undefined> {
  const { store } = shadow;
  const { signal } = actor;
  const { contentId } = store.file(actor, name);
  const snapshot = await store.snapshot(actor, name);
  try {
    const differences: Difference[] = [];
    let after: Uint8Array | undefined;
    do {
      const batch = readBatch(snapshot, after);
      const found = await shadow.askOfFile(
        actor,
        name,
        (thread, { id }) => thread.call("compare", [{ ...batch, fileId: id }], { signal }),
        { signal, waitMs: Infinity },
      );
      if (store.file(actor, name).contentId !== contentId) return undefined;
      differences.push(...found);
      after = batch.last;
    } while (after && differences.length < MAX_PROBLEMS);
    return differences.slice(0, MAX_PROBLEMS);
  } finally {
    snapshot.close();
  }
}
