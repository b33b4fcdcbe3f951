/** JSON into a record. Stored bytes are carried over, and only fields that differ are written. */
import { Invalid } from "../codecs/codec.ts";
import type { Place } from "./decode.ts";
import { LayoutError, Misfit, quote } from "../base/errors.ts";
import type { Item } from "../tree/items.ts";

export interface Stored {
  bytes: Uint8Array;
  place: Place;
}

interface Change {
  item: Item;
  at: number;
  label: string;
  value: string | number | null;
}

export class Encoder {
  /** Where the layout ends in the new bytes. */
  readonly end: number;
  /** How far the fields that were given reach. */
  reach = 0;
  readonly #changes: Change[] = [];
  /** Each counter's latest place, and whether the caller or a table has settled its value. */
  readonly #counts = new Map<
    Item,
    { at: number; label: string; count: number; settled: boolean }
  >();

  /** `out` starts as the stored bytes, or else the initial ones. */
  constructor(
    root: Item,
    readonly counters: Set<Item>,
    readonly initial: Uint8Array,
    readonly stored: Stored | undefined,
    readonly out: Uint8Array,
    fields: unknown,
  ) {
    this.end = this.#group(root, 0, stored?.place, membersOf(root, fields, "fields"), "");
    if (stored) this.#applyChanges();
    else this.#applyViews();
  }

  #group(
    item: Item,
    start: number,
    old: Place | undefined,
    values: Map<Item, unknown>,
    prefix: string,
  ): number {
    let shift = start - item.offset;
    item.children.forEach((child, index) => {
      const at = (child.entry.level === 66 ? 0 : shift) + child.offset;
      const olds = old?.children[index] ?? [];
      // Where a table above may have changed its size, each piece moves to its new place.
      const moves = item.varies && !child.isView;
      const { name, occurs } = child.entry;
      const isFillerGroup = !name && !occurs && !child.codec;
      if (isFillerGroup && moves && !child.varies) this.#carry(child, olds[0], at);
      const label = prefix + (name ?? "FILLER");
      const end = isFillerGroup
        ? this.#group(child, at, olds[0], values, prefix)
        : this.#occurrences(child, at, olds, values.get(child), label, moves);
      if (child.varies) shift = end - child.offset - child.span;
    });
    return item.offset + item.size + shift;
  }

  #occurrences(
    item: Item,
    at: number,
    olds: Place[],
    given: unknown,
    label: string,
    moves: boolean,
  ): number {
    const { occurs } = item.entry;
    if (occurs && given !== undefined && !Array.isArray(given)) {
      throw invalid(label, given, "is not a list");
    }
    const values = occurs ? given as unknown[] | undefined : [given];
    const count = occurs ? this.#count(item, values, olds.length, label) : 1;
    if (moves && item.counter && !item.shrinks) this.#carry(item, olds[0], at, item.span);
    for (let i = 0; i < count; i++) {
      const own = occurs ? `${label}(${i + 1})` : label;
      if (moves && !item.children.some((child) => child.varies)) this.#carry(item, olds[i], at);
      if (item.codec) this.#field(item, at, values?.[i], own);
      at = item.codec
        ? at + item.size
        : this.#group(item, at, olds[i], membersOf(item, values?.[i], own), `${own}.`);
    }
    return at;
  }

  #carry(item: Item, old: Place | undefined, at: number, size: number = item.size): void {
    this.out.set(this.initial.subarray(item.offset, item.offset + size), at);
    if (old) this.out.set(this.stored!.bytes.subarray(old.at, old.at + size), at);
  }

  /** A list's length sets its counter, unless the counter was given too. Then they must agree. */
  #count(item: Item, values: unknown[] | undefined, oldCount: number, label: string): number {
    const { min, max } = item.entry.occurs!;
    const counter = item.counter && this.#counts.get(item.counter);
    if (!counter) {
      if (values && values.length > max) {
        throw invalid(label, values, `has more than ${max} entries`);
      }
      return max;
    }
    // Rows of a spreadsheet have cells for every entry, used or not.
    let length = values?.length;
    while (counter.settled && length && length > counter.count && isEmpty(values![length - 1])) {
      length--;
    }
    if (counter.settled && length !== undefined && length !== counter.count) {
      throw invalid(label, values, `disagrees with ${counter.label}, which is ${counter.count}`);
    }
    const count = counter.settled
      ? counter.count
      : length ?? (this.stored ? oldCount : Math.max(counter.count, min));
    if (count < min || count > max) {
      throw invalid(label, count, `entries is outside ${min} to ${max}`);
    }
    if (!counter.settled && count !== (this.stored ? oldCount : counter.count)) {
      this.#changes.push({
        item: item.counter!,
        at: counter.at,
        label: counter.label,
        value: count,
      });
    }
    Object.assign(counter, { count, settled: true });
    return count;
  }

  #field(item: Item, at: number, value: unknown, label: string): void {
    if (
      value !== undefined && value !== null && typeof value !== "string" &&
      typeof value !== "number"
    ) {
      throw invalid(label, value, "is not text, a number or null");
    }
    const change = { item, at, label, value: value ?? null };
    const changed = value !== undefined && !(this.stored && this.#holds(change));
    if (changed) this.#changes.push(change);
    if (changed && value !== null) this.reach = Math.max(this.reach, at + item.size);
    if (!this.counters.has(item)) return;
    const count = Number(changed ? value : item.codec!.read(this.out, at)) || 0;
    this.#counts.set(item, { at, label, count, settled: changed && value !== null });
  }

  /** Whether the bytes already mean the value, however it is spelt. */
  #holds(change: Change): boolean {
    const { item: { codec, size }, at, value } = change;
    const current = codec!.read(this.out, at);
    if (value === null) {
      return current === null || current instanceof Invalid ||
        at + size > (this.stored?.bytes.length ?? Infinity);
    }
    if (current === value || (codec!.type !== "text" && String(current) === value)) return true;
    const scratch = new Uint8Array(size);
    write({ ...change, at: 0 }, scratch);
    return codec!.read(scratch, 0) === current;
  }

  #applyChanges(): void {
    this.#changes.sort((a, b) => a.at - b.at).forEach((change, index) => {
      const previous = this.#changes[index - 1];
      if (previous && previous.at + previous.item.size > change.at) {
        throw overlap(previous, change, "both change");
      }
      write(change, this.out);
    });
  }

  /** A new record may come with all its views, which must then tell of the same bytes. */
  #applyViews(): void {
    const shared = (item: Item): boolean =>
      item.lineage.some((each) => each.parent?.children.some(({ isView }) => isView));
    const [nulls, values] = [true, false].map((isNull) =>
      this.#changes.filter(({ value }) => (value === null) === isNull)
    ) as [Change[], Change[]];
    for (const change of nulls) {
      if (change.item.codec!.nullByte !== undefined || !shared(change.item)) {
        write(change, this.out);
      }
    }
    let end = 0;
    let overlaps = false;
    for (const change of values) {
      overlaps ||= change.at < end;
      if (change.at >= end || !this.#holds(change)) write(change, this.out);
      end = Math.max(end, change.at + change.item.size);
    }
    const lost = overlaps && values.find((change) => !this.#holds(change));
    if (!lost) return;
    const other = values.findLast(({ at, item }) =>
      at < lost.at + lost.item.size && at + item.size > lost.at
    )!;
    throw overlap(lost, other, "disagree on");
  }
}

