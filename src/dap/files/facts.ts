/** What is known of a file beyond its definition: its dates, and where it ends. */
import {
  type Definition,
  type KeyedFile,
  keyOfNumber,
  type Records,
  summarize,
} from "../../store/mod.ts";
import { BLOCK_BYTES } from "../wire/limits.ts";
import { blockSourceOf } from "./modes.ts";
import { versionedName } from "./versions.ts";
import type { Attributes } from "./vocabulary.ts";

type EndOfFile = NonNullable<Attributes["endOfFile"]>;

/** The byte that ends a line in each of the record formats that came with version 7. */
export const LINE_ENDS: Record<string, number> = { "stream-lf": 0x0a, "stream-cr": 0x0d };

export interface FileFacts {
  definition: Definition;
  versionedName: string;
  /** In a format of `LINE_ENDS`, the last byte of the first record, or -1 if that is empty. */
  lastByte?: number;
  createdMs: number;
  changedMs: number;
  endOfFile: EndOfFile;
}

export function endAfter(sizeBytes: number): EndOfFile {
  return { block: Math.floor(sizeBytes / BLOCK_BYTES) + 1, firstFreeByte: sizeBytes % BLOCK_BYTES };
}

/** The offset at which the last block ends, in a file that was stored as blocks. */
export function blockBytesOf(records: Records): number {
  const highest = records.highestNumber();
  return highest && (highest - 1) * BLOCK_BYTES + records.get(keyOfNumber(highest))!.data.length;
}

/**
 * Gathers a file's facts. Its end is the mark that its maker gave, while that can still be true,
 * and otherwise the end of its last block in block mode.
 */
export function factsOf(file: KeyedFile, forBlocks: boolean): FileFacts {
  const { definition, createdMs, changedMs } = file;
  const mark = definition.attributes?.endOfFile;
  const { blocks } = summarize(file);
  const source = blockSourceOf(definition);
  let sizeBytes = (blocks ?? 0) * definition.blockSize;
  let markHolds = isAsMade(file) && !(forBlocks && source);
  if (source === "records") {
    sizeBytes = file.recordCount * definition.recordLength!;
    markHolds ||= isAsMade(file) && blocksUsed(mark!) === blocksUsed(endAfter(sizeBytes));
  } else if (blocks && source === "blocks") {
    sizeBytes = blockBytesOf(file.records);
    // Only in a last block that was sent whole can the mark tell data from padding.
    markHolds = isAsMade(file) ||
      mark !== undefined && blocksUsed(mark) * BLOCK_BYTES === sizeBytes;
  }
  const hasLines = blocks && source !== "blocks" &&
    LINE_ENDS[definition.attributes?.recordFormat ?? ""];
  const first = hasLines ? file.records[Symbol.iterator]().next().value : undefined;
  return {
    definition,
    versionedName: versionedName(file),
    lastByte: first && (first.data.at(-1) ?? -1),
    createdMs,
    changedMs,
    endOfFile: markHolds && mark || endAfter(sizeBytes),
  };
}

export function blocksUsed({ block, firstFreeByte }: EndOfFile): number {
  return firstFreeByte > 0 ? block : block - 1;
}

/**
 * Whether nothing has changed the file since it was made, so that all its maker said is still true.
 */
export function isAsMade(
  { createdMs, changedMs }: Pick<FileFacts, "createdMs" | "changedMs">,
): boolean {
  return changedMs === createdMs;
}
