import { BEYOND_END, compareKeys } from "../../ksam/mod.ts";
import { joinBytes } from "../../layout/mod.ts";
import type { RecordPointer, Records } from "./records.ts";

/** `from` and `to` are inclusive, and follow the direction of travel. */
export interface Range {
  from?: Uint8Array;
  to?: Uint8Array;
  prefix?: Uint8Array;
  /** The position at which an earlier page ended. */
  after?: Uint8Array;
  reverse: boolean;
}

/** With this behind it, a prefix sorts above every key that starts with that prefix. */
const HIGHEST_TAIL = new Uint8Array(255).fill(0xff);

/** Yields a pointer on each record of the range in turn. */
export function* scanRange(records: Records, range: Range): Generator<RecordPointer> {
  const { from, to, prefix, after, reverse } = range;
  const direction = reverse ? -1 : 1;
  const [low, high] = prefix ? [prefix, joinBytes([prefix, HIGHEST_TAIL])] : [];
  const start = furthest([from, reverse ? high : low], direction);
  const end = furthest([to, reverse ? low : high], -direction);

  const pointer = records.pointer();
  const isPast = (key: Uint8Array, limit: Uint8Array): boolean =>
    compareKeys(key, limit) * direction > 0;
  let more: boolean;
  if (after) more = pointer.pass(after, direction);
  else more = start ? true : reverse ? pointer.last() : pointer.first();
  if (more && start && (!after || isPast(start, pointer.value()))) {
    more = pointer.seek(start, reverse ? "le" : "ge") !== BEYOND_END;
  }
  while (more && !(end && isPast(pointer.value(), end))) {
    yield pointer;
    more = reverse ? pointer.previous() : pointer.next();
  }
}

function furthest(keys: (Uint8Array | undefined)[], direction: number): Uint8Array | undefined {
  return keys.reduce((best, key) =>
    key && (!best || compareKeys(key, best) * direction > 0) ? key : best
  );
}
