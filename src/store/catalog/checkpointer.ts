import type { Catalog, CatalogEvent, CatalogState } from "./catalog.ts";
import { placeImages, type Plan, savePlan, writeImages } from "./checkpoint-plan.ts";
import { imagePath } from "../base/directory.ts";
import { explain } from "../base/errors.ts";
import type { Journal } from "../journal/journal.ts";
import { CHECKPOINT_JOURNAL_BYTES } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";
import type { Actor } from "../access/users.ts";

/** After a checkpoint of its own has failed, the checkpointer starts none for this long. */
const RETRY_DELAY_MS = 5000;

/** Brings the images up to the journal. Checkpoints and catalog events take turns here. */
export class Checkpointer {
  #last: CatalogState;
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
  }

  /** The position from which a recovery would read the journal. */
  get neededFrom(): number {
    const { files, position } = this.#last;
    return files.reduce((from, { behind }) => Math.min(from, behind?.position ?? from), position);
  }

  /** Changed blocks fill the pool, and only a checkpoint frees them. */
  get isOverdue(): boolean {
    const { pool } = this.catalog;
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
    const { pool } = this.catalog;
    const due = pool.pinnedBytes > pool.capacityBytes / 2 ||
      this.journal.position - this.#last.position > CHECKPOINT_JOURNAL_BYTES;
    if (!due || this.#inBackground || this.now() < this.#retryAtMs) return;
    this.#inBackground = true;
    this.checkpoint().catch((error) => this.postpone(error)).finally(() => {
      this.#inBackground = false;
    });
  }

  /** A failed checkpoint loses nothing, as the journal has it all. */
  postpone(error: unknown): void {
    this.#retryAtMs = this.now() + RETRY_DELAY_MS;
    this.log(`A checkpoint failed, and the journal keeps its changes. ${(error as Error).message}`);
  }

  /**
   * Journals an event and applies it. `prepare` runs when no other event can intervene, and may
   * refuse. The image of a file that the event names is in its place when this resolves, or else,
   * if the disk refused, before the next event.
   */
  commitEvent(actor: Actor, prepare: () => CatalogEvent): Promise<void> {
    return this.inTurn(async () => {
      if (this.#hasImagesToPlace()) await this.#run();
      const event = prepare();
      const { user, via, origin } = actor;
      const timeMs = this.now();
      await this.journal.append({ timeMs, user: user.name, via, origin, changes: [], event });
      this.catalog.apply(event, timeMs);
      if (this.#hasImagesToPlace()) await this.#run().catch((error) => this.postpone(error));
    });
  }

  #hasImagesToPlace(): boolean {
    return this.catalog.obsoletePaths.length + this.catalog.misplaced.length > 0;
  }

  /** Runs `work` while no checkpoint or event can. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #run(): Promise<void> {
    const { catalog, journal } = this;
    const { directory } = catalog;
    directory.refuseIfStopped();
    if (journal.seq === this.#last.seq && catalog.pool.pinnedBytes === 0) return;

    // Take one moment's state. Writers go on, and copy any frozen block that they change.
    const files = [...catalog.byId.values()];
    const frozen = files
      .flatMap((file) =>
        file.opened ? [{ file, image: file.opened, blocks: file.opened.blocks.freeze() }] : []
      )
      .filter(({ blocks }) => blocks.length > 0);
    const { misplaced } = catalog;
    const plan: Plan = {
      catalog: catalog.state(this.#last.checkpoint + 1, journal),
      removals: catalog.obsoletePaths,
      moves: misplaced.map((file) => ({ from: file.path, to: imagePath(file.name) })),
      images: frozen.map(({ file, blocks }) => ({
        id: file.imageId,
        path: imagePath(file.name),
        blocks,
      })),
    };

    let written = false;
    try {
      // No image may get ahead of the journal.
      await journal.settled();
      await savePlan(directory, plan);
      placeImages(directory, plan);
      catalog.obsoletePaths = [];
      for (const file of misplaced) file.path = imagePath(file.name);
      await writeImages(directory, plan);

      const pacer = new Pacer();
      for (const { image, blocks } of frozen) {
        for (const block of blocks) {
          image.checksums.set(block);
          if (pacer.due) await pacer.pause();
        }
      }
      this.#last = plan.catalog;
      written = true;
    } catch (error) {
      // The blocks count as changed again, so the next plan covers all that this one did.
      throw explain(error);
    } finally {
      for (const { image } of frozen) image.blocks.thaw(written);
    }
  }
}
