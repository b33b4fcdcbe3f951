/**
 * Checks that the shadow agrees with a file. The file is read from a snapshot, so writes can go on.
 */
import { setImmediate } from "node:timers/promises";
import { type Actor, explainOrThrow, MAX_PROBLEMS } from "../store/mod.ts";
import { readBatch, type RecordBatch } from "./base/record-batch.ts";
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
    const compare = (batch: RecordBatch): Promise<Difference[]> =>
      shadow.askOfFile(actor, name, (thread, { id }) => {
        // The question may be put again, so the thread gets a copy.
        const bytes = batch.bytes.slice();
        return thread.call("compare", [{ ...batch, bytes, fileId: id }], {
          signal,
          moved: [bytes],
        });
      }, { signal, waitMs: Infinity });

    let batch: RecordBatch | undefined = readBatch(snapshot, undefined);
    while (batch && differences.length < MAX_PROBLEMS) {
      const { last, bytes }: RecordBatch = batch;
      // The next batch is read while the thread compares this one.
      const [found, next]: [Difference[], RecordBatch | undefined] = await Promise.all([
        compare(batch),
        last && setImmediate().then(() => readBatch(snapshot, last)),
      ]);
      if (store.file(actor, name).contentId !== contentId) return undefined;
      bytes.buffer.transfer(0);
      differences.push(...found);
      batch = next;
    }
    return differences.slice(0, MAX_PROBLEMS);
  } finally {
    snapshot.close();
  }
}
