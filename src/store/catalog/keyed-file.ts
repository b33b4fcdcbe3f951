import type { BufferPool } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import type { Directory } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import { Image } from "../image/image.ts";
import type { RecordChange } from "../journal/entry.ts";
import type { Records } from "../image/long-records.ts";
import type { Rule } from "../schema/rules.ts";

/** What the catalog keeps of a file. */
export interface FileEntry {
  /** Stays through renames, and is never used again. */
  id: number;
  imageId: number;
  definition: Definition;
  recordCount: number;
  rules?: Rule[];
  createdMs?: number;
  /** When its records last changed. */
  changedMs?: number;
  /** The first journal entry that recovery could not apply to it, and why. Each start tries again. */
  behind?: { position: number; seq: number; reason: string };
}

/** A file of the catalog. Its image opens on first use, so damage to it harms no other file. */
export class KeyedFile implements FileEntry {
  readonly id: number;
  imageId: number;
  definition: Definition;
  recordCount: number;
  rules: Rule[];
  createdMs: number;
  changedMs: number;
  behind: FileEntry["behind"];
  /** Its latest change, which must be durable before a reply shows the file. */
  lastSeq = 0;
  /** While set, writes wait for it. */
  hold: Promise<void> | undefined = undefined;
  /** The image, if it has been opened. */
  opened: Image | undefined = undefined;

  readonly #directory: Directory;
  readonly #pool: BufferPool;

  /** `path` is where the image is now. It follows a new name or image at the next checkpoint. */
  constructor(directory: Directory, pool: BufferPool, entry: FileEntry, public path: string) {
    this.#directory = directory;
    this.#pool = pool;
    this.id = entry.id;
    this.imageId = entry.imageId;
    this.definition = entry.definition;
    this.recordCount = entry.recordCount;
    this.rules = entry.rules ?? [];
    this.createdMs = entry.createdMs ?? 0;
    this.changedMs = entry.changedMs ?? 0;
    this.behind = entry.behind;
  }

  get name(): string {
    return this.definition.name;
  }

  get image(): Image {
    if (this.behind) {
      throw new StoreError(
        "damaged",
        `File ${this.name} lacks changes that the journal holds. ${this.behind.reason}`,
        { file: this.name },
      );
    }
    return this.opened ??= new Image(
      this.#directory,
      this.#pool,
      this.imageId,
      this.path,
      this.definition,
    );
  }

  get records(): Records {
    return this.image.records;
  }

  get entry(): FileEntry {
    const { id, imageId, definition, recordCount, rules, createdMs, changedMs, behind } = this;
    return { id, imageId, definition, recordCount, rules, createdMs, changedMs, behind };
  }

  /** Takes a record from `before` to `after`, either of which may be absent. */
  change({ key, before, after }: RecordChange): void {
    this.records.write(key, before, after);
    this.recordCount += Number(!before) - Number(!after);
  }

  closeImage(): void {
    this.opened?.retire();
    this.opened = undefined;
  }
}
