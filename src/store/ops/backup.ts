/** One moment of a whole store, as the files of a data directory that would recover to it. */
import { CATALOG_FILE, catalogText } from "../catalog/catalog.ts";
import { Checksums } from "../image/checksums.ts";
import {
  checksumsPath,
  FORMAT_FILE,
  FORMAT_VERSION,
  imagePath,
  JOURNAL,
  stagedPath,
} from "../base/directory.ts";
import { explain } from "../base/errors.ts";
import { changesPath, segmentPath, segmentStarts } from "../journal/frame.ts";
import { CHUNK_BYTES } from "../base/limits.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireWholeAdmin } from "../access/users.ts";

export interface BackupPart {
  path: string;
  sizeBytes: number;
  chunks: Iterable<Uint8Array>;
}

/** Writers go on while it is read. It must be closed. */
export class Backup {
  readonly parts: BackupPart[] = [];
  readonly #snapshots: Snapshot[] = [];
  #closed = false;

  private constructor(readonly store: Store) {
    store.backups++;
  }

  /** It has read every block once, so damage is refused here and not in mid-stream. */
  static async take(store: Store, actor: Actor): Promise<Backup> {
    requireWholeAdmin(actor, "take a backup");
    const backup = new Backup(store);
    try {
      await store.note(actor, { op: "backup" });
      // In the checkpointer's turn, the journal gains no event whose image the backup lacks.
      const imageIds = await internalsOf(store).checkpointer.inTurn(() => backup.#freeze());
      for (const [i, imageId] of imageIds.entries()) {
        await backup.#addImage(backup.#snapshots[i]!, imageId);
      }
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
    this.store.backups--;
  }

  async #freeze(): Promise<number[]> {
    const { directory, catalog, journal } = internalsOf(this.store);
    const state = catalog.state(0, journal);
    for (const file of catalog.byId.values()) {
      try {
        this.#snapshots.push(new Snapshot(directory, file, journal.seq));
      } catch (error) {
        throw explain(error, file.name);
      }
    }
    await journal.settled();

    this.#addBytes(FORMAT_FILE, new TextEncoder().encode(`${FORMAT_VERSION}\n`));
    this.#addBytes(CATALOG_FILE, new TextEncoder().encode(catalogText(state)));
    const starts = segmentStarts(directory);
    for (const start of starts) this.#addFile(segmentPath(start), journal.position - start);
    const imageIds = state.files.map(({ imageId }) => imageId);
    for (const name of directory.list(JOURNAL).filter((name) => /^\d+\.changes$/.test(name))) {
      const id = parseInt(name, 10);
      const unfinished = directory.exists(stagedPath(id)) && !imageIds.includes(id);
      if (!unfinished) this.#addFile(changesPath(id), Infinity);
    }
    return imageIds;
  }

  async #addImage(snapshot: Snapshot, imageId: number): Promise<void> {
    const { end, blockSize, definition: { name } } = snapshot;
    const checksums = await Checksums.of(snapshot, this.store.pacer()).catch((error) => {
      throw explain(error, name);
    });
    this.parts.push({
      path: imagePath(name),
      sizeBytes: end * blockSize,
      chunks: snapshot.chunks(),
    });
    this.#addBytes(checksumsPath(imageId), checksums.bytes);
  }

  #addBytes(path: string, bytes: Uint8Array): void {
    this.parts.push({ path, sizeBytes: bytes.length, chunks: [bytes] });
  }

  /** Journal files only grow, so their first bytes can be read at any later time. */
  #addFile(path: string, maxBytes: number): void {
    const { directory } = internalsOf(this.store);
    const sizeBytes = Math.min(maxBytes, directory.reading(path, (file) => file.size()));
    function* chunks(): Generator<Uint8Array> {
      for (let at = 0; at < sizeBytes; at += CHUNK_BYTES) {
        const chunk = new Uint8Array(Math.min(CHUNK_BYTES, sizeBytes - at));
        directory.reading(path, (file) => file.read(chunk, at));
        yield chunk;
      }
    }
    this.parts.push({ path, sizeBytes, chunks: chunks() });
  }
}
