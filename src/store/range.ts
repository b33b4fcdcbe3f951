import { BEYOND_END, compareKeys } from "../ksam/mod.ts";
import { RecordPointer, type Records } from "./long-records.ts";

/** `from` and `to` are inclusive, and follow the direction of travel. */
export interface Range {
  from?: Uint8Array;
  to?: Uint8Array;
  prefix?: Uint8Array;
  /** Where an earlier page ended. */
  after?: Uint8Array;
  reverse: boolean;
}

/** Above every key that starts with the same bytes. */
const HIGHEST_TAIL = new Uint8Array(255).fill(0xff);

/** Yields a pointer on each record of the range in turn. */
export function* scanRange(records: Records, range: Range): Generator<RecordPointer> {
  const { from, to, prefix, after, reverse } = range;
  const direction = reverse ? -1 : 1;
  const prefixEnds = prefix ? [prefix, Uint8Array.of(...prefix, ...HIGHEST_TAIL)] : [];
  if (reverse) prefixEnds.reverse();
  const inTravelOrder = (keys: (Uint8Array | undefined)[]): Uint8Array[] =>
    keys.filter((key) => key !== undefined).sort((a, b) => compareKeys(a, b) * direction);
  const start = inTravelOrder([from, prefixEnds[0], after]).at(-1);
  const end = inTravelOrder([to, prefixEnds[1]])[0];

  const pointer = new RecordPointer(records);
  const step = (): boolean => reverse ? pointer.previous() : pointer.next();
  let more = start
    ? pointer.seek(start, reverse ? "le" : "ge") !== BEYOND_END
    : reverse
    ? pointer.last()
    : pointer.first();
  if (more && after && compareKeys(pointer.key(), after) === 0) more = step();
  for (; more && !(end && compareKeys(pointer.key(), end) * direction > 0); more = step()) {
    yield pointer;
  }
}
