/**
 * All that one checkpoint does to the disk. The plan is made durable first and then carried out,
 * and carrying it out twice does no harm, so a crash part-way is mended by doing it again.
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import type { FrozenBlock } from "../../ksam/mod.ts";
import { type CatalogState, saveCatalog } from "./catalog.ts";
import { Checksums } from "../image/checksums.ts";
import { checksumsPath, type Directory, FILES } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";

export const PLAN_FILE = "checkpoint";
/** A commit's sync queues behind ours, so we sync often and each time little. */
const SYNC_BYTES = 8 * MIB;

export interface Plan {
  catalog: CatalogState;
  removals: string[];
  /** At most one, or a second run could not tell an old image from its successor. */
  moves: { from: string; to: string }[];
  images: { id: number; path: string; blocks: FrozenBlock[] }[];
}

/** The file holds a CRC-32 of the rest, the length of the plan's JSON, that JSON, and the blocks. */
export function savePlan(directory: Directory, plan: Plan): Promise<void> {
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
  });
}

export function loadPlan(directory: Directory): Plan {
  const bytes = Buffer.from(directory.read(PLAN_FILE).buffer);
  if (bytes.length < 8 || bytes.readUInt32LE(0) !== crc32(bytes.subarray(4))) {
    throw new StoreError(
      "unusable-directory",
      `${directory.path(PLAN_FILE)} is damaged. Restore the directory from a copy.`,
    );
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

/** The first half of carrying out a plan. It does not pause, so no reader sees it half done. */
export function placeImages(directory: Directory, { removals, moves }: Plan): void {
  for (const path of removals) directory.remove(path);
  for (const { from, to } of moves) if (directory.exists(from)) directory.rename(from, to);
}

/** The second half. */
export async function writeImages(directory: Directory, plan: Plan): Promise<void> {
  if (plan.removals.length + plan.moves.length > 0) await directory.syncDirectory(FILES);
  const pacer = new Pacer();
  for (const { id, path, blocks } of plan.images) {
    // If someone took them away, the file says so when it is next opened. The others go on.
    if (!directory.exists(path) || !directory.exists(checksumsPath(id))) continue;
    const checksums = new Checksums(directory.read(checksumsPath(id)));
    await directory.write(path, "update", async (file) => {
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
    await directory.write(checksumsPath(id), "update", (file) => file.write(checksums.bytes, 0));
  }
  await saveCatalog(directory, plan.catalog);
  await directory.discardLarge(PLAN_FILE);
}

function word(value: number): Uint8Array {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}
