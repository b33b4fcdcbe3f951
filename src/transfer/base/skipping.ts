/** Header and trailer records, which are left out before anything is asked of them. */
import { MIB } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "./format.ts";

export const MAX_SKIPPED_RECORDS = 1000;
/** The last records wait in memory until the end of the input shows whether they are trailers. */
const MAX_WAITING_BYTES = 64 * MIB;

/** `sizeOf` is needed only for items that can be longer than a record. */
export async function* skipping<Item>(
  batches: AsyncIterable<Item[]>,
  { skipFirst = 0, skipLast = 0 }: TransferOptions,
  sizeOf: (item: Item) => number = () => 0,
): AsyncGenerator<Item[]> {
  if (skipFirst + skipLast === 0) return yield* batches;
  let count = 0;
  let waiting: Item[] = [];
  for await (const batch of batches) {
    waiting = waiting.concat(batch.slice(Math.max(0, skipFirst - count)));
    count += batch.length;
    yield waiting.splice(0, waiting.length - skipLast);
    if (waiting.reduce((sum, item) => sum + sizeOf(item), 0) > MAX_WAITING_BYTES) {
      throw invalid(`The records that skipLast holds back have over ${MAX_WAITING_BYTES} bytes.`);
    }
  }
  if (count < skipFirst + skipLast) {
    throw invalid(
      `The input has only ${count} of the ${skipFirst + skipLast} records that skipFirst and ` +
        "skipLast leave out. It may have been cut short.",
    );
  }
}
