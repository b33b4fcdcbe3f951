import { setTimeout } from "node:timers/promises";
import { ADMIN } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import type { Checkpointer } from "../catalog/checkpointer.ts";
import type { Journal } from "../journal/journal.ts";

/** A check waits this long for a checkpoint, which then goes on without it. */
const CHECKPOINT_WAIT_MS = 500;
/** Anyone may ask for a check, so a slow checkpoint that fails is not tried again at once. */
const QUICK_MS = 100;
const REST_PER_WORK = 10;

/** Tells whether the store can write. After a failure, it tries again what failed. */
export class Health {
  #retry: Promise<void> | undefined;
  #retryAtMs = 0;

  constructor(readonly journal: Journal, readonly checkpointer: Checkpointer) {}

  /** Why the store could not write when it last tried. */
  get failure(): unknown {
    const { directory, room, failure } = this.journal;
    return directory.failure ?? room.shortage ?? this.checkpointer.shortage ?? failure;
  }

  async check(): Promise<void> {
    const { journal, journal: { room }, checkpointer } = this;
    room.refresh();
    if (!room.shortage && checkpointer.shortage && performance.now() >= this.#retryAtMs) {
      this.#retry ??= this.#retryCheckpoint().finally(() => this.#retry = undefined);
      await Promise.race([this.#retry, setTimeout(CHECKPOINT_WAIT_MS, undefined, { ref: false })]);
    }
    if (!room.shortage && journal.failure) {
      const empty = { timeMs: checkpointer.now(), user: ADMIN.name, via: "server", changes: [] };
      await journal.append(empty).catch(() => {});
    }
    const failure = this.failure as Error | undefined;
    if (failure) {
      throw new StoreError("store-stopped", `The store cannot write. ${failure.message}`);
    }
  }

  async #retryCheckpoint(): Promise<void> {
    const startMs = performance.now();
    await this.checkpointer.checkpoint().catch(() => {
      const tookMs = performance.now() - startMs;
      if (tookMs > QUICK_MS) this.#retryAtMs = performance.now() + REST_PER_WORK * tookMs;
    });
    // The checkpoint may have taken all the room that there was.
    this.journal.room.probe();
  }
}
