/** A record's bytes as JSON. Whatever the bytes are, this does not throw. */
import { hexOf } from "../base/bytes.ts";
import { Invalid, type Scalar } from "../codecs/codec.ts";
import { typeAt } from "../tree/choices.ts";
import type { Choice, Item, RecordType, Tree } from "../tree/item.ts";
import { labelOf, stepsOf } from "../tree/names.ts";

const MAX_TYPES_NAMED = 12;

export type FieldValue = Scalar | FieldValue[] | Fields;
export interface Fields {
  [name: string]: FieldValue;
}

export interface InvalidField {
  field: string;
  hex: string;
  reason: string;
}

/** A view that a record type has picked. */
export interface ShownView {
  /** The view's number, as `Field.view` gives it for the fields within. */
  id: number;
  /** The indexes of the tables around it, counted from 0. */
  indexes: number[];
}

export interface Decoded {
  fields: Fields;
  invalid: InvalidField[];
  /** This is false if `fields` could not be written back, so that only the bytes tell it all. */
  complete: boolean;
  views: ShownView[];
}

/** Where one occurrence of an item lies in one record. */
export interface Place {
  at: number;
  end: number;
  /** In a group, the occurrences of each child. A view that is not shown has undefined. */
  children: (Place[] | undefined)[];
}

const NO_PLACES: Place["children"] = [];

export class Decoder implements Decoded {
  readonly fields: Fields = {};
  readonly invalid: InvalidField[] = [];
  complete = true;
  readonly views: ShownView[] = [];
  readonly place: Place;
  /** How far the shown items reach. The unused entries of a table do not count. */
  extent = 0;
  /** This is false if a count or a record type could not be read, so that `extent` is a guess. */
  certain = true;
  /** The record ends within this text field. */
  cut?: { item: Item; at: number };
  readonly #indexes: number[] = [];
  #counts?: Map<Item, Scalar>;
  /** Each choice has the place of its field, until its type is first needed, and then the type. */
  #types?: Map<Choice, number | RecordType | undefined>;

  /** With `judgeOnly`, a value that is plainly valid is left null, which saves making it. */
  constructor(readonly tree: Tree, readonly bytes: Uint8Array, readonly judgeOnly = false) {
    this.place = this.#group(tree.root, 0, this.fields);
  }

  #group(item: Item, start: number, into: Fields): Place {
    const children: Place["children"] = [];
    // The fields have moved up by this much, because of tables that are not full.
    let shift = start - item.offset;
    let recordEnd: number | undefined;
    for (const choice of item.anchored) {
      (this.#types ??= new Map()).set(choice, shift + choice.field.offset);
    }
    for (const child of item.children) {
      if ((child.choice || child.renamed) && !this.#shows(child)) {
        children.push(undefined);
        continue;
      }
      const at = (child.renamed ? 0 : shift) + child.offset;
      const places = child.occurs ? this.#table(child, at, into) : [this.#single(child, at, into)];
      const end = places.at(-1)?.end ?? at;
      if (child.codec || child.occurs) this.extent = Math.max(this.extent, end);
      if (child.varies && !child.family) shift = end - child.offset - child.span;
      if (child.choice && child.entry.level === 1) recordEnd = end;
      children.push(places);
    }
    return { at: start, end: recordEnd ?? item.offset + item.size + shift, children };
  }

