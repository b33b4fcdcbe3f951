/** A record's bytes as JSON. Whatever the bytes are, this does not throw. */
import { Invalid, type Scalar } from "../codecs/codec.ts";
import type { Item } from "../tree/items.ts";

export type FieldValue = Scalar | FieldValue[] | Fields;
export interface Fields {
  [name: string]: FieldValue;
}

export interface InvalidField {
  field: string;
  hex: string;
  reason: string;
}

/** Where one occurrence of an item lies in one record. */
export interface Place {
  at: number;
  end: number;
  /** In a group, the occurrences of each child. */
  children: Place[][];
}

const NO_PLACES: Place[][] = [];

export class Decoder {
  readonly fields: Fields = {};
  readonly invalid: InvalidField[] = [];
  /** False if `fields` could not be written back, so that only the bytes tell it all. */
  complete = true;
  readonly place: Place;
  readonly #counts = new Map<Item, Scalar>();

  constructor(root: Item, readonly counters: Set<Item>, readonly bytes: Uint8Array) {
    this.place = this.#group(root, 0, this.fields, "", false);
  }

  #group(item: Item, start: number, into: Fields, prefix: string, optional: boolean): Place {
    const children: Place[][] = [];
    // How far the fields have moved up, because of tables that are not full.
    let shift = start - item.offset;
    for (const child of item.children) {
      const at = (child.entry.level === 66 ? 0 : shift) + child.offset;
      const places = this.#occurrences(
        child,
        at,
        into,
        prefix,
        optional || child.isView ||
          (child.entry.level === 1 && item.children[1]?.entry.level === 1),
      );
      if (child.varies) shift = (places.at(-1)?.end ?? at) - child.offset - child.span;
      children.push(places);
    }
    return { at: start, end: item.offset + item.size + shift, children };
  }

  #occurrences(item: Item, at: number, into: Fields, prefix: string, optional: boolean): Place[] {
    const { name, occurs } = item.entry;
    if (!occurs && item.codec) {
      if (name) into[name] = this.#read(item, at, prefix + name, optional);
      return [{ at, end: at + item.size, children: NO_PLACES }];
    }
    if (!occurs && !name) return [this.#group(item, at, into, prefix, optional)];
    const label = prefix + (name ?? "FILLER");
    const count = this.#count(item, label);
    const places: Place[] = [];
    const values: FieldValue[] = [];
    for (let i = 0; i < count; i++, at = places.at(-1)!.end) {
      const own = occurs ? `${label}(${i + 1})` : label;
      const fields: Fields = {};
      places.push(
        item.codec
          ? { at, end: at + item.size, children: NO_PLACES }
          : this.#group(item, at, fields, `${own}.`, optional),
      );
      if (name) values.push(item.codec ? this.#read(item, at, own, optional) : fields);
    }
    if (name) into[name] = occurs ? values : values[0]!;
    return places;
  }

  #count(item: Item, label: string): number {
    const { min, max } = item.entry.occurs ?? { min: 1, max: 1 };
    if (!item.counter) return max;
    const count = Number(this.#counts.get(item.counter) ?? min);
    if (count >= min && count <= max) return count;
    this.#report(label, 0, 0, `${item.counter.entry.name} is ${count}, outside ${min} to ${max}`);
    return count < min ? min : max;
  }

  #read(item: Item, at: number, label: string, optional: boolean): Scalar {
    const codec = item.codec!;
    // A record may end before a view does: it is of another kind.
    const absent = optional ? null : "the record ends before it does";
    let value = at + item.size <= this.bytes.length
      ? codec.read(this.bytes, at)
      : absent && new Invalid(absent);
    if (value instanceof Invalid) {
      this.#report(label, at, item.size, value.reason);
      value = null;
    }
    if (value === null ? at + item.size > this.bytes.length : codec.takes?.(value) === false) {
      this.complete = false;
    }
    if (this.counters.size > 0 && this.counters.has(item)) this.#counts.set(item, value);
    return value;
  }

  #report(field: string, at: number, size: number, reason: string): void {
    const hex = Array.from(
      this.bytes.subarray(at, at + size),
      (byte) => byte.toString(16).padStart(2, "0"),
    ).join("");
    this.invalid.push({ field, hex, reason });
    this.complete = false;
  }
}
