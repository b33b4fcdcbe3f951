/**
 * All that one checkpoint does to the disk. The plan is made durable first and then carried out,
 * and carrying it out twice does no harm, so a crash part-way is mended by doing it again.
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import type { FrozenBlock } from "../../ksam/mod.ts";
import { Checksums } from "../image/checksums.ts";
import { CHECKSUMS, checksumsPath, type Directory, FILES } from "../base/directory.ts";
import { explainOrThrow } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";
import { Patch } from "../base/patch.ts";
import type { Room } from "../base/room.ts";
import { handOver, moveImages, type Moves } from "./placement.ts";
import { type CatalogState, loadCatalog, saveCatalog } from "./saved-catalog.ts";

const PLAN_FILE = "checkpoint";
/** A commit's sync queues behind ours, so we sync often and each time little. */
const SYNC_BYTES = 8 * MIB;

export interface Plan extends Moves {
  catalog: CatalogState;
  /** The changed blocks, image by image. A new volume is not on the disk yet, and has all of its. */
  images: { id: string; path: string; isNew?: boolean; blocks: FrozenBlock[] }[];
}

/** The file holds a CRC-32 of the rest, the length of the plan's JSON, that JSON, and the blocks. */
export function savePlan(room: Room, plan: Plan): Promise<void> {
  const { directory } = room;
  const json = Buffer.from(JSON.stringify({
    ...plan,
    images: plan.images.map(({ blocks, ...image }) => ({
      ...image,
      blockSize: blocks[0]!.bytes.length,
      numbers: blocks.map(({ number }) => number),
    })),
  }));
  const parts = [word(json.length), json];
  const blocks = plan.images.flatMap((image) => image.blocks.map(({ bytes }) => bytes));

  return directory.replace(PLAN_FILE, async (file) => {
    const pacer = new Pacer();
    let checksum = 0;
    let position = 4;
    for (const part of parts.concat(blocks)) {
      file.write(part, position);
      checksum = crc32(part, checksum);
      position += part.length;
      if (position % SYNC_BYTES < part.length) await directory.sync(file);
      if (pacer.due) await pacer.pause();
    }
    file.write(word(checksum), 0);
    if (room.mayLack(position)) await tryGrowth(directory, plan, pacer);
  });
}

/**
 * Throws unless the disk has room for the blocks that the images gain. A plan that is saved and
 * cannot be carried out would keep what space is left from the journal.
 */
async function tryGrowth(directory: Directory, plan: Plan, pacer: Pacer): Promise<void> {
  const gained = plan.images.flatMap(({ path, blocks }) => {
    const sizeBytes = directory.exists(path) ? directory.reading(path, (file) => file.size()) : 0;
    return blocks.filter(({ number, bytes }) => number * bytes.length >= sizeBytes);
  });
  if (gained.length === 0) return;
  const scratch = directory.openScratch();
  try {
    let position = 0;
    for (const { bytes } of gained) {
      scratch.write(bytes, position);
      position += bytes.length;
      if (pacer.due) await pacer.pause();
    }
  } finally {
    scratch.close();
  }
}

function loadPlan(directory: Directory): Plan {
  const bytes = Buffer.from(directory.read(PLAN_FILE).buffer);
  if (bytes.length < 8 || bytes.readUInt32LE(0) !== crc32(bytes.subarray(4))) {
    throw directory.unusable(PLAN_FILE, "is damaged");
  }
  let at = 8 + bytes.readUInt32LE(4);
  const plan = JSON.parse(bytes.toString("utf8", 8, at));
  for (const image of plan.images) {
    image.blocks = image.numbers.map((number: number) => ({
      number,
      bytes: bytes.subarray(at, at += image.blockSize),
    }));
  }
  return plan;
}

/** Carries out a plan that a crash may have cut short, and returns the catalog as it then is. */
export async function finishCheckpoint(directory: Directory): Promise<CatalogState> {
  const { state, plan } = await redoMoves(directory);
  if (plan) await writeImages(directory, plan);
  return state;
}

/**
 * The same, except that blocks for which the disk has no room are laid over their images in memory.
 * The plan is then left for `finishPlan`.
 */
export async function resumeCheckpoint(
  directory: Directory,
): Promise<{ state: CatalogState; planLeft: boolean }> {
  const { state, plan } = await redoMoves(directory);
  try {
    if (plan) await writeImages(directory, plan);
    return { state, planLeft: false };
  } catch (error) {
    if (explainOrThrow(error).code !== "disk-full") throw error;
  }
  for (const image of plan!.images) {
    const checksums = checksumsBefore(directory, image);
    if (!checksums) continue;
    for (const block of image.blocks) checksums.set(block);
    directory.patch(image.path, new Patch(image.blocks));
    directory.patch(checksumsPath(image.id), new Patch([{ number: 0, bytes: checksums.bytes }]));
  }
  return { state, planLeft: true };
}

/** Writes the blocks of a saved plan whose moves are done, except those of dropped images. */
export async function finishPlan(
  directory: Directory,
  isDropped: (imageId: string) => boolean,
): Promise<void> {
  const plan = loadPlan(directory);
  const images = plan.images.filter(({ id }) => !isDropped(id));
  await writeImages(directory, { ...plan, images });
  for (const { id, path } of images) {
    for (const each of [path, checksumsPath(id)]) directory.patch(each, undefined);
  }
}

/** Makes the moves of a plan that still counts, if there is one. */
async function redoMoves(directory: Directory): Promise<{ state: CatalogState; plan?: Plan }> {
  const state = loadCatalog(directory);
  if (!directory.exists(PLAN_FILE)) return { state };
  const plan = loadPlan(directory);
  if (plan.catalog.checkpoint < state.checkpoint) return { state };
  await handOver(directory, plan);
  moveImages(directory, plan);
  await directory.syncDirectory(FILES);
  return { state: plan.catalog, plan };
}

/** Undefined if someone took the image or its checksums away. Its file says so when it is opened. */
function checksumsBefore(
  directory: Directory,
  { id, path, isNew }: Plan["images"][number],
): Checksums | undefined {
  if (isNew) return new Checksums(new Uint8Array());
  if (!directory.exists(path) || !directory.exists(checksumsPath(id))) return undefined;
  return new Checksums(directory.read(checksumsPath(id)));
}

/** Writes a plan's blocks and catalog, and removes the plan. Its moves must be durable by now. */
export async function writeImages(directory: Directory, plan: Plan): Promise<void> {
  const pacer = new Pacer();
  for (const image of plan.images) {
    const { id, path, isNew, blocks } = image;
    const checksums = checksumsBefore(directory, image);
    if (!checksums) continue;
    const mode = isNew ? "create" : "update";
    await directory.write(path, mode, async (file) => {
      let written = 0;
      for (const block of blocks) {
        file.write(block.bytes, block.number * block.bytes.length);
        checksums.set(block);
        if ((written += block.bytes.length) % SYNC_BYTES < block.bytes.length) {
          await directory.sync(file);
        }
        if (pacer.due) await pacer.pause();
      }
    });
    await directory.write(checksumsPath(id), mode, (file) => file.write(checksums.bytes, 0));
  }
  if (plan.images.some(({ isNew }) => isNew)) {
    await directory.syncDirectory(FILES);
    await directory.syncDirectory(CHECKSUMS);
  }
  await saveCatalog(directory, plan.catalog);
  await directory.discardLarge(PLAN_FILE);
}

function word(value: number): Uint8Array {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}
