import { type CodePage, codePage, type CodePageName } from "./pages/code-page.ts";
import type { Codec } from "./codecs/codec.ts";
import { parseCopybook } from "./copybook/parser.ts";
import { Decoder, type Fields, type InvalidField, type Place } from "./records/decode.ts";
import { Encoder } from "./records/encode.ts";
import { LayoutError } from "./base/errors.ts";
import { checkSubscripts, Field, findItem, splitSubscripts } from "./records/field.ts";
import { initialBytes } from "./tree/initial.ts";
import { buildItems, type Item } from "./tree/items.ts";
import { KeyCodec } from "./records/key.ts";

const MAX_COPYBOOK_BYTES = 256 * 1024;

export interface LayoutOptions {
  codePage: CodePageName;
  floats: "ibm" | "ieee";
  occurs: "shrink" | "full";
}

export interface FieldInfo {
  name: string;
  path: string;
  level: number;
  offset: number;
  length: number;
  type: Codec["type"] | "group";
  picture?: string;
  digits?: number;
  scale?: number;
  signed?: boolean;
  occurs?: { min: number; max: number; dependingOn?: string };
  redefines?: string;
  conditions?: { name?: string; values?: string[] }[];
}

/** One elementary value of a record, such as `TABLE(2).AMOUNT`. */
export interface Column {
  label: string;
  /** The names and indexes that lead to it in `fields`. */
  steps: (string | number)[];
  type: Codec["type"];
  offset: number;
  /** It lies in a view or in a DEPENDING ON table, so a record can do without it. */
  optional: boolean;
}

export interface Span extends Pick<Column, "steps" | "type" | "offset"> {
  field: string;
  length: number;
}

/** A compiled copybook. */
export class Layout {
  readonly maxLength: number;
  /** Whether every record has `maxLength` bytes. */
  readonly isFixed: boolean;
  readonly #root: Item;
  readonly #items: Item[];
  readonly #counters: Set<Item>;
  readonly #page: CodePage;
  readonly #initial: Uint8Array;

