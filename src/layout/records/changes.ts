/** The changes of one write, and how they are made where views share bytes. */
import { LayoutError, Misfit } from "../base/errors.ts";
import { Invalid, type Scalar } from "../codecs/codec.ts";
import type { Item } from "../tree/item.ts";
import { invalidField, nameOf } from "./given.ts";

export interface Change {
  item: Item;
  indexes: number[];
  at: number;
  value: Scalar;
}

/** Whether the bytes already mean the value, however it is spelt. */
export function holds(bytes: Uint8Array, change: Change): boolean {
  const { item: { codec, size }, at, value } = change;
  const current = codec!.read(bytes, at);
  if (value === null) return current === null || current instanceof Invalid;
  if (current === value || (codec!.type !== "text" && String(current) === value)) return true;
  const scratch = new Uint8Array(size);
  write(scratch, { ...change, at: 0 });
  return codec!.read(scratch, 0) === current;
}

/** In a stored record, no two changes may touch the same bytes. */
export function applyChanges(bytes: Uint8Array, changes: Change[]): void {
  changes.sort((a, b) => a.at - b.at).forEach((change, index) => {
    const previous = changes[index - 1];
    if (previous && previous.at + previous.item.size > change.at) {
      throw overlap(previous, change, "both change");
    }
    write(bytes, change);
  });
}

/** A new record may come with all its views, which must then tell of the same bytes. */
export function applyViews(bytes: Uint8Array, changes: Change[]): void {
  const shared = (item: Item): boolean =>
    item.lineage.some((each) => each.parent?.children.some(({ isView }) => isView));
  for (const change of changes) {
    if (change.value !== null) continue;
    if (change.item.codec!.nullByte !== undefined || !shared(change.item)) write(bytes, change);
  }
  const values = changes.filter(({ value }) => value !== null);
  let end = 0;
  let overlaps = false;
  for (const change of values) {
    overlaps ||= change.at < end;
    if (change.at >= end || !holds(bytes, change)) write(bytes, change);
    end = Math.max(end, change.at + change.item.size);
  }
  const lost = overlaps && values.find((change) => !holds(bytes, change));
  if (!lost) return;
  const other = values.findLast((change) => touches(change, lost.at, lost.item.size))!;
  throw overlap(lost, other, "disagree on");
}

export function touches(change: Change, at: number, size: number): boolean {
  return change.at < at + size && change.at + change.item.size > at;
}

function write(bytes: Uint8Array, { item, indexes, at, value }: Change): void {
  const codec = item.codec!;
  try {
    if (value !== null) codec.write(value, bytes, at);
    else if (codec.nullByte !== undefined) bytes.fill(codec.nullByte, at, at + item.size);
    else throw new Misfit(`is no value of a ${codec.type} field`);
  } catch (error) {
    throw error instanceof Misfit ? invalidField(item, indexes, value, error.message, true) : error;
  }
}

function overlap(a: Change, b: Change, verb: string): LayoutError {
  const [first, second] = [a, b].map(({ item, indexes }) => nameOf(item, indexes));
  return new LayoutError(
    "invalid-field",
    `Fields ${first} and ${second} ${verb} the same bytes. Give only one of them.`,
  );
}
