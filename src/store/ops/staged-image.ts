import { type DiskFile, ImageFile } from "../../ksam/mod.ts";
import type { CatalogEvent } from "../catalog/catalog.ts";
import { Checksums } from "../image/checksums.ts";
import type { Definition } from "../schema/definition.ts";
import { CHECKSUMS, checksumsPath, FILES, stagedPath } from "../base/directory.ts";
import { explain } from "../base/errors.ts";
import { changesPath } from "../journal/frame.ts";
import { Records } from "../image/long-records.ts";
import type { StoredRecord } from "../schema/record.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { Actor } from "../access/users.ts";

/** A new image, built beside the files. One journal entry makes it a file's content. */
export class StagedImage {
  readonly id: number;
  readonly file: DiskFile;

  constructor(readonly store: Store) {
    store.refuseIfUnwritable();
    this.id = ++internalsOf(store).catalog.lastId;
    this.file = internalsOf(store).directory.open(stagedPath(this.id), "create");
  }

  /** Fills it with records that come in key order, and counts them. */
  async pack(definition: Definition, sorted: Iterable<StoredRecord>): Promise<number> {
    const records = Records.startIn(this.file, definition);
    const pacer = this.store.pacer();
    let count = 0;
    for (const { key, data } of sorted) {
      records.write(key, undefined, data);
      if (++count % 64 === 0 && pacer.due) await pacer.pause();
    }
    records.tree.blocks.flush();
    return count;
  }

  /** Makes the image and its checksums durable. */
  async seal(): Promise<void> {
    const { directory } = internalsOf(this.store);
    const checksums = await Checksums.of(ImageFile.of(this.file), this.store.pacer());
    await directory.sync(this.file);
    await directory.write(
      checksumsPath(this.id),
      "create",
      (file) => file.write(checksums.bytes, 0),
    );
    await directory.syncDirectory(FILES);
    await directory.syncDirectory(CHECKSUMS);
  }
}

/** Lets `build` fill a staged image, and commits the event that its result then prepares. */
export async function stageImage(
  store: Store,
  actor: Actor,
  name: string,
  build: (staged: StagedImage) => Promise<() => CatalogEvent>,
): Promise<void> {
  let staged: StagedImage | undefined;
  try {
    staged = new StagedImage(store);
    const prepare = await build(staged);
    await staged.seal();
    store.refuseIfUnwritable();
    await internalsOf(store).checkpointer.commitEvent(actor, prepare);
  } catch (error) {
    // After a failed sync the event may yet be in the journal. The next start sweeps up if not.
    if (staged && !internalsOf(store).directory.failure) {
      for (const path of [changesPath, checksumsPath, stagedPath]) {
        internalsOf(store).directory.discard(path(staged.id));
      }
    }
    throw explain(error, name);
  } finally {
    staged?.file.close();
  }
}
