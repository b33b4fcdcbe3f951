/** JSON into a record. Stored bytes are carried over, and only fields that differ are written. */
import { LayoutError } from "../base/errors.ts";
import type { Scalar } from "../codecs/codec.ts";
import type { Choice, Item, Tree } from "../tree/item.ts";
import { applyChanges, applyViews, type Change, holds } from "./changes.ts";
import { completed, Decoder, type Place } from "./decode.ts";
import { type Given, type GivenGroup, givenOf, invalidField, isEmpty, nameOf } from "./given.ts";
import { Picking } from "./picking.ts";

/** Returns the initial bytes of the root, or of a view that a record type picks. */
export type InitialOf = (top: Item) => Uint8Array;

/** How a record was written, for a plan that is to write others like it. */
export interface Trace {
  changes: Change[];
  /** Where the layout ends. */
  end: number;
  /** The places of the bytes that tell its record types. */
  typeBytes: number[];
}

/** Changes `stored`, or a new record. `length` is the file's fixed one, if it has one. */
export function encodeRecord(
  tree: Tree,
  initialOf: InitialOf,
  fields: unknown,
  stored?: Uint8Array,
  length?: number,
  onTrace?: (trace: Trace) => void,
): Uint8Array {
  const { root, page } = tree;
  const old = stored && new Decoder(tree, stored, true);
  const bytes = old?.cut ? completed(stored!, old.cut.item, old.cut.at) : stored;
  const out = new Uint8Array(2 * Math.max(root.size, length ?? 0, stored?.length ?? 0));
  out.fill(page.blank).set(initialOf(root));
  if (bytes) out.set(bytes);
  const encoder = new Encoder(tree, initialOf, bytes && { bytes, own: stored! }, out);
  const { end, reach, retyped } = encoder.write(givenOf(root, fields), old?.place);
  onTrace?.(encoder.trace(end));

  // What lay behind the layout moves with its end.
  const moved = old ? end - old.place.end : 0;
  if (moved !== 0 || !old) {
    out.fill(page.blank, end);
    if (old && !retyped) out.set(stored!.subarray(old.place.end), end);
  }
  const needed = Math.max(reach, moved > 0 ? end : 0);
  if (length !== undefined && needed > length) {
    throw new LayoutError(
      "invalid-field",
      `The fields need ${needed} bytes, and a record has ${length}.`,
    );
  }
  if (length !== undefined || !old) return out.subarray(0, length ?? newLength(root, end, reach));
  // A record that was padded to the full length has the room for its tables, and keeps it.
  const padded = stored!.length === root.size && old.place.end < root.size;
  const own = padded ? root.size : retyped ? end : stored!.length + moved;
  return out.subarray(0, Math.max(own, reach));
}

/** Among several 01 levels that no record type picks, a new record is the shortest that will do. */
function newLength({ children }: Item, end: number, reach: number): number {
  const records = children.filter(({ entry, choice }) => entry.level === 1 && !choice);
  if (records.length < 2) return end;
  return Math.min(...records.map(({ size }) => size).filter((size) => size >= reach), end);
}

interface Stored {
  own: Uint8Array;
  /** The record with its last text padded, if it ends within that. */
  bytes: Uint8Array;
}

interface Counter extends Omit<Change, "value"> {
  count: number;
  /** The caller has given the count, or a table has set it. */
  settled: boolean;
  /** A table has kept its stored entries, and so relies on the stored count. */
  kept: boolean;
}

class Encoder {
  /** How far the record must reach to hold what was given. */
  #reach = 0;
  /** The record has become one of another 01 level. */
  #retyped = false;
  /** These are the initial bytes of the view that is being written. */
  #initial: Uint8Array;
  readonly #changes: Change[] = [];
  readonly #counters = new Map<Item, Counter>();
  readonly #pickings: Picking[] = [];
  readonly #latest = new Map<Choice, Picking>();
  readonly #shown = new Set<Item>();

  /** `out` starts as the stored bytes, or else the initial ones. */
  constructor(
    readonly tree: Tree,
    readonly initialOf: InitialOf,
    readonly stored: Stored | undefined,
    readonly out: Uint8Array,
  ) {
    this.#initial = initialOf(tree.root);
  }

