/** Takes a raw image as a file's content, or as one of its volumes, once all of it is checked. */
import { Buffer } from "node:buffer";
import {
  Blocks,
  compareKeys,
  DamagedBlockError,
  ImageFile,
  MAX_BLOCK_SIZE,
  MAX_BLOCKS,
  MAX_KEY_LENGTH,
  ROOT,
  rootPrefix,
  Tree,
} from "../../ksam/mod.ts";
import { type Actor, requireRole } from "../access/users.ts";
import { StoreError } from "../base/errors.ts";
import { buildIndexes } from "../build/content.ts";
import type { BuiltRecord } from "../build/index-builder.ts";
import { type StagedImage, stageImages, type Staging } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { noSuchVolume } from "../image/content.ts";
import { type Counts, countsOf, countVolume } from "../image/counts.ts";
import { checkImage, type ImageReport } from "../image/image-check.ts";
import { buildingPool } from "../image/plain-image.ts";
import { type ImageEntry, shapeOf } from "../image/shape.ts";
import { VolumePointer } from "../image/volume-pointer.ts";
import { type Volume, Volumes } from "../image/volumes.ts";
import type { FileContent } from "../journal/events.ts";
import { alternateKeysOf } from "../schema/alternate-keys.ts";
import { coderOf } from "../schema/compression.ts";
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, foldName } from "../schema/definition.ts";
import { checkStorage } from "../schema/storage-defaults.ts";
import { requireFreeName } from "./file-admin.ts";
import type { FileOptions } from "./file-options.ts";

const MAX_IMAGE_BYTES = MAX_BLOCKS * MAX_BLOCK_SIZE;
/** The range of an empty volume at the end of a file starts here, above every key. */
const ABOVE_ALL_KEYS = new Uint8Array(MAX_KEY_LENGTH + 1).fill(0xff);

export interface UploadOptions extends FileOptions {
  /** The volume that the image replaces, or one more than the file has to add it at the end. */
  volume?: number;
}

type NamedVolume = Volume & { id: string };

/** Returns whether the file was created. `plain` vouches that its image holds no trailers. */
export async function uploadImage(
  store: Store,
  actor: Actor,
  givenName: string,
  chunks: AsyncIterable<Uint8Array>,
  plain: boolean,
  { precondition, volume }: UploadOptions = {},
): Promise<boolean> {
  requireRole(actor, "admin", "upload an image");
  const name = foldName(givenName);
  store.requireWritable(actor, name);

  const install = async (file?: KeyedFile): Promise<void> => {
    precondition?.(file);
    const index = chooseVolume(name, file, volume);
    const { catalog, checkpointer, directory, journal } = internalsOf(store);
    const keepsVolumes = index > 0 || (file?.volumeCount ?? 0) > 1;
    // The event names the images that are kept, so all of them must be on the disk.
    if (keepsVolumes) await checkpointer.checkpoint();
    await stageImages(store, actor, name, async (begin) => {
      const id = file?.id ?? catalog.newId();
      const old = keepsVolumes ? new Snapshot(directory, file!, journal.seq) : undefined;
      try {
        const upload = new Upload(
          begin(),
          file?.definition ?? completeDefinition({ name }),
          index,
          old,
        );
        const report = await upload.receive(chunks);
        if (!file && !plain) refuseTrailers(report);
        const content = await upload.stage(id, report);
        return () => {
          if (!file) precondition?.(store.find(name));
          if (!file) requireFreeName(store, actor, name);
          return { op: "upload", file: content };
        };
      } finally {
        old?.close();
      }
    });
  };

  const created = !store.has(name);
  await (created ? install() : store.hold(actor, name, install));
  return created;
}

/** The place in the file's list of volumes that the image is to have. */
function chooseVolume(
  name: string,
  file: KeyedFile | undefined,
  volume: number | undefined,
): number {
  const count = file?.volumeCount ?? 0;
  if (volume === undefined ? count > 1 : volume > count + 1) {
    throw noSuchVolume(name, count, volume);
  }
  if (file && volume! > shapeOf(file.definition, "records").maxVolumes) {
    throw new StoreError("file-full", `File ${name} has its maxVolumes of ${count}.`, {
      file: name,
    });
  }
  return (volume ?? 1) - 1;
}

/** One image on its way into a file. `old` is present if the file keeps other volumes. */
class Upload {
  #staged!: StagedImage;
  #image!: ImageFile;

  constructor(
    readonly staging: Staging,
    public definition: Definition,
    readonly index: number,
    readonly old?: Snapshot,
  ) {}