function write(
  { item: { codec, size, entry }, at, label, value }: Change,
  bytes: Uint8Array,
): void {
  try {
    if (value !== null) codec!.write(value, bytes, at);
    else if (codec!.nullByte !== undefined) bytes.fill(codec!.nullByte, at, at + size);
    else throw new Misfit(`is no value of a ${codec!.type} field`);
  } catch (error) {
    throw error instanceof Misfit
      ? invalid(entry.picture ? `${label} (PIC ${entry.picture})` : label, value, error.message)
      : error;
  }
}

function membersOf(item: Item, value: unknown, label: string): Map<Item, unknown> {
  const values = new Map<Item, unknown>();
  if (value === undefined) return values;
  if (typeof value !== "object" || !value || Array.isArray(value)) {
    throw invalid(label, value, "is not an object of fields");
  }
  const members = item.memberNames;
  for (const [name, each] of Object.entries(value)) {
    const member = members.get(name) ?? members.get(name.toUpperCase());
    if (member && !values.has(member)) values.set(member, each);
    else {
      const known = item.members.slice(0, 30).map(({ entry }) => entry.name).join(", ");
      throw new LayoutError(
        "invalid-field",
        `${quote(name)} in ${label} is unknown or comes twice. The fields there are ${known}.`,
      );
    }
  }
  return values;
}

/** Whether a value, and all within it, is blank or absent. */
export function isEmpty(value: unknown): boolean {
  return typeof value === "object" && value
    ? Object.values(value).every(isEmpty)
    : value === "" || value === null || value === undefined;
}

function invalid(label: string, value: unknown, reason: string): LayoutError {
  const shown = Array.isArray(value)
    ? `a list of ${value.length}`
    : JSON.stringify(value).slice(0, 60);
  return new LayoutError("invalid-field", `Field ${label}: ${shown} ${reason}.`);
}

function overlap(a: Change, b: Change, verb: string): LayoutError {
  return new LayoutError(
    "invalid-field",
    `Fields ${a.label} and ${b.label} ${verb} the same bytes. Give only one of them.`,
  );
}
