import { BufferPool } from "../../ksam/mod.ts";
import type { Pacer } from "../base/pacer.ts";
import { Content, type ImageChoice } from "../image/content.ts";
import { BlockCopies, ImageSnapshot } from "../image/image-snapshot.ts";
import type { Records } from "../image/records.ts";
import type { Directory } from "../base/directory.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";
import type { KeyedFile } from "./keyed-file.ts";

/** The buffers of a snapshot: this many for its records, and a few more for each index. */
const SCAN_POOL_BLOCKS = 16;
const INDEX_POOL_BLOCKS = 8;
const CLOSED = new Error("the snapshot is closed");

/** A file as it was at one moment, whatever becomes of it later. It must be closed. */
export class Snapshot {
  readonly fileId: number;
  readonly definition: Definition;
  readonly recordCount: number;
  /** The file's `version` at that moment. */
  readonly version: string;
  readonly content: Content<ImageSnapshot>;

  readonly #ownCopies: BlockCopies | undefined;
  #closed = false;

  /**
   * It holds the changes up to the number `seq`, and no later one. It copies changed blocks into a
   * scratch file of its own in the directory, unless it is given one to share.
   */
  constructor(copiesIn: Directory | BlockCopies, file: KeyedFile, readonly seq: number) {
    const { definition, counts, images, indexes } = file.content;
    this.fileId = file.id;
    this.definition = definition;
    this.recordCount = counts.recordCount;
    this.version = file.version;
    const copies = copiesIn instanceof BlockCopies
      ? copiesIn
      : this.#ownCopies = new BlockCopies(copiesIn);
    const pool = new BufferPool(
      (SCAN_POOL_BLOCKS + INDEX_POOL_BLOCKS * indexes.length) * definition.blockSize,
    );
    const frozen = images.map((image) => new ImageSnapshot(image, copies, pool));
    this.content = new Content(definition, { ...counts }, frozen);
    this.content.indexes.forEach((index, i) => index.staleBecause = indexes[i]!.staleBecause);
  }

  /** Its records, in the order of the alternate key `by` if one is given. A scan spares the pool. */
  records(by?: string): Records {
    return this.content.recordsBy(by);
  }

  /** The quickest way through all that `records(by)` has. */
  scan(by?: string): Iterable<StoredRecord> {
    return by === undefined ? this.content.scan() : this.records(by);
  }

  /** One of its images. Without a choice, it is the only one of its records. */
  image(choice: ImageChoice = {}): ImageSnapshot {
    return this.content.image(choice);
  }

  /** Reads every block that `records(by)` would, and so throws at the first that is damaged. */
  async check(pacer: Pacer, by?: string): Promise<void> {
    const entries = by === undefined ? [] : this.content.index(by).entries.list;
    for (const image of [...this.content.volumes("records").list, ...entries]) {
      await image.check(pacer);
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const image of this.content.images) image.close(CLOSED);
    this.#ownCopies?.close();
  }
}