  constructor(copybook: string, { floats, occurs, ...options }: LayoutOptions) {
    const { length } = new TextEncoder().encode(copybook);
    if (length > MAX_COPYBOOK_BYTES) {
      throw new LayoutError(
        "invalid-copybook",
        `The copybook has ${length} bytes, and the limit is ${MAX_COPYBOOK_BYTES}.`,
      );
    }
    this.#page = codePage(options.codePage);
    const root = this.#root = buildItems(parseCopybook(copybook), {
      page: this.#page,
      floats,
      shrink: occurs === "shrink",
    });
    this.#items = root.descendants;
    this.#counters = new Set(this.#items.flatMap(({ counter }) => counter ?? []));
    this.#initial = initialBytes(root, this.#page);
    this.maxLength = root.size;
    this.isFixed = !(occurs === "shrink" && this.#counters.size > 0) &&
      this.#kinds.every(({ size }) => size === root.size);
  }

  /** Offsets are those of the first occurrence, with every table full. */
  get fields(): FieldInfo[] {
    return this.#items.filter(({ entry }) => entry.name).map((
      { entry, path, offset, size, codec, picture, counter, conditions },
    ) => ({
      name: entry.name!,
      path,
      level: entry.level,
      offset,
      length: size,
      type: codec?.type ?? "group",
      picture: entry.picture,
      ...(picture && picture.kind !== "text" &&
        { digits: picture.digits, scale: picture.scale, signed: picture.signed }),
      occurs: entry.occurs && { ...entry.occurs, dependingOn: counter?.path },
      redefines: entry.redefines,
      conditions: conditions.length > 0
        ? conditions.map(({ name, value }) => ({ name, values: value }))
        : undefined,
    }));
  }

  get columns(): Column[] {
    const walk = (group: Item, prefix: string, outer: Column["steps"], shift: number): Column[] =>
      group.members.flatMap((item) => {
        const { name, occurs } = item.entry;
        const optional = item.lineage.some(({ isView, counter }) => isView || counter);
        return Array.from({ length: occurs?.max ?? 1 }, (_, i) => {
          const label = prefix + name + (occurs ? `(${i + 1})` : "");
          const steps = [...outer, name!, ...occurs ? [i] : []];
          const own = shift + i * item.size;
          return item.codec
            ? { label, steps, type: item.codec.type, offset: item.offset + own, optional }
            : walk(item, `${label}.`, steps, own);
        }).flat();
      });
    return walk(this.#root, "", [], 0);
  }

  /** The named elementary fields, in the order of the copybook. */
  get leaves(): Field[] {
    return this.#items.filter(({ entry, codec }) => entry.name && codec).map((item) =>
      new Field(item)
    );
  }

  /** A group counts only where it could be a key. */
  find(name: string): { field: Field; subscripts: number[] } {
    const { bare, subscripts } = splitSubscripts(name);
    const field = new Field(findItem(this.#items, bare));
    if (field.type === "group") this.keyOfFields([field.path]);
    checkSubscripts(field, subscripts);
    return { field, subscripts };
  }

  /** `complete` is false if `fields` alone would not give the same values again. */
  decode(bytes: Uint8Array): { fields: Fields; invalid: InvalidField[]; complete: boolean } {
    return new Decoder(this.#root, this.#counters, bytes);
  }

  /** Where each elementary value lies in one record. */
  spansIn(bytes: Uint8Array): Span[] {
    const walk = (group: Item, { children }: Place, prefix: string, outer: Span["steps"]): Span[] =>
      group.children.flatMap((item, index) =>
        children[index]!.flatMap((place, i) => {
          const { name, occurs } = item.entry;
          if (!name) return item.codec || occurs ? [] : walk(item, place, prefix, outer);
          const field = prefix + name + (occurs ? `(${i + 1})` : "");
          const steps = [...outer, name, ...occurs ? [i] : []];
          return item.codec
            ? { field, steps, type: item.codec.type, offset: place.at, length: item.size }
            : walk(item, place, `${field}.`, steps);
        })
      );
    return walk(this.#root, new Decoder(this.#root, this.#counters, bytes).place, "", []);
  }

  /** Changes `stored`, or a new record. `length` is the file's fixed one, if it has one. */
  encode(fields: unknown, stored?: Uint8Array, length?: number): Uint8Array {
    const old = stored &&
      { bytes: stored, place: new Decoder(this.#root, this.#counters, stored).place };
    const out = new Uint8Array(2 * Math.max(this.maxLength, length ?? 0, stored?.length ?? 0)).fill(
      this.#page.blank,
    );
    out.set(this.#initial);
    if (stored) out.set(stored);
    const { end, reach } = new Encoder(this.#root, this.#counters, this.#initial, old, out, fields);

    // What lay behind the layout moves with its end. A new record is as long as its kind.
    const moved = old ? end - old.place.end : 0;
    if (moved !== 0 || (!old && this.#root.varies)) {
      out.fill(this.#page.blank, end);
      if (old) out.set(stored!.subarray(old.place.end), end);
    }
    const kind = this.#kinds.length > 1
      ? Math.min(...this.#kinds.map(({ size }) => size).filter((size) => size >= reach))
      : end;
    // A record that was padded to the full length has the room for its tables, and keeps it.
    const padded = stored?.length === this.maxLength && old!.place.end < stored.length;
    const own = stored ? Math.max(stored.length + (padded ? 0 : moved), reach) : kind;
    const needed = Math.max(reach, moved > 0 ? end : 0);
    if (length !== undefined && needed > length) {
      throw new LayoutError(
        "invalid-field",
        `The fields need ${needed} bytes, and a record has ${length}.`,
      );
    }
    return out.subarray(0, length ?? own);
  }

  /** A key of adjacent fields, each named by its dotted path or by as much of it as is unique. */
  keyOfFields(names: string[]): KeyCodec {
    const items = names.map((name) => findItem(this.#items, name));
    const { offset } = items[0]!;
    let end = offset;
    for (const item of items) {
      const moves = this.#items.some((each) =>
        each.shrinks && each.offset < item.offset + item.size
      );
      if (item.offset !== end || moves || item.lineage.some(({ entry }) => entry.occurs)) {
        throw new LayoutError(
          "unknown-field",
          `The fields of a key or a group must follow each other at a fixed place, outside any table, and ${item.path} does not.`,
        );
      }
      end += item.size;
    }
    const leaves = items.flatMap((item) => item.codec ? item : ownFields(item));
    return new KeyCodec(offset, end - offset, leaves, this.#page);
  }

  keyAt(offset: number, length: number): KeyCodec {
    const leaves = ownFields(this.#root).filter((item) =>
      item.offset < offset + length && item.offset + item.span > offset
    );
    return new KeyCodec(offset, length, leaves, this.#page);
  }

  /** The 01 levels. */
  get #kinds(): Item[] {
    return this.#root.children.filter(({ entry }) => entry.level === 1);
  }
}

function ownFields(group: Item): Item[] {
  return group.children.flatMap((child) =>
    child.isView ? [] : child.codec ? child : ownFields(child)
  );
}
