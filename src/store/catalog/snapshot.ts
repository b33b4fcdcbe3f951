import { BufferPool } from "../../ksam/mod.ts";
import type { Pacer } from "../base/pacer.ts";
import { Content } from "../image/content.ts";
import { BlockCopies, ImageSnapshot } from "../image/image-snapshot.ts";
import type { Records } from "../image/records.ts";
import type { Directory } from "../base/directory.ts";
import type { Definition } from "../schema/definition.ts";
import type { KeyedFile } from "./keyed-file.ts";

const SCAN_POOL_BLOCKS = 16;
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
    const { definition, counts, images } = file.content;
    this.fileId = file.id;
    this.definition = definition;
    this.recordCount = counts.recordCount;
    this.version = file.version;
    const copies = copiesIn instanceof BlockCopies
      ? copiesIn
      : this.#ownCopies = new BlockCopies(copiesIn);
    const pool = new BufferPool(SCAN_POOL_BLOCKS * definition.blockSize);
    const frozen = images.map((image) => new ImageSnapshot(image, copies, pool));
    this.content = new Content(definition, { ...counts }, frozen);
  }

  /** Its records. They are read through buffers of their own, so a scan does not empty the pool. */
  records(): Records {
    return this.content.records;
  }

  /** The image that holds its records. */
  image(): ImageSnapshot {
    return this.content.images[0]!;
  }

  /** Reads every block of its records, and so throws at the first that is damaged. */
  async check(pacer: Pacer): Promise<void> {
    for (const image of this.content.volumes("records").list) await image.check(pacer);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const image of this.content.images) image.close(CLOSED);
    this.#ownCopies?.close();
  }
}
