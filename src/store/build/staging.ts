/** New images, built beside the files. One journal event then makes them a file's content. */
import { Buffer } from "node:buffer";
import { type DiskFile, ImageFile } from "../../ksam/mod.ts";
import type { Actor } from "../access/users.ts";
import { CHECKSUMS, checksumsPath, FILES, stagedPath } from "../base/directory.ts";
import { explain } from "../base/errors.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { Checksums } from "../image/checksums.ts";
import { buildingPool, startImage } from "../image/plain-image.ts";
import { type ImageEntry, type Role, shapeOf } from "../image/shape.ts";
import { writeToVolumes } from "../image/volume-writer.ts";
import { type Volume, Volumes } from "../image/volumes.ts";
import type { CatalogEvent } from "../journal/events.ts";
import { changesPath } from "../journal/frame.ts";
import type { SharedLog } from "../journal/shared-log.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";

const CHECKSUM_RUN_BLOCKS = 16;

/** An image that is being written. */
export interface StagedImage {
  id: string;
  file: DiskFile;
}

/** The new images of one file. */
export class Staging {
  readonly contentId: number;
  readonly #ids: string[] = [];
  readonly #unsealed = new Set<StagedImage>();

  constructor(readonly store: Store) {
    store.refuseIfUnwritable();
    const { catalog, journal: { shared } } = internalsOf(store);
    // On a store that follows, the id could be one that the leader has given out.
    if (shared?.refusal) throw shared.refusal;
    catalog.staging.add(this.contentId = catalog.newId());
  }

  /** Opens an empty file for the next image. */
  create(): StagedImage {
    const { contentId } = this;
    const id = this.#ids.length === 0 ? String(contentId) : `${contentId}-${this.#ids.length}`;
    this.#ids.push(id);
    const image = { id, file: internalsOf(this.store).directory.open(stagedPath(id), "create") };
    this.#unsealed.add(image);
    return image;
  }

  /** Makes a finished image and its checksums durable, and closes it. */
  async seal(image: StagedImage): Promise<void> {
    const { directory } = internalsOf(this.store);
    const written = ImageFile.of(image.file);
    // The disk works on the sync meanwhile. The file must stay open until that has ended.
    const synced = directory.sync(image.file);
    const summing = Checksums.of(written, this.store.pacer(), CHECKSUM_RUN_BLOCKS);
    await Promise.allSettled([synced, summing]);
    await synced;
    const { bytes } = await summing;
    this.#unsealed.delete(image);
    image.file.close();
    await directory.write(checksumsPath(image.id), "create", (file) => file.write(bytes, 0));
  }

  /**
   * Builds and seals the volumes of one role, from records that come in key order. An undefined
   * among them is only a chance to pause.
   */
  async pack(
    definition: Definition,
    role: Role,
    sorted: Iterable<StoredRecord | undefined>,
  ): Promise<ImageEntry[]> {
    const shape = shapeOf(definition, role);
    const pool = buildingPool(shape);
    const newVolume = (): Volume & StagedImage => {
      const image = this.create();
      return Object.assign(image, { from: undefined, tree: startImage(image.file, shape, pool) });
    };
    const volumes = new Volumes(shape, [newVolume()], newVolume);
    const images: ImageEntry[] = [];
    const sealNext = async (): Promise<void> => {
      const volume = volumes.list[images.length]!;
      volume.tree.blocks.flush();
      volume.tree.blocks.close();
      await this.seal(volume);
      images.push({
        id: volume.id,
        role,
        from: volume.from && Buffer.from(volume.from).toString("hex"),
      });
    };

    const pacer = this.store.pacer();
    let count = 0;
    for (const record of sorted) {
      if (record) writeToVolumes(volumes, record.key, undefined, record.data);
      if (volumes.list.length > images.length + 1) await sealNext();
      if (++count % 64 === 0 && pacer.due) await pacer.pause();
    }
    await sealNext();
    return images;
  }

  /** Gives a shared log all that was staged, whatever event is to name it. */
  async ship(shared: SharedLog): Promise<void> {
    const { directory } = internalsOf(this.store);
    const parts = this.#paths.filter((path) => directory.exists(path)).map((path) => (
      { path, chunks: directory.chunks(path, directory.reading(path, (file) => file.size())) }
    ));
    await shared.ship(this.contentId, parts);
  }

  /** Ends the staging. Unless its images may be named in the journal, they are removed. */
  close(keep: boolean): void {
    const { directory, catalog } = internalsOf(this.store);
    for (const { file } of this.#unsealed) file.close();
    catalog.staging.delete(this.contentId);
    if (!keep) this.#paths.toReversed().forEach((path) => directory.discard(path));
  }

  /** The images come first, since a start finds the other leftovers by them. */
  get #paths(): string[] {
    const images = this.#ids.flatMap((id) => [stagedPath(id), checksumsPath(id)]);
    return [...images, changesPath(this.contentId)];
  }
}

/** Ends the cursors whose file, generation or key an event has taken away. */
export function closeEndedCursors(store: Store): void {
  store.cursors.closeWhere((cursor) => !store.find(cursor.file.id) || !cursor.hasItsKey);
}

/**
 * Lets `build` stage and seal images, with a `Staging` from `begin` for each file. Its result then
 * prepares the event that is committed, or refuses. A failure is blamed on the file `name`.
 */
export async function stageImages(
  store: Store,
  actor: Actor,
  name: string,
  build: (begin: () => Staging) => Promise<() => CatalogEvent>,
): Promise<void> {
  const { directory, checkpointer, journal: { shared } } = internalsOf(store);
  const stagings: Staging[] = [];
  let committed = false;
  try {
    const prepare = await build(() => stagings[stagings.push(new Staging(store)) - 1]!);
    await directory.syncDirectory(FILES);
    await directory.syncDirectory(CHECKSUMS);
    for (const staging of stagings) if (shared) await staging.ship(shared);
    store.refuseIfUnwritable();
    await checkpointer.commitEvent(actor, prepare);
    committed = true;
    closeEndedCursors(store);
  } catch (error) {
    throw explain(error, name);
  } finally {
    // After a failed sync the event may yet be in the journal. The next start sweeps up if not.
    for (const staging of stagings) staging.close(committed || directory.failure !== undefined);
  }
}
