/** Block mode: a file as a row of 512-byte blocks. */
import { joinBytes } from "../../layout/mod.ts";
import { type ImageSnapshot, keyOfNumber, type Records } from "../../store/mod.ts";
import { blockSourceOf } from "../files/modes.ts";
import type { Changes, OpenFile } from "../files/open-file.ts";
import { has, ROP } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { BLOCK_BYTES, MAX_BLOCK_HEADER_BYTES, MAX_BLOCK_NUMBER } from "../wire/limits.ts";
import { refusal } from "../wire/status.ts";
import type { Item } from "./stream.ts";

const HOLE = new Uint8Array(BLOCK_BYTES);

/** A file's virtual blocks, numbered from 1 to `count`. */
export interface VirtualBlocks {
  count: number;
  read(number: number): Uint8Array;
}

/** Runs `work`, which may not wait, on the blocks as they are now. */
export async function withBlocks<Result>(
  file: OpenFile,
  work: (blocks: VirtualBlocks) => Result,
): Promise<Result> {
  if (sourceOf(file) === "image") return work(imageBlocks(await file.image()));
  return await file.transact(({ records, recordCount }) =>
    work(storedBlocks(records, recordCount))
  );
}

/** Tells where a file's blocks come from, and refuses one that has none. */
export function sourceOf({ definition }: OpenFile): NonNullable<ReturnType<typeof blockSourceOf>> {
  const source = blockSourceOf(definition);
  if (!source) throw refusal("wrongOrganization");
  return source;
}

/** The blocks of what a client stored, be it as blocks or as records. */
export function storedBlocks(records: Records, recordCount: number): VirtualBlocks {
  if (blockSourceOf(records.definition) === "records") return recordsEndToEnd(records, recordCount);
  return {
    count: Math.min(records.highestNumber(), MAX_BLOCK_NUMBER),
    read: (number) => records.get(keyOfNumber(number))?.data ?? HOLE,
  };
}

/** Fixed records with nothing between them. The last block ends with the last record. */
function recordsEndToEnd(records: Records, recordCount: number): VirtualBlocks {
  // Where numbers are missing, a record's place cannot be told from its number.
  if (records.highestNumber() !== recordCount) throw refusal("wrongOrganization");
  const length = records.definition.recordLength!;
  const sizeBytes = recordCount * length;
  return {
    count: Math.ceil(sizeBytes / BLOCK_BYTES),
    read(number): Uint8Array {
      const start = (number - 1) * BLOCK_BYTES;
      const end = Math.min(start + BLOCK_BYTES, sizeBytes);
      const parts = [];
      for (let at = start - start % length; at < end; at += length) {
        const { data } = records.get(keyOfNumber(at / length + 1))!;
        parts.push(data.subarray(Math.max(0, start - at), end - at));
      }
      return joinBytes(parts);
    },
  };
}

export function imageBlocks(image: ImageSnapshot): VirtualBlocks {
  const perBlock = image.blockSize / BLOCK_BYTES;
  let cached: { number: number; bytes: Uint8Array } | undefined;
  return {
    count: image.end * perBlock,
    read(virtual): Uint8Array {
      const number = Math.floor((virtual - 1) / perBlock);
      if (cached?.number !== number) {
        const bytes = new Uint8Array(image.blockSize);
        image.read(number, bytes);
        cached = { number, bytes };
      }
      const start = (virtual - 1) % perBlock * BLOCK_BYTES;
      return cached.bytes.subarray(start, start + BLOCK_BYTES);
    },
  };
}

/**
 * Whether buffers of this size are too small for a block. A file transfer then carries each block
 * in pieces, of which only the first has a RECNUM.
 */
export function needsPieces(bufferBytes: number): boolean {
  return bufferBytes < MAX_BLOCK_HEADER_BYTES + BLOCK_BYTES;
}

/** The block itself if it fits, and otherwise its halves, quarters or smaller parts. */
export function piecesOf(block: Uint8Array, roomBytes: number): Uint8Array[] {
  if (block.length <= roomBytes) return [block];
  const half = block.length >> 1;
  return [block.subarray(0, half), block.subarray(half)]
    .flatMap((piece) => piecesOf(piece, roomBytes));
}

/** Writes a Data message, which may hold several blocks, and returns the number of the next. */
export function putBlocks(
  changes: Changes,
  rop: bigint,
  next: number,
  { data, recnum, key }: Item,
  inPieces: boolean,
): number {
  const { records } = changes;
  const given = recnum || key && numberOf(key);
  let number = given || (has(rop, ROP.toEnd) ? records.highestNumber() + 1 : next);
  const before = inPieces && !given && number > 1 && records.get(keyOfNumber(number - 1));
  if (before && before.data.length < BLOCK_BYTES) {
    data = joinBytes([before.data, data]);
    number--;
  }
  if (number - 1 + data.length / BLOCK_BYTES > MAX_BLOCK_NUMBER) throw refusal("badKey");
  for (let at = 0; at < data.length; at += BLOCK_BYTES) {
    changes.put({ key: keyOfNumber(number++), data: data.subarray(at, at + BLOCK_BYTES) });
  }
  return number;
}
