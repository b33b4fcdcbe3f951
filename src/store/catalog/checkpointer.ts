import { requireLeases } from "../access/lease.ts";
import type { Tokens } from "../access/tokens.ts";
import type { Actor } from "../access/users.ts";
import { FILES } from "../base/directory.ts";
import { explain, StoreError } from "../base/errors.ts";
import { invariant } from "../base/invariant.ts";
import { CHECKPOINT_JOURNAL_BYTES } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";
import { RESERVE_SHARE, TRIES_WITH_RESERVE } from "../base/room.ts";
import type { CatalogEvent } from "../journal/events.ts";
import type { Journal } from "../journal/journal.ts";
import type { Catalog } from "./catalog.ts";
import { finishPlan, type Plan, savePlan, writeImages } from "./checkpoint-plan.ts";
import { FILE_LIST, MAX_FILES_WITHOUT_LIST, prepareFileList } from "./file-list.ts";
import { guardEvent } from "./guard.ts";
import type { FileEntry } from "./keyed-file.ts";
import { homePath, Placement } from "./placement.ts";
import { RECEIPT_LIST } from "./receipts.ts";
import type { Recovered } from "./recovery.ts";
import type { CatalogState } from "./saved-catalog.ts";
import type { ListMark } from "./saved-list.ts";

/** After a checkpoint of its own has failed, the checkpointer starts none for this long. */
const RETRY_DELAY_MS = 5000;

/** The events that take something away. They may use all of a full disk's reserve. */
const REMOVALS = new Set<CatalogEvent["op"]>([
  "drop",
  "drop-generation",
  "remove-user",
  "rotate-token",
  "set-expiry",
]);

/** Brings the images up to the journal. Checkpoints and catalog events take turns here. */
export class Checkpointer {
  readonly catalog: Catalog;
  readonly journal: Journal;
  /** Set while the last checkpoint has failed for lack of space. */
  shortage: StoreError | undefined = undefined;

  /** What the last checkpoint saved. */
  #last: CatalogState;
  /** The files that it saved as left behind, with the position from which each needs the journal. */
  readonly #behind = new Map<number, number>();
  /** The last list of files that was written. A checkpoint that failed may have written it. */
  #fileList: ListMark | undefined;
  /** Whether a plan is saved and its moves are done, but its blocks are not all written. */
  #planLeft: boolean;
  #turn: Promise<unknown> = Promise.resolve();
  #queued: Promise<void> | undefined;
  #inBackground = false;
  #retryAtMs = 0;

  constructor(
    { catalog, journal, state: last, planLeft }: Recovered,
    readonly tokens: Tokens,
    readonly now: () => number,
    readonly log: (message: string) => void,
  ) {
    this.catalog = catalog;
    this.journal = journal;
    this.#planLeft = planLeft;
    this.#last = last;
    this.#fileList = last.fileList;
    for (const { id, behind } of last.files) this.#noteBehind(id, behind);
  }

