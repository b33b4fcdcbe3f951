import type { Actor } from "../access/users.ts";
import { FILES } from "../base/directory.ts";
import { explain } from "../base/errors.ts";
import { invariant } from "../base/invariant.ts";
import { CHECKPOINT_JOURNAL_BYTES } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";
import type { CatalogEvent } from "../journal/events.ts";
import type { Journal } from "../journal/journal.ts";
import type { Catalog } from "./catalog.ts";
import { type Plan, savePlan, writeImages } from "./checkpoint-plan.ts";
import {
  type FileListMark,
  fileListPath,
  MAX_FILES_WITHOUT_LIST,
  prepareFileList,
} from "./file-list.ts";
import type { FileEntry } from "./keyed-file.ts";
import { homePath, Placement } from "./placement.ts";
import type { CatalogState } from "./saved-catalog.ts";

/** After a checkpoint of its own has failed, the checkpointer starts none for this long. */
const RETRY_DELAY_MS = 5000;

/** Brings the images up to the journal. Checkpoints and catalog events take turns here. */
export class Checkpointer {
  /** What the last checkpoint saved. */
  #last: CatalogState;
  /** The files that it saved as left behind, with the position from which each needs the journal. */
  readonly #behind = new Map<number, number>();
  /** The last list of files that was written. A checkpoint that failed may have written it. */
  #fileList: FileListMark | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #queued: Promise<void> | undefined;
  #inBackground = false;
  #retryAtMs = 0;

  constructor(
    readonly catalog: Catalog,
    readonly journal: Journal,
    last: CatalogState,
    readonly now: () => number,
    readonly log: (message: string) => void,
  ) {
    this.#last = last;
    this.#fileList = last.fileList;
    for (const { id, behind } of last.files) this.#noteBehind(id, behind);
  }

  /** The position from which a recovery would read the journal. */
  get neededFrom(): number {
    return Math.min(this.#last.position, ...this.#behind.values());
  }

  /** Whether changed blocks fill the pool. Only a checkpoint frees them. */
  get isOverdue(): boolean {
    const { pool } = this.catalog.storage;
    return pool.pinnedBytes > pool.capacityBytes;
  }

  /** Resolves once the images hold every change made before the call. */
  checkpoint(): Promise<void> {
    return this.#queued ??= this.inTurn(() => {
      this.#queued = undefined;
      return this.#run();
    });
  }

  /** Starts a checkpoint if changed blocks fill half the pool, or the journal has grown enough. */
  checkpointIfDue(): void {
    const { pool } = this.catalog.storage;
    const due = pool.pinnedBytes > pool.capacityBytes / 2 ||
      this.journal.position - this.#last.position > CHECKPOINT_JOURNAL_BYTES;
    if (!due || this.#inBackground || this.now() < this.#retryAtMs) return;
    this.#inBackground = true;
    this.checkpoint().catch((error) => this.postpone(error)).finally(() => {
      this.#inBackground = false;
    });
  }

  /** Logs a failed checkpoint, and puts the next off. Nothing is lost, as the journal has it all. */
  postpone(error: unknown): void {
    this.#retryAtMs = this.now() + RETRY_DELAY_MS;
    this.log(`A checkpoint failed, and the journal keeps its changes. ${(error as Error).message}`);
  }

  /**
   * Journals an event and applies it. `prepare` runs when no other event can intervene, and may
   * refuse. The images of a file that the event names are in their place when this resolves, or
   * else, if the disk refused, before the next event.
   */
  commitEvent(actor: Actor, prepare: () => CatalogEvent): Promise<void> {
    const { catalog, journal } = this;
    return this.inTurn(async () => {
      if (!catalog.placement.isEmpty) await this.#run();
      const event = prepare();
      const { user, via, origin } = actor;
      const timeMs = this.now();
      const firstSeq = journal.seq + 1;
      await journal.append({ timeMs, user: user.name, via, origin, changes: [], event });
      catalog.apply(event, firstSeq, timeMs);
      if (!catalog.placement.isEmpty) await this.#run().catch((error) => this.postpone(error));
    });
  }

  /** Runs `work` while no checkpoint or event can. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #run(): Promise<void> {
    const { catalog, journal } = this;
    const { storage: { directory }, changedIds, placement } = catalog;
    directory.refuseIfStopped();
    if (journal.seq === this.#last.seq && changedIds.size === 0) return;

    // Take one moment's state. Writers go on, and copy any frozen block that they change.
    const changed = [...changedIds].flatMap((id) => catalog.byId.get(id) ?? []);
    const state = catalog.state(this.#last.checkpoint + 1, journal);
    const saveFiles = this.#prepareFiles(state, changedIds);
    const moves = placement.plan;
    const frozen = changed.flatMap((file) =>
      file.images.flatMap((image, index) => {
        const blocks = image.opened?.blocks.freeze() ?? [];
        const path = homePath(file.name, image.id, index);
        const { id, isNew } = image;
        return blocks.length > 0 ? { image, planned: { id, path, isNew, blocks } } : [];
      })
    );
    const plan: Plan = { catalog: state, ...moves, images: frozen.map(({ planned }) => planned) };
    catalog.changedIds = new Set();

    let written = false;
    try {
      // No image may get ahead of the journal.
      await journal.settled();
      invariant(journal.durableSeq >= state.seq, "a checkpoint saves only what the journal holds");
      await saveFiles();
      await savePlan(directory, plan);
      if (!placement.isEmpty) {
        placement.carryOut(directory);
        await directory.syncDirectory(FILES);
        catalog.placement = new Placement();
      }
      await writeImages(directory, plan);

      const pacer = new Pacer();
      for (const { image, planned } of frozen) {
        for (const block of planned.blocks) {
          image.checksums.set(block);
          if (pacer.due) await pacer.pause();
        }
        image.isNew = false;
      }
      written = true;
    } catch (error) {
      // The files and blocks count as changed again, so the next plan covers all that this one did.
      for (const id of changedIds) catalog.changedIds.add(id);
      throw explain(error);
    } finally {
      for (const { image } of frozen) image.blocks.thaw(written);
    }

    for (const id of changedIds) this.#noteBehind(id, catalog.byId.get(id)?.behind);
    const oldest = this.#last.fileList?.number ?? 1;
    for (let number = oldest; number < (state.fileList?.number ?? 0); number++) {
      directory.discard(fileListPath(number));
    }
    this.#last = state;
  }

  /** Takes the files' entries as they are now, and returns the step that gets them into `state`. */
  #prepareFiles(state: CatalogState, changedIds: Set<number>): () => Promise<void> {
    const { byId, storage: { directory } } = this.catalog;
    if (!this.#fileList && byId.size <= MAX_FILES_WITHOUT_LIST) {
      state.files = [...byId.values()].map(({ entry }) => entry);
      return () => Promise.resolve();
    }
    const write = prepareFileList(directory, this.#fileList, byId, changedIds);
    return async () => {
      state.fileList = this.#fileList = await write();
    };
  }

  #noteBehind(id: number, behind: FileEntry["behind"]): void {
    if (behind) this.#behind.set(id, behind.position);
    else this.#behind.delete(id);
  }
}