  #single(item: Item, at: number, into: Fields): Place {
    const { name } = item;
    if (!item.codec) return this.#group(item, at, name ? into[name] = {} : into);
    if (name) into[name] = this.#read(item, at);
    return { at, end: at + item.size, children: NO_PLACES };
  }

  #table(item: Item, at: number, into: Fields): Place[] {
    const count = this.#count(item, at);
    const places: Place[] = [];
    const values: FieldValue[] = [];
    for (let i = 0; i < count; i++, at = places.at(-1)!.end) {
      this.#indexes.push(i);
      if (item.codec) {
        if (item.name) values.push(this.#read(item, at));
        places.push({ at, end: at + item.size, children: NO_PLACES });
      } else places.push(this.#group(item, at, values[i] = {}));
      this.#indexes.pop();
    }
    if (item.name) into[item.name] = values;
    else {
      // Each member of a table with no name becomes a list.
      for (const { name } of item.members) {
        into[name!] = values.map((entry) => memberOf(entry as Fields, name!));
      }
    }
    return places;
  }

  #count(item: Item, at: number): number {
    const { min, max } = item.occurs!;
    if (item.runsToEnd) {
      this.certain = false;
      return Math.min(Math.max(Math.floor((this.bytes.length - at) / (item.size || 1)), min), max);
    }
    if (!item.counter) return max;
    const value = this.#counts?.get(item.counter) ?? null;
    const count = Number(value ?? min);
    const fits = Number.isInteger(count) && count >= min && count <= max;
    if (!fits || value === null) this.certain = false;
    if (fits) return count;
    const shown = Number.isNaN(count) ? JSON.stringify(value) : count;
    this.#report(item, 0, 0, `${item.counter.name} is ${shown}, outside ${min} to ${max}`);
    // Programs often leave a table of 1 TO n empty, and the later fields then follow that count.
    return count > max ? max : Number.isInteger(count) && count >= 0 ? count : min;
  }

  #shows(item: Item): boolean {
    if (item.renamed) {
      const view = item.typedView;
      return !view || this.views.some(({ id }) => id === view.id);
    }
    const choice = item.choice!;
    let type = this.#types!.get(choice);
    if (typeof type === "number") this.#types!.set(choice, type = this.#typeOf(choice, type));
    if (!type?.shown.has(item)) return false;
    this.views.push({ id: item.id, indexes: [...this.#indexes] });
    return true;
  }

  #typeOf(choice: Choice, at: number): RecordType | undefined {
    const type = typeAt(choice, this.bytes, at);
    if (type) return type;
    const { field, codec, types } = choice;
    const isThere = at + codec.size <= this.bytes.length;
    const value = isThere ? codec.read(this.bytes, at) : null;
    const listed = types.slice(0, MAX_TYPES_NAMED).map((each) => JSON.stringify(each.value));
    const reason = `${value instanceof Invalid ? "it" : JSON.stringify(value)} is none of the ` +
      `record types ${listed.join(", ")}${types.length > MAX_TYPES_NAMED ? ", ..." : ""}`;
    this.#report(field, at, codec.size, isThere ? reason : "the record ends before its type");
    this.certain = false;
    return undefined;
  }

  #read(item: Item, at: number): Scalar {
    const { bytes } = this;
    const codec = item.codec!;
    const isWhole = at + item.size <= bytes.length;
    if (this.judgeOnly && isWhole && !item.isCounter && codec.isPlain?.(bytes, at)) return null;
    let value = isWhole ? codec.read(bytes, at) : this.#readCut(item, at);
    if (value instanceof Invalid) {
      this.#report(item, at, item.size, value.reason);
      value = null;
    }
    if (value === null ? !isWhole : codec.takes?.(value, bytes, at) === false) {
      this.complete = false;
    }
    if (item.isCounter) (this.#counts ??= new Map()).set(item, value);
    return value;
  }

  /** A program that writes variable records often leaves off the blanks at the end of the last text. */
  #readCut(item: Item, at: number): Scalar | Invalid {
    const { bytes, tree } = this;
    const { codec } = item;
    const left = bytes.length - at;
    // A record that ends before a view's last field, or just where another view does, is taken to
    // be of another kind.
    const isCut = item.mayBeAbsent
      ? left > 0 && endsRecord(item) && !tree.viewEnds.has(bytes.length)
      : left > 0 || (left === 0 && endsRecord(item));
    if (codec!.type !== "text" || !isCut || (codec!.wide && left % 2 === 1)) {
      return item.mayBeAbsent ? null : new Invalid("the record ends before it does");
    }
    if (!this.cut || at + item.size > this.cut.at + this.cut.item.size) this.cut = { item, at };
    return codec!.read(completed(bytes, item, at), at);
  }

  #report(item: Item, at: number, size: number, reason: string): void {
    const field = labelOf(stepsOf(item, this.#indexes));
    this.invalid.push({ field, hex: hexOf(this.bytes.subarray(at, at + size)), reason });
    this.complete = false;
  }
}

/** Returns a record that ends within a text field with the rest of that field's padding added. */
export function completed(bytes: Uint8Array, { codec, size }: Item, at: number): Uint8Array {
  const whole = new Uint8Array(at + size);
  codec!.write("", whole, at);
  whole.set(bytes);
  return whole;
}

/** Whether an item is outside any table, and no named field follows it in its record. */
export function endsRecord({ lineage }: Item): boolean {
  return lineage.every((item) =>
    !item.occurs &&
    (item.parent?.children ?? []).every((other) =>
      other.id <= item.id || other.isView || !(other.name ?? other.members[0])
    )
  );
}

/** Returns null for a member of a view that is not shown, whatever its name. */
export function memberOf(fields: Fields, name: string): FieldValue {
  return Object.hasOwn(fields, name) ? fields[name]! : null;
}
