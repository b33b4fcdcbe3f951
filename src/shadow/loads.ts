/** The files whose rows the shadow still lacks, and the reading of their records. */
import {
  ADMIN,
  explainOrThrow,
  type KeyedFile,
  type Store,
  type StoreError,
} from "../store/mod.ts";
import {
  BATCH_BYTES,
  MAX_BATCH_RECORDS,
  readBatch,
  type RecordBatch,
} from "./base/record-batch.ts";
import type { Load, Progress } from "./mirror/mirror.ts";

/** The most files that one round of the follower loads. */
const MAX_FILES_AT_ONCE = 100;

export class Loads {
  /** Why each damaged file cannot be read, by the id of its content. */
  readonly unreadable = new Map<number, StoreError>();
  readonly #loads = new Map<number, Load>();
  /** The ids of the files to read, with the smallest file last. Undefined after a load was added. */
  #queue: number[] | undefined;

  constructor(readonly store: Store) {}

  /** Whether any file that can be read is still to be loaded. */
  get pending(): boolean {
    const queue = this.#queue ??= this.list()
      .sort((a, b) => b.file.recordCount - a.file.recordCount).map(({ file }) => file.id);
    while (queue.length > 0 && !this.#readable(queue.at(-1)!)) queue.pop();
    return queue.length > 0;
  }

  /** Each load of a file that can be read. */
  list(): (Load & { file: KeyedFile })[] {
    return [...this.#loads].flatMap(([id, load]) => {
      const file = this.#readable(id);
      return file ? { ...load, file } : [];
    });
  }

  update(changes: Progress["loads"]): void {
    for (const [id, load] of changes) {
      if (load) this.#loads.set(id, load);
      else this.#loads.delete(id);
      if (load?.count === 0) this.#queue = undefined;
    }
  }

  clear(): void {
    this.#loads.clear();
    this.#queue = undefined;
  }

  /**
   * Yields what each of the shadow's next transactions loads: a batch of the smallest file, or the
   * whole of several small files. No change may be applied to the shadow between two of them,
   * because a file's batches are all of one moment.
   */
  async *read(): AsyncGenerator<RecordBatch[]> {
    if (!this.pending) return;
    let batches: RecordBatch[] = [];
    let pacer = this.store.pacer();
    let [sizeBytes, count] = [0, 0];
    for (const id of this.#queue!.slice(-MAX_FILES_AT_ONCE).reverse()) {
      for await (const batch of this.#batchesOf(id)) {
        batches.push(batch);
        sizeBytes += batch.bytes.length;
        count += batch.count;
        if (sizeBytes < BATCH_BYTES && count < MAX_BATCH_RECORDS && !pacer.due) continue;
        yield batches;
        [batches, pacer, sizeBytes, count] = [[], this.store.pacer(), 0, 0];
      }
    }
    if (batches.length > 0) yield batches;
  }

  /** It ends early if the file is damaged, or was renamed or deleted just now. */
  async *#batchesOf(id: number): AsyncGenerator<RecordBatch> {
    const file = this.#readable(id);
    if (!file) return;
    const { contentId, name } = file;
    let { after } = this.#loads.get(id)!;
    try {
      const snapshot = await this.store.snapshot({ user: ADMIN, via: "shadow" }, name);
      try {
        if (snapshot.fileId !== id) return;
        do {
          const batch = readBatch(snapshot, after);
          after = batch.last;
          yield batch;
        } while (after);
      } finally {
        snapshot.close();
      }
    } catch (cause) {
      const error = explainOrThrow(cause, name);
      if (error.code === "damaged") this.unreadable.set(contentId, error);
      else if (error.code !== "file-not-found") throw error;
    }
  }

  #readable(id: number): KeyedFile | undefined {
    const file = this.#loads.has(id) ? this.store.find(id) : undefined;
    return file && !this.unreadable.has(file.contentId) ? file : undefined;
  }
}
