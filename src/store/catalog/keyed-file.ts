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
import type { Protection } from "../schema/protection.ts";
import type { Rule } from "../schema/rules.ts";
import { homePath } from "./placement.ts";

/** What makes a file of the catalog a generation. Its name says of which file. */
export interface Generation {
  number: number;
  /** It has what the file had just after the change with this number. */
  asOf: number;
  /** The id that the file had then. A file that supersedes another has a new one. */
  source: number;
  /** The op of the event that replaced this content, unless it was kept on request. */
  replacedBy?: string;
  /** Why it lacks changes, if recovery had left its file behind. */
  damage?: string;
}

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
  /** The number of the last event that gave it another layout, code page or key. */
  layoutSeq?: number;
  /** The highest number that a generation of it has had. */
  lastGeneration?: number;
  generation?: Generation;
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
  layoutSeq: number;
  protection: Protection;
  /** Present if it is a generation of another file, and so never changes. */
  readonly generation: Generation | undefined;
  /** Its own generations, the oldest first. */
  generations: KeyedFile[] = [];
  lastGeneration: number;
  /** Present while the file is held. Writes wait until it resolves. */
  hold: Promise<void> | undefined = undefined;
  /** Each is called just before the file's records change. */
  readonly watchers = new Set<() => void>();

  readonly #storage: Storage;
  #content: Content<Image>;

  /**
   * A file that an event has just created has its images where they were `staged`, but for those
   * that it has `taken` over from another.
   */
  constructor(storage: Storage, entry: FileEntry, where: "home" | "staged", taken: Image[] = []) {
    this.#storage = storage;
    this.id = entry.id;
    this.contentId = entry.contentId;
    this.rules = entry.rules ?? [];
    this.createdMs = entry.createdMs ?? 0;
    this.changedMs = entry.changedMs ?? 0;
    this.lastSeq = entry.lastSeq ?? 0;
    this.behind = entry.behind;
    this.layoutSeq = entry.layoutSeq ?? 0;
    this.protection = entry.protection ?? {};
    this.generation = entry.generation;
    this.lastGeneration = entry.lastGeneration ?? 0;
    for (const image of taken) image.placeOf = (each) => this.#placeOf(each);
    this.#content = this.#contentOf(entry, taken, where);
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
    const reason = this.behind?.reason ?? this.generation?.damage;
    if (reason === undefined) return this.#content;
    throw new StoreError(
      "damaged",
      `File ${this.name} lacks changes that the journal holds. ${reason}`,
      { file: this.name },
    );
  }

  get records(): Records {
    return this.content.records;
  }

  get entry(): FileEntry {
    const { id, contentId, definition, rules, createdMs, changedMs, lastSeq, behind } = this;
    const { layoutSeq, protection, lastGeneration, generation } = this;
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
      ...layoutSeq > 0 && { layoutSeq },
      ...Object.keys(protection).length > 0 && { protection },
      ...lastGeneration > 0 && { lastGeneration },
      ...generation && { generation },
    };
  }

  /** Must come before the first change under a savepoint, so that it also undoes the counts. */
  cover(savepoint: Savepoint): void {
    for (const watch of this.watchers) watch();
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
    for (const watch of this.watchers) watch();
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