  /** Writes the image to the disk, and refuses it unless it is sound and suits the definition. */
  async receive(chunks: AsyncIterable<Uint8Array>): Promise<ImageReport> {
    const { file } = this.#staged = this.staging.create();
    let sizeBytes = 0;
    for await (const chunk of chunks) {
      if (sizeBytes + chunk.length > MAX_IMAGE_BYTES) {
        throw refusal(`its end: it has over ${MAX_IMAGE_BYTES} bytes, the most that an image can`);
      }
      file.write(chunk, sizeBytes);
      sizeBytes += chunk.length;
    }
    try {
      this.#image = ImageFile.of(file);
    } catch (error) {
      throw error instanceof DamagedBlockError ? refusal(error.message, error.block) : error;
    }
    this.#adoptBlocks();
    const report = await checkImage(this.#image, this.definition, this.staging.store.pacer());
    const [problem] = report.problems;
    if (problem) throw refusal(problem.detail, problem.block);
    return report;
  }

  /** Puts the image among the file's other volumes, and builds the indexes of them all. */
  async stage(id: number, report: ImageReport): Promise<FileContent> {
    const { staging, definition, old } = this;
    const pool = buildingPool(shapeOf(definition, "records"));
    const tree = new Tree(new Blocks(this.#image, pool, this.#image.end));
    const uploaded: NamedVolume = { id: this.#staged.id, from: undefined, tree };
    const volumes = (old?.content.volumes("records").list as NamedVolume[] ?? [])
      .toSpliced(this.index, 1, uploaded);
    const images = this.#divideKeys(volumes);
    const counts = await this.#countKeptRecords();
    countVolume(counts, report, 1);

    const records = this.#records(volumes, uploaded);
    const indexes = await buildIndexes(staging, definition, alternateKeysOf(definition), records, {
      old,
    });
    await staging.seal(this.#staged);
    return {
      id,
      contentId: staging.contentId,
      definition,
      images: [...images, ...indexes.images],
      ...counts,
      lastStamp: indexes.lastStamp,
    };
  }

  /** An image that is the whole file brings its own block size. A volume must have the file's. */
  #adoptBlocks(): void {
    const { blockSize, end } = this.#image;
    const { volumeBlocks = MAX_BLOCKS } = this.definition;
    if (end > volumeBlocks) {
      throw refusal(
        `its root: it has ${end} blocks, and the file's volumeBlocks is ${volumeBlocks}`,
        ROOT,
      );
    }
    const root = new Uint8Array(blockSize);
    this.#image.read(ROOT, root);
    const { freePercent } = rootPrefix(root);
    if (!this.old) checkStorage(this.definition = { ...this.definition, blockSize, freePercent });
    else if (
      blockSize !== this.definition.blockSize || freePercent !== this.definition.freePercent
    ) {
      throw refusal(
        `its root: it has blocks of ${blockSize} bytes with ${freePercent}% free, and the file's ` +
          `other volumes have ${this.definition.blockSize} with ${this.definition.freePercent}%`,
        ROOT,
      );
    }
  }

  /** Gives each volume its range of keys, and refuses an image whose keys are out of their turn. */
  #divideKeys(volumes: NamedVolume[]): ImageEntry[] {
    const images: ImageEntry[] = [];
    // Going backward, an empty volume gets the start of the next, and so a range with no keys.
    let next = { from: ABOVE_ALL_KEYS as Uint8Array, index: volumes.length };
    for (let index = volumes.length - 1; index >= 0; index--) {
      const pointer = this.#pointerIn(volumes[index]!);
      if (pointer.last() && compareKeys(pointer.key(), next.from) >= 0) {
        const [side, other] = index === this.index ? ["below", next.index] : ["above", index];
        throw refusal(
          `its keys: as volume ${this.index + 1}, all must lie ${side} those of volume ${
            other + 1
          }`,
        );
      }
      if (pointer.first()) next = { from: pointer.key(), index };
      const from = index > 0 ? Buffer.from(next.from).toString("hex") : undefined;
      images.push({ id: volumes[index]!.id, role: "records", from });
    }
    return images.reverse();
  }

  /** The file's counts without the volume that is replaced, which may well be damaged. */
  async #countKeptRecords(): Promise<Counts> {
    if (!this.old) return { recordCount: 0 };
    const { content } = this.old;
    const { list } = content.volumes("records");
    const check = (index: number): Promise<ImageReport> =>
      checkImage(list[index]!, this.definition, this.staging.store.pacer());
    const counts = countsOf(content.counts);
    if (!list[this.index]) return counts;
    const replaced = await check(this.index).catch(() => undefined);
    if (replaced?.problems.length === 0) {
      countVolume(counts, replaced, -1);
      return counts;
    }
    const others: Counts = { recordCount: 0 };
    for (const index of list.keys()) {
      if (index === this.index) continue;
      const report = await check(index);
      if (report.problems[0]) {
        throw alsoDamaged(this.definition.name, index + 1, report.problems[0].detail);
      }
      countVolume(others, report, 1);
    }
    return others;
  }

  *#records(volumes: NamedVolume[], uploaded: NamedVolume): Generator<BuiltRecord> {
    for (const volume of volumes) {
      for (const pointer = this.#pointerIn(volume); pointer.next();) {
        const { key, data } = pointer.read();
        yield { key, data, before: volume === uploaded ? undefined : data };
      }
    }
  }

  #pointerIn(volume: Volume): VolumePointer {
    const { definition } = this;
    return new VolumePointer(
      new Volumes(shapeOf(definition, "records"), [volume]),
      coderOf(definition),
    );
  }
}

function refuseTrailers({ suspectedTrailer }: ImageReport): void {
  if (!suspectedTrailer) return;
  const { block, maxKeyLength } = suspectedTrailer;
  throw refusal(
    `block ${block}: it seems to hold trailers of long records. Create the file with its ` +
      `definition first (maxKeyLength seems to be ${maxKeyLength}), ` +
      "or add ?plain=true to take each stored record as it is",
    block,
  );
}

function alsoDamaged(file: string, volume: number, detail: string): StoreError {
  return new StoreError(
    "damaged",
    `File ${file} is also damaged in volume ${volume}, at ${detail}. Empty the file by an import ` +
      "with mode=replace, and then upload all of its volumes.",
    { file, volume },
  );
}

function refusal(detail: string, block?: number): StoreError {
  return new StoreError("invalid-image", `The image is refused at ${detail}.`, { block });
}
