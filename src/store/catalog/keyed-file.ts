import { laterImagePath, stagedPath } from "../base/directory.ts";
import { type ImagePlace, StoreError } from "../base/errors.ts";
import { type Change, Content } from "../image/content.ts";
import { countsOf } from "../image/counts.ts";
import { Image, type Storage } from "../image/image.ts";
import type { Records } from "../image/records.ts";
import type { Savepoint } from "../image/savepoint.ts";
import { alternateKeyNameOf, type Role, type Shape, shapeOf } from "../image/shape.ts";
import type { FileContent } from "../journal/events.ts";
import type { Definition } from "../schema/definition.ts";
import type { Rule } from "../schema/rules.ts";
import { homePath } from "./placement.ts";

/** What the catalog keeps of a file. */
export interface FileEntry extends FileContent {
  createdMs?: number;
  /** When its records last changed. */
  changedMs?: number;
  /** The number of its latest change, to a record or to the file as a whole. */
  lastSeq?: number;
  /** The first journal entry that recovery could not apply to it, and why. Each start tries again. */
  behind?: { position: number; seq: number; reason: string };
  /** By alternate key, why recovery could not keep its index up. */
  staleIndexes?: Record<string, string>;
}

/** A file of the catalog. The object lasts as long as the file, through renames and new content. */
export class KeyedFile {
  readonly id: number;
  contentId: number;
  rules: Rule[];
  createdMs: number;
  changedMs: number;
  /** A reply may show the file only once the change with this number is durable. */
  lastSeq: number;
  behind: FileEntry["behind"];
  /** Present while the file is held. Writes wait until it resolves. */
  hold: Promise<void> | undefined = undefined;

  readonly #storage: Storage;
  #content: Content<Image>;

  /** A file that an event has just created has its images where they were `staged`. */
  constructor(storage: Storage, entry: FileEntry, where: "home" | "staged") {
    this.#storage = storage;
    this.id = entry.id;
    this.contentId = entry.contentId;
    this.rules = entry.rules ?? [];
    this.createdMs = entry.createdMs ?? 0;
    this.changedMs = entry.changedMs ?? 0;
    this.lastSeq = entry.lastSeq ?? 0;
    this.behind = entry.behind;
    this.#content = this.#contentOf(entry, [], where);
    for (const [name, reason] of Object.entries(entry.staleIndexes ?? {})) {
      this.#content.index(name).staleBecause = reason;
    }
  }

  get definition(): Definition {
    return this.#content.definition;
  }

  get name(): string {
    return this.definition.name;
  }

  get recordCount(): number {
    return this.#content.counts.recordCount;
  }

  /** How many images its records take. */
  get volumeCount(): number {
    return this.#content.volumes("records").list.length;
  }

  /** Changes whenever the file's records, images or definition do, and lasts through a restart. */
  get version(): string {
    return `${this.contentId}-${this.lastSeq}`;
  }

  /** Its images, whether or not they can be read. */
  get images(): Image[] {
    return this.#content.images;
  }

  /** Throws if recovery had to leave the file behind. */
  get content(): Content<Image> {
    if (!this.behind) return this.#content;
    throw new StoreError(
      "damaged",
      `File ${this.name} lacks changes that the journal holds. ${this.behind.reason}`,
      { file: this.name },
    );
  }

  get records(): Records {
    return this.content.records;
  }

  get entry(): FileEntry {
    const { id, contentId, definition, rules, createdMs, changedMs, lastSeq, behind } = this;
    const images = this.images.map(({ entry }) => entry);
    const { counts, indexes } = this.#content;
    const stale = indexes.flatMap(({ key, staleBecause }) =>
      staleBecause ? [[key.name, staleBecause]] : []
    );
    return {
      id,
      contentId,
      definition,
      images,
      ...counts,
      rules,
      createdMs,
      changedMs,
      lastSeq,
      behind,
      ...stale.length > 0 && { staleIndexes: Object.fromEntries(stale) },
    };
  }

  /** Must come before the first change under a savepoint, so that it also undoes the counts. */
  cover(savepoint: Savepoint): void {
    const { content, content: { counts }, lastSeq, changedMs } = this;
    content.counts = { ...counts };
    savepoint.onUndo(() => {
      content.counts = counts;
      this.lastSeq = lastSeq;
      this.changedMs = changedMs;
    });
  }

  /** Takes a record from `before` to `after`. A `before` that is wrong breaks an invariant. */
  change(change: Change, savepoint: Savepoint): void {
    this.content.change(change, savepoint);
  }

  /** Changes properties of the definition that have no bearing on the images. */
  amend(properties: Partial<Pick<Definition, "name" | "indexes">>): void {
    this.#content.definition = { ...this.definition, ...properties };
  }

  /** Takes the content of an image event, and returns the images that it no longer has. */
  replaceContent(file: FileContent): Image[] {
    const old = this.images;
    this.#content = this.#contentOf(file, old, "staged");
    this.contentId = file.contentId;
    this.rules = file.rules ?? this.rules;
    this.behind = undefined;
    const kept = new Set(this.images);
    return old.filter((image) => !kept.has(image));
  }

  #contentOf(file: FileContent, old: Image[], where: "home" | "staged"): Content<Image> {
    const { definition } = file;
    const known = new Map(old.map((image) => [image.id, image]));
    const images = file.images.map((entry, index) => {
      const path = where === "home"
        ? homePath(definition.name, entry.id, index)
        : stagedPath(entry.id);
      const image = known.get(entry.id) ??
        new Image(
          this.#storage,
          entry,
          shapeOf(definition, entry.role),
          path,
          (image) => this.#placeOf(image),
        );
      image.takeRange(entry);
      return image;
    });
    return new Content(definition, countsOf(file), images, (...args) => this.#newVolume(...args));
  }

  /** The id follows from the content, so that a replay of the same change gives the same one. */
  #newVolume(role: Role, shape: Shape, savepoint?: Savepoint): Image {
    const id = `${this.contentId}-${this.images.length}`;
    const image = new Image(
      this.#storage,
      { id, role },
      shape,
      laterImagePath(id),
      (image) => this.#placeOf(image),
    );
    image.startEmpty();
    savepoint?.onUndo(() => image.retire());
    return image;
  }

  #placeOf(image: Image): ImagePlace {
    const alternateKey = alternateKeyNameOf(image.role);
    const volumes = this.images.filter(({ role }) => role === image.role);
    const volume = volumes.length > 1 && volumes.indexOf(image) + 1;
    return { ...alternateKey && { alternateKey }, ...volume && { volume } };
  }
}
