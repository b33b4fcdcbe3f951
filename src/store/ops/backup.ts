/** One moment of a whole store, as the files of a data directory that would recover to it. */
import { homePath } from "../catalog/placement.ts";
import { CATALOG_FILE, catalogText } from "../catalog/saved-catalog.ts";
import { BlockCopies } from "../image/image-snapshot.ts";
import { Checksums } from "../image/checksums.ts";
import { checksumsPath, FORMAT_FILE, FORMAT_VERSION, JOURNAL } from "../base/directory.ts";
import { isRetained } from "../schema/protection.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import { changesPath, segmentPath, segmentStarts } from "../journal/frame.ts";
import { BACKUP_MAX_MS, BACKUP_STALL_MS } from "../base/limits.ts";
import { summarize } from "./inspect.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireWholeAdmin } from "../access/users.ts";

export interface BackupPart {
  path: string;
  sizeBytes: number;
  chunks: Iterable<Uint8Array>;
}

/** A backup is read from snapshots, so writers go on. It must be closed. */
export class Backup {
  readonly parts: BackupPart[] = [];
  readonly #snapshots: Snapshot[] = [];
  readonly #copies: BlockCopies;
  /** The ids of the generations that it leaves out. */
  readonly #leftOut = new Set<number>();
  readonly #startedMs: number;
  #readAtMs: number;
  #closed = false;

  private constructor(readonly store: Store) {
    this.#copies = new BlockCopies(internalsOf(store).directory);
    this.#startedMs = this.#readAtMs = store.now();
    internalsOf(store).backups.add(this);
  }

  /**
   * Reads every block once before it returns, so damage is refused here and not in mid-stream. A
   * `whole` backup leaves nothing out, so that any later entry of the journal can be applied to it.
   */
  static async take(store: Store, actor: Actor, { whole = false } = {}): Promise<Backup> {
    requireWholeAdmin(actor, "take a backup");
    const backup = new Backup(store);
    try {
      await store.note(actor, { op: "backup" });
      await backup.#openImages();
      if (!whole) await backup.#leaveOutDamagedGenerations();
      // In the checkpointer's turn, the journal gains no event whose images the backup lacks.
      await internalsOf(store).checkpointer.inTurn(() => backup.#freeze());
      for (const snapshot of backup.#snapshots) await backup.#addImages(snapshot);
      return backup;
    } catch (error) {
      backup.close();
      throw explain(error);
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const snapshot of this.#snapshots) snapshot.close();
    this.#copies.close();
    internalsOf(this.store).backups.delete(this);
  }

  /** Ends a backup that has stalled or crawls, so that the history which it holds can be pruned. */
  endIfOverdue(): void {
    const nowMs = this.store.now();
    if (nowMs - this.#readAtMs < BACKUP_STALL_MS && nowMs - this.#startedMs < BACKUP_MAX_MS) return;
    this.store.log("A backup was broken off, since it kept old history from being removed.");
    this.close();
  }

  #addPart(path: string, sizeBytes: number, chunks: Iterable<Uint8Array>): void {
    this.parts.push({ path, sizeBytes, chunks: this.#whileOpen(chunks) });
  }

  *#whileOpen(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
    this.#noteReading();
    for (const chunk of chunks) {
      yield chunk;
      this.#noteReading();
    }
  }

  #noteReading(): void {
    if (this.#closed) {
      throw new StoreError("history-gone", "The backup took too long. Take another.");
    }
    this.#readAtMs = this.store.now();
  }

  /** Freezing cannot pause, and opening thousands of images there would stall the server. */
  async #openImages(): Promise<void> {
    const pacer = this.store.pacer();
    for (const file of [...internalsOf(this.store).catalog.byId.values()]) {
      if (this.store.find(file.id)) summarize(file);
      if (pacer.due) await pacer.pause();
    }
  }

  /** A retained generation can be neither mended nor dropped, so its damage would end all backups. */
  async #leaveOutDamagedGenerations(): Promise<void> {
    const { store } = this;
    const retained = store.files().filter(({ protection }) => isRetained(protection, store.now()));
    for (const kept of retained.flatMap(({ generations }) => generations)) {
      let snapshot: Snapshot | undefined;
      try {
        snapshot = store.find(kept.id) && new Snapshot(this.#copies, kept, kept.lastSeq);
        for (const image of snapshot?.content.images ?? []) await image.check(store.pacer());
      } catch (cause) {
        const error = explainOrThrow(cause, kept.name);
        if (error.code !== "damaged") throw error;
        store.log(`The backup leaves out ${kept.name}. ${error.message}`);
        this.#leftOut.add(kept.id);
      } finally {
        snapshot?.close();
      }
    }
  }

  async #freeze(): Promise<void> {
    const { directory, catalog, journal } = internalsOf(this.store);
    const taken = [...catalog.byId.values()].filter(({ id }) => !this.#leftOut.has(id));
    const files = taken.map(({ entry }) => entry);
    const state = { ...catalog.state(0, journal), files };
    for (const file of taken) {
      try {
        this.#snapshots.push(new Snapshot(this.#copies, file, journal.seq));
      } catch (error) {
        throw explain(error, file.name);
      }
    }
    await journal.settled();
    const receipts = catalog.receipts.all();

    this.#addBytes(FORMAT_FILE, new TextEncoder().encode(`${FORMAT_VERSION}\n`));
    this.#addBytes(CATALOG_FILE, new TextEncoder().encode(catalogText({ ...state, receipts })));
    const starts = segmentStarts(directory);
    for (const start of starts) this.#addFile(segmentPath(start), journal.position - start);
    for (const name of directory.list(JOURNAL).filter((name) => /^\d+\.changes$/.test(name))) {
      const id = parseInt(name, 10);
      if (!catalog.staging.has(id) || files.some((file) => file.contentId === id)) {
        this.#addFile(changesPath(id), Infinity);
      }
    }
  }

  async #addImages({ definition: { name }, content }: Snapshot): Promise<void> {
    for (const [index, image] of content.images.entries()) {
      const checksums = await Checksums.of(image, this.store.pacer())
        .catch((error) => Promise.reject(explain(error, name)));
      this.#addPart(homePath(name, image.id, index), image.end * image.blockSize, image.chunks());
      this.#addBytes(checksumsPath(image.id), checksums.bytes);
    }
  }

  #addBytes(path: string, bytes: Uint8Array): void {
    this.#addPart(path, bytes.length, [bytes]);
  }

  /** Journal files only grow, so their first bytes can be read at any later time. */
  #addFile(path: string, maxBytes: number): void {
    const { directory } = internalsOf(this.store);
    const sizeBytes = Math.min(maxBytes, directory.reading(path, (file) => file.size()));
    this.#addPart(path, sizeBytes, directory.chunks(path, sizeBytes));
  }
}