  /** The position from which a recovery would read the journal. */
  get neededFrom(): number {
    return Math.min(this.#last.position, ...this.#behind.values());
  }

  /** Whether changed blocks take all that the pool has for blocks. Only a checkpoint frees them. */
  get isOverdue(): boolean {
    const { pool } = this.catalog.storage;
    return pool.pinnedBytes > pool.blockBytes;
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
   * Journals an event and applies it. `prepare` runs when no other event can intervene, perhaps
   * twice, and may refuse. The images of a file that the event names are in their place when this
   * resolves, or else, if the disk refused, before the next event that moves any.
   */
  commitEvent(actor: Actor, prepare: () => CatalogEvent): Promise<void> {
    const { catalog } = this;
    const admit = (): CatalogEvent => {
      this.tokens.require(actor.user);
      requireLeases(actor.leases);
      return guardEvent(catalog, prepare(), this.now());
    };
    return this.inTurn(async () => {
      let event = admit();
      if (movesImages(event) && !catalog.placement.isEmpty) {
        await this.#run();
        event = admit();
      }
      await this.#journalEvent(actor, event);
      await this.#placeImages(event);
    });
  }

  /** The same for an event that another store has committed. `adopt` journals and applies it. */
  adoptEvent(event: CatalogEvent, adopt: () => Promise<void>): Promise<void> {
    return this.inTurn(async () => {
      // The event may name images that are kept, so all of them must be on the disk.
      if (movesImages(event)) await this.#run();
      await adopt();
      await this.#placeImages(event);
    });
  }

  /** Runs `work` while no checkpoint or event can. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #journalEvent({ user, via, origin, attempt }: Actor, event: CatalogEvent): Promise<void> {
    const { catalog, journal, tokens } = this;
    const imported = event.op === "import" ? event.imported?.count : undefined;
    const receipt = attempt?.receipt({ outcome: attempt.outcomeOfEvent?.(imported) });
    const entry = { timeMs: this.now(), user: user.name, via, origin, changes: [], event, receipt };
    const share = REMOVALS.has(event.op) ? RESERVE_SHARE.removals : RESERVE_SHARE.none;

    const { promise: decided, resolve } = Promise.withResolvers<void>();
    if (event.op === "remove-user" || event.op === "rotate-token") {
      tokens.ending = { name: event.name, decided };
    }
    try {
      for (let tries = 1;; tries++) {
        const firstSeq = journal.seq + 1;
        try {
          await journal.append(entry, undefined, share);
        } catch (error) {
          if (share && isDiskFull(error) && tries < TRIES_WITH_RESERVE) continue;
          throw error;
        }
        if (attempt) attempt.keptWith = "event";
        return catalog.apply(event, firstSeq, entry.timeMs);
      }
    } finally {
      tokens.ending = undefined;
      resolve();
    }
  }

  /** Moves and removes the images that an event has just given or taken. */
  async #placeImages(event: CatalogEvent): Promise<void> {
    const { catalog, journal, journal: { room, directory } } = this;
    try {
      const drops = event.op === "drop" || ("drops" in event && event.drops);
      if (drops && journal.shared) await journal.syncCopy();
      if (drops) catalog.placement.freeDropped(directory);
      if (room.shortage) room.probe();
      if (drops || movesImages(event)) await this.#run();
    } catch (error) {
      this.postpone(explain(error));
    }
  }

  async #run(): Promise<void> {
    const { storage: { directory }, placement } = this.catalog;
    directory.refuseIfStopped();
    try {
      // A second plan beside the first would need room for both.
      if (this.#planLeft) await finishPlan(directory, (id) => placement.isDropped(id));
      this.#planLeft = false;
      await this.#saveChanges();
      this.shortage = undefined;
    } catch (cause) {
      const error = explain(cause);
      if (isDiskFull(error)) this.shortage = error;
      throw error;
    }
  }

  async #saveChanges(): Promise<void> {
    const { catalog, journal } = this;
    const { storage: { directory }, changedIds, placement, receipts } = catalog;
    if (journal.seq === this.#last.seq && changedIds.size === 0 && !receipts.hasUnsaved) return;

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
      await journal.syncCopy();
      invariant(journal.durableSeq >= state.seq, "a checkpoint saves only what the journal holds");
      await saveFiles();
      state.receiptList = await receipts.save(directory, this.now());
      await savePlan(journal.room, plan);
      if (!placement.isEmpty) {
        await placement.carryOut(directory);
        await directory.syncDirectory(FILES);
        catalog.placement = new Placement();
      }
      this.#planLeft = true;
      await writeImages(directory, plan);
      this.#planLeft = false;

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
      throw error;
    } finally {
      for (const { image } of frozen) image.blocks.thaw(written);
    }

    for (const id of changedIds) this.#noteBehind(id, catalog.byId.get(id)?.behind);
    FILE_LIST.discardOlder(directory, this.#last.fileList, state.fileList);
    RECEIPT_LIST.discardOlder(directory, this.#last.receiptList, state.receiptList);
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

function movesImages(event: CatalogEvent): boolean {
  return "file" in event || event.op === "together" || event.op === "rename";
}

function isDiskFull(error: unknown): error is StoreError {
  return error instanceof StoreError && error.code === "disk-full";
}