  /** `end` is where the layout ends in the new bytes. */
  write(
    given: GivenGroup | undefined,
    old?: Place,
  ): { end: number; reach: number; retyped: boolean } {
    const end = this.#group(this.tree.root, 0, old, given, []);
    (old ? applyChanges : applyViews)(this.out, this.#changes);
    for (const picking of this.#pickings) picking.settle(this.out, this.#changes);
    return { end, reach: this.#reach, retyped: this.#retyped };
  }

  trace(end: number): Trace {
    const typeBytes = this.#pickings.flatMap(({ at, choice }) =>
      Array.from({ length: choice.codec.size }, (_, i) => at + i)
    );
    return { changes: this.#changes, end, typeBytes };
  }

  #group(
    item: Item,
    start: number,
    old: Place | undefined,
    given: GivenGroup | undefined,
    indexes: number[],
  ): number {
    let shift = start - item.offset;
    let oldShift = (old?.at ?? 0) - item.offset;
    let recordEnd: number | undefined;
    for (const choice of item.anchored) {
      const picking = new Picking(choice, shift + choice.field.offset, given, indexes, !old);
      this.#pickings.push(picking);
      this.#latest.set(choice, picking);
    }
    item.children.forEach((child, index) => {
      const at = (child.renamed ? 0 : shift) + child.offset;
      const oldAt = oldShift + child.offset;
      const olds = old?.children[index];
      const value = given?.get(child);
      const pushes = child.varies && !child.family;
      // Where a table above may have changed its size, each piece moves to its new place.
      if (item.elastic && !child.isView && !pushes) {
        this.#carry(child, areaOf(child), old && oldAt, at);
      }
      if (child.renamed && child.typedView && !this.#shown.has(child.typedView)) {
        if (!isEmpty(value)) throw invalidField(child, [], value, "belongs to another record type");
      } else if (child.choice) {
        const end = this.#typedView(child, at, old, olds, value, indexes);
        if (child.entry.level === 1) recordEnd ??= end;
      } else {
        const end = this.#occurrences(child, at, olds, value, indexes);
        if (!pushes) return;
        shift = end - child.offset - child.span;
        oldShift = (olds?.at(-1)?.end ?? oldAt) - child.offset - child.span;
      }
    });
    return recordEnd ?? item.offset + item.size + shift;
  }

  /** Writes a view if the record's type shows it, and returns its end. */
  #typedView(
    view: Item,
    at: number,
    oldParent: Place | undefined,
    olds: Place[] | undefined,
    given: Given,
    indexes: number[],
  ): number | undefined {
    const picking = this.#latest.get(view.choice!)!;
    if (!picking.typeIn(this.out)?.shown.has(view)) return undefined;
    // A stored record whose type alone is changed keeps its bytes, which the new view then reads.
    if (!olds && oldParent && isEmpty(given)) return undefined;
    this.#shown.add(view);
    const outer = this.#initial;
    const { blank } = this.tree.page;
    this.#initial = this.initialOf(view);
    if (!olds) {
      picking.binding = true;
      this.#retyped ||= view.entry.level === 1;
      this.out.fill(blank, at, at + areaOf(view));
      this.#carry(view, view.span, undefined, at);
    }
    const end = this.#occurrences(view, at, olds, given, indexes);
    const oldSize = olds ? (olds.at(-1)?.end ?? 0) - (olds[0]?.at ?? 0) : view.span;
    if (end - at < oldSize) this.out.fill(blank, end, at + oldSize);
    if (!olds || end - at > oldSize) this.#reach = Math.max(this.#reach, end);
    this.#initial = outer;
    return end;
  }

  #occurrences(
    item: Item,
    at: number,
    olds: Place[] | undefined,
    given: Given,
    outer: number[],
  ): number {
    const values = item.occurs ? given as Given[] | undefined : [given];
    const count = item.occurs ? this.#count(item, values, olds?.length, outer) : 1;
    if (item.isPinned && olds && count !== olds.length) {
      const reason =
        "entries would move bytes that other views show. Send data, or use recordTypes";
      throw invalidField(item, outer, count, reason);
    }
    for (let i = 0; i < count; i++) {
      const indexes = item.occurs ? [...outer, i] : outer;
      const old = olds?.[i];
      if (item.shrinks && !item.elastic) this.#carry(item, item.size, old?.at, at);
      if (item.codec) {
        this.#field(item, indexes, at, old, values?.[i] as Scalar | undefined);
        at += item.size;
      } else at = this.#group(item, at, old, values?.[i] as GivenGroup | undefined, indexes);
    }
    if (olds && count > olds.length) this.#reach = Math.max(this.#reach, at);
    return at;
  }

