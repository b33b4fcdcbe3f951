/** The root or an index block, changed in place. */
import type { Block } from "./block.ts";
import { freeSpaceCount, headerSize, MAX_KEY_LENGTH, setWord } from "./format.ts";
import {
  endsInHighValue,
  HIGH_VALUE,
  HIGH_VALUE_MARK,
  type IndexKey,
  type IndexRecord,
  indexRecordAt,
  indexRecordSize,
  isHighValueAt,
  PREFIX_SIZE,
} from "./index-record.ts";
import { hintsOf, indexHintOf } from "./index-search.ts";

/** Builds the side table, and so checks that the records fit the block and its count. */
export function mapIndexBlock(block: Block): void {
  block.forgetSlots();
  const { bytes, slots } = block;
  let keyLength = 0;
  let at = headerSize(block.number);
  while (bytes[at] !== 0) {
    const highValue = isHighValueAt(bytes, at);
    const next = at + PREFIX_SIZE + (highValue ? 0 : bytes[at]!);
    if (next > bytes.length - (highValue ? 0 : 1)) {
      throw block.damaged(`the record at byte ${at} runs past its end`);
    }
    slots.push(at);
    if (highValue) break;
    const displacement = bytes[at + 1]!;
    if (displacement > keyLength || displacement + bytes[at]! > MAX_KEY_LENGTH) {
      throw block.damaged(
        `the record at byte ${at} has the impossible displacement ${displacement}`,
      );
    }
    keyLength = displacement + bytes[at]!;
    at = next;
  }
  if (slots.length === 0) throw block.damaged("it is an index block with no records");
  block.adoptSlots(at);
  block.indexHints = hintsOf(block, 0, block.count, 0);
  block.hintsAt = block.indexHints.prefix.length;
}

/**
 * Puts `records` in the place of the one in `slot`, and compresses the record after them anew.
 * Returns false, with the block untouched, if they do not fit.
 */
export function replaceIndexRecord(block: Block, slot: number, records: IndexRecord[]): boolean {
  const { bytes, slots, count } = block;
  const highValueSize = endsInHighValue(block) ? PREFIX_SIZE : 0;
  const end = bytes.length + freeSpaceCount(bytes) + highValueSize;
  const previous = slot > 0 ? indexRecordAt(block, slot - 1).key : undefined;
  const written = slot + 1 < count ? [...records, indexRecordAt(block, slot + 1)] : records;
  const restStart = slot + 2 < count ? slots[slot + 2]! : end;

  let newRestStart = slots[slot]!;
  const starts = written.map(({ key }, i) => {
    const start = newRestStart;
    newRestStart += indexRecordSize(key, i === 0 ? previous : written[i - 1]!.key);
    return start;
  });
  const newEnd = newRestStart + end - restStart;
  const highValue = restStart < end ? highValueSize > 0 : written.at(-1)?.key === HIGH_VALUE;
  if (newEnd + (highValue ? 0 : 1) > bytes.length) return false;

  bytes.copyWithin(newRestStart, restStart, end);
  encode(bytes, slots[slot]!, written, previous);
  close(bytes, newEnd, highValue);

  // The hints stay valid as long as every key starts with the same bytes as before.
  const { hintsAt } = block;
  if (slot === 0 || starts.some((at) => bytes[at + 1]! < hintsAt)) mapIndexBlock(block);
  else {
    for (let i = slot + 2; i < count; i++) slots[i]! += newRestStart - restStart;
    slots.splice(slot, 2, ...starts);
    const hints = block.indexHints!;
    hints.values.splice(slot, 2, ...written.map(({ key }) => indexHintOf(key, hintsAt)));
    hints.finer = undefined;
    block.count = slots.length;
  }
  return true;
}

/** Makes `records`, which must fit, the whole of the block. The root keeps its prefix. */
export function writeIndexBlock(block: Block, records: IndexRecord[]): void {
  const end = encode(block.bytes, headerSize(block.number), records, undefined);
  close(block.bytes, end, records.at(-1)!.key === HIGH_VALUE);
  mapIndexBlock(block);
}

function encode(
  bytes: Uint8Array,
  at: number,
  records: IndexRecord[],
  previous: IndexKey | undefined,
): number {
  for (const { key, son } of records) {
    const size = indexRecordSize(key, previous);
    setWord(bytes, at + 2, son);
    if (key === HIGH_VALUE) {
      bytes.fill(HIGH_VALUE_MARK, at, at + 2);
    } else {
      bytes[at] = size - PREFIX_SIZE;
      const displacement = bytes[at + 1] = key.length - bytes[at]!;
      // A view of so small an array would make V8 move it off the heap.
      for (let i = displacement; i < key.length; i++) bytes[at + size - key.length + i] = key[i]!;
    }
    at += size;
    previous = key;
  }
  return at;
}

/** Zeroes what follows the records and sets the count, in which a high value record is free. */
function close(bytes: Uint8Array, end: number, highValue: boolean): void {
  bytes.fill(0, end);
  setWord(bytes, 0, -(bytes.length - end + (highValue ? PREFIX_SIZE : 0)));
}
