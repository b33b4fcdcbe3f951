/**
 * Searching an index block. Its keys are compressed, and so cannot be bisected. Their hints can: six
 * bytes of each as a number, from where the keys first differ.
 */
import type { Block, IndexHints } from "./block.ts";
import { MAX_KEY_LENGTH } from "./format.ts";
import {
  expand,
  type IndexKey,
  indexRecordAt,
  isHighValueAt,
  PREFIX_SIZE,
} from "./index-record.ts";
import { comparePrefix } from "./key.ts";

const HINT_BYTES = 6;
/** A hint above that of every key. Only the high value's hint is higher. */
const ABOVE_ALL_KEYS = 256 ** HINT_BYTES;
/** More records than this with one hint get finer hints of their own, and fewer are scanned. */
const MAX_SCANNED = 32;

const expanded = new Uint8Array(MAX_KEY_LENGTH);

export function indexHintOf(key: IndexKey, from: number, length = key?.length ?? 0): number {
  if (!key) return Infinity;
  let hint = 0;
  for (let i = from; i < from + HINT_BYTES; i++) hint = hint * 256 + (i < length ? key[i]! : 0);
  return hint;
}

/**
 * Makes the hints of the records from `first` up to `end`, whose keys are known to agree in their
 * first `shared` bytes.
 */
export function hintsOf(block: Block, first: number, end: number, shared: number): IndexHints {
  const { bytes } = block;
  const starts = block.slots.slice(first, end);
  const key = indexRecordAt(block, first).key ?? new Uint8Array();
  const kept = starts.reduce(
    (least, at, i) => i ? Math.min(least, bytes[at + 1]!) : least,
    key.length,
  );
  const prefix = new Uint8Array(Math.max(shared, kept)).map((_, i) => key[i] ?? 0);
  expanded.set(key);
  const values = starts.map((at) =>
    isHighValueAt(bytes, at)
      ? Infinity
      : indexHintOf(expanded, prefix.length, expand(expanded, bytes, at))
  );
  return { prefix, values, finer: undefined };
}

/** The slot of the first record whose key is `key` or higher; `block.count` if there is none. */
export function findSonSlot(block: Block, key: Uint8Array): number {
  for (let hints = block.indexHints!, first = 0;;) {
    const { prefix, values } = hints;
    const order = comparePrefix(prefix, 0, prefix.length, key, prefix.length);
    if (order > 0) return first;
    const hint = order < 0 ? ABOVE_ALL_KEYS : indexHintOf(key, prefix.length);
    const below = countBelow(values, hint);
    const slot = first + below;
    if (below === values.length || values[below] !== hint) return slot;

    const shared = prefix.length + HINT_BYTES;
    const few = below + MAX_SCANNED >= values.length || values[below + MAX_SCANNED] !== hint;
    // Only a damaged block has many keys that agree to their ends.
    if (few || shared >= MAX_KEY_LENGTH) return scanFrom(block, slot, key);
    const finer = hints.finer ??= new Map<number, IndexHints>();
    if (!finer.has(slot)) {
      finer.set(slot, hintsOf(block, slot, first + countBelow(values, hint + 1), shared));
    }
    hints = finer.get(slot)!;
    first = slot;
  }
}

function countBelow(values: number[], hint: number): number {
  let low = 0;
  for (let high = values.length; low < high;) {
    const middle = (low + high) >> 1;
    if (values[middle]! < hint) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Finishes a search record by record, from `slot`, which is the first that has the hint of `key`.
 */
function scanFrom({ bytes, slots, count }: Block, slot: number, key: Uint8Array): number {
  // After a step, the record before `slot` is below `key`, and first differs from it at `matched`.
  // A record that keeps more than those bytes keeps the difference too, and needs no look.
  for (let matched = MAX_KEY_LENGTH; slot < count; slot++) {
    const at = slots[slot]!;
    if (isHighValueAt(bytes, at)) return slot;
    let i = bytes[at + 1]!;
    if (i > matched) continue;
    const length = i + bytes[at]!;
    const keyStart = at + PREFIX_SIZE - i;
    for (;; i++) {
      if (i >= key.length) return slot;
      const difference = (i < length ? bytes[keyStart + i]! : 0) - key[i]!;
      if (difference > 0) return slot;
      if (difference < 0) break;
    }
    matched = i;
  }
  return count;
}