  /** Puts a piece in its new place: its initial bytes, and over them any that were stored. */
  #carry({ offset, lineage }: Item, size: number, oldAt: number | undefined, at: number): void {
    // A view that no record type picks has no initial bytes, and its stored ones never move.
    if (lineage.some(({ isView, choice }) => isView && !choice)) return;
    this.out.set(this.#initial.subarray(offset, offset + size), at);
    if (oldAt !== undefined) this.out.set(this.stored!.bytes.subarray(oldAt, oldAt + size), at);
  }

  /** A list's length sets its counter, unless the counter was given too. Then they must agree. */
  #count(
    item: Item,
    values: Given[] | undefined,
    oldCount: number | undefined,
    indexes: number[],
  ): number {
    const { min, max } = item.occurs!;
    const counter = item.counter && this.#counters.get(item.counter);
    let length = values?.length;
    if (!counter) {
      if (length! > max) throw invalidField(item, indexes, values, `has more than ${max} entries`);
      if (!item.runsToEnd) return max;
      while (length! > (oldCount ?? 0) && isEmpty(values![length! - 1])) length!--;
      return Math.max(length ?? oldCount ?? min, min);
    }
    if (!counter.settled && oldCount !== undefined && (length ?? oldCount) === oldCount) {
      Object.assign(counter, { count: oldCount, kept: true });
      return oldCount;
    }
    const isFixed = counter.settled || counter.kept;
    // Rows of a spreadsheet have cells for every entry, used or not.
    while (isFixed && length && length > counter.count && isEmpty(values![length - 1])) length--;
    if (isFixed && length !== undefined && length !== counter.count) {
      const name = nameOf(counter.item, counter.indexes);
      throw invalidField(
        item,
        indexes,
        values,
        `disagrees with ${name}, which is ${counter.count}`,
      );
    }
    const count = isFixed ? counter.count : length ?? Math.min(Math.max(counter.count, min), max);
    if (count < min || count > max || !Number.isInteger(count)) {
      throw invalidField(item, indexes, count, `entries is outside ${min} to ${max}`);
    }
    if (!isFixed && (count !== counter.count || oldCount !== undefined)) {
      const { codec, size } = counter.item;
      const value = codec!.type === "text" ? String(count).padStart(size, "0") : count;
      this.#changes.push({ item: counter.item, indexes: counter.indexes, at: counter.at, value });
    }
    Object.assign(counter, { count, settled: !counter.kept });
    return count;
  }

  #field(
    item: Item,
    indexes: number[],
    at: number,
    old: Place | undefined,
    value: Scalar | undefined,
  ): void {
    const { stored, out } = this;
    let changed = false;
    if (value !== undefined) {
      const change = { item, indexes, at, value };
      const wasWhole = (old?.end ?? at + item.size) <= (stored?.own.length ?? -1);
      // A field that a short record lacks, or has only the start of, stays so unless it changes.
      const staysShort = stored && !wasWhole &&
        (value === null || (old && isCutText(stored.own, { ...change, at: old.at })));
      changed = !staysShort && !(stored && holds(out, change));
      if (changed) this.#changes.push(change);
      if (value !== null && (changed || !(wasWhole || staysShort))) {
        this.#reach = Math.max(this.#reach, at + item.size);
      }
    }
    if (!item.isCounter) return;
    const count = Number(changed ? value : item.codec!.read(out, at)) || 0;
    // In a stored record's new entry, a count that was given holds even if it is the initial one.
    const settled = (value ?? null) !== null && (changed || !old);
    this.#counters.set(item, { item, indexes, at, count, settled, kept: false });
  }
}

function isCutText(stored: Uint8Array, change: Change): boolean {
  const { item, at } = change;
  return item.codec!.type === "text" && at <= stored.length &&
    holds(completed(stored, item, at), change);
}

/** Returns the size of the bytes that an item and its other views cover together. */
function areaOf({ family, span }: Item): number {
  return family?.reduce((most, view) => Math.max(most, view.span), 0) ?? span;
}
