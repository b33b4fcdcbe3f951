import { BEYOND_END, compareKeys } from "../../ksam/mod.ts";
import { joinBytes } from "../../layout/mod.ts";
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
  const [low, high] = prefix ? [prefix, joinBytes([prefix, HIGHEST_TAIL])] : [];
  const start = furthest([from, reverse ? high : low, after], direction);
  const end = furthest([to, reverse ? low : high], -direction);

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

function furthest(keys: (Uint8Array | undefined)[], direction: number): Uint8Array | undefined {
  return keys.reduce((best, key) =>
    key && (!best || compareKeys(key, best) * direction > 0) ? key : best
  );
}
